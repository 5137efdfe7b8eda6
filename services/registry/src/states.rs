//! Initial states: `.npy` files named after their hash, which manifests refer to.

use std::fs;

use shotbook_bus::Fault;
use shotbook_dataset::DatasetError;
use shotbook_experiment::{Digest, InitialState};

use crate::disk::WriteLock;
use crate::faults::unreadable;
use crate::folder::Folder;

pub(crate) fn read(folder: &Folder, recorded: Digest) -> Result<InitialState, Fault> {
    let path = folder.state(recorded);
    let read = || {
        let bytes = fs::read(&path)?;
        DatasetError::compare("SHA-256", Digest::of(&bytes), recorded)?;
        InitialState::from_npy(&bytes).map_err(|error| DatasetError::Malformed(error.to_string()))
    };
    read().map_err(unreadable(&path))
}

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
