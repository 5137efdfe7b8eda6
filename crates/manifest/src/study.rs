//! A study: a set of runs under one name, with one record and one ID.
//!
//! It holds no shots. Each of its points is a dataset, which it names by ID and pins by checksum.

use std::collections::{BTreeMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_metadata::Patch;
use shotbook_names::{Digest, Slug};
use shotbook_plan::{SweepPoint, Variant};

use crate::{DatasetError, Id, Manifest, Step, VersionName, capture};

/// One version of a study, as a [`Deposit`](crate::Deposit) holds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Study {
    /// The name under which runs join it. That is its slug, unless a dataset had that first.
    pub batch: Slug,
    /// The names of the points' values, in the order of a table's columns.
    pub parameters: Vec<String>,
    /// The circuit's name. This and the next three are those of a typical point.
    pub circuit: String,
    /// Whether readout error is corrected.
    pub variant: Variant,
    /// The width of a shot.
    pub num_qubits: usize,
    /// The manifest's tags.
    pub tags: Vec<String>,
    /// The shots of all points.
    pub shots: u64,
    /// The size of their shot files.
    pub bytes: u64,
    /// The metadata that follow from the points.
    pub captured: Patch,
    /// The metadata that were given when it was made. Later edits are kept apart.
    #[serde(default, skip_serializing_if = "Patch::is_empty")]
    pub described: Patch,
    /// In the order of their sweep, or in which they were appended.
    pub points: Vec<StudyPoint>,
}

/// One run of a study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct StudyPoint {
    /// Its dataset, without a lab.
    pub slug: Slug,
    /// The version of that.
    pub version: u32,
    /// That version's ID.
    pub id: Id,
    /// The checksum of its manifest.
    pub checksum: Digest,
    /// The digest of its shots.
    pub digest: Digest,
    /// Its parameters.
    pub values: BTreeMap<String, f64>,
    /// What describes it and sets nothing, such as `step` and `loss`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub cells: BTreeMap<String, String>,
}

impl Study {
    /// The most points.
    pub const MAX_POINTS: usize = 100_000;
    /// What a [`Summary`](crate::Summary) of a study has in place of an engine.
    pub const KIND: &'static str = "study";

    /// A study that has no points yet, and is described after a `typical` one.
    pub fn like(typical: &Manifest, batch: Slug, parameters: Vec<String>) -> Self {
        let summary = typical.summary();
        Self {
            batch,
            parameters,
            circuit: summary.circuit,
            variant: summary.variant,
            num_qubits: summary.num_qubits,
            tags: summary.tags,
            shots: 0,
            bytes: 0,
            captured: capture::shared_by_a_study(typical),
            described: Patch::new(),
            points: Vec::new(),
        }
    }

    /// Adds a point, whose shots are so many and take so many bytes.
    pub fn push(&mut self, point: StudyPoint, shots: u64, bytes: u64) {
        for name in point.values.keys() {
            if !self.parameters.contains(name) {
                self.parameters.push(name.clone());
            }
        }
        self.shots = self.shots.saturating_add(shots);
        self.bytes = self.bytes.saturating_add(bytes);
        self.points.push(point);
    }

    /// Names all its shots: the hash of its points' digests, as a list in canonical JSON.
    pub fn digest(&self) -> Digest {
        Digest::of_json(&Vec::from_iter(self.points.iter().map(|point| point.digest)))
    }

    /// For an optimisation, one for each point. Any other study has none.
    pub fn steps(&self) -> Vec<Step> {
        let is_optimisation = self.points.iter().any(|it| it.step().or(it.loss()).is_some());
        let step = |(place, point): (usize, &StudyPoint)| Step {
            number: point.step().unwrap_or(place as f64),
            loss: point.loss(),
        };
        self.points.iter().filter(|_| is_optimisation).enumerate().map(step).collect()
    }

    /// A manifest may come from anywhere, and its points' names become paths in a package.
    pub(crate) fn check(&self) -> Result<(), DatasetError> {
        let mut names = HashSet::new();
        let is_own =
            |it: &StudyPoint| it.slug.lab().is_none() && names.insert(it.name().file_name());
        if (1..=Self::MAX_POINTS).contains(&self.points.len())
            && self.batch.lab().is_none()
            && self.points.iter().all(is_own)
        {
            return Ok(());
        }
        Err(DatasetError::Malformed(format!(
            "a study has 1 to {} different points",
            Self::MAX_POINTS
        )))
    }
}

impl StudyPoint {
    /// The point for a manifest whose file has this checksum.
    pub fn of(manifest: &Manifest, checksum: Digest) -> Self {
        let place = manifest.sweep.clone().map(|it| (it.values, it.cells));
        let own = || manifest.circuit.iter().flat_map(|it| it.parameters.clone()).collect();
        let (values, cells) = place.unwrap_or_else(|| (own(), BTreeMap::new()));
        Self {
            slug: manifest.slug.short(),
            version: manifest.version,
            id: manifest.id,
            checksum,
            digest: manifest.shot_data.digest,
            values,
            cells,
        }
    }

    /// `slug@version`.
    pub fn name(&self) -> VersionName {
        VersionName { slug: self.slug.clone(), version: self.version }
    }

    /// The optimiser's step, if it has one.
    pub fn step(&self) -> Option<f64> {
        self.number(SweepPoint::STEP)
    }

    /// The optimiser's loss, if it has one.
    pub fn loss(&self) -> Option<f64> {
        self.number(SweepPoint::LOSS)
    }

    fn number(&self, column: &str) -> Option<f64> {
        let (_, cell) = self.cells.iter().find(|(name, _)| name.eq_ignore_ascii_case(column))?;
        cell.parse().ok().filter(|it: &f64| it.is_finite())
    }
}
