//! Getting an approved plan's shots from a device.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{DeviceRun, Id};
use shotbook_names::Digest;
use shotbook_shadows::ShotBlock;

crate::calls! { "dispatcher":
    Dispatch => Progress, "dispatch";
}

/// Takes a request as far as it can go now. It is asked again until the shots are in.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Dispatch {
    /// The request. The dispatcher reads it, its plan and its approvals from the log.
    pub request: Id,
    /// The digest of the plan whose shots the caller wants.
    pub plan: Digest,
}

/// How far a request has come.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Progress {
    /// Some jobs are still with the provider.
    Waiting {
        /// The experiment's shots that are in.
        drawn: u64,
    },
    /// All are in.
    Done(Box<Delivery>),
}

/// All that a device has given.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Delivery {
    /// The plan's shots.
    pub shots: ShotBlock,
    /// A block for each state of the readout calibration.
    pub calibration: Vec<ShotBlock>,
    /// How they were got.
    pub provenance: DeviceRun,
    /// The settings, if they have followed from a pilot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[new(default)]
    pub splitting: Option<shotbook_shadows::Splitting>,
}
