//! Finding datasets, reading what is known of them, and changing their metadata.

use std::collections::HashSet;

use serde_json::json;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Id, Manifest, Summary, View};
use shotbook_metadata::{CitationFormat, Patch, State};
use shotbook_names::Slug;
use shotbook_proto::catalogue::{Cite, Edit, Inspect};
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::registry::{Describe, List, Listed, Listing, Stored};
use shotbook_proto::search::{Results, Search};

use crate::{Client, Described, Pending};

/// Which datasets to list. The default is all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListFilter {
    /// Only those with all of these tags.
    pub tags: Vec<String>,
    /// Only the points of this sweep.
    pub batch: Option<Slug>,
}

/// A citation, and what its user should know.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Citation {
    /// The version that is cited.
    pub dataset: DatasetRef,
    /// The citation.
    pub text: String,
}

/// A version after an edit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// The version as it is now.
    pub view: Box<View>,
    /// The fields that were changed. There are none if it had those values already.
    pub changed: Vec<String>,
}

/// What stands between a version and its publication.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Publication {
    /// The version as it is now.
    pub view: Box<View>,
    /// Each thing that publication needs, and each check of the files.
    pub findings: Vec<Finding>,
}

/// The datasets that a version was derived from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ancestors {
    /// The nearest first.
    pub manifests: Vec<Manifest>,
    /// The next one, and why it could not be read. It may be in another lab, or hidden.
    pub beyond: Option<(Id, Fault)>,
}

impl Client {
    /// Every version that the caller may see and that passes the filter.
    pub fn list<'a>(&'a self, filter: &'a ListFilter) -> Pending<'a, Listing> {
        Box::pin(async move {
            let mut listing = self.call(List::new()).await?;
            listing.datasets.retain(|listed| filter.admits(&listed.summary));
            listing.studies.retain(|listed| filter.admits(&listed.summary));
            // The registry puts a lab before a sweep's name if several use it. A short one is our own.
            let batch_of = |it: &Listed| it.summary.batch.as_ref().map(Slug::key);
            if let Some(batch) = filter.batch.as_ref().filter(|it| it.lab().is_none())
                && listing.datasets.iter().any(|it| batch_of(it) != Some(batch.key()))
                && let Some(own) =
                    self.who_am_i().await?.identity.map(|it| batch.in_lab(&it.lab).key())
                && listing.datasets.iter().any(|it| batch_of(it).as_ref() == Some(&own))
            {
                listing.datasets.retain(|it| batch_of(it).as_ref() == Some(&own));
            }
            Ok(listing)
        })
    }

