//! A file that is written under another name and renamed into place, without a sync or a lock.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use uuid::Uuid;

use crate::{StorageError, Upload};

pub(super) struct FileUpload {
    /// Before `unfinished`, so that it is closed before it is removed.
    file: File,
    unfinished: Unfinished,
    path: PathBuf,
}

/// A file that is removed unless it has been put in place.
struct Unfinished {
    path: PathBuf,
    is_placed: bool,
}

impl FileUpload {
    pub(super) fn new(path: PathBuf) -> io::Result<Self> {
        // A name of its own for each writer, since one key may be uploaded twice at once.
        let own = path.with_added_extension(Uuid::new_v4().to_string());
        let file = File::create(&own)?;
        Ok(Self { file, unfinished: Unfinished { path: own, is_placed: false }, path })
    }
}

impl Write for FileUpload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Upload for FileUpload {
    fn finish(self: Box<Self>) -> Result<(), StorageError> {
        let Self { file, mut unfinished, path } = *self;
        drop(file);
        fs::rename(&unfinished.path, path)?;
        unfinished.is_placed = true;
        Ok(())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        if !self.is_placed {
            fs::remove_file(&self.path).ok();
        }
    }
}
