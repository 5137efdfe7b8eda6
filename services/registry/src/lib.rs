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
mod backup;
mod calibrations;
mod card;
mod cards;
mod cluster;
mod edit;
mod events;
mod faults;
mod files;
mod folder;
mod group_commit;
mod index;
mod location;
mod log;
mod manifests;
mod memory;
mod names;
mod quotas;
mod readers;
mod reference_index;
mod register;
mod releases;
mod removal;
mod routes;
mod runs;
mod search;
mod staging;
mod states;
mod studies;
mod summaries;
mod tokens;
mod upkeep;
mod version;
mod write_lock;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_manifest::Id;
use shotbook_proto::registry::Registered;
use shotbook_storage::Folder;

pub use backup::{BackupReport, backup, check_backup, restore};
use folder::DataFolder;
use group_commit::GroupCommit;
use location::Location;
use log::AuditLog;
use memory::Keeper;
use readers::Readers;
use register::Registration;
use staging::Staging;
use studies::FreshPoints;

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
    /// Where one that trusts its bus remembers how far the log has come. Any other has its cluster do that.
    pub memory_dir: Option<PathBuf>,
}

/// An operator's word that a data folder is the cluster's from now on.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Adoption {
    /// Why. It goes into the folder's log.
    pub reason: String,
    /// Whether a cluster that has had tokens may be open to every client again.
    pub without_tokens: bool,
}

// The futures are boxed because an `async fn` is compiled in the crate that polls it.

/// Starts a registry. On a cluster it refuses any folder but the one that the cluster remembers.
pub fn start(endpoint: &Endpoint, options: Options) -> BoxFuture<'_, Result<(), Fault>> {
    Box::pin(async move {
        let registry = Registry::new(options)?;
        if !registry.trusts_its_bus {
            cluster::join(&registry, endpoint).await?;
        }
        routes::serve(endpoint, registry).await
    })
}

/// Has a cluster remember this data folder in place of its own. No registry may be running.
pub fn adopt(
    endpoint: &Endpoint,
    options: Options,
    adoption: Adoption,
) -> BoxFuture<'_, Result<(), Fault>> {
    Box::pin(async move { cluster::adopt(Registry::new(options)?, endpoint, adoption).await })
}

/// What tells one data folder from another. It is made, with the folder, on first use.
pub fn folder_identity(data_dir: PathBuf) -> BoxFuture<'static, Result<Id, Fault>> {
    Box::pin(async { blocking(move || DataFolder::new(data_dir).identity()).await })
}

struct Registry {
    folder: DataFolder,
    log: AuditLog,
    readers: Readers,
    staging: Staging,
    fresh_points: FreshPoints,
    registrations: GroupCommit<Registration, Result<Registered, Fault>>,
    trusts_its_bus: bool,
    keeper: Keeper,
    /// Whether it could not write to its folder when it joined its cluster.
    is_read_only: AtomicBool,
    /// Held from counting a lab's storage until what fits is stored.
    counting: Mutex<()>,
}

impl Registry {
    fn new(
        Options { data_dir, log_key, trusts_its_bus, memory_dir }: Options,
    ) -> Result<Arc<Self>, Fault> {
        let folder = DataFolder::new(data_dir);
        if folder.restoring().exists() {
            return Err(FaultKind::Damaged
                .because(format!("{} is only partly restored", folder.root()))
                .with_help("run the same `shotbook restore` again"));
        }
        let located = |path| Location::root_of(Folder::new(path));
        let keeper = match trusts_its_bus {
            true => Keeper::User(memory_dir.map(located)),
            false => Keeper::Cluster(Mutex::default()),
        };
        Ok(Arc::new(Self {
            log: AuditLog::new(&folder, log_key.map(located)),
            staging: Staging::new(folder.clone(), trusts_its_bus),
            folder,
            readers: Readers::default(),
            fresh_points: FreshPoints::default(),
            registrations: GroupCommit::default(),
            trusts_its_bus,
            keeper,
            is_read_only: AtomicBool::new(false),
            counting: Mutex::default(),
        }))
    }
}
