//! `catalogue/cards`: one small card for each version, in a file that a search reads in one go.
//!
//! It is only a cache. Its header has the times of the folders `manifests` and `revisions`, and every
//! writer renews that under the lock. If the folders have changed in any other way, it is made anew.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use shotbook_bus::Fault;
use shotbook_dataset::{DatasetRef, Id, VersionName};

use crate::card::{Card, Field, frame};
use crate::folder::Folder;
use crate::index;
use crate::version::Version;

/// Changes whenever a card's form does.
pub(crate) const FORM: u64 = 2;

type Header = [u8; 32];

/// The bytes of the file, or what it would hold.
pub(crate) struct Loaded {
    bytes: Box<dyn Deref<Target = [u8]>>,
    /// Where each frame ends. Finding that misses the cache once a card, so it is done once.
    ends: Vec<usize>,
}

impl Loaded {
    fn new(bytes: impl Deref<Target = [u8]> + 'static) -> Self {
        let (mut end, mut ends) = (size_of::<Header>(), Vec::new());
        while let Some(length) = bytes.get(end..).and_then(<[u8]>::first_chunk) {
            end = end.saturating_add(4).saturating_add(u32::from_le_bytes(*length) as usize);
            ends.extend((end <= bytes.len()).then_some(end));
        }
        Self { bytes: Box::new(bytes), ends }
    }

    pub(crate) fn frames(&self) -> Vec<&[u8]> {
        let starts = std::iter::once(size_of::<Header>()).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.bytes[start..end]).collect()
    }

    fn is_whole(&self) -> bool {
        self.ends.last().copied().unwrap_or(size_of::<Header>()) == self.bytes.len()
    }
}

/// The cards, and whether their file was current when the lock was taken.
pub(crate) struct Cards {
    root: PathBuf,
    is_current: std::cell::Cell<bool>,
}

impl Cards {
    pub(crate) fn under_lock(root: &Path) -> Self {
        let (cards, mut header) =
            (Self { root: root.into(), is_current: false.into() }, Header::default());
        let read = File::open(cards.path()).and_then(|mut file| file.read_exact(&mut header));
        let is_empty = !root.join("manifests").exists() && !cards.path().exists();
        cards.is_current.set(is_empty || read.is_ok() && header == cards.header());
        cards
    }

    /// Adds a version's card, or replaces it.
    pub(crate) fn put(&self, version: &Version, is_new: bool) {
        let (frame, name) = (frame(version), version.summary.name().to_string());
        let put = || {
            if is_new && self.path().exists() {
                return File::options().append(true).open(self.path())?.write_all(&frame);
            }
            let old = Loaded::new(fs::read(self.path()).unwrap_or_default());
            let others = old.frames().into_iter().filter(|frame| {
                Card::read(frame).is_some_and(|card| card.text(Field::Name) != name)
            });
            self.replace(&Vec::from_iter(others.chain([&frame[..]])).concat())
        };
        self.is_current.set(self.is_current.get() && put().is_ok());
    }

    fn replace(&self, frames: &[u8]) -> std::io::Result<()> {
        let unfinished = self.path().with_extension("unfinished");
        fs::create_dir_all(self.root.join("catalogue"))?;
        let mut file = File::create(&unfinished)?;
        file.write_all(&Header::default())?;
        file.write_all(frames)?;
        fs::rename(unfinished, self.path())
    }

    fn path(&self) -> PathBuf {
        self.root.join("catalogue").join("cards")
    }

    fn header(&self) -> Header {
        let time = |name| {
            fs::metadata(self.root.join(name))
                .ok()?
                .modified()
                .ok()?
                .duration_since(UNIX_EPOCH)
                .ok()
        };
        let [manifests, revisions] =
            ["manifests", "revisions"].map(|name| time(name).map_or(0, |it| it.as_nanos() as u64));
        let words =
            [FORM, fs::metadata(self.path()).map_or(0, |it| it.len()), manifests, revisions]
                .map(u64::to_le_bytes);
        words.as_flattened().try_into().expect("four words")
    }
}

impl Drop for Cards {
    fn drop(&mut self) {
        if let Some(mut file) = self
            .is_current
            .get()
            .then(|| File::options().write(true).open(self.path()).ok())
            .flatten()
        {
            file.seek(SeekFrom::Start(0)).and_then(|_| file.write_all(&self.header())).ok();
        }
    }
}

/// The bytes of a current file. Cards are decoded by whoever needs them.
pub(crate) fn load(folder: &Folder) -> Result<Loaded, Fault> {
    if !folder.manifests().exists() {
        return Ok(Loaded::new(Vec::new()));
    }
    let probe = Cards { root: folder.root().into(), is_current: false.into() };
    let current = || {
        let header = probe.header();
        let bytes = map(&probe.path()).filter(|bytes| bytes.starts_with(&header))?;
        Some(Loaded::new(bytes)).filter(Loaded::is_whole)
    };
    if let Some(bytes) = current() {
        return Ok(bytes);
    }
    // A folder that is read-only can still be searched.
    let lock = folder.lock().ok();
    if let Some(bytes) = current() {
        return Ok(bytes);
    }
    let frames = Vec::from_iter(index::entries(folder)?.0.into_iter().flat_map(|entry| entry.card));
    lock.iter().for_each(|lock| lock.cards.is_current.set(lock.cards.replace(&frames).is_ok()));
    Ok(Loaded::new([&Header::default(), &frames[..]].concat()))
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
pub(crate) fn with_id(folder: &Folder, id: Id) -> Result<Vec<VersionName>, Fault> {
    let (file, id) = (load(folder)?, id.to_string());
    let finder = memchr::memmem::Finder::new(&id);
    let cards = file
        .frames()
        .into_par_iter()
        .filter(|frame| finder.find(frame).is_some())
        .filter_map(Card::read);
    let name = |card: Card| match (
        card.text(Field::Name).parse(),
        [Field::Id, Field::DatasetId].map(|it| card.text(it) == id),
    ) {
        (Ok(DatasetRef::Version(name)), [is_own, is_of_all]) if is_own || is_of_all => {
            Some((is_own, name))
        }
        _ => None,
    };
    let mut found: Vec<_> = cards.filter_map(name).collect();
    found.sort();
    let is_exact = found.last().is_some_and(|(is_exact, _)| *is_exact);
    Ok(found.into_iter().rev().filter(|found| found.0 == is_exact).map(|(_, name)| name).collect())
}
