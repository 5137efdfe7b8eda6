//! The two changes that manifests know: a new one, and a new `last_used_at`.

use std::io::{self, ErrorKind};

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{DatasetRef, Draft, Holding, Manifest, ShotFile, VersionName};
use shotbook_metadata::{Caller, Record, Right, Role};
use shotbook_names::{Digest, Slug};
use shotbook_plan::Plan;
use shotbook_proto::access::{Clear, Clearance};
use shotbook_proto::registry::{Listed, Lookup, Register, Registered};

use crate::edit::check_state;
use crate::faults::{cannot, unreadable, unwritable};
use crate::folder::DataFolder;
use crate::location::Location;
use crate::staging::SealedShots;
use crate::tokens::require;
use crate::version::{Version, first_patch};
use crate::write_lock::{Batch, WriteLock};
use crate::{Registry, manifests, names, readers, reference_index, releases, states};

/// A run that waits to be stored with others.
pub(crate) struct Registration {
    call: Register,
    /// It counts only if something new has to be stored.
    no_room: Option<Fault>,
}

enum Decision {
    /// A stored version answers the run.
    Known(Box<Registered>),
    New(Box<NewVersion>),
}

impl Decision {
    fn known(registered: Registered) -> Self {
        Self::Known(Box::new(registered))
    }
}

/// All that is to be written for a version.
struct NewVersion {
    fact: Fact,
    sealed: SealedShots,
    shot_file: Location,
    json: Vec<u8>,
    checksum: Digest,
    card: Version,
    listed: Listed,
}

impl Registry {
    pub(crate) fn register(&self, call: Register) -> Result<Registered, Fault> {
        let (folder, draft) = (&self.folder, &call.draft);
        draft.labels.releases.iter().try_for_each(|id| releases::read(folder, id).map(drop))?;
        // A plan keeps its parsed circuit, so this is work that need not wait for the lock.
        if let Some(plan) = &draft.plan {
            plan.circuit.circuit().ok();
        }
        // A device's shots are paid for, so they are kept whatever the quota.
        let counted = call.owner.as_ref().filter(|_| draft.provenance.device.is_none());
        let room = counted.map(|owner| {
            self.room_for(
                &owner.lab,
                self.staging.sealed(call.run_id).map_or(0, |it| it.file.bytes),
            )
        });
        let no_room = room.as_ref().and_then(|room| room.as_ref().err().cloned());
        let outcome = self
            .registrations
            .submit(Registration { call, no_room }, |group| self.register_all(group));
        outcome.unwrap_or_else(|| {
            Err(FaultKind::Unavailable.because("another run's registration has failed"))
        })
    }

    /// Each step is synced for the whole group before the next begins: the log, so that no kill can leave
    /// a dataset that it does not know; then the shots; and then the manifests, with which they exist.
    fn register_all(&self, group: Vec<Registration>) -> Vec<Result<Registered, Fault>> {
        let lock = match self.folder.lock() {
            Ok(lock) => lock,
            Err(fault) => return vec![Err(fault); group.len()],
        };
        let (mut outcomes, mut pending) = (Vec::new(), Vec::<(usize, NewVersion)>::new());
        for registration in group {
            // What becomes of a run depends on all that its slug holds.
            let slug = registration.call.draft.slug.key();
            if pending.iter().any(|(_, new)| new.card.summary.slug.short().key() == slug) {
                self.commit(&lock, std::mem::take(&mut pending), &mut outcomes);
            }
            let outcome = self.decide(&lock, registration).map(|decision| match decision {
                Decision::Known(registered) => *registered,
                Decision::New(new) => {
                    Registered::Created(pending.push_mut((outcomes.len(), *new)).1.listed.clone())
                }
            });
            outcomes.push(outcome);
        }
        self.commit(&lock, pending, &mut outcomes);
        outcomes
    }

    fn decide(
        &self,
        lock: &WriteLock,
        Registration { call, no_room }: Registration,
    ) -> Result<Decision, Fault> {
        // Only under the lock is it settled which of two labs has the short slug.
        let plan = call.draft.plan.as_ref().filter(|_| call.draft.provenance.imported.is_none());
        let plan = plan.filter(|_| call.owner.is_some()).map(Plan::digest);
        let slug =
            names::place_run(&self.folder, call.owner.clone(), &call.draft.slug, plan, call.force)?;
        let decision = next_version(self, lock, &slug, call, no_room)?;
        if matches!(decision, Decision::Known(_)) {
            reference_index::note(&self.folder, lock, &slug);
        }
        Ok(decision)
    }

    /// Each version comes with its place among the `outcomes`, where a failure is recorded.
    fn commit(
        &self,
        lock: &WriteLock,
        versions: Vec<(usize, NewVersion)>,
        outcomes: &mut [Result<Registered, Fault>],
    ) {
        let (places, versions): (Vec<_>, Vec<_>) = versions.into_iter().unzip();
        if !versions.is_empty()
            && let Err(fault) = self.store_versions(lock, &versions)
        {
            lock.cards.forget();
            places.into_iter().for_each(|place| outcomes[place] = Err(fault.clone()));
        }
    }

    fn store_versions(&self, lock: &WriteLock, versions: &[NewVersion]) -> Result<(), Fault> {
        self.log.append_all(lock, versions.iter().map(|it| it.fact.clone()).collect())?;
        let (mut shot_files, mut manifest_files) = (Batch::default(), Batch::default());
        for version in versions {
            let name = version.card.summary.name();
            manifests::note_many(&self.folder, lock, &name)?;
            version.sealed.add_to(&mut shot_files, &version.shot_file);
            manifest_files.write(self.folder.manifest(&name), &version.json);
        }
        lock.commit(shot_files)?;
        lock.commit(manifest_files)?;
        for version in versions {
            lock.cards.put(&version.card, true);
            self.fresh_points.remember(&version.card, version.checksum);
        }
        reference_index::note_latest(
            &self.folder,
            lock,
            &Vec::from_iter(versions.iter().map(|it| it.card.summary.name())),
        );
        Ok(())
    }

