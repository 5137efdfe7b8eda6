//! Removing what was stored by mistake, and bringing it back.
//!
//! A removal moves manifests and revisions to a folder of its own in `removed/`, under the paths that
//! they had. Shots stay where they are, until `gc` deletes them together with that folder. All is
//! copied before anything is deleted, so a step that a kill has cut short can simply be repeated.

use std::collections::{BTreeSet, HashSet};

use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{DatasetRef, Holding, Id, Revisions, VersionName};
use shotbook_metadata::{Caller, Right};
use shotbook_names::Slug;
use shotbook_proto::studies::{Removal, Remove, UndoRemoval};

use crate::card::Card;
use crate::faults::{cannot, unreadable};
use crate::folder::DataFolder;
use crate::location::{Location, if_exists};
use crate::studies::{self, Survey};
use crate::version::{Version, forbidden};
use crate::write_lock::Batch;
use crate::{Registry, cards, manifests, reference_index};

impl Registry {
    pub(crate) fn remove(
        &self,
        caller: &Caller,
        Remove { dataset, dry_run, .. }: Remove,
    ) -> Result<Removal, Fault> {
        let folder = &self.folder;
        let found = Version::find(folder, caller, &dataset, Right::View)?;
        let (slug, dataset_id) = (found.summary.slug.clone(), found.summary.dataset_id);
        let is_whole = matches!(dataset, DatasetRef::Latest(_))
            || dataset == DatasetRef::Id(dataset_id) && dataset_id != found.summary.id;
        let mut versions = Vec::new();
        for name in manifests::versions(folder, &slug)?.iter().filter(|_| is_whole) {
            versions.extend(
                (name.version != found.summary.version)
                    .then(|| Version::load(folder, name))
                    .transpose()?,
            );
        }
        versions.insert(0, found);
        versions.iter().try_for_each(|it| check_removable(caller, it))?;
        let later = if is_whole { None } else { open_after(folder, &versions[0])? };
        let mut points = self.points_to_remove(caller, &versions, is_whole)?;
        if let Some(later) = later.as_ref().and_then(|it| it.holding.study()) {
            let kept: HashSet<_> = later.points.iter().map(|point| point.id).collect();
            points.retain(|point| !kept.contains(&point.summary.id));
        }
        let removal = removal_of(&versions, &points);
        if dry_run {
            return Ok(removal);
        }
        // Once it is stored, an open version can be brought back like any other, and does not depend
        // on the one before it.
        for open in later.iter().chain(&versions).filter(|it| it.is_open) {
            self.find_closed(&Caller::KEEPER, &DatasetRef::Id(open.summary.id), Right::Edit)?;
        }

        let lock = folder.lock()?;
        let home = folder.removed().join(&format!("{}@{dataset_id}", slug.key()));
        let names = Vec::from_iter(versions.iter().chain(&points).map(|it| it.summary.name()));
        let mut batch = Batch::default();
        let mut files = Vec::new();
        for (name, version) in names.iter().zip(versions.iter().chain(&points)) {
            // It may have been published since it was judged.
            if Version::load(folder, name)?.revisions != version.revisions {
                return Err(
                    FaultKind::Unavailable.because(format!("{name} was edited in the meantime"))
                );
            }
            // Without its revisions, a version would fall back to the access that it began with.
            files.extend(
                [folder.revisions(name), folder.manifest(name)]
                    .into_iter()
                    .filter(Location::exists),
            );
        }
        files.iter().for_each(|file| batch.copy(file, &home.join(file.key.as_str())));
        lock.commit(batch)?;
        let listed = names.iter().map(ToString::to_string).collect();
        self.log.append(
            &lock,
            Fact::Removed { slug: slug.clone(), versions: listed, by: caller.name() },
        )?;
        lock.cards.forget();
        // The points go first, so that the study is still there to be named if this is cut short.
        for file in files.iter().rev() {
            file.delete().map_err(cannot("delete", file))?;
        }
        if is_whole && versions[0].holding.study().is_some() {
            for extension in ["csv", "parquet"] {
                folder.summary(&slug, extension).delete().ok();
            }
        }
        reference_index::refresh(folder, Some(&lock));
        Ok(removal)
    }

