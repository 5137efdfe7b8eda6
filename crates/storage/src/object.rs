//! Reading parts of an object.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::Arc;

use crate::StorageError;

/// An open object. It has no position, so several threads may read it at once.
pub trait Object: Send + Sync {
    /// Its size in bytes, when it was opened.
    fn size(&self) -> u64;

    /// Fills some of `buffer` from `offset` on, and tells how much. That is 0 only at the end.
    ///
    /// Most reads follow one another, so a back end that is far away should read ahead.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize, StorageError>;

    /// As much of a range as the object has.
    fn read_range(&self, range: Range<u64>) -> Result<Vec<u8>, StorageError> {
        let length = range.end.min(self.size()).saturating_sub(range.start);
        let length =
            usize::try_from(length).map_err(|_| io::Error::from(ErrorKind::OutOfMemory))?;
        let (mut bytes, mut filled) = (vec![0; length], 0);
        while filled < length {
            match self.read_at(range.start + filled as u64, &mut bytes[filled..])? {
                0 => break,
                read => filled += read,
            }
        }
        bytes.truncate(filled);
        Ok(bytes)
    }
}

/// An object as a stream.
pub struct ObjectReader {
    object: Arc<dyn Object>,
    offset: u64,
}

impl ObjectReader {
    /// Reads from `offset` to the end.
    pub fn new(object: Arc<dyn Object>, offset: u64) -> Self {
        Self { object, offset }
    }
}

impl Read for ObjectReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.object.read_at(self.offset, buffer)?;
        self.offset += read as u64;
        Ok(read)
    }
}
