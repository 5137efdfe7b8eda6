//! A stored readout calibration.

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Digest;
use shotbook_plan::Plan;
use shotbook_shadows::ReadoutCalibration;

use crate::{DatasetError, FORMAT_VERSION, Id, document};

/// One measurement of a backend's readout error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Calibration {
    /// See [`FORMAT_VERSION`].
    pub format_version: u32,
    /// Equal for all plans that may share the calibration.
    pub key: Digest,
    /// The run that asked for it.
    pub run_id: Id,
    /// When it was measured.
    pub created_at: DateTime<Utc>,
    /// The seed of its shots. Text, because JSON readers round large numbers.
    pub random_seed: String,
    /// What was read for each prepared state.
    pub readout: ReadoutCalibration,
}

/// The calibration that corrects a dataset. A manifest holds it whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CalibrationUse {
    /// Whether an earlier run had measured it.
    pub reused: bool,
    /// The calibration.
    pub measured: Calibration,
}

impl Calibration {
    /// A calibration that was just measured for `plan`.
    pub fn new(plan: &Plan, run_id: Id, readout: ReadoutCalibration) -> Result<Self, DatasetError> {
        Ok(Self {
            format_version: FORMAT_VERSION,
            key: Self::key_for(plan)?,
            run_id,
            created_at: Utc::now(),
            random_seed: plan.random_seed.to_string(),
            readout,
        })
    }

    /// Another tool's calibration, from the file with the hash `key`.
    pub fn imported(key: Digest, created_at: DateTime<Utc>, readout: ReadoutCalibration) -> Self {
        let (run_id, random_seed) = (Id::random(), String::new());
        Self { format_version: FORMAT_VERSION, key, run_id, created_at, random_seed, readout }
    }

    /// Readout error belongs to the backend, so circuit, seed and gate noise are not in the key.
    pub fn key_for(plan: &Plan) -> Result<Digest, DatasetError> {
        let decisive = (
            plan.device().unwrap_or("simulator"),
            plan.num_qubits(),
            plan.noise.readout(),
            &plan.mitigation,
        );
        Ok(match plan.noise.joint_flips() {
            [] => Digest::of_json(&decisive),
            joint => Digest::of_json(&(decisive, joint)),
        })
    }

    /// The calibration as a file.
    pub fn to_json(&self) -> Result<Vec<u8>, DatasetError> {
        document::write(self)
    }

    /// Reads and checks such a file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, DatasetError> {
        document::read(bytes)
    }
}
