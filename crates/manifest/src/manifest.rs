//! The manifest: all that is known about one version of a dataset.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_metadata::Patch;
use shotbook_names::{Digest, Slug};
use shotbook_plan::{NoiseSource, Plan, Quantity, ReleaseRef, Software, SweepPoint, Variant};
use shotbook_shadows::{Estimate, Estimator, Fit, MethodVersion, Observable};

use crate::{
    CalibrationUse, CircuitSummary, DatasetError, Design, Draft, FORMAT_VERSION, Id,
    LATEST_FORMAT_VERSION, Provenance, ShotFile, Transform, VersionName, document,
};

/// The tag that every manifest has.
const MARKER_TAG: &str = "reference-dataset";

/// One version of a dataset. Only `last_used_at` ever changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Manifest {
    /// See [`FORMAT_VERSION`] and [`LATEST_FORMAT_VERSION`].
    pub format_version: u32,
    /// Names this version, in any data folder.
    pub id: Id,
    /// Names all versions of the dataset. Without it, `id` does.
    #[serde(default)]
    pub dataset_id: Option<Id>,
    /// Names the dataset.
    pub slug: Slug,
    /// Counts the versions under the slug, from 1.
    pub version: u32,
    /// The run's tags and `reference-dataset`, sorted.
    pub tags: Vec<String>,
    /// The record that the reference procedure defines.
    pub metadata: Metadata,
    /// What drew the shots.
    pub origin: Origin,
    /// The shots.
    pub shot_data: ShotFile,
    /// What the run made of them.
    pub findings: Findings,
    /// The readout calibration, for variant v1.
    pub calibration: Option<CalibrationUse>,
    /// Where the plan's noise model came from: a profile, or a device's calibration.
    pub noise_source: NoiseSource,
    /// The circuit at a glance.
    pub circuit: Option<CircuitSummary>,
    /// The versions of its circuit and parameter sets, as `name@version`, with their hashes.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub releases: BTreeMap<String, ReleaseRef>,
    /// Set for a point of a sweep.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<SweepPoint>,
    /// The digest of `plan`.
    pub plan_digest: Option<Digest>,
    /// All that is needed to draw the shots again. An initial state is named by its hash. For
    /// imported shots it is what their files say of the experiment, if they say enough.
    pub plan: Option<Plan>,
    /// The metadata that were given when it was made. Later edits are kept apart.
    #[serde(default, skip_serializing_if = "Patch::is_empty")]
    pub described: Patch,
    /// Where it came from.
    #[serde(default)]
    pub provenance: Provenance,
}

/// The `metadata` block of a manifest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Metadata {
    /// The dataset as the reference procedure describes it.
    pub reference_dataset: ReferenceDataset,
}

/// The fields of the reference procedure, under its names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ReferenceDataset {
    /// Names the dataset.
    pub slug: Slug,
    /// The phase of the project.
    pub phase: String,
    /// The experiment file's `experiment_name`.
    pub experiment: String,
    /// The run's `name`.
    pub run_name: String,
    /// Whether readout error is corrected.
    pub variant: Variant,
    /// The backend as the user spelt it. `origin.engine` is what ran.
    pub backend_descriptor: String,
    /// The number of shots.
    pub shadow_size: u64,
    /// The width of a shot.
    pub num_qubits: usize,
    /// How many observables the run asked for.
    pub observable_count: usize,
    /// The shots behind the calibration, over all prepared states.
    pub calibration_shots: u64,
    /// When this version was stored.
    pub registered_at: DateTime<Utc>,
    /// When a run last generated or replayed it.
    pub last_used_at: DateTime<Utc>,
    /// The experiment's default tags, then the run's.
    pub tags: Vec<String>,
}

/// What drew a dataset's shots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Origin {
    /// The run.
    pub run_id: Id,
    /// The engine, the device, or the format of imported shots.
    pub engine: String,
    /// The rule that turns the seed into random streams, unless the shots are imported.
    pub generator: Option<String>,
    /// The program.
    pub software: Software,
    /// For an engine that truncates: the most by which that has moved a Pauli string's expectation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub truncation_bound: Option<f64>,
}

