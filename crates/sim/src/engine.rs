//! Which engine simulates a plan, and what that costs.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::Circuit;

use crate::NoiseModel;
use crate::dynamic::Checkpoint;
use crate::statevector::Statevector;

/// A method of simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Engine {
    /// All 2^n amplitudes, in double precision.
    Statevector,
}

impl Engine {
    /// Every engine.
    pub const ALL: &'static [Self] = &[Self::Statevector];

    /// The engine for a plan. The machine has no say, so a plan means the same shots everywhere.
    pub fn choose(_circuit: &Circuit, _has_initial_state: bool, _noise: &NoiseModel) -> Self {
        Self::Statevector
    }

    /// The engine's name in manifests and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Statevector => "statevector",
        }
    }

    /// An upper bound, in bytes, on the memory to prepare a circuit and then to sample from it or take
    /// exact values, on any number of threads. It saturates at `u64::MAX`.
    ///
    /// What the caller holds is not counted: the circuit, its initial state, and the shots that are
    /// returned (three bits per qubit and a byte per output bit each).
    pub fn memory_needed(self, circuit: &Circuit, _noise: &NoiseModel) -> u64 {
        match self {
            Self::Statevector => Checkpoint::<Statevector>::memory_needed(circuit),
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
