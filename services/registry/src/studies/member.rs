//! What a study needs of each of its points.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chrono::{DateTime, Utc};
use rayon::prelude::*;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{Id, StudyPoint, VersionName};
use shotbook_metadata::{Access, Caller, Patch, Right, Visibility};
use shotbook_names::Digest;

use super::names_of;
use crate::folder::DataFolder;
use crate::version::Version;

/// How many points are remembered. The oldest of a larger sweep are read again.
const MOST_FRESH: usize = 10_000;

pub(super) struct Member {
    pub point: StudyPoint,
    pub name: VersionName,
    pub registered_at: DateTime<Utc>,
    pub described: Patch,
    pub engine: String,
    pub shots: u64,
    pub bytes: u64,
    access: Access,
}

/// The points that this registry has just stored, so that the end of a sweep need not read them all.
#[derive(Default)]
pub(crate) struct FreshPoints(Mutex<HashMap<Id, Member>>);

/// Fails unless each of these is a dataset of shots that the caller may download. A study opens its
/// points to others, so knowing an ID must not be enough.
pub(super) fn members(
    folder: &DataFolder,
    caller: &Caller,
    ids: &[Id],
    fresh: &FreshPoints,
) -> Result<Vec<Member>, Fault> {
    let member = |(id, name): (&Id, Option<VersionName>)| {
        let absent = || {
            FaultKind::NotFound
                .because(format!("the point {id} is not here, or you may not download it"))
        };
        let name = name.ok_or_else(absent)?;
        let remembered = fresh.all().remove(id);
        let member = match remembered.filter(|_| !folder.revisions(&name).exists()) {
            Some(unedited) => unedited,
            None => {
                let (version, checksum) = Version::load_with_checksum(folder, &name)?;
                Member::of(&version, checksum).ok_or_else(absent)?
            }
        };
        member
            .access
            .rules()
            .allow(caller, Right::Download, Utc::now())
            .then_some(member)
            .ok_or_else(absent)
    };
    ids.par_iter().zip(names_of(folder, ids)?).map(member).collect()
}

impl FreshPoints {
    /// `checksum` is that of its manifest. Anything but a point is passed over.
    pub(crate) fn remember(&self, version: &Version, checksum: Digest) {
        if version.summary.batch.is_some()
            && let Some(member) = Member::of(version, checksum)
        {
            let mut all = self.all();
            if all.len() == MOST_FRESH {
                all.clear();
            }
            all.insert(member.point.id, member);
        }
    }

    fn all(&self) -> MutexGuard<'_, HashMap<Id, Member>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Member {
    /// `None` unless it has shots.
    fn of(version: &Version, checksum: Digest) -> Option<Self> {
        let (manifest, summary) = (version.holding.manifest()?, &version.summary);
        Some(Self {
            point: StudyPoint::of(manifest, checksum),
            name: summary.name(),
            registered_at: summary.registered_at,
            described: manifest.described.clone(),
            engine: summary.engine.clone(),
            shots: manifest.shot_data.shots,
            bytes: manifest.shot_data.bytes,
            access: version.record.access.clone(),
        })
    }

    /// Its `owner` and its `lab`.
    pub(super) fn owners(&self) -> Patch {
        let fields = [("owner", &self.access.owner), ("lab", &self.access.lab)];
        fields
            .into_iter()
            .filter_map(|(field, it)| Some((field.into(), it.clone()?.into())))
            .collect()
    }

    /// Whether it is hidden from its own lab.
    pub(super) fn is_restricted(&self) -> bool {
        matches!(self.access.visibility, Some(Visibility::Private | Visibility::Invited))
    }
}
