//! Where a dataset came from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_experiment::{Digest, Plan, Scheme};

use crate::Software;

/// Where a dataset came from, beyond what its plan says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// Set if another tool drew the shots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imported: Option<Imported>,
}

/// Another tool's data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Imported {
    /// `quartumse`, `huang`, `pennylane` or `counts`.
    pub format: String,
    /// The files that were read.
    pub files: Vec<Original>,
    /// How the bases look to have been chosen.
    pub design: Design,
    /// The programs that the files name.
    pub software: Vec<Software>,
    /// The tool's own manifest, as it was written.
    pub manifest: Option<String>,
}

/// A file as it was when it was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Original {
    /// Its name, without its folder.
    pub name: String,
    /// Its hash.
    pub sha256: Digest,
    /// Its size.
    pub bytes: u64,
}

/// How the bases of a dataset's shots were chosen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Design {
    /// Whether each setting was drawn uniformly, as the estimators that scale by 3^weight assume.
    pub uniform: bool,
    /// How many shots in a row share a shot's setting, itself included, on average.
    pub shots_per_setting: f64,
}

impl Provenance {
    pub(crate) fn design(&self, plan: Option<&Plan>) -> Option<Design> {
        self.imported.as_ref().map(|imported| imported.design).or(plan.map(Design::of))
    }
}

impl Design {
    /// That of a plan's shots.
    pub fn of(plan: &Plan) -> Self {
        Self {
            uniform: plan.scheme == Scheme::Uniform,
            shots_per_setting: plan.shots_per_setting.get() as f64,
        }
    }
}
