//! `catalogue/cards`: one small card for each version, in a file that a search reads in one go.
//!
//! It is only a cache. Its header has the times of the folders `manifests` and `revisions`, and every
//! writer renews that under the lock. If the folders have changed in any other way, it is made anew.
//!
//! It is a local file, and not in the storage, because a search maps it into memory.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use shotbook_bus::Fault;
use shotbook_manifest::{DatasetRef, Id, VersionName};

use crate::card::{Card, Field, frame};
use crate::folder::DataFolder;
use crate::index;
use crate::location::Location;
use crate::version::Version;

/// Changes whenever a card's form does.
pub(crate) const FORM: u64 = 4;

type Header = [u8; 32];

/// The cards, and whether their file was current when the lock was taken.
pub(crate) struct Cards {
    folder: DataFolder,
    is_current: Cell<bool>,
}

impl Cards {
    pub(crate) fn under_lock(folder: &DataFolder) -> Self {
        let (path, mut found) = (path(folder), Header::default());
        let read = File::open(&path).and_then(|mut file| file.read_exact(&mut found));
        let is_empty = !folder.manifests().exists() && !path.exists();
        let is_current = is_empty || read.is_ok() && found == header(folder);
        Self { folder: folder.clone(), is_current: is_current.into() }
    }

    /// Has the next reader make them anew.
    pub(crate) fn forget(&self) {
        self.is_current.set(false);
        fs::remove_file(path(&self.folder)).ok();
    }

    /// Adds a version's card, or replaces it.
    pub(crate) fn put(&self, version: &Version, is_new: bool) {
        let (frame, name) = (frame(version), version.summary.name().to_string());
        let path = path(&self.folder);
        let put = || {
            if is_new && path.exists() {
                return File::options().append(true).open(&path)?.write_all(&frame);
            }
            let old = fs::read(&path).unwrap_or_default();
            let old = frames(old.get(size_of::<Header>()..).unwrap_or_default());
            let others = old.ok_or(ErrorKind::InvalidData)?.into_iter().filter(|frame| {
                Card::read(frame).is_some_and(|card| card.text(Field::Name) != name)
            });
            replace(&path, &Vec::from_iter(others.chain([&frame[..]])))
        };
        self.is_current.set(self.is_current.get() && put().is_ok());
    }
}

impl Drop for Cards {
    fn drop(&mut self) {
        if self.is_current.get()
            && let Ok(mut file) = File::options().write(true).open(path(&self.folder))
        {
            file.write_all(&header(&self.folder)).ok();
        }
    }
}

/// Shows `look` the frame of every card. Cards are decoded by whoever needs them.
pub(crate) fn read<T>(folder: &DataFolder, look: impl Fn(&[&[u8]]) -> T) -> Result<T, Fault> {
    if !folder.manifests().exists() {
        return Ok(look(&[]));
    }
    let current = || {
        let header = header(folder);
        Some(look(&frames(map(&path(folder))?.strip_prefix(&header)?)?))
    };
    if let Some(seen) = current() {
        return Ok(seen);
    }
    // A folder that is read-only can still be searched.
    let lock = folder.lock().ok();
    if let Some(seen) = current() {
        return Ok(seen);
    }
    let (entries, _) = index::entries(folder)?;
    let frames = Vec::from_iter(entries.iter().map(|entry| &entry.card[..]));
    if let Some(lock) = lock {
        lock.cards.is_current.set(replace(&path(folder), &frames).is_ok());
    }
    Ok(look(&frames))
}

/// Splits what follows the header. `None` unless the last frame ends where the bytes do.
fn frames(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut frames = Vec::new();
    while !bytes.is_empty() {
        let length = u32::from_le_bytes(*bytes.first_chunk()?) as usize;
        let (frame, rest) = bytes.split_at_checked(length.saturating_add(4))?;
        frames.push(frame);
        bytes = rest;
    }
    Some(frames)
}

/// The header stays blank until the lock is dropped.
fn replace(path: &Path, frames: &[&[u8]]) -> io::Result<()> {
    let unfinished = path.with_extension("unfinished");
    fs::create_dir_all(path.with_file_name(""))?;
    let mut file = File::create(&unfinished)?;
    file.write_all(&Header::default())?;
    file.write_all(&frames.concat())?;
    fs::rename(unfinished, path)
}

fn path(folder: &DataFolder) -> PathBuf {
    folder.caches().join("catalogue").join("cards")
}

/// What the header of a current file is.
fn header(folder: &DataFolder) -> Header {
    let time = |prefix: Location| prefix.stat().ok()?.modified.duration_since(UNIX_EPOCH).ok();
    let [manifests, revisions] = [folder.manifests(), folder.all_revisions()]
        .map(|prefix| time(prefix).map_or(0, |it| it.as_nanos() as u64));
    let length = fs::metadata(path(folder)).map_or(0, |it| it.len());
    let words = [FORM, length, manifests, revisions].map(u64::to_le_bytes);
    words.as_flattened().try_into().expect("four words")
}

/// Copying a large catalogue would take as long as searching it.
#[expect(unsafe_code, reason = "a file can only be mapped on a promise about its writers")]
fn map(path: &Path) -> Option<memmap2::Mmap> {
    let file = File::open(path).ok()?;
    // SAFETY: writers append to the file or rename another over it, and never shorten it. In place
    // they change only the header, which is compared once and not read again.
    unsafe { memmap2::MmapOptions::new().populate().map(&file) }.ok()
}

/// The version with this ID, or else the versions of the dataset with it, the latest first.
pub(crate) fn with_id(folder: &DataFolder, id: Id) -> Result<Vec<VersionName>, Fault> {
    let id = id.to_string();
    let finder = memchr::memmem::Finder::new(&id);
    let name = |card: Card| match (
        card.text(Field::Name).parse(),
        [Field::Id, Field::DatasetId].map(|it| card.text(it) == id),
    ) {
        (Ok(DatasetRef::Version(name)), [is_own, is_of_all]) if is_own || is_of_all => {
            Some((is_own, name))
        }
        _ => None,
    };
    let mut found: Vec<_> = read(folder, |frames| {
        let likely = frames.par_iter().filter(|frame| finder.find(frame).is_some());
        likely.filter_map(|frame| name(Card::read(frame)?)).collect()
    })?;
    found.sort();
    let is_exact = found.last().is_some_and(|(is_exact, _)| *is_exact);
    Ok(found.into_iter().rev().filter(|found| found.0 == is_exact).map(|(_, name)| name).collect())
}
