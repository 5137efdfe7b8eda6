//! One interface to the place where a registry keeps its files.
//!
//! A [`Storage`] holds objects under [`Key`]s such as `shots/ghz.parquet`. What comes before a `/`
//! is a prefix. In a [`Folder`], an object is a file and a prefix is a folder. This crate knows
//! nothing of what the objects hold, or of which keys a registry uses.
//!
//! Writes differ in what they promise, since a sync costs more than all else that a small run does:
//!
//! | Write | Seen whole or not at all | Survives a power cut | Makes its prefix | For |
//! | --- | --- | --- | --- | --- |
//! | [`put`](Storage::put), [`copy`](Storage::copy), [`put_all`](Storage::put_all) | Yes | Yes | Yes | Whatever is acknowledged |
//! | [`append`](Storage::append) | No | Yes | Yes | A log |
//! | [`upload`](Storage::upload) | Yes | No | No | What can be made again |
//! | [`write_at`](Storage::write_at) | No | No | No | What its reader checks |
//! | [`add_line`](Storage::add_line) | Yes | No | Yes | Counts |
//!
//! A back end may keep more than it promises. `tests/conformance.rs` holds each one to the rest.

mod error;
mod folder;
mod key;
mod object;

use std::io::Write;
use std::sync::Arc;
use std::time::SystemTime;

pub use error::{StorageError, StorageErrorKind};
pub use folder::Folder;
pub use key::{Key, KeyError};
pub use object::{Object, ObjectReader};

/// Objects under keys. Every call blocks, and any number of threads and processes may call at once.
///
/// A write that takes a [`Lock`] relies on being the only such write, so all writers of one storage
/// must agree on the key that they lock.
pub trait Storage: Send + Sync {
    /// Where a person would look for this key: a path or a URL.
    fn locate(&self, key: &Key) -> String;

    /// What is known of an object or a prefix without reading it.
    fn stat(&self, key: &Key) -> Result<Stat, StorageError>;

    /// The whole of an object.
    fn read(&self, key: &Key) -> Result<Vec<u8>, StorageError>;

    /// Opens an object, to read parts of it.
    fn open(&self, key: &Key) -> Result<Arc<dyn Object>, StorageError>;

    /// The names directly under a prefix, in any order. One that does not exist has none.
    ///
    /// Each can be [joined](Key::join) to the prefix. Writes that are under way, or were killed, may
    /// show under names of the back end's own.
    fn list(&self, prefix: &Key) -> Result<Vec<String>, StorageError>;

    /// Waits until nobody else holds the lock with this key. A holder that dies lets go of it.
    fn lock(&self, key: &Key) -> Result<Lock, StorageError>;

    /// Stores an object for good.
    fn put(&self, lock: &Lock, key: &Key, bytes: &[u8], how: Put) -> Result<(), StorageError>;

    /// Stores the bytes of `from` for good, in place of whatever `to` holds.
    ///
    /// The two may share their bytes, so neither may be changed in place afterwards.
    fn copy(&self, lock: &Lock, from: &Key, to: &Key) -> Result<(), StorageError>;

    /// Stores several objects for good, in place of whatever their keys hold, and may share the cost of
    /// that among them. Each is whole or absent by itself: a failure can leave some of them stored.
    fn put_all(&self, lock: &Lock, objects: &[(&Key, Content)]) -> Result<(), StorageError> {
        objects.iter().try_for_each(|(key, content)| match content {
            Content::Bytes(bytes) => self.put(lock, key, bytes, Put::Replace),
            Content::CopyOf(source) => self.copy(lock, source, key),
        })
    }

    /// Stores `bytes` for good after the first `keep` bytes of an object, in place of whatever
    /// follows them. That is how a log loses what a killed writer left at its end.
    fn append(&self, lock: &Lock, key: &Key, keep: u64, bytes: &[u8]) -> Result<(), StorageError>;

    /// Writes over or after an object's bytes, and leaves the rest. `offset` is at most its size,
    /// and 0 for one that does not exist yet.
    fn write_at(
        &self,
        lock: &Lock,
        key: &Key,
        offset: u64,
        bytes: &[u8],
    ) -> Result<(), StorageError>;

    /// Adds a short line to an object. Lines that are added at the same time do not mix.
    fn add_line(&self, key: &Key, line: &str) -> Result<(), StorageError>;

    /// Starts an object of any size, which takes the place of what the key holds once it is finished.
    ///
    /// It fails with [`NotFound`](StorageErrorKind::NotFound) unless the key's prefix exists from
    /// start to finish, so that a late writer cannot bring back a prefix that was deleted.
    fn upload(&self, key: &Key) -> Result<Box<dyn Upload>, StorageError>;

    /// Gives an object another key under the same prefix, in place of whatever that holds.
    fn rename(&self, from: &Key, to: &Key) -> Result<(), StorageError>;

    /// Deletes an object.
    fn delete(&self, key: &Key) -> Result<(), StorageError>;

    /// Makes a prefix exist, though nothing is under it yet.
    fn create_prefix(&self, prefix: &Key) -> Result<(), StorageError>;

    /// Deletes a prefix with all that is under it.
    fn delete_prefix(&self, prefix: &Key) -> Result<(), StorageError>;
}

/// An object on its way in. If it is dropped, nothing is stored.
pub trait Upload: Write + Send {
    /// Makes the object appear.
    fn finish(self: Box<Self>) -> Result<(), StorageError>;
}

/// How [`Storage::put`] stores an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Put {
    /// Fails with [`AlreadyExists`](StorageErrorKind::AlreadyExists) if the key is taken.
    Create,
    /// In place of whatever the key holds.
    Replace,
    /// The same, for its owner's eyes only.
    ReplaceSecret,
}

/// What [`Storage::put_all`] stores under one key.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Content<'a> {
    /// These bytes.
    Bytes(&'a [u8]),
    /// Those of another object, as [`Storage::copy`] stores them.
    CopyOf(&'a Key),
}

/// What [`Storage::stat`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stat {
    /// Whether the key is a prefix, and not an object.
    pub is_prefix: bool,
    /// The size of an object.
    pub bytes: u64,
    /// When an object was last written. For a prefix, when an object directly under it last came,
    /// went or was replaced: caches go by this, so that they need not list it.
    pub modified: SystemTime,
    /// The back end's own sign of a change, which no writer can set back. 0 if it has none.
    pub change: u64,
}

/// The right to write. Others wait until it is dropped.
pub struct Lock {
    _guard: Box<dyn Send + Sync>,
}

impl Lock {
    /// For a back end: a lock that is held until `guard` is dropped.
    pub fn new(guard: Box<dyn Send + Sync>) -> Self {
        Self { _guard: guard }
    }
}

impl Stat {
    /// For a back end: that of an object.
    pub fn of_object(bytes: u64, modified: SystemTime) -> Self {
        Self { is_prefix: false, bytes, modified, change: 0 }
    }

    /// For a back end: that of a prefix.
    pub fn of_prefix(modified: SystemTime) -> Self {
        Self { is_prefix: true, bytes: 0, modified, change: 0 }
    }

    /// Numbers that stay the same for as long as nothing writes to the object.
    pub fn stamp(&self) -> [u64; 3] {
        let modified = self.modified.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        [self.bytes, modified.as_nanos() as u64, self.change]
    }
}
