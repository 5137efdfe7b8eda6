//! A stored version with its metadata, and the one way from a caller's name for it to that.

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{
    DatasetError, DatasetRef, Holding, Revised, Revisions, Summary, VersionName, VersionNote, View,
};
use shotbook_metadata::{Caller, Patch, Record, Right, Role, merge};

use shotbook_names::Digest;

use crate::faults::{cannot, unreadable};
use crate::folder::DataFolder;
use crate::location::if_exists;
use crate::{cards, manifests, names, studies};

pub(crate) struct Version {
    pub holding: Holding,
    pub summary: Summary,
    pub revisions: Revisions,
    pub given: Patch,
    pub record: Record,
    /// Whether it is the open version of a study, which no file holds.
    pub is_open: bool,
    /// For a point, what the caller who has found it may do by way of a study.
    pub through_study: Vec<Right>,
}

impl Version {
    pub(crate) fn load(folder: &DataFolder, name: &VersionName) -> Result<Self, Fault> {
        Self::with_revisions(folder, name, manifests::load_holding(folder, name)?)
    }

    /// The same with the checksum of its manifest.
    pub(crate) fn load_with_checksum(
        folder: &DataFolder,
        name: &VersionName,
    ) -> Result<(Self, Digest), Fault> {
        let (holding, json) = manifests::load_with_text(folder, name)?;
        Ok((Self::with_revisions(folder, name, holding)?, manifests::stated_checksum(&json)))
    }

    fn with_revisions(
        folder: &DataFolder,
        name: &VersionName,
        holding: Holding,
    ) -> Result<Self, Fault> {
        let file = folder.revisions(name);
        let bytes = if_exists(file.read()).map_err(cannot("read", &file))?;
        let revisions = bytes
            .map(|bytes| Revisions::from_json(&bytes))
            .transpose()
            .map_err(unreadable(&file))?;
        Self::new(holding, revisions)
    }

    pub(crate) fn new(holding: Holding, revisions: Option<Revisions>) -> Result<Self, Fault> {
        let summary = holding.summary();
        let Revised { revisions, given, record, .. } =
            holding.revised(revisions).map_err(|why| {
                FaultKind::BadInput
                    .because(format!("the metadata of {} are not sound: {why}", summary.name()))
            })?;
        Ok(Self {
            holding,
            summary,
            revisions,
            given,
            record,
            is_open: false,
            through_study: Vec::new(),
        })
    }

    /// The version, if the caller has this right. One that they may not see is as good as absent.
    pub(crate) fn find(
        folder: &DataFolder,
        caller: &Caller,
        dataset: &DatasetRef,
        right: Right,
    ) -> Result<Self, Fault> {
        let stored = Self::find_stored(folder, caller, dataset, right);
        let may_be_open = match &stored {
            Ok(it) => {
                it.holding.study().is_some()
                    && !matches!(dataset, DatasetRef::Version(_))
                    && *dataset != DatasetRef::Id(it.summary.id)
            }
            Err(fault) => fault.kind == FaultKind::NotFound,
        };
        if may_be_open {
            let name = stored.as_ref().ok().map(|it| it.summary.name());
            match studies::find_open(folder, caller, dataset, name.as_ref())? {
                Some(open) if open.allows(caller, right) => return Ok(open),
                Some(open) if open.allows(caller, Right::View) => {
                    return Err(forbidden(caller, &format!("{right} {}", open.summary.name())));
                }
                _ => {}
            }
        }
        stored
    }

    fn find_stored(
        folder: &DataFolder,
        caller: &Caller,
        dataset: &DatasetRef,
        right: Right,
    ) -> Result<Self, Fault> {
        let names = match &names::stored(folder, caller, dataset) {
            DatasetRef::Latest(slug) => manifests::versions(folder, slug)?,
            DatasetRef::Version(name) => {
                Vec::from_iter(folder.manifest(name).exists().then(|| name.clone()))
            }
            DatasetRef::Id(id) => cards::with_id(folder, *id)?,
        };
        for name in names {
            let mut loaded = Self::load(folder, &name);
            if let Ok(point) = &mut loaded
                && !point.allows(caller, Right::Download)
            {
                point.through_study = studies::rights_through(folder, caller, point)?;
            }
            match loaded {
                Err(fault) if caller.is(Role::Admin) => return Err(fault),
                Ok(version) if version.allows(caller, right) => return Ok(version),
                Ok(version) if version.allows(caller, Right::View) => {
                    return Err(forbidden(caller, &format!("{right} {name}")));
                }
                _ => {}
            }
        }
        Err(match caller.is(Role::Admin) {
            true => manifests::not_found(folder, dataset),
            false => FaultKind::NotFound
                .because(format!("there is no dataset {dataset}, or you may not see it"))
                .with_help("check its name, and your token"),
        })
    }