    /// One page of the versions that meet a search's conditions.
    pub fn search(&self, search: Search) -> Pending<'_, Results> {
        self.call(search)
    }

    /// The manifest of a dataset of shots, and where its files lie.
    pub fn describe(&self, dataset: DatasetRef) -> Pending<'_, Stored> {
        self.call(Describe { dataset })
    }

    /// A version with its metadata, its files and its history.
    pub fn inspect(&self, dataset: DatasetRef) -> Pending<'_, Box<View>> {
        self.ask_for(Inspect { dataset })
    }

    /// Sets fields of a version's metadata.
    pub fn edit(
        &self,
        dataset: DatasetRef,
        patch: Patch,
        reason: Option<String>,
    ) -> Pending<'_, Edited> {
        Box::pin(async move {
            let before = self.inspect(dataset).await?;
            let view = self.call(Edit::new(version_of(&before), patch, reason)).await?;
            let revision = view.revisions.get(before.revisions.len());
            let changed = revision.iter().flat_map(|new| new.patch.keys()).cloned().collect();
            Ok(Edited { view, changed })
        })
    }

    /// Publishes a version if it lacks nothing, unless this is a `dry_run`.
    ///
    /// The registry is what refuses. This shows all that is lacking at once, and also recomputes
    /// the estimates.
    pub fn publish(&self, dataset: DatasetRef, dry_run: bool) -> Pending<'_, Publication> {
        Box::pin(async move {
            let mut view = self.inspect(dataset).await?;
            let mut findings = Vec::new();
            for (need, is_met) in view.record.requirements() {
                let missing = || FaultKind::Conflict.because("it is missing");
                findings.push(Finding::new(need, is_met.then(String::new).ok_or_else(missing)));
            }
            findings.extend(self.call(Verify { dataset: version_of(&view) }).await?);
            if findings.iter().all(|finding| finding.ok) && !dry_run {
                let patch = Patch::from_iter([("state".into(), json!(State::Published))]);
                view = self.call(Edit::new(version_of(&view), patch, None)).await?;
            }
            Ok(Publication { view, findings })
        })
    }

    /// A version's citation. It is noted if the version is unpublished, deprecated or succeeded.
    pub fn cite(&self, dataset: DatasetRef, format: CitationFormat) -> Pending<'_, Citation> {
        Box::pin(async move {
            let view = self.inspect(dataset).await?;
            let (dataset, record) = (version_of(&view), &view.record);
            let text = self.call(Cite { dataset: dataset.clone(), format }).await?;
            if record.governance.published_at.is_none() {
                self.note(&format!("{dataset} is not published; its state is {}", record.state()));
            }
            if let Some(why) = &record.governance.deprecation_reason {
                self.note(&format!("it is deprecated: {why}"));
            }
            if let Some(other) = &record.governance.successor {
                self.note(&format!("its successor is {other}"));
            }
            if let Some(preferred) = &record.descriptive.preferred_citation {
                self.note(&format!("its authors ask for: {preferred}"));
            }
            Ok(Citation { dataset, text })
        })
    }

    /// A dataset or each point of a study, and then each of their ancestors that is stored here.
    pub fn lineage(&self, dataset: DatasetRef) -> Pending<'_, Vec<Manifest>> {
        Box::pin(async move {
            let own = match self.describe_any(dataset).await? {
                Described::Dataset(stored) => vec![*stored.manifest],
                Described::Study(study) => self.manifests(&study).await?,
            };
            let mut seen: HashSet<_> = own.iter().map(|it| it.id).collect();
            let mut earlier = Vec::new();
            for manifest in &own {
                if manifest.provenance.parent.is_none_or(|id| seen.contains(&id)) {
                    continue;
                }
                let Ancestors { manifests, beyond } = self.ancestors(manifest, usize::MAX).await;
                match beyond {
                    Some((id, fault)) if fault.kind == FaultKind::NotFound => {
                        seen.insert(id);
                        self.note(&format!(
                            "the chain goes on with {id}, which is not stored here"
                        ));
                    }
                    Some((_, fault)) => return Err(fault.into()),
                    None => {}
                }
                earlier.extend(manifests.into_iter().filter(|it| seen.insert(it.id)));
            }
            Ok([own, earlier].concat())
        })
    }

    /// A version's ancestors, as far as they can be read, and `most` at the most.
    pub fn ancestors<'a>(
        &'a self,
        manifest: &'a Manifest,
        most: usize,
    ) -> futures::future::BoxFuture<'a, Ancestors> {
        Box::pin(async move {
            let mut ancestors = Ancestors::default();
            // Manifests come from other labs too, so a chain may lead back to itself.
            let mut seen = HashSet::from([manifest.id]);
            let mut parent = manifest.provenance.parent;
            while let Some(id) = parent.take()
                && ancestors.manifests.len() < most
                && seen.insert(id)
            {
                match self.describe(DatasetRef::Id(id)).await {
                    Ok(stored) => {
                        parent = stored.manifest.provenance.parent;
                        ancestors.manifests.push(*stored.manifest);
                    }
                    Err(error) => ancestors.beyond = Some((id, error.into())),
                }
            }
            ancestors
        })
    }
}

impl ListFilter {
    fn admits(&self, summary: &Summary) -> bool {
        let is_in = |batch: &Slug| {
            summary.batch.as_ref().is_some_and(|it| {
                it.short().key() == batch.short().key()
                    && it.lab().zip(batch.lab()).is_none_or(|(a, b)| a == b)
            })
        };
        self.tags.iter().all(|tag| summary.tags.contains(tag))
            && self.batch.as_ref().is_none_or(is_in)
    }
}

/// Names this very version, even if a later one comes while the work goes on.
pub(crate) fn version_of(view: &View) -> DatasetRef {
    DatasetRef::Version(view.summary.name())
}
