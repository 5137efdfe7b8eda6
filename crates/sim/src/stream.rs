//! The random numbers of each shot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The name of the sampling rule, for manifests. A change to any shot needs a new name.
pub const GENERATOR: &str = "shotbook-pcg32-v1";

/// Everything random about a run: the user's seed, and the run's place in a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Seed {
    value: u64,
    #[serde(default)]
    point: u64,
}

impl Seed {
    /// The seed of a run outside a sweep, which counts as point 0.
    pub fn new(value: u64) -> Self {
        Self { value, point: 0 }
    }

    /// The same seed at another point of a sweep, with unrelated shots.
    #[must_use]
    pub fn at_point(self, point: u64) -> Self {
        Self { point, ..self }
    }
}
