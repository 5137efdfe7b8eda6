//! Studies: which runs they have, under which names, and who may see those.
//!
//! A sweep ends by storing a version that lists its points. But a run may also name a study without
//! that: one that is appended, one of a sweep that was killed or detached, or one of release 1. Such
//! *loose* points make up the study's *open* version, which no file holds. All of it, its ID included,
//! follows from them. *Closing* stores it as it stands, and happens before anything relies on that ID.

mod member;
mod open;
mod store;
mod survey;

use std::collections::HashMap;

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Id, Study, VersionName};
use shotbook_metadata::{Caller, Right};

use crate::card::{Card, Field};
use crate::cards;
use crate::folder::DataFolder;
use crate::version::Version;
pub(crate) use member::FreshPoints;
pub(crate) use open::find as find_open;
pub(crate) use store::check_points;
pub(crate) use survey::{OpenStudy, Survey};

/// What a study passes on to its points. Editing is not among them.
const PASSED_ON: [Right; 3] = [Right::View, Right::Download, Right::Cite];

/// The rights on a point that the caller has by way of a stored study of the same lab.
pub(crate) fn rights_through(
    folder: &DataFolder,
    caller: &Caller,
    point: &Version,
) -> Result<Vec<Right>, Fault> {
    // An owner who has changed who sees this very point means it.
    let described = point.holding.described();
    let is_edited = |field: &str| {
        let [then, now] =
            [&described, &point.given].map(|it| it.get(field).filter(|it| !it.is_null()));
        then != now
    };
    if point.summary.batch.is_none()
        || ["visibility", "rights", "embargo_until"].into_iter().any(is_edited)
    {
        return Ok(Vec::new());
    }
    let (id, lab, now) =
        (point.summary.id.to_string(), point.record.access.lab.as_deref(), Utc::now());
    let finder = memchr::memmem::Finder::new(&id);
    cards::read(folder, |frames| {
        let holds = |card: &Card| {
            finder.find(card.bytes(Field::Points)).is_some()
                && lab.is_none_or(|it| it == card.text(Field::Lab))
        };
        let studies =
            Vec::from_iter(frames.iter().filter_map(|frame| Card::read(frame)).filter(holds));
        PASSED_ON
            .into_iter()
            .filter(|&it| studies.iter().any(|card| card.allows(caller, it, now)))
            .collect()
    })
}

/// The stored name of each of these versions, unless it is not here.
pub(crate) fn names_of(folder: &DataFolder, ids: &[Id]) -> Result<Vec<Option<VersionName>>, Fault> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let ids = Vec::from_iter(ids.iter().map(Id::to_string));
    cards::read(folder, |frames| {
        let mut found: HashMap<&str, Option<VersionName>> =
            ids.iter().map(|id| (&**id, None)).collect();
        for card in frames.iter().filter_map(|frame| Card::read(frame)) {
            if let Some(name) = found.get_mut(card.text(Field::Id)) {
                *name = card.name();
            }
        }
        ids.iter().map(|id| found[&**id].clone()).collect()
    })
}

/// The names by which the caller finds a study's points.
pub(crate) fn told_names(
    folder: &DataFolder,
    caller: &Caller,
    study: &Study,
) -> Result<Vec<Option<DatasetRef>>, Fault> {
    let told = |VersionName { slug, version }| {
        DatasetRef::Version(VersionName {
            slug: crate::names::told(folder, caller, &slug),
            version,
        })
    };
    let names = names_of(folder, &Vec::from_iter(study.points.iter().map(|it| it.id)))?;
    Ok(names.into_iter().map(|name| name.map(told)).collect())
}

/// The conflict of a dataset with the study that has its slug.
pub(crate) fn taken(name: &VersionName) -> Fault {
    FaultKind::Conflict
        .because(format!("{} is a study", name.slug))
        .with_help("pass another --slug")
}
