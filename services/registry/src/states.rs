//! Initial states: `.npy` files named after their hash, which manifests refer to.

use std::fs;

use shotbook_bus::Fault;
use shotbook_experiment::InitialState;

use crate::disk::WriteLock;
use crate::folder::Folder;

/// Writes the state's file, unless it is there and intact.
pub(crate) fn keep(folder: &Folder, lock: &WriteLock, state: &InitialState) -> Result<(), Fault> {
    let path = folder.state(state.sha256());
    match state.npy() {
        Some(bytes) if !fs::read(&path).is_ok_and(|stored| stored == bytes) => {
            lock.write(&path, bytes)
        }
        _ => Ok(()),
    }
}