    /// The points that no other study holds. It fails if one of the `versions` is itself such a point.
    fn points_to_remove(
        &self,
        caller: &Caller,
        versions: &[Version],
        is_whole: bool,
    ) -> Result<Vec<Version>, Fault> {
        let leaving: HashSet<_> = versions.iter().map(|it| it.summary.id.to_string()).collect();
        let studies = Vec::from_iter(versions.iter().filter_map(|it| it.holding.study()));
        let own = studies.iter().flat_map(|study| &study.points).map(|point| point.id.to_string());
        let own: BTreeSet<_> = own.collect();
        let lab = versions[0].record.access.lab.as_deref().unwrap_or_default();

        let ids = cards::read(&self.folder, |frames| {
            let survey = Survey::of(frames);
            let staying = survey.stored.iter().filter(|card| !leaving.contains(card.id()));
            let mut held = HashSet::new();
            for study in staying {
                if study.points().any(|id| leaving.contains(id)) {
                    return Err(held_by(caller, &versions[0], *study));
                }
                held.extend(study.points());
            }
            // Points that no version holds would make the study anew.
            let left_out = |card: &Card| {
                let is_of = |batch: &Slug| card.batch().eq_ignore_ascii_case(batch.as_str());
                is_whole && card.lab() == lab && studies.iter().any(|it| is_of(&it.batch))
            };
            let all =
                frames.iter().filter_map(|frame| Card::read(frame)).filter(|card| card.is_point());
            let ours = all.filter(|card| {
                (own.contains(card.id()) || left_out(card)) && !held.contains(card.id())
            });
            Ok(ours.filter_map(|card| card.id().parse().ok()).collect::<Vec<Id>>())
        })??;

        let mut points = Vec::new();
        for name in studies::names_of(&self.folder, &ids)?.into_iter().flatten() {
            let point = Version::load(&self.folder, &name)?;
            // One that was replayed from another lab stays theirs.
            if point.record.access.lab.as_deref().unwrap_or_default() == lab {
                check_removable(caller, &point)?;
                points.push(point);
            }
        }
        Ok(points)
    }

    pub(crate) fn undo_removal(
        &self,
        caller: &Caller,
        UndoRemoval { slug, .. }: UndoRemoval,
    ) -> Result<Removal, Fault> {
        let (folder, lock) = (&self.folder, self.folder.lock()?);
        let (home, stored, removed) = last_removed(folder, caller, &slug)?;
        let (mut batch, mut facts) = (Batch::default(), Vec::new());
        for version in &removed {
            let (it, name) = (&version.summary, version.summary.name());
            match manifests::versions(folder, &it.slug)?
                .iter()
                .map(|name| Version::load(folder, name))
                .collect::<Result<Vec<_>, _>>()?
            {
                all if all.iter().any(|other| other.summary.id == it.id) => continue,
                all if all.iter().all(|other| {
                    other.summary.dataset_id == it.dataset_id && other.summary.version != it.version
                }) => {}
                _ => {
                    return Err(FaultKind::Conflict
                        .because(format!("the name {name} has been taken since"))
                        .with_help("remove what has it now, and name the earlier one by its ID"));
                }
            }
            for file in version.holding.files().iter().filter(|_| !version.record.has_expired()) {
                let file = folder.inside(&file.path)?;
                file.stat().map_err(|error| unreadable(&file)(error.into()))?;
            }
            let kept = |file: &Location| home.join(file.key.as_str());
            let checksum =
                |file: &Location| kept(file).read().map(|json| manifests::stated_checksum(&json));
            let (manifest, revisions) = (folder.manifest(&name), folder.revisions(&name));
            let request = version
                .holding
                .manifest()
                .and_then(|it| Some(it.provenance.device.as_ref()?.request));
            facts.push(Fact::Registered {
                slug: it.slug.clone(),
                version: it.version,
                id: it.id,
                digest: it.digest,
                checksum: checksum(&manifest).map_err(cannot("read", &manifest))?,
                request,
            });
            if let Some(checksum) =
                if_exists(checksum(&revisions)).map_err(cannot("read", &revisions))?
            {
                let (slug, state) = (it.slug.clone(), version.record.state().to_string());
                facts.push(Fact::Revised {
                    slug,
                    version: it.version,
                    by: caller.name(),
                    fields: Vec::new(),
                    state,
                    checksum,
                });
                lock.copy(&kept(&revisions), &revisions)?;
            }
            manifests::note_many(folder, &lock, &name)?;
            batch.copy(&kept(&manifest), &manifest);
        }
        facts.push(Fact::Administered {
            by: caller.name(),
            action: format!("undid the removal of {stored}"),
        });
        self.log.append_all(&lock, facts)?;
        lock.cards.forget();
        lock.commit(batch)?;
        home.delete_prefix().map_err(cannot("delete", &home))?;
        reference_index::refresh(folder, Some(&lock));
        let (versions, points): (Vec<_>, Vec<_>) =
            removed.into_iter().partition(|it| it.summary.slug.key() == stored.key());
        Ok(removal_of(&versions, &points))
    }
}

