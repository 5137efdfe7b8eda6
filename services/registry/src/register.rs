//! The two changes that manifests know: a new one, and a new `last_used_at`.

use std::fs;

use chrono::Utc;
use shotbook_bus::Fault;
use shotbook_dataset::{CalibrationUse, DatasetRef, Manifest, ShotFile, ShotReader, VersionName};
use shotbook_proto::registry::{Listed, Lookup, Register, Registered};

use crate::disk::WriteLock;
use crate::faults::{cannot, unreadable, unwritable};
use crate::folder::Folder;
use crate::{manifests, reference_index, staging, states};

pub(crate) fn register(folder: &Folder, call: Register) -> Result<Registered, Fault> {
    let lock = folder.lock()?;
    let registered = add_version(folder, &lock, call)?;
    reference_index::refresh(folder, Some(&lock));
    Ok(registered)
}

/// A folder that is read-only still replays, so failing to write is only a warning.
pub(crate) fn touch(folder: &Folder, dataset: &DatasetRef) -> Result<Listed, Fault> {
    let manifest = *manifests::describe(folder, dataset)?.manifest;
    let touched = folder.lock().and_then(|lock| {
        let listed = mark_used(folder, &lock, &manifest)?;
        reference_index::refresh(folder, Some(&lock));
        Ok(listed)
    });
    Ok(touched.unwrap_or_else(|fault| {
        tracing::warn!("last_used_at of {} stays as it was: {fault}", manifest.name());
        manifests::stored(folder, manifest).listed
    }))
}

fn add_version(folder: &Folder, lock: &WriteLock, call: Register) -> Result<Registered, Fault> {
    let Register { run_id, run, force, calibration, estimates } = call;
    // The planner asked before it drew the shots, but only under the lock does the answer last.
    let again =
        Lookup { run_id, slug: run.slug.clone(), plan: run.plan.without_amplitudes(), force };
    match manifests::lookup(folder, &again)? {
        Some(found) if found.stored.manifest.origin.run_id == run_id => {
            return Ok(Registered::Created(found.stored.listed));
        }
        Some(found) => return Ok(Registered::Overtaken(found)),
        None => {}
    }

    let (sealed_path, shots) = staging::sealed(folder, run_id)?;
    let shot_path = folder.shot_file(&shots)?;
    if let Some(state) = &run.plan.initial_state {
        states::keep(folder, lock, state)?;
    }
    let latest = manifests::versions(folder, &run.slug)?.into_iter().next();
    if let Some(old) = latest.as_ref().and_then(|name| manifests::load(folder, name).ok())
        && old.plan_digest == run.plan.digest()
        && has_same_data(&old, &shots, calibration.as_ref())
    {
        let intact = ShotReader::open(&folder.shot_file(&old.shot_data)?, &old.shot_data).is_ok();
        if intact || old.shot_data == shots {
            if !intact {
                lock.adopt(&sealed_path, &shot_path)?;
            }
            return mark_used(folder, lock, &old).map(Registered::Unchanged);
        }
    }

    let version = latest.map_or(1, |name| name.version.saturating_add(1));
    let path = folder.manifest(&VersionName { slug: run.slug.clone(), version });
    let manifest = Manifest::new(run_id, run, version, shots, calibration, estimates)
        .map_err(unwritable(&path))?;
    if path.exists() {
        return Err(cannot("write", &path)(std::io::ErrorKind::AlreadyExists.into()));
    }
    let json = manifest.to_json().map_err(unwritable(&path))?;
    lock.adopt(&sealed_path, &shot_path)?;
    lock.write(&path, &json)?;
    Ok(Registered::Created(manifests::stored(folder, manifest).listed))
}

fn has_same_data(old: &Manifest, shots: &ShotFile, calibration: Option<&CalibrationUse>) -> bool {
    let old_counts = old.calibration.as_ref().map(|used| &used.measured.readout);
    old.shot_data.digest == shots.digest
        && old_counts == calibration.map(|used| &used.measured.readout)
}

fn mark_used(folder: &Folder, lock: &WriteLock, manifest: &Manifest) -> Result<Listed, Fault> {
    let path = folder.manifest(&manifest.name());
    let now = Utc::now();
    let bytes = fs::read(&path).map_err(cannot("read", &path))?;
    lock.write(&path, &Manifest::touch_json(&bytes, now).map_err(unreadable(&path))?)?;
    let mut summary = manifest.summary();
    summary.last_used_at = now;
    Ok(folder.listed(summary, &manifest.shot_data.path))
}
