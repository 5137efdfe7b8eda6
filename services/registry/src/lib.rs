//! The only writer of a Shotbook data folder.
//!
//! Files are the truth, and both indexes can be made again from them. A version exists from the
//! moment that its manifest is renamed into place, and its shot file is synced before that, so a
//! kill at any point leaves either the whole version or none of it. Several processes may each run
//! a registry on one folder: whatever must not interleave happens under a file lock.

mod audit;
mod calibrations;
mod disk;
mod faults;
mod folder;
mod index;
mod log;
mod manifests;
mod readers;
mod reference_index;
mod register;
mod releases;
mod staging;
mod states;

use std::path::PathBuf;
use std::sync::Arc;

use shotbook_bus::{Call, Endpoint, Fault, blocking};
use shotbook_dataset::Id;
use shotbook_gate::Fact;
use shotbook_proto::audit::{
    LogApproval, LogDispatch, Prove, ReadCheckpoint, ReadLog, ReadRecord, VerifyLog,
};
use shotbook_proto::events::Event;
use shotbook_proto::registry::{
    Describe, Discard, FindCalibration, List, Lookup, OpenShots, OpenStaging, ReadShots, ReadState,
    Register, Registered, Seal, StageShots, StoreCalibration, Touch,
};
use shotbook_proto::releases::{AddRelease, ListReleases, ReadRelease, StoreSummary};

use folder::Folder;
use log::AuditLog;
use readers::Readers;

/// How many calls of one kind are worked on at once. Each may hold a few megabytes of shots.
const SLOTS: usize = 4;

/// Starts a registry on the folder `data_dir`, which is made when something is first stored.
/// `log_key` signs the audit log. Without it, a key is made and kept beside the log.
pub async fn start(
    endpoint: &Endpoint,
    data_dir: PathBuf,
    log_key: Option<PathBuf>,
) -> Result<(), Fault> {
    let folder = Folder::new(data_dir);
    let registry = Arc::new(Registry {
        log: AuditLog::new(&folder, log_key),
        folder,
        readers: Readers::default(),
    });
    let on = Routes { endpoint, registry: &registry };
    on.call(|r, List {}| index::list(&r.folder)).await?;
    on.call(|r, Describe { dataset }| manifests::describe(&r.folder, &dataset)).await?;
    on.call(|r, OpenShots { source }| r.readers.open(&r.folder, &source)).await?;
    on.call(|r, ReadShots { source, group }| r.readers.read(&r.folder, &source, group)).await?;
    on.call(|r, ReadState { sha256 }| states::read(&r.folder, sha256)).await?;
    on.call(|r, call: StageShots| staging::stage(&r.folder, &call)).await?;
    on.call(|r, FindCalibration { key }| calibrations::newest(&r.folder, key)).await?;
    on.call(|r, call: StoreCalibration| calibrations::store(&r.folder, &call.calibration)).await?;
    on.call(|r, call: OpenStaging| staging::open(&r.folder, &call)).await?;
    on.call(|r, call: Seal| staging::seal(&r.folder, &call)).await?;
    on.call(|r, Discard { run_id }| staging::discard(&r.folder, run_id)).await?;
    on.call(|r, Touch { dataset }| register::touch(&r.folder, &dataset)).await?;
    on.call(|r, ListReleases { name }| releases::list(&r.folder, name.as_ref())).await?;
    on.call(|r, ReadRelease { id }| releases::read(&r.folder, &id)).await?;
    on.call(|r, AddRelease { release }| r.add_release(release)).await?;
    on.call(|r, call: StoreSummary| register::summary(&r.folder, &call)).await?;
    on.call(|r, ReadLog { requests_only }| r.entries(requests_only)).await?;
    on.call(|r, ReadRecord { digest }| audit::record(&r.folder, digest)).await?;
    on.call(|r, ReadCheckpoint {}| r.checkpoint()).await?;
    on.call(|r, Prove { dataset }| r.prove(&dataset)).await?;
    on.call(|r, VerifyLog { checkpoint }| r.verify_log(checkpoint)).await?;
    on.call(|r, LogApproval { fact, record }| {
        r.tell(matches!(fact, Fact::Requested { .. } | Fact::Decided { .. }), fact, record)
    })
    .await?;
    on.call(|r, LogDispatch { fact, record }| {
        r.tell(matches!(fact, Fact::Dispatched { .. } | Fact::Job { .. }), fact, record)
    })
    .await?;
    // A retry may come as either call, so both tell of a version that their run has stored.
    on.telling(|r, call: Lookup| {
        let found = manifests::lookup(&r.folder, &call)?;
        let own = found.as_ref().filter(|found| found.stored.manifest.origin.run_id == call.run_id);
        let event = own.map(|own| Event::registered(call.run_id, own.stored.listed.clone()));
        Ok((found, event))
    })
    .await?;
    on.telling(|r, call: Register| {
        let run = call.run_id;
        let registered = register::register(&r.folder, &r.log, call)?;
        let event = match &registered {
            Registered::Created(dataset) => Some(Event::registered(run, dataset.clone())),
            _ => None,
        };
        Ok((registered, event))
    })
    .await?;
    Ok(())
}

/// What tells one data folder from another. It is made, with the folder, on first use.
pub async fn folder_identity(data_dir: PathBuf) -> Result<Id, Fault> {
    blocking(move || Folder::new(data_dir).identity()).await
}

struct Registry {
    folder: Folder,
    log: AuditLog,
    readers: Readers,
}

struct Routes<'a> {
    endpoint: &'a Endpoint,
    registry: &'a Arc<Registry>,
}

impl Routes<'_> {
    async fn call<C: Call>(
        &self,
        handler: fn(&Registry, C) -> Result<C::Reply, Fault>,
    ) -> Result<(), Fault> {
        self.telling(move |registry, call| Ok((handler(registry, call)?, None))).await
    }

    /// The reply waits until the handler's event is in the log.
    async fn telling<C: Call, H>(&self, handler: H) -> Result<(), Fault>
    where
        H: Fn(&Registry, C) -> Result<(C::Reply, Option<Event>), Fault>
            + Copy
            + Send
            + Sync
            + 'static,
    {
        let (bus, registry) = (self.endpoint.clone(), self.registry.clone());
        let answer = move |call| {
            let (bus, registry) = (bus.clone(), registry.clone());
            async move {
                let (reply, event) = blocking(move || handler(&registry, call)).await?;
                if let Some(event) = event {
                    event.tell(&bus).await?;
                }
                Ok(reply)
            }
        };
        self.endpoint.serve(SLOTS, answer).await
    }
}
