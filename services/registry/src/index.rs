//! The sled index: a summary of each manifest, so that listing need not read them all.
//!
//! It is only a cache. An entry counts while its manifest has the size and time that the entry
//! remembers. sled lets in one process at a time, so it is open only for the length of one listing.
//! It can also panic on damaged files, so it is only ever given the very files that it last closed:
//! any others, such as those of a killed process, are deleted and the index is built again.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use shotbook_bus::Fault;
use shotbook_dataset::{Summary, VersionName};
use shotbook_experiment::Digest;
use shotbook_proto::registry::Listing;

use crate::disk::{if_exists, lock_file};
use crate::faults::cannot;
use crate::folder::Folder;
use crate::{manifests, reference_index};

/// The file that holds the hash of all the others.
const FINGERPRINT: &str = "fingerprint";

/// Lists the folder, and brings both indexes up to date on the way.
pub(crate) fn list(folder: &Folder) -> Result<Listing, Fault> {
    let mut listing = Listing { datasets: Vec::new(), unreadable: Vec::new() };
    if !folder.manifests().exists() {
        return Ok(listing);
    }
    let index = Index::open(folder.root())
        .inspect_err(|error| tracing::debug!(%error, "listing without the index"))
        .ok();
    let names = manifests::names(folder)?;
    for name in &names {
        match entry(folder, index.as_ref(), name) {
            Ok(entry) => listing.datasets.push(folder.listed(entry.summary, &entry.shot_path)),
            Err(fault) => listing.unreadable.push(fault),
        }
    }
    if let Some(Err(error)) = index.map(|index| index.close(&names)) {
        tracing::debug!(%error, "the index will be built again");
    }
    reference_index::refresh(folder, None);
    Ok(listing)
}

#[derive(Serialize, Deserialize)]
struct Entry {
    stamp: (u64, SystemTime),
    summary: Summary,
    shot_path: String,
}

fn entry(folder: &Folder, index: Option<&Index>, name: &VersionName) -> Result<Entry, Fault> {
    let path = folder.manifest(name);
    let stamp = fs::metadata(&path)
        .and_then(|file| Ok((file.len(), file.modified()?)))
        .map_err(cannot("read", &path))?;
    if let Some(entry) = index.and_then(|index| index.get(name)).filter(|e| e.stamp == stamp) {
        return Ok(entry);
    }
    let manifest = manifests::load(folder, name)?;
    let entry = Entry { stamp, summary: manifest.summary(), shot_path: manifest.shot_data.path };
    if let Some(index) = index {
        index.put(name, &entry);
    }
    Ok(entry)
}

struct Index {
    db: sled::Db,
    path: PathBuf,
    _lock: File,
}

impl Index {
    fn open(root: &Path) -> io::Result<Self> {
        let lock = lock_file(&root.join(".index.lock"))?;
        let path = root.join("index");
        let recorded = fs::read_to_string(path.join(FINGERPRINT)).ok();
        if recorded.is_none() || recorded != fingerprint(&path).ok() {
            if_exists(fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)))?;
        }
        let config = sled::Config::new()
            .path(&path)
            .cache_capacity(16 << 20)
            .segment_size(1 << 16)
            .flush_every_ms(None);
        // sled's own threads may hold its lock for a moment after it was closed.
        let mut opened = config.open();
        for _ in 0..20 {
            if opened.is_err() {
                std::thread::sleep(Duration::from_millis(5));
                opened = config.open();
            }
        }
        Ok(Self { db: opened?, path, _lock: lock })
    }

    fn get(&self, name: &VersionName) -> Option<Entry> {
        rmp_serde::from_slice(&self.db.get(name.file_name()).ok()??).ok()
    }

    /// An entry that is not written is made again next time.
    fn put(&self, name: &VersionName, entry: &Entry) {
        if let Ok(bytes) = rmp_serde::to_vec_named(entry) {
            self.db.insert(name.file_name(), bytes).ok();
        }
    }

    /// Drops the entries of manifests that are gone, and vouches for the files.
    fn close(self, present: &[VersionName]) -> io::Result<()> {
        let present: HashSet<_> =
            present.iter().map(|name| name.file_name().into_bytes()).collect();
        for key in self.db.iter().keys() {
            let key = key?;
            if !present.contains(&*key) {
                self.db.remove(key)?;
            }
        }
        self.db.flush()?;
        drop(self.db);
        fs::write(self.path.join(FINGERPRINT), fingerprint(&self.path)?)
    }
}

fn fingerprint(folder: &Path) -> io::Result<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let content = match entry.file_type()?.is_dir() {
            true => fingerprint(&entry.path())?,
            false if entry.file_name() == FINGERPRINT => continue,
            false => Digest::of(&fs::read(entry.path())?).to_string(),
        };
        lines.push(format!("{content} {}\n", entry.file_name().display()));
    }
    lines.sort();
    Ok(Digest::of(lines.concat().as_bytes()).to_string())
}
