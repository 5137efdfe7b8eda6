//! The open version of a study, made from its points whenever it is asked for.

use std::cmp::Ordering;
use std::collections::HashMap;

use chrono::Utc;
use shotbook_bus::Fault;
use shotbook_manifest::{DatasetRef, Deposit, Holding, Id, StudyPoint, VersionName};
use shotbook_metadata::{Caller, Right};
use shotbook_names::Slug;

use super::member::{FreshPoints, Member, members};
use super::store::assemble;
use super::{OpenStudy, Survey};
use crate::cards;
use crate::folder::DataFolder;
use crate::version::{Version, first_patch, inherited, is_for_owners};

/// An [`OpenStudy`] that outlives the cards.
struct Outline {
    name: VersionName,
    batch: Slug,
    id: Id,
    dataset_id: Id,
    previous: Option<VersionName>,
    points: Vec<Id>,
}

/// The open version that a caller's name stands for. `stored` is what else they would get by that name.
pub(crate) fn find(
    folder: &DataFolder,
    caller: &Caller,
    dataset: &DatasetRef,
    stored: Option<&VersionName>,
) -> Result<Option<Version>, Fault> {
    let own_lab = caller.identity.as_ref().map(|it| &*it.lab);
    let outline = cards::read(folder, |frames| {
        let survey = Survey::of(frames);
        let is_meant = |open: &&OpenStudy| {
            let is_same = stored.is_none_or(|it| it.slug.key() == open.name.slug.key());
            is_named(open, dataset, own_lab) && (is_same || Some(open.lab) == own_lab)
        };
        let found = survey.open.iter().filter(is_meant).max_by_key(|it| Some(it.lab) == own_lab)?;
        // It has no rules of its own yet, so it is only for those who could have made it.
        let is_theirs =
            found.loose.iter().all(|card| card.allows(caller, Right::Download, Utc::now()));
        is_theirs.then(|| Outline {
            name: found.name.clone(),
            batch: found.batch.clone(),
            id: found.id(),
            dataset_id: found.dataset_id(),
            previous: found.previous.and_then(|card| card.name()),
            points: found.point_ids().filter_map(|id| id.parse().ok()).collect(),
        })
    })?;
    outline.map(|outline| make(folder, outline)).transpose()
}

fn is_named(open: &OpenStudy, dataset: &DatasetRef, own_lab: Option<&str>) -> bool {
    let slug = match dataset {
        DatasetRef::Id(id) => return [open.id(), open.dataset_id()].contains(id),
        DatasetRef::Version(name) if name.version != open.name.version => return false,
        DatasetRef::Latest(slug) | DatasetRef::Version(VersionName { slug, .. }) => slug,
    };
    let is_plain = open.name.slug.lab().is_none();
    slug.short().key() == open.name.slug.short().key()
        && match slug.lab() {
            None => is_plain || Some(open.lab) == own_lab,
            Some(Slug::NO_LAB) => is_plain,
            Some(_) => slug.in_lab(open.lab) == *slug,
        }
}

fn make(folder: &DataFolder, outline: Outline) -> Result<Version, Fault> {
    let previous = outline.previous.map(|name| Version::load(folder, &name)).transpose()?;
    let earlier = previous.as_ref().and_then(|it| it.holding.study());
    let mut members = members(folder, &Caller::KEEPER, &outline.points, &FreshPoints::default())?;
    for (member, point) in members.iter_mut().zip(earlier.iter().flat_map(|it| &it.points)) {
        member.point.values.clone_from(&point.values);
    }
    let newest = members.last().expect("an open version has a loose point");
    let (registered_at, mut said) = (newest.registered_at, inherited(&newest.described));
    match previous {
        Some(_) => said.retain(|field, _| !is_for_owners(field)),
        None => said.extend(members[earlier.map_or(0, |it| it.points.len())].owners()),
    }

    // A point that was drawn again takes the place of its earlier version.
    let latest: HashMap<_, _> =
        members.iter().map(|it| (it.point.slug.key(), it.point.id)).collect();
    members.retain(|it| latest[&it.point.slug.key()] == it.point.id);
    if earlier.is_none() {
        sort(&mut members);
    }
    let parameters = earlier.map(|it| it.parameters.clone()).unwrap_or_default();
    let described = first_patch(previous.as_ref(), &Caller::KEEPER, said);
    let study = assemble(folder, outline.batch, parameters, members, described)?;

    let mut deposit = Deposit::of_study(outline.name.slug, study);
    (deposit.id, deposit.dataset_id) = (outline.id, outline.dataset_id);
    (deposit.version, deposit.registered_at) = (outline.name.version, registered_at);
    Ok(Version { is_open: true, ..Version::new(Holding::Files(deposit), None)? })
}

/// By their steps. A sweep's points are stored in no particular order, so they go by their values.
fn sort(members: &mut [Member]) {
    let by_values = |a: &StudyPoint, b: &StudyPoint| {
        let mut orders = a.values.values().zip(b.values.values()).map(|(a, b)| a.total_cmp(b));
        orders.find(|order| order.is_ne()).unwrap_or(a.values.len().cmp(&b.values.len()))
    };
    let has_steps = members.iter().any(|it| it.point.step().or(it.point.loss()).is_some());
    members.sort_by(|Member { point: a, .. }, Member { point: b, .. }| match has_steps {
        true => a.step().partial_cmp(&b.step()).unwrap_or(Ordering::Equal),
        false => by_values(a, b),
    });
}
