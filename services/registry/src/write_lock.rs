//! The right to change a data folder, and the writes that need it.

use shotbook_bus::Fault;
use shotbook_storage::{Content, Lock, Put};

use crate::cards::Cards;
use crate::faults::cannot;
use crate::folder::DataFolder;
use crate::location::Location;

/// Other threads and processes wait until it is dropped.
pub(crate) struct WriteLock {
    /// Before the lock, so that they are brought up to date while it is still held.
    pub cards: Cards,
    lock: Lock,
}

/// Files that are stored together, which costs less than one by one. They are in one storage.
#[derive(Default)]
pub(crate) struct Batch<'a> {
    files: Vec<(Location, Source<'a>)>,
}

enum Source<'a> {
    Bytes(&'a [u8]),
    File(Location),
}

impl<'a> Batch<'a> {
    pub(crate) fn write(&mut self, file: Location, bytes: &'a [u8]) {
        self.files.push((file, Source::Bytes(bytes)));
    }

    pub(crate) fn copy(&mut self, source: &Location, file: &Location) {
        self.files.push((file.clone(), Source::File(source.clone())));
    }
}

impl WriteLock {
    pub(crate) fn acquire(folder: &DataFolder) -> Result<Self, Fault> {
        let file = folder.lock_file();
        let lock = file.storage.lock(&file.key).map_err(cannot("lock", &file))?;
        Ok(Self { cards: Cards::under_lock(folder), lock })
    }

    /// Stores a file for good, whole or not at all.
    pub(crate) fn put(&self, file: &Location, bytes: &[u8], how: Put) -> Result<(), Fault> {
        file.storage.put(&self.lock, &file.key, bytes, how).map_err(cannot("write", file))
    }

    /// The same, in place of what is there.
    pub(crate) fn write(&self, file: &Location, bytes: &[u8]) -> Result<(), Fault> {
        self.put(file, bytes, Put::Replace)
    }

    /// The same with the bytes of `source`, which is in the same storage and stays where it is.
    pub(crate) fn copy(&self, source: &Location, file: &Location) -> Result<(), Fault> {
        file.storage.copy(&self.lock, &source.key, &file.key).map_err(cannot("write", file))
    }

    /// Stores each file of a batch for good, in place of what is there, and whole or not at all.
    pub(crate) fn commit(&self, Batch { files }: Batch) -> Result<(), Fault> {
        let Some((first, _)) = files.first() else { return Ok(()) };
        let objects = files.iter().map(|(file, source)| match source {
            Source::Bytes(bytes) => (&file.key, Content::Bytes(bytes)),
            Source::File(source) => (&file.key, Content::CopyOf(&source.key)),
        });
        first.storage.put_all(&self.lock, &Vec::from_iter(objects)).map_err(cannot("write", first))
    }

    /// Stores `bytes` for good after the first `keep` bytes of a file, in place of whatever follows them.
    pub(crate) fn append(&self, file: &Location, keep: u64, bytes: &[u8]) -> Result<(), Fault> {
        file.storage.append(&self.lock, &file.key, keep, bytes).map_err(cannot("write", file))
    }

    /// Changes a file in place. A kill may cut that short, so its reader must be able to tell.
    pub(crate) fn write_at(&self, file: &Location, offset: u64, bytes: &[u8]) -> Result<(), Fault> {
        file.storage.write_at(&self.lock, &file.key, offset, bytes).map_err(cannot("write", file))
    }
}
