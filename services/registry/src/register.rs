//! The two changes that manifests know: a new one, and a new `last_used_at`.

use std::io::{self, ErrorKind};

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{DatasetRef, Draft, Holding, Manifest, ShotFile, VersionName};
use shotbook_metadata::{Caller, Record, Right, Role};
use shotbook_names::Digest;
use shotbook_plan::Plan;
use shotbook_proto::access::{Clear, Clearance};
use shotbook_proto::registry::{Listed, Lookup, Register, Registered};
use shotbook_proto::releases::{StoreSummary, SummaryPaths};

use crate::edit::check_state;
use crate::faults::{cannot, unreadable, unwritable};
use crate::folder::DataFolder;
use crate::log::AuditLog;
use crate::tokens::require;
use crate::version::{Version, first_patch};
use crate::write_lock::WriteLock;
use crate::{Registry, manifests, readers, reference_index, releases, staging, states};

pub(crate) fn register(
    folder: &DataFolder,
    log: &AuditLog,
    call: Register,
) -> Result<Registered, Fault> {
    call.draft.labels.releases.iter().try_for_each(|id| releases::read(folder, id).map(drop))?;
    // A plan keeps its parsed circuit, so this is work that need not wait for the lock.
    if let Some(plan) = &call.draft.plan {
        plan.circuit.circuit().ok();
    }
    let lock = folder.lock()?;
    let slug = call.draft.slug.clone();
    let registered = add_version(folder, log, &lock, call)?;
    reference_index::note(folder, &lock, &slug);
    Ok(registered)
}

impl Registry {
    /// A run may replay any version of its slug, so its submitter must be able to download them all.
    pub(crate) fn clear(&self, Clear { token, slug, force }: Clear) -> Result<Clearance, Fault> {
        let caller = self.caller(token)?;
        require(&caller, Role::Member)?;
        let names = if caller.is(Role::Admin) {
            Vec::new()
        } else {
            manifests::versions(&self.folder, &slug)?
        };
        for name in names {
            let allows = |it: Version| {
                it.allows(&caller, Right::Download) && (!force || it.allows(&caller, Right::Edit))
            };
            if !Version::load(&self.folder, &name).is_ok_and(allows) {
                return Err(FaultKind::Conflict
                    .because(format!("the slug {slug} is not free for you"))
                    .with_help("pass another --slug"));
            }
        }
        Ok(Clearance::new(caller.identity, self.pass()?))
    }
}

pub(crate) fn summary(folder: &DataFolder, call: &StoreSummary) -> Result<SummaryPaths, Fault> {
    let files = ["csv", "parquet"].map(|extension| folder.summary(&call.batch, extension));
    for (file, bytes) in files.iter().zip([&call.csv, &call.parquet]) {
        if !file.read().is_ok_and(|old| old == *bytes) {
            folder.lock()?.write(file, bytes)?;
        }
    }
    let [csv, parquet] = files.map(|file| file.to_string());
    Ok(SummaryPaths { csv, parquet })
}

/// A folder that is read-only still replays, so failing to write is only a warning.
pub(crate) fn touch(folder: &DataFolder, dataset: &DatasetRef) -> Result<Listed, Fault> {
    let manifest = *manifests::describe(folder, &Caller::KEEPER, dataset, Right::View)?.manifest;
    let touched = folder.lock().and_then(|lock| {
        let listed = mark_used(folder, &lock, &manifest)?;
        reference_index::note(folder, &lock, &manifest.slug);
        Ok(listed)
    });
    Ok(touched.unwrap_or_else(|fault| {
        tracing::warn!("last_used_at of {} stays as it was: {fault}", manifest.name());
        manifests::stored(folder, manifest).listed
    }))
}

