//! The only writer of a Shotbook data folder.
//!
//! Files are the truth, and both indexes can be made again from them. A version exists from the
//! moment that its manifest is renamed into place, and its shot file is synced before that, so a
//! kill at any point leaves either the whole version or none of it. Several processes may each run
//! a registry on one folder: whatever must not interleave happens under a file lock.

mod admit;
mod audit;
mod calibrations;
mod card;
mod cards;
mod disk;
mod edit;
mod faults;
mod files;
mod folder;
mod index;
mod log;
mod manifests;
mod readers;
mod reference_index;
mod register;
mod releases;
mod routes;
mod search;
mod staging;
mod states;
mod tokens;
mod upkeep;
mod version;

use std::path::PathBuf;
use std::sync::Arc;

use shotbook_bus::{Endpoint, Fault, blocking};
use shotbook_dataset::Id;

use folder::Folder;
use log::AuditLog;
use readers::Readers;

/// How a registry is set up.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The data folder. It is made when something is first stored.
    pub data_dir: PathBuf,
    /// Signs the audit log. Without it, a key is made and kept beside the log.
    pub log_key: Option<PathBuf>,
    /// Whether a call without a token comes from this process, whose user has the folder anyway.
    pub trusts_its_bus: bool,
}

/// Starts a registry.
pub async fn start(
    endpoint: &Endpoint,
    Options { data_dir, log_key, trusts_its_bus }: Options,
) -> Result<(), Fault> {
    let folder = Folder::new(data_dir);
    let registry = Registry {
        log: AuditLog::new(&folder, log_key),
        folder,
        readers: Readers::default(),
        trusts_its_bus,
    };
    routes::serve(endpoint, Arc::new(registry)).await
}

/// What tells one data folder from another. It is made, with the folder, on first use.
pub async fn folder_identity(data_dir: PathBuf) -> Result<Id, Fault> {
    blocking(move || Folder::new(data_dir).identity()).await
}

struct Registry {
    folder: Folder,
    log: AuditLog,
    readers: Readers,
    trusts_its_bus: bool,
}
