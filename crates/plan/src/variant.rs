//! Whether readout error is mitigated.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_text::{Diagnostic, keyword};

use crate::limits::MAX_MEM_SHOTS;

/// The name that files, slugs and manifests give to a plan with or without [`Mitigation`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Variant {
    /// Outcomes are taken as they were read.
    #[default]
    V0,
    /// Readout error is calibrated, and estimates are corrected for it.
    V1,
}

/// Measurement error mitigation (MEM).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Mitigation {
    /// Calibration shots for each basis state that is prepared.
    #[schemars(range(min = 1, max = MAX_MEM_SHOTS))]
    pub mem_shots: u64,
    /// Whether the readout is twirled, in place of being undone by a confusion matrix.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub twirled: bool,
}

impl Mitigation {
    /// A twirled calibration prepares one state only, so it gets more shots of it.
    pub fn new(twirled: bool) -> Self {
        Self { mem_shots: if twirled { 8192 } else { 512 }, twirled }
    }

    /// Whether `matrix` or `twirled` names the twirled method.
    pub fn is_twirled(method: &str) -> Result<bool, Diagnostic> {
        keyword::choose("mitigation", method, &[("matrix", false), ("twirled", true)])
    }
}

impl Default for Mitigation {
    fn default() -> Self {
        Self::new(false)
    }
}

impl FromStr for Variant {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        keyword::choose("variant", text, &[("v0", Self::V0), ("v1", Self::V1)])
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::V0 => "v0",
            Self::V1 => "v1",
        })
    }
}
