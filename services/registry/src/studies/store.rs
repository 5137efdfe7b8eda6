//! Storing a version of a study.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{DatasetRef, Deposit, Holding, Id, Study, StudyPoint, VersionName};
use shotbook_metadata::{Caller, Identity, Patch, Record, Right};
use shotbook_names::Slug;
use shotbook_proto::studies::{KeepStudy, KeptStudy};

use super::Survey;
use super::member::{FreshPoints, Member, members};
use crate::card::{Card, Field};
use crate::edit::check_state;
use crate::faults::unwritable;
use crate::folder::DataFolder;
use crate::version::{Version, first_patch, forbidden};
use crate::{Registry, cards, manifests, names, reference_index};

/// Where a version with certain points is, or goes.
enum Place {
    Stored(VersionName),
    Free { name: VersionName, previous: Option<VersionName> },
}

impl Registry {
    pub(crate) fn keep_study(&self, caller: &Caller, call: KeepStudy) -> Result<KeptStudy, Fault> {
        let KeepStudy { batch, points, parameters, metadata, spellings, .. } = call;
        Record::check_patch(&metadata).map_err(|why| FaultKind::BadInput.because(why))?;
        if !(1..=Study::MAX_POINTS).contains(&points.len()) {
            return Err(FaultKind::BadInput
                .because(format!("a study has 1 to {} points", Study::MAX_POINTS)));
        }
        let (folder, batch) = (&self.folder, batch.short());
        // Loose points that these leave out become a version first, or no name would lead to them.
        if let Some(open) =
            cards::read(folder, |frames| open_with_others(frames, caller, &batch, &points))?
        {
            match self.find_closed(caller, &DatasetRef::Id(open), Right::Download) {
                Err(fault) if fault.is_transient() => return Err(fault),
                closed => drop(closed),
            }
        }
        let (version, is_new) =
            match cards::read(folder, |frames| place(frames, caller, &batch, &points))? {
                Place::Stored(name) => (Version::load(folder, &name)?, false),
                Place::Free { name, previous } => {
                    let previous = previous.map(|name| Version::load(folder, &name)).transpose()?;
                    let mut members = members(folder, caller, &points, &self.fresh_points)?;
                    for point in members.iter_mut().map(|it| &mut it.point) {
                        let respelled =
                            |(name, value)| (spellings.get(&name).cloned().unwrap_or(name), value);
                        let values: BTreeMap<_, _> =
                            point.values.clone().into_iter().map(respelled).collect();
                        if values.len() == point.values.len() {
                            point.values = values;
                        }
                    }
                    let described =
                        self.first_metadata(caller, previous.as_ref(), &members[0], metadata)?;
                    let study = assemble(folder, batch, parameters, members, described)?;
                    let mut deposit = Deposit::of_study(name.slug, study);
                    deposit.version = name.version;
                    deposit.dataset_id =
                        previous.map_or(deposit.dataset_id, |it| it.summary.dataset_id);
                    let version = Version::new(Holding::Files(deposit), None)?;
                    check_state(&version)?;
                    self.store_study(&version)?;
                    (version, true)
                }
            };
        let mut summary = version.summary;
        let latest = manifests::versions(folder, &summary.slug)?.first().map_or(0, |it| it.version);
        summary.slug = names::told(folder, caller, &summary.slug);
        Ok(KeptStudy::new(summary, is_new, latest))
    }

    /// The version, which is stored first if it is open. A folder that cannot be written gives the
    /// same one for as long as it stays so.
    pub(crate) fn find_closed(
        &self,
        caller: &Caller,
        dataset: &DatasetRef,
        right: Right,
    ) -> Result<Version, Fault> {
        let version = Version::find(&self.folder, caller, dataset, right)?;
        match version.is_open.then(|| self.store_study(&version)) {
            None => Ok(version),
            Some(Ok(())) => Ok(Version { is_open: false, ..version }),
            Some(Err(fault)) if fault.kind == FaultKind::Failed && right != Right::Edit => {
                Ok(version)
            }
            Some(Err(fault)) => Err(fault),
        }
    }

    /// Colleagues may add points to a study, as they may add runs. Its record is for its editors.
    fn first_metadata(
        &self,
        caller: &Caller,
        previous: Option<&Version>,
        first: &Member,
        mut said: Patch,
    ) -> Result<Patch, Fault> {
        let Some(previous) = previous else {
            let mut patch = first_patch(None, caller, said);
            if caller.identity.is_none() {
                patch.extend(first.owners());
            }
            return Ok(patch);
        };
        if !previous.allows(caller, Right::Download) {
            return Err(forbidden(
                caller,
                &format!("add a version to the study {}", previous.summary.slug.short()),
            ));
        }
        if !previous.allows(caller, Right::Edit) {
            said.clear();
        }
        said.retain(|field, _| field != "lab");
        Ok(first_patch(Some(previous), caller, said))
    }

