//! Why a storage has refused.

use std::{error, fmt, io};

/// A refusal, in the back end's words. The caller adds what it was doing, and to which key.
///
/// It keeps its kind on the way through an [`io::Error`], as when a Parquet writer passes it on.
#[derive(Debug)]
pub struct StorageError(io::Error);

/// What a program may conclude from a [`StorageError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StorageErrorKind {
    /// There is no such object or prefix.
    NotFound,
    /// The key is taken.
    AlreadyExists,
    /// This process may not.
    PermissionDenied,
    /// The disk is full, or a quota or a limit on size is reached.
    Full,
    /// Anything else.
    Other,
}

impl StorageError {
    /// Its kind.
    pub fn kind(&self) -> StorageErrorKind {
        use io::ErrorKind as Io;
        match self.0.kind() {
            Io::NotFound => StorageErrorKind::NotFound,
            Io::AlreadyExists => StorageErrorKind::AlreadyExists,
            Io::PermissionDenied => StorageErrorKind::PermissionDenied,
            Io::StorageFull | Io::QuotaExceeded | Io::FileTooLarge => StorageErrorKind::Full,
            _ => StorageErrorKind::Other,
        }
    }
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl error::Error for StorageError {}

impl From<io::Error> for StorageError {
    fn from(error: io::Error) -> Self {
        Self(error)
    }
}

impl From<StorageError> for io::Error {
    fn from(error: StorageError) -> Self {
        error.0
    }
}
