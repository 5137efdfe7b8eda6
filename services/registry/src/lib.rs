//! The only writer of a Shotbook data folder.
//!
//! Files are the truth, and both indexes can be made again from them. A version exists from the
//! moment that its manifest is renamed into place, and its shot file is synced before that, so a
//! kill at any point leaves either the whole version or none of it. Several processes may each run
//! a registry on one folder: whatever must not interleave happens under the folder's lock.
//!
//! Every file is reached through a [`shotbook_storage::Storage`]. Only the two caches, `index` and
//! `cards`, use the local file system themselves, and each says why.

mod admit;
mod audit;
mod calibrations;
mod card;
mod cards;
mod edit;
mod faults;
mod files;
mod folder;
mod index;
mod location;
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
mod write_lock;

use std::path::PathBuf;
use std::sync::Arc;

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault, blocking};
use shotbook_manifest::Id;
use shotbook_storage::Folder;

use folder::DataFolder;
use location::Location;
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

// The futures are boxed because an `async fn` is compiled in the crate that polls it.

/// Starts a registry.
pub fn start(
    endpoint: &Endpoint,
    Options { data_dir, log_key, trusts_its_bus }: Options,
) -> BoxFuture<'_, Result<(), Fault>> {
    let folder = DataFolder::new(data_dir);
    let log_key = log_key.map(|path| Location::root_of(Folder::new(path)));
    let registry = Registry {
        log: AuditLog::new(&folder, log_key),
        folder,
        readers: Readers::default(),
        trusts_its_bus,
    };
    Box::pin(routes::serve(endpoint, Arc::new(registry)))
}

/// What tells one data folder from another. It is made, with the folder, on first use.
pub fn folder_identity(data_dir: PathBuf) -> BoxFuture<'static, Result<Id, Fault>> {
    Box::pin(async { blocking(move || DataFolder::new(data_dir).identity()).await })
}

struct Registry {
    folder: DataFolder,
    log: AuditLog,
    readers: Readers,
    trusts_its_bus: bool,
}