    fn store_study(&self, version: &Version) -> Result<(), Fault> {
        let (folder, it, name) = (&self.folder, &version.summary, version.summary.name());
        let file = folder.manifest(&name);
        let json = version.manifest_file().map_err(unwritable(&file))?;
        // What is stored must read back.
        Holding::from_json(&json).map_err(|error| FaultKind::BadInput.because(error))?;
        let lock = folder.lock()?;
        let versions = manifests::versions(folder, &name.slug)?;
        if versions.first().map_or(0, |it| it.version) + 1 != name.version {
            return match Version::load(folder, &name) {
                Ok(stored) if stored.summary.id == it.id => Ok(()),
                _ => {
                    Err(FaultKind::Unavailable
                        .because(format!("{name} was stored in the meantime")))
                }
            };
        }
        let checksum = manifests::stated_checksum(&json);
        let (slug, id, digest) = (it.slug.clone(), it.id, it.digest);
        self.log.append(
            &lock,
            Fact::Registered { slug, version: it.version, id, digest, checksum, request: None },
        )?;
        manifests::write(folder, &lock, &name, &json)?;
        lock.cards.put(version, true);
        reference_index::note(folder, &lock, &name.slug);
        Ok(())
    }
}

/// Whoever has the folder itself adds to the study of the lab that has the first point.
fn lab_of<'a>(frames: &[&'a [u8]], caller: &'a Caller, first: &str) -> &'a str {
    let of_first = || {
        let mut cards = frames.iter().filter_map(|frame| Card::read(frame));
        cards.find(|card| card.id() == first).map_or("", |card| card.lab())
    };
    caller.identity.as_ref().map_or_else(of_first, |Identity { lab, .. }| lab)
}

/// The ID of a study's open version, if that has a loose point which is no version of one of these.
fn open_with_others(frames: &[&[u8]], caller: &Caller, batch: &Slug, points: &[Id]) -> Option<Id> {
    let survey = Survey::of(frames);
    let open = survey.open_of(batch, lab_of(frames, caller, &points[0].to_string()))?;
    let ids: HashSet<_> = points.iter().map(Id::to_string).collect();
    let slug = |card: &Card| card.name().map(|name| name.slug.key());
    let kept: HashSet<_> =
        open.loose.iter().filter(|card| ids.contains(card.id())).map(slug).collect();
    open.loose.iter().any(|card| !kept.contains(&slug(card))).then(|| open.id())
}

fn place(frames: &[&[u8]], caller: &Caller, batch: &Slug, points: &[Id]) -> Place {
    let (survey, now) = (Survey::of(frames), Utc::now());
    let ids = Vec::from_iter(points.iter().map(Id::to_string));
    let lab = lab_of(frames, caller, &ids[0]);
    let is_same = |card: &&Card| {
        card.text(Field::Study) == batch.key()
            && card.points().eq(&ids)
            && card.allows(caller, Right::Download, now)
    };
    // The name must lead to these points, and not to loose ones that came since.
    let same = survey.stored.iter().rfind(is_same).filter(|_| survey.open_of(batch, lab).is_none());
    match same.and_then(|card| card.name()) {
        Some(name) => Place::Stored(name),
        None => Place::Free {
            name: survey.next_name(batch, lab),
            previous: survey.latest(batch, lab).and_then(Card::name),
        },
    }
}

pub(super) fn assemble(
    folder: &DataFolder,
    batch: Slug,
    parameters: Vec<String>,
    members: Vec<Member>,
    mut described: Patch,
) -> Result<Study, Fault> {
    // A sweep often begins where its circuit is trivial, and so with another engine than the rest.
    let mut uses = BTreeMap::new();
    members.iter().for_each(|it| *uses.entry(&it.engine).or_insert(0) += 1);
    let typical =
        members.iter().min_by_key(|it| Reverse(uses[&it.engine])).expect("a study has a point");
    let mut study = Study::like(&manifests::load(folder, &typical.name)?, batch, parameters);
    if members.iter().any(Member::is_restricted) {
        described.entry("visibility").or_insert("private".into());
    }
    study.described = described;
    members.into_iter().for_each(|it| study.push(it.point, it.shots, it.bytes));
    study
        .parameters
        .retain(|name| study.points.iter().any(|point| point.values.contains_key(name)));
    Ok(study)
}

/// For a study from elsewhere, whose points must have come before it.
pub(crate) fn check_points(
    folder: &DataFolder,
    caller: &Caller,
    study: &Study,
) -> Result<(), Fault> {
    let found = members(
        folder,
        caller,
        &Vec::from_iter(study.points.iter().map(|it| it.id)),
        &FreshPoints::default(),
    )?;
    // A study may spell a parameter as its author does, where the point has the circuit's name for it.
    let unnamed = |point: &StudyPoint| {
        let mut values = Vec::from_iter(point.values.values().copied());
        values.sort_by(f64::total_cmp);
        let mut point = point.clone();
        point.values.clear();
        (point, values)
    };
    match study
        .points
        .iter()
        .zip(found)
        .find(|(named, found)| unnamed(named) != unnamed(&found.point))
    {
        Some((named, _)) => Err(FaultKind::Conflict
            .because(format!("{} is not the point that the study names", named.name()))),
        None => Ok(()),
    }
}