/// What was asked of a dataset when it was made, and the answers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Findings {
    /// How the estimates were made.
    pub estimator: Estimator,
    /// The version of the formulas behind them, by which they are verified.
    #[serde(default = "MethodVersion::first")]
    pub method: MethodVersion,
    /// The questions.
    pub observables: Vec<Observable>,
    /// The terms of the Hamiltonian, if there is one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hamiltonian: Vec<Observable>,
    /// Named sums, entropies and fidelities.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quantities: Vec<Quantity>,
    /// How the estimates were extrapolated, if the plan has `zne`.
    #[serde(default, skip_serializing_if = "Fit::is_auto")]
    pub fit: Fit,
    /// One for each observable, then the energy, and then one for each quantity.
    pub estimates: Vec<Estimate>,
}

/// A manifest as one line of a list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// Names this version.
    pub id: Id,
    /// Names all versions of the dataset.
    pub dataset_id: Id,
    /// Names the dataset.
    pub slug: Slug,
    /// From 1.
    pub version: u32,
    /// The circuit's name.
    pub circuit: String,
    /// Whether readout error is corrected.
    pub variant: Variant,
    /// The width of a shot.
    pub num_qubits: usize,
    /// The number of shots.
    pub shots: u64,
    /// The engine that ran.
    pub engine: String,
    /// The digest of the shots.
    pub digest: Digest,
    /// The sweep that it is a point of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<Slug>,
    /// The manifest's tags.
    pub tags: Vec<String>,
    /// When this version was stored.
    pub registered_at: DateTime<Utc>,
    /// When a run last generated or replayed it.
    pub last_used_at: DateTime<Utc>,
}

impl Manifest {
    /// The manifest for a run that has just drawn `shot_data`.
    pub fn new(
        run_id: Id,
        draft: Draft,
        version: u32,
        shot_data: ShotFile,
    ) -> Result<Self, DatasetError> {
        let transforms = Transform::all(&draft, &shot_data);
        let Draft { slug, labels, plan, findings, calibration, mut provenance } = draft;
        provenance.transforms = transforms;
        let circuit =
            plan.as_ref().map(|plan| CircuitSummary::of(&plan.circuit, &labels)).transpose()?;
        let (engine, generator) = match (&provenance.imported, &plan) {
            (Some(imported), _) => (imported.format.clone(), None),
            (None, Some(plan)) => {
                (plan.backend_name().into(), Some(shotbook_sim::GENERATOR.into()))
            }
            (None, None) => return Err(DatasetError::Malformed("it has no plan".into())),
        };
        let now = Utc::now();
        let mut tags = labels.tags.clone();
        tags.push(MARKER_TAG.into());
        tags.sort();
        tags.dedup();
        let reference_dataset = ReferenceDataset {
            slug: slug.clone(),
            phase: labels.phase,
            experiment: labels.experiment,
            run_name: labels.run_name,
            variant: plan.as_ref().map(Plan::variant).unwrap_or_default(),
            backend_descriptor: labels.backend_descriptor,
            shadow_size: shot_data.shots,
            num_qubits: shot_data.num_qubits,
            observable_count: findings.observables.len(),
            calibration_shots: calibration.as_ref().map_or(0, |c| c.measured.readout.total_shots()),
            registered_at: now,
            last_used_at: now,
            tags: labels.tags,
        };
        Ok(Self {
            format_version: format_version(plan.as_ref(), &findings, calibration.as_ref()),
            id: Id::random(),
            dataset_id: Some(Id::random()),
            described: labels.metadata,
            slug,
            version,
            tags,
            metadata: Metadata { reference_dataset },
            origin: Origin {
                run_id,
                engine,
                generator,
                software: Software::new("shotbook", env!("CARGO_PKG_VERSION")),
                truncation_bound: plan
                    .as_ref()
                    .filter(|_| provenance.imported.is_none())
                    .and_then(Plan::truncation_bound),
            },
            shot_data,
            findings,
            calibration,
            noise_source: labels.noise,
            circuit,
            releases: labels.releases.into_iter().map(|id| (id.to_string(), id)).collect(),
            sweep: labels.sweep,
            plan_digest: plan.as_ref().map(Plan::digest),
            plan: plan.as_ref().map(Plan::without_amplitudes),
            provenance,
        })
    }

    /// `slug@version`.
    pub fn name(&self) -> VersionName {
        VersionName { slug: self.slug.clone(), version: self.version }
    }