    pub(crate) fn allows(&self, caller: &Caller, right: Right) -> bool {
        self.through_study.contains(&right)
            || self.record.access.rules().allow(caller, right, Utc::now())
    }

    /// What was stored without a token is every member's.
    pub(crate) fn is_of_the_lab_of(&self, caller: &Caller) -> bool {
        match &self.record.access.lab {
            Some(lab) => caller.identity.as_ref().is_some_and(|it| it.lab == *lab),
            None => caller.is(Role::Member),
        }
    }

    /// The bytes of a manifest for it. They never have its lab.
    pub(crate) fn manifest_file(&self) -> Result<Vec<u8>, DatasetError> {
        self.holding.clone().known_as(self.summary.slug.short()).to_json()
    }

    /// It may make the cards anew, so it is not for use under the lock.
    pub(crate) fn view(self, folder: &DataFolder, caller: &Caller) -> Result<Box<View>, Fault> {
        let file = folder.manifest(&self.summary.name());
        let manifest = match self.is_open {
            true => self.manifest_file().map_err(unreadable(&file))?,
            false => file.read().map_err(cannot("read", &file))?,
        };
        let others = manifests::versions(folder, &self.summary.slug)?
            .into_iter()
            .filter(|name| name.version != self.summary.version)
            .filter_map(|name| Self::load(folder, &name).ok());
        let note = |it: &Self| VersionNote {
            version: it.summary.version,
            id: it.summary.id,
            registered_at: it.summary.registered_at,
            state: it.record.state(),
            changes: it.record.governance.changes.clone(),
        };
        let mut files = self.holding.files();
        for file in files.iter_mut().filter(|file| file.bytes.is_none()) {
            file.bytes = folder.inside(&file.path)?.stat().ok().map(|it| it.bytes);
        }
        let rights = [Right::View, Right::Download, Right::Cite, Right::Edit];
        let rights = rights.into_iter().filter(|&it| self.allows(caller, it)).collect();
        let others = others.filter(|it| it.allows(caller, Right::View)).map(|it| note(&it));
        let mut versions = Vec::from_iter(others.chain([note(&self)]));
        versions.sort_by_key(|it| std::cmp::Reverse(it.version));
        let points =
            self.holding.study().map(|it| studies::told_names(folder, caller, it)).transpose()?;
        let manifest = shotbook_text::Source::decode("", &manifest)
            .map_or(String::new(), |it| it.text().into());
        let mut view = View::new(self.summary, self.record, self.given, manifest);
        view.summary.slug = names::told(folder, caller, &view.summary.slug);
        (view.rights, view.versions) = (rights, versions);
        (view.points, view.is_open) = (points.unwrap_or_default(), self.is_open);
        (view.revisions, view.files) = (self.revisions.revisions, files);
        Ok(Box::new(view))
    }
}

pub(crate) fn forbidden(caller: &Caller, what: &str) -> Fault {
    let kind =
        if caller.role.is_none() { FaultKind::Unauthenticated } else { FaultKind::Forbidden };
    kind.because(format!("you may not {what}"))
        .with_help("ask its owner for that right, and use your token")
}

/// Whether only a dataset's owner may set this field.
pub(crate) fn is_for_owners(field: &str) -> bool {
    Record::layer_of(field) == Some("access")
        || ["state", "retention_class", "retain_until", "published_at"].contains(&field)
}

/// The metadata that a slug's next version begins with, given what its maker has `said`.
pub(crate) fn first_patch(previous: Option<&Version>, caller: &Caller, mut said: Patch) -> Patch {
    let mut patch = previous.map(|it| inherited(&it.given)).unwrap_or_default();
    let guarded = previous.filter(|it| !it.record.access.rules().is_owned_by(caller));
    if guarded.is_some() {
        said.retain(|field, _| !is_for_owners(field));
    }
    merge(&mut patch, &said);
    if let Some(who) = caller.identity.clone().filter(|_| previous.is_none()) {
        patch.extend([("owner".into(), who.user.into()), ("lab".into(), who.lab.into())]);
    }
    patch
}

/// Of the fields that people have given a version, those that the next one begins with.
pub(crate) fn inherited(given: &Patch) -> Patch {
    const OWN: [&str; 13] = [
        "state",
        "published_at",
        "doi",
        "external_id",
        "dataset_version",
        "created_at",
        "changes",
        "comparable",
        "deprecation_reason",
        "successor",
        "preferred_citation",
        "bibtex",
        "retain_until",
    ];
    let is_kept = |name: &str| {
        !OWN.contains(&name) && !matches!(Record::layer_of(name), Some("technical" | "provenance"))
    };
    // Publishing one version does not open the next.
    let is_opened = |name: &str| name == "visibility" && given[name] == "public";
    given.clone().into_iter().filter(|(name, _)| is_kept(name) && !is_opened(name)).collect()
}
