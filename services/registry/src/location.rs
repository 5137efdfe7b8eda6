//! A key together with its storage, which is what an error needs to name a file.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use shotbook_bus::Fault;
use shotbook_storage::{Key, Object, Stat, Storage, StorageError, StorageErrorKind};

use crate::faults::cannot;

/// A file or a folder, which need not exist. Writes that need the lock are on `WriteLock`.
#[derive(Clone)]
pub(crate) struct Location {
    pub storage: Arc<dyn Storage>,
    pub key: Key,
}

impl Location {
    pub(crate) fn root_of(storage: impl Storage + 'static) -> Self {
        Self { storage: Arc::new(storage), key: Key::ROOT }
    }

    /// For a name that is made of slugs, hashes and numbers, or that a listing gave.
    pub(crate) fn join(&self, name: &str) -> Self {
        self.try_join(name).expect("the registry's own names are keys")
    }

    /// For a name from anywhere else. `None` if it might lead out of this folder.
    pub(crate) fn try_join(&self, name: &str) -> Option<Self> {
        Some(Self { key: self.key.join(name).ok()?, storage: self.storage.clone() })
    }

    pub(crate) fn stat(&self) -> Result<Stat, StorageError> {
        self.storage.stat(&self.key)
    }

    pub(crate) fn exists(&self) -> bool {
        self.stat().is_ok()
    }

    pub(crate) fn is_prefix(&self) -> bool {
        self.stat().is_ok_and(|it| it.is_prefix)
    }

    pub(crate) fn read(&self) -> Result<Vec<u8>, StorageError> {
        self.storage.read(&self.key)
    }

    pub(crate) fn open(&self) -> Result<Arc<dyn Object>, StorageError> {
        self.storage.open(&self.key)
    }

    /// The names in a folder. One that does not exist is empty.
    pub(crate) fn list(&self) -> Result<Vec<String>, Fault> {
        self.storage.list(&self.key).map_err(cannot("read", self))
    }

    /// Writes a file that a power cut may take again, into a folder that exists.
    pub(crate) fn upload(&self, bytes: &[u8]) -> Result<(), StorageError> {
        let mut upload = self.storage.upload(&self.key)?;
        upload.write_all(bytes)?;
        upload.finish()
    }

    /// `to` is in the same folder.
    pub(crate) fn rename(&self, to: &Self) -> Result<(), StorageError> {
        self.storage.rename(&self.key, &to.key)
    }

    pub(crate) fn delete(&self) -> Result<(), StorageError> {
        self.storage.delete(&self.key)
    }

    pub(crate) fn create_prefix(&self) -> Result<(), StorageError> {
        self.storage.create_prefix(&self.key)
    }

    pub(crate) fn delete_prefix(&self) -> Result<(), StorageError> {
        self.storage.delete_prefix(&self.key)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.storage.locate(&self.key))
    }
}

/// Takes a missing file for `None`.
pub(crate) fn if_exists<T>(result: Result<T, StorageError>) -> Result<Option<T>, StorageError> {
    match result {
        Err(error) if error.kind() == StorageErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
