//! Whether a file is the one that a manifest names.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest as _, Sha256};
use shotbook_names::Digest;
use shotbook_storage::{Object, ObjectReader};
use shotbook_text::lfs_pointer;

use crate::DatasetError;

/// The sizes that a Git LFS pointer can have. Its version and its hash alone take more than the least.
const POINTER_BYTES: Range<u64> = 100..1024;

/// The SHA-256 of a file of any size.
pub fn hash_file(path: &Path) -> io::Result<Digest> {
    hash(&mut File::open(path)?)
}

/// Fails unless a stored file has the SHA-256 that was recorded.
pub fn check_object(object: &Arc<dyn Object>, recorded: Digest) -> Result<(), DatasetError> {
    let (found, size) = (hash(&mut ObjectReader::new(object.clone(), 0))?, object.size());
    if found != recorded && lfs_target(size, &|| Ok(object.read_range(0..size)?))?.is_some() {
        return Err(DatasetError::LfsPointer);
    }
    DatasetError::compare("SHA-256", found, recorded)
}

/// The hash of the file that a file of this size stands for, if it is a Git LFS pointer.
///
/// `read` gives the whole file, and is called only if the size is a pointer's.
pub fn lfs_target(size: u64, read: &dyn Fn() -> io::Result<Vec<u8>>) -> io::Result<Option<Digest>> {
    Ok(if POINTER_BYTES.contains(&size) { lfs_pointer(&read()?) } else { None })
}

fn hash(content: &mut dyn Read) -> io::Result<Digest> {
    let mut hash = Sha256::new();
    io::copy(&mut BufReader::with_capacity(1 << 17, content), &mut hash)?;
    Ok(<[u8; 32]>::from(hash.finalize()).into())
}