    /// A run may replay any version of its slug, so its submitter must be able to download them all.
    pub(crate) fn clear(&self, Clear { token, slug, force }: Clear) -> Result<Clearance, Fault> {
        let caller = self.caller(token)?;
        require(&caller, Role::Member)?;
        let names = if caller.is(Role::Admin) {
            Vec::new()
        } else {
            manifests::versions(&self.folder, &names::stored_slug(&self.folder, &caller, &slug))?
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

/// `slug` is the stored name.
fn next_version(
    registry @ Registry { folder, .. }: &Registry,
    lock: &WriteLock,
    slug: &Slug,
    call: Register,
    no_room: Option<Fault>,
) -> Result<Decision, Fault> {
    let Register { run_id, mut draft, owner, force, .. } = call;
    let own_plan = draft.plan.as_ref().filter(|_| draft.provenance.imported.is_none());
    let versions = manifests::versions(folder, slug)?;
    if let Some(plan) = own_plan.filter(|_| !versions.is_empty()) {
        // The planner asked before it drew the shots, but only under the lock does the answer last.
        let again = Lookup { run_id, slug: slug.clone(), plan: plan.without_amplitudes(), force };
        match manifests::lookup(folder, &again)? {
            Some(found) if found.stored.manifest.origin.run_id == run_id => {
                return Ok(Decision::known(Registered::Created(found.stored.listed)));
            }
            Some(found) => return Ok(Decision::known(Registered::Overtaken(found))),
            None => {}
        }
    }

    let sealed = registry.staging.sealed(run_id)?;
    let shots = sealed.file.clone();
    let shot_file = folder.inside(&shots.path)?;
    if let Some(state) = own_plan.and_then(|plan| plan.initial_state.as_ref()) {
        states::keep(folder, lock, state)?;
    }
    // A folder may hold several versions of one slug, and importing it again must add none.
    let compared = versions.iter().take(if own_plan.is_some() { 1 } else { usize::MAX });
    let mut olds = compared.filter_map(|name| manifests::load(folder, name).ok());
    if let Some(old) = olds.find(|old| has_same_data(old, &draft, &shots)) {
        if old.origin.run_id == run_id {
            return Ok(Decision::known(Registered::Created(manifests::stored(folder, old).listed)));
        }
        let intact =
            readers::open_file(&folder.inside(&old.shot_data.path)?, &old.shot_data).is_ok();
        if intact || old.shot_data == shots {
            if !intact {
                let mut repair = Batch::default();
                sealed.add_to(&mut repair, &shot_file);
                lock.commit(repair)?;
            }
            return mark_used(folder, lock, &old)
                .map(|it| Decision::known(Registered::Unchanged(it)));
        }
    }
    if let Some(latest) = versions.first().filter(|_| own_plan.is_none() && !force) {
        return Err(FaultKind::Conflict
            .because(format!("the slug {} is taken: {latest} has other data", draft.slug))
            .with_help("pass another --slug, or --force to store these as a new version"));
    }

    no_room.map_or(Ok(()), Err)?;
    let version = versions.first().map_or(1, |name| name.version.saturating_add(1));
    let previous = versions.first().and_then(|name| Version::load(folder, name).ok());
    if let Some(study) = previous.as_ref().filter(|it| it.holding.study().is_some()) {
        return Err(crate::studies::taken(&study.summary.name()));
    }
    draft.provenance.parent = draft.provenance.parent.or(previous.as_ref().map(|it| it.summary.id));
    Record::check_patch(&draft.labels.metadata).map_err(|why| FaultKind::BadInput.because(why))?;
    let maker = owner.map_or(Caller::KEEPER, |who| Caller { identity: Some(who), role: None });
    draft.labels.metadata = first_patch(previous.as_ref(), &maker, draft.labels.metadata);
    let file = folder.manifest(&VersionName { slug: slug.clone(), version });
    let mut manifest = Manifest::new(run_id, draft, version, shots).map_err(unwritable(&file))?;
    manifest.dataset_id = previous.as_ref().map(|it| it.summary.dataset_id).or(manifest.dataset_id);
    let json = manifest.to_json().map_err(unwritable(&file))?;
    manifest.slug = slug.clone();
    let card = Version::new(Holding::Shots(Box::new(manifest.clone())), None)?;
    if let Some(previous) = &previous {
        let labs = [previous, &card].map(|it| it.record.access.lab.as_ref());
        registry.check_handover(&maker, labs)?;
    }
    check_state(&card)?;
    // Writing it would fail too, but only after the log has been told.
    if file.exists() {
        return Err(cannot("write", &file)(io::Error::from(ErrorKind::AlreadyExists).into()));
    }
    let checksum = manifests::stated_checksum(&json);
    let fact = Fact::Registered {
        slug: manifest.slug.clone(),
        version,
        id: manifest.id,
        digest: manifest.shot_data.digest,
        checksum,
        request: manifest.provenance.device.as_ref().map(|device| device.request),
    };
    let listed = manifests::stored(folder, manifest).listed;
    Ok(Decision::New(Box::new(NewVersion {
        fact,
        sealed,
        shot_file,
        json,
        checksum,
        card,
        listed,
    })))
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
