//! A study as the client sees it: one version, and the way to each of its points.

use std::collections::BTreeMap;

use futures::{StreamExt, TryStreamExt};
use serde::Serialize;
use shotbook_bus::{Fault, FaultKind};
use shotbook_exchange::Table;
use shotbook_manifest::{DatasetRef, Manifest, Study, View};
use shotbook_proto::registry::Stored;
use shotbook_proto::studies::{CloseStudy, KeepStudy, KeptStudy};

use crate::{Client, Error, Pending};

/// How many points are worked on at once.
const AT_ONCE: usize = 8;

/// What a name stands for, if it has shots.
#[derive(Clone, Debug)]
pub enum Described {
    /// One dataset.
    Dataset(Box<Stored>),
    /// A study, whose shots are those of its points.
    Study(Box<StudyVersion>),
}

/// A version of a study, all of whose points are there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyVersion {
    /// The version, with its metadata.
    pub view: View,
    /// What it holds.
    pub study: Study,
    /// The name by which the caller finds each point.
    pub names: Vec<DatasetRef>,
}

/// Something that was found at one point of a study.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AtPoint<T> {
    /// The point's parameters.
    pub parameters: BTreeMap<String, f64>,
    /// What describes it and sets nothing, such as `step` and `loss`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub cells: BTreeMap<String, String>,
    /// What was found.
    #[serde(flatten)]
    pub found: T,
}

impl StudyVersion {
    /// `None` if it is the view of anything else.
    pub fn of(view: &View) -> Result<Option<Self>, Error> {
        let damaged = |error| FaultKind::Damaged.because(error);
        let Some(study) = view.holding().map_err(damaged)?.study().cloned() else {
            return Ok(None);
        };
        let names = view
            .point_names()
            .map_err(|error| damaged(error).with_help("restore it from a backup"))?;
        Ok(Some(Self { view: view.clone(), study, names }))
    }

    /// Puts each of these with its point. There is one for each.
    pub fn at_points<T>(&self, found: Vec<T>) -> Vec<AtPoint<T>> {
        let both = self.study.points.iter().zip(found);
        both.map(|(point, found)| AtPoint {
            parameters: point.values.clone(),
            cells: point.cells.clone(),
            found,
        })
        .collect()
    }

    /// The estimates in its points' manifests, with a row for each.
    pub fn table(&self, manifests: &[Manifest]) -> Table {
        Table::of_study(&self.study, manifests.iter().map(Manifest::estimates).collect())
    }
}

impl Client {
    /// The manifest of a dataset of shots, or the version of a study.
    pub fn describe_any(&self, dataset: DatasetRef) -> Pending<'_, Described> {
        Box::pin(async move {
            let no_shots = match self.describe(dataset.clone()).await {
                Err(error) if error.kind() == FaultKind::BadInput => error,
                stored => return Ok(Described::Dataset(Box::new(stored?))),
            };
            let study = StudyVersion::of(&*self.inspect(dataset).await?)?;
            Ok(Described::Study(Box::new(study.ok_or(no_shots)?)))
        })
    }

    /// The manifest of each of a study's points.
    pub fn manifests<'a>(&'a self, study: &'a StudyVersion) -> Pending<'a, Vec<Manifest>> {
        let manifest = move |name: DatasetRef| -> Pending<Manifest> {
            Box::pin(async move {
                let stored = self
                    .describe(name.clone())
                    .await
                    .map_err(|error| closed_point(error.into(), &name))?;
                Ok(*stored.manifest)
            })
        };
        in_order(study.names.iter().cloned().map(manifest).collect())
    }

    /// Stores a version of a study that has these points, unless there is one.
    pub fn keep_study(&self, study: KeepStudy) -> Pending<'_, KeptStudy> {
        self.ask_for(study)
    }

    /// Stores the open version of a study as it stands, so that its ID holds for good.
    pub fn close_study(&self, dataset: DatasetRef) -> Pending<'_, Box<View>> {
        self.ask_for(CloseStudy::new(dataset))
    }
}

/// Does the work of several points at once. The results are in the order of the work.
pub(crate) fn in_order<'a, T: Send + 'a>(work: Vec<Pending<'a, T>>) -> Pending<'a, Vec<T>> {
    Box::pin(futures::stream::iter(work).buffered(AT_ONCE).try_collect())
}

/// A point that its study names is there, so one that is not found is hidden from the caller.
pub(crate) fn closed_point(fault: Fault, name: &DatasetRef) -> Fault {
    match fault.kind {
        FaultKind::NotFound => FaultKind::Forbidden
            .because(format!("the study's point {name} is not open to you"))
            .with_help("ask its owner, who has set its access apart from the study's"),
        _ => fault,
    }
}