    /// The plan, if it is what drew the shots.
    pub fn own_plan(&self) -> Option<&Plan> {
        self.plan.as_ref().filter(|_| self.provenance.imported.is_none())
    }

    /// How its bases were chosen, if that is known.
    pub fn design(&self) -> Option<Design> {
        self.provenance.design(self.plan.as_ref())
    }

    /// The manifest as one line of a list.
    pub fn summary(&self) -> Summary {
        let record = &self.metadata.reference_dataset;
        Summary {
            id: self.id,
            dataset_id: self.dataset_id.unwrap_or(self.id),
            slug: self.slug.clone(),
            version: self.version,
            circuit: self.circuit.iter().map(|circuit| circuit.name.as_str()).collect(),
            variant: record.variant,
            num_qubits: record.num_qubits,
            shots: record.shadow_size,
            engine: self.origin.engine.clone(),
            digest: self.shot_data.digest,
            batch: self.sweep.as_ref().map(|point| point.batch.clone()),
            tags: self.tags.clone(),
            registered_at: record.registered_at,
            last_used_at: record.last_used_at,
        }
    }

    /// The manifest as a file, with its checksum.
    pub fn to_json(&self) -> Result<Vec<u8>, DatasetError> {
        document::write(self)
    }

    /// Reads and checks such a file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, DatasetError> {
        Self::from_checked(&document::read_checked(bytes)?)
    }

    pub(crate) fn from_checked(checked: &document::Checked) -> Result<Self, DatasetError> {
        let manifest: Self = checked.parse()?;
        // Canonical JSON rounds seeds above 2^53, so the checksum alone would miss their last digits.
        if let Some((plan, recorded)) = manifest.plan.as_ref().zip(manifest.plan_digest) {
            DatasetError::compare("plan digest", plan.digest(), recorded)?;
        }
        Ok(manifest)
    }

    /// The checksum of a manifest file, which does not cover `last_used_at`.
    pub fn checksum_of(bytes: &[u8]) -> Result<Digest, DatasetError> {
        Ok(document::checksum(&mut document::read_checked(bytes)?.json))
    }

    /// Of two manifest files that differ in nothing else, the one with the later `last_used_at`.
    pub fn later_used<'a>(first: &'a [u8], second: &'a [u8]) -> Option<&'a [u8]> {
        let read = |bytes| {
            let mut json = document::read_checked(bytes).ok()?.json;
            let time = json
                .pointer(document::LAST_USED_AT)
                .and_then(|it| it.as_str()?.parse::<DateTime<Utc>>().ok());
            Some((document::checksum(&mut json), time))
        };
        let ((first_sum, first_time), (second_sum, second_time)) = (read(first)?, read(second)?);
        (first_sum == second_sum).then_some(if second_time > first_time { second } else { first })
    }

    /// A manifest file with a new `last_used_at`, and every other field as it was.
    pub fn touch_json(bytes: &[u8], now: DateTime<Utc>) -> Result<Vec<u8>, DatasetError> {
        let mut json = document::read_checked(bytes)?.json;
        if let Some(last_used_at) = json.pointer_mut(document::LAST_USED_AT) {
            *last_used_at = serde_json::to_value(now)?;
        }
        document::print(&json)
    }
}

impl Summary {
    /// `slug@version`.
    pub fn name(&self) -> VersionName {
        VersionName { slug: self.slug.clone(), version: self.version }
    }
}

/// The lowest that will do, so that release 1 opens all that it can.
fn format_version(
    plan: Option<&Plan>,
    findings: &Findings,
    calibration: Option<&CalibrationUse>,
) -> u32 {
    let has_new_calibration =
        calibration.is_some_and(|it| it.measured.readout.is_narrow_and_per_qubit());
    let has_new_plan = plan.is_some_and(|plan| {
        plan.noise.gates().is_some_and(|gates| gates.idle.is_some() || !gates.named.is_empty())
            || plan.truncation_bound().is_some()
            || plan.zne.is_some()
            || plan.splitting().is_some()
    });
    if has_new_plan
        || has_new_calibration
        || findings.method > MethodVersion::first()
        || !findings.quantities.is_empty()
    {
        LATEST_FORMAT_VERSION
    } else {
        FORMAT_VERSION
    }
}