/// Each removal's folder, and the stored name that was removed.
pub(crate) fn all(folder: &DataFolder) -> Result<Vec<(Location, Slug)>, Fault> {
    let removal = |name: String| {
        let (slug, id) = name.split_once('@')?;
        id.parse::<Id>().ok()?;
        Some((folder.removed().join(&name), Slug::parse_qualified(&slug.replace('+', "/")).ok()?))
    };
    Ok(folder.removed().list()?.into_iter().filter_map(removal).collect())
}

/// The versions in a removal's folder.
pub(crate) fn versions_in(folder: &DataFolder, home: &Location) -> Result<Vec<Version>, Fault> {
    let load = |name: VersionName| {
        let [manifest, revisions] =
            [folder.manifest(&name), folder.revisions(&name)].map(|it| home.join(it.key.as_str()));
        let holding = Holding::from_json(&manifest.read().map_err(cannot("read", &manifest))?)
            .map_err(unreadable(&manifest))?;
        let edits = if_exists(revisions.read()).map_err(cannot("read", &revisions))?;
        let edits = edits
            .map(|json| Revisions::from_json(&json))
            .transpose()
            .map_err(unreadable(&revisions))?;
        let short = holding.summary().slug;
        Version::new(
            holding.known_as(name.slug.lab().map_or(short.clone(), |lab| short.in_lab(lab))),
            edits,
        )
    };
    let names = home.join(folder.manifests().key.as_str()).list()?;
    names.iter().filter_map(|name| VersionName::from_file_name(name)).map(load).collect()
}

/// The caller's latest removal under a name, or of what had this ID.
fn last_removed(
    folder: &DataFolder,
    caller: &Caller,
    slug: &Slug,
) -> Result<(Location, Slug, Vec<Version>), Fault> {
    let mut removals = all(folder)?;
    let id = slug.as_str().parse::<Id>().ok();
    removals.retain(|(_, stored)| id.is_some() || stored.short().key() == slug.short().key());
    removals.sort_by_key(|(home, _)| {
        home.join(folder.manifests().key.as_str()).stat().ok().map(|it| it.modified)
    });
    for (home, stored) in removals.into_iter().rev() {
        let versions = versions_in(folder, &home)?;
        let is_meant = |it: &Version| {
            let access = &it.record.access;
            access.rules().is_owned_by(caller)
                && (slug.lab().is_none()
                    || access.lab.as_ref().is_some_and(|lab| slug.in_lab(lab) == *slug))
        };
        let has_id = |it: &Version| {
            it.summary.slug.key() == stored.key()
                && [it.summary.id, it.summary.dataset_id].map(Some).contains(&id)
        };
        let is_named = stored.short().key() == slug.short().key() || versions.iter().any(has_id);
        if is_named && !versions.is_empty() && versions.iter().all(is_meant) {
            return Ok((home, stored, versions));
        }
    }
    Err(FaultKind::NotFound
        .because(format!("nothing of yours that was removed as {slug} is still here"))
        .with_help("`shotbook gc --delete` ends the chance to undo; a backup may have it"))
}

/// The open version that comes after a stored version of a study, if there is one.
fn open_after(folder: &DataFolder, version: &Version) -> Result<Option<Version>, Fault> {
    if version.is_open || version.holding.study().is_none() {
        return Ok(None);
    }
    studies::find_open(folder, &Caller::KEEPER, &DatasetRef::Id(version.summary.dataset_id), None)
}

fn check_removable(
    caller: &Caller,
    Version { summary, record, .. }: &Version,
) -> Result<(), Fault> {
    if !record.access.rules().is_owned_by(caller) {
        return Err(forbidden(
            caller,
            &format!("remove {}, which only its owner may", summary.name()),
        ));
    }
    if record.governance.published_at.is_some() {
        return Err(FaultKind::Conflict
            .because(format!("{} was published, and may have been cited", summary.name()))
            .with_help("archive it with `shotbook edit`; an unpublished version is removed as `slug@version`"));
    }
    Ok(())
}

fn held_by(caller: &Caller, point: &Version, study: Card) -> Fault {
    let name = study.name().filter(|_| study.allows(caller, Right::View, chrono::Utc::now()));
    let study = name.map_or("someone else's study".into(), |name| format!("the study {name}"));
    FaultKind::Conflict
        .because(format!("{} is a point of {study}", point.summary.name()))
        .with_help("remove the study, whose points go with it")
}

fn removal_of(versions: &[Version], points: &[Version]) -> Removal {
    let names =
        |all: &[Version]| all.iter().map(|it| DatasetRef::Version(it.summary.name())).collect();
    Removal::new(names(versions), names(points))
}
