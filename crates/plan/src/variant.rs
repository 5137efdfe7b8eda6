//! Whether readout error is mitigated.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_text::{Diagnostic, keyword};

#[cfg(doc)]
use crate::Mitigation;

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