fn add_version(
    folder: &DataFolder,
    log: &AuditLog,
    lock: &WriteLock,
    call: Register,
) -> Result<Registered, Fault> {
    let Register { run_id, mut draft, owner, force, .. } = call;
    let own_plan = draft.plan.as_ref().filter(|_| draft.provenance.imported.is_none());
    if let Some(plan) = own_plan {
        // The planner asked before it drew the shots, but only under the lock does the answer last.
        let again =
            Lookup { run_id, slug: draft.slug.clone(), plan: plan.without_amplitudes(), force };
        match manifests::lookup(folder, &again)? {
            Some(found) if found.stored.manifest.origin.run_id == run_id => {
                return Ok(Registered::Created(found.stored.listed));
            }
            Some(found) => return Ok(Registered::Overtaken(found)),
            None => {}
        }
    }

    let (sealed, shots) = staging::sealed(folder, run_id)?;
    let shot_file = folder.inside(&shots.path)?;
    if let Some(state) = own_plan.and_then(|plan| plan.initial_state.as_ref()) {
        states::keep(folder, lock, state)?;
    }
    let versions = manifests::versions(folder, &draft.slug)?;
    // A folder may hold several versions of one slug, and importing it again must add none.
    let compared = versions.iter().take(if own_plan.is_some() { 1 } else { usize::MAX });
    let mut olds = compared.filter_map(|name| manifests::load(folder, name).ok());
    if let Some(old) = olds.find(|old| has_same_data(old, &draft, &shots)) {
        if old.origin.run_id == run_id {
            return Ok(Registered::Created(manifests::stored(folder, old).listed));
        }
        let intact =
            readers::open_file(&folder.inside(&old.shot_data.path)?, &old.shot_data).is_ok();
        if intact || old.shot_data == shots {
            if !intact {
                lock.copy(&sealed, &shot_file)?;
            }
            return mark_used(folder, lock, &old).map(Registered::Unchanged);
        }
    }
    if let Some(latest) = versions.first().filter(|_| own_plan.is_none() && !force) {
        return Err(FaultKind::Conflict
            .because(format!("the slug {} is taken: {latest} has other data", draft.slug))
            .with_help("pass another --slug, or --force to store these as a new version"));
    }

    let version = versions.first().map_or(1, |name| name.version.saturating_add(1));
    let previous = versions.first().and_then(|name| Version::load(folder, name).ok());
    draft.provenance.parent = draft.provenance.parent.or(previous.as_ref().map(|it| it.summary.id));
    Record::check_patch(&draft.labels.metadata).map_err(|why| FaultKind::BadInput.because(why))?;
    let maker = owner.map_or(Caller::KEEPER, |who| Caller { identity: Some(who), role: None });
    draft.labels.metadata = first_patch(previous.as_ref(), &maker, draft.labels.metadata);
    let file = folder.manifest(&VersionName { slug: draft.slug.clone(), version });
    let mut manifest = Manifest::new(run_id, draft, version, shots).map_err(unwritable(&file))?;
    manifest.dataset_id = previous.map(|it| it.summary.dataset_id).or(manifest.dataset_id);
    let card = Version::new(Holding::Shots(Box::new(manifest.clone())), None)?;
    check_state(&card)?;
    // Writing it would fail too, but only after the log has been told.
    if file.exists() {
        return Err(cannot("write", &file)(io::Error::from(ErrorKind::AlreadyExists).into()));
    }
    let json = manifest.to_json().map_err(unwritable(&file))?;
    // The log goes first, so that no kill can leave a dataset that it does not know.
    let fact = Fact::Registered {
        slug: manifest.slug.clone(),
        version,
        id: manifest.id,
        digest: manifest.shot_data.digest,
        checksum: stated_checksum(&json),
        request: manifest.provenance.device.as_ref().map(|device| device.request),
    };
    log.append(lock, fact)?;
    lock.copy(&sealed, &shot_file)?;
    manifests::write(folder, lock, &manifest.name(), &json)?;
    lock.cards.put(&card, true);
    Ok(Registered::Created(manifests::stored(folder, manifest).listed))
}

/// Of a manifest that was just made. Computing it again would hold up every other writer.
fn stated_checksum(json: &[u8]) -> Digest {
    #[derive(serde::Deserialize)]
    struct Stated {
        checksum: Digest,
    }
    serde_json::from_slice::<Stated>(json).expect("a manifest states its checksum").checksum
}

fn has_same_data(old: &Manifest, new: &Draft, shots: &ShotFile) -> bool {
    let [old_counts, new_counts] = [&old.calibration, &new.calibration]
        .map(|calibration| calibration.as_ref().map(|used| &used.measured.readout));
    old.shot_data.digest == shots.digest
        && old_counts == new_counts
        && new.provenance.device.is_none()
        && old.plan_digest == new.plan.as_ref().map(Plan::digest)
        && old.provenance.imported.is_some() == new.provenance.imported.is_some()
}

fn mark_used(folder: &DataFolder, lock: &WriteLock, manifest: &Manifest) -> Result<Listed, Fault> {
    let file = folder.manifest(&manifest.name());
    let now = Utc::now();
    let bytes = file.read().map_err(cannot("read", &file))?;
    lock.write(&file, &Manifest::touch_json(&bytes, now).map_err(unreadable(&file))?)?;
    let mut summary = manifest.summary();
    summary.last_used_at = now;
    Ok(folder.listed(summary, &manifest.shot_data.path))
}
