//! Initial states: `.npy` files named after their hash, which manifests refer to.

use shotbook_bus::Fault;
use shotbook_plan::InitialState;

use crate::folder::DataFolder;
use crate::write_lock::WriteLock;

/// Writes the state's file, unless it is there and intact.
pub(crate) fn keep(
    folder: &DataFolder,
    lock: &WriteLock,
    state: &InitialState,
) -> Result<(), Fault> {
    let file = folder.state(state.sha256());
    match state.npy() {
        Some(bytes) if !file.read().is_ok_and(|stored| stored == bytes) => lock.write(&file, bytes),
        _ => Ok(()),
    }
}
