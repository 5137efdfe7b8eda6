//! Readout calibration.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{CalibrationUse, Id};
use shotbook_plan::Plan;
use shotbook_shadows::ShotBlock;

crate::calls! { "calibrator":
    Calibrate => CalibrationUse, "calibrate";
}

/// Asks for a calibration that suits a plan, stored or new.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Calibrate {
    /// The run that needs it.
    pub run_id: Id,
    /// A plan of variant v1.
    pub plan: Plan,
    /// When a stored calibration will do.
    pub policy: CalibrationPolicy,
    /// For a device: what it read for each prepared state. No stored calibration stands in for that.
    #[serde(default)]
    pub measured: Vec<ShotBlock>,
}

/// When a stored calibration will do.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CalibrationPolicy {
    /// Never.
    pub force_new: bool,
    /// While it is younger than this.
    pub max_age_hours: f64,
}

impl Default for CalibrationPolicy {
    fn default() -> Self {
        Self { force_new: false, max_age_hours: 24.0 }
    }
}
