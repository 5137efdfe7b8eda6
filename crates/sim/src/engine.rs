//! Which engine simulates a plan, and what that costs.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::Circuit;

use crate::density::DensityMatrix;
use crate::dynamic::Checkpoint;
use crate::stabilizer::{self, Tableau};
use crate::statevector::Statevector;
use crate::{EngineOption, EngineOptions, NoiseModel, SimError};

/// A method of simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Engine {
    /// All 2^n amplitudes, in double precision.
    /// Gate noise is simulated by trajectories.
    Statevector,
    /// A tableau of Pauli strings, for Clifford circuits with Pauli noise.
    Stabilizer,
    /// All 4^n entries of a mixed state, with exact noise.
    DensityMatrix,
}

impl Engine {
    /// Every engine.
    pub const ALL: &'static [Self] = &[Self::Statevector, Self::Stabilizer, Self::DensityMatrix];

    /// The engine for a plan. The machine has no say, so a plan means the same shots everywhere.
    pub fn choose(circuit: &Circuit, has_initial_state: bool, noise: &NoiseModel) -> Self {
        // Each branch of a dynamic circuit has a matrix of its own.
        let is_small = || circuit.num_qubits() <= if circuit.is_dynamic() { 5 } else { 8 };
        if Self::Stabilizer.check(circuit, has_initial_state, noise).is_ok() {
            Self::Stabilizer
        } else if noise.gates().is_some() && is_small() {
            Self::DensityMatrix
        } else {
            Self::Statevector
        }
    }

    /// Fails unless the engine can simulate such a plan, given enough memory.
    pub fn check(
        self,
        circuit: &Circuit,
        has_initial_state: bool,
        noise: &NoiseModel,
    ) -> Result<(), SimError> {
        let what = match self {
            Self::Stabilizer if has_initial_state => Some("an initial state".into()),
            Self::Stabilizer if noise.gates().is_some_and(|gates| !gates.is_pauli()) => {
                Some("amplitude damping or thermal relaxation".into())
            }
            Self::Stabilizer => stabilizer::first_non_clifford(circuit).map(|gate| {
                let angles = if gate.params().is_empty() {
                    String::new()
                } else {
                    format!(" at {:?}", gate.params())
                };
                format!("`{}`{angles}, which is not a Clifford gate", gate.label())
            }),
            _ => None,
        };
        what.map_or(Ok(()), |what| Err(SimError::Unsuited { engine: self, what }))
    }

    /// The engine's name in manifests and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Statevector => "statevector",
            Self::Stabilizer => "stabilizer",
            Self::DensityMatrix => "density_matrix",
        }
    }

    /// The options that it takes. An exact engine has nothing to trade, and so has none.
    pub fn options(self) -> &'static [EngineOption] {
        match self {
            Self::Statevector | Self::Stabilizer | Self::DensityMatrix => &[],
        }
    }

    /// An upper bound, in bytes, on the memory to prepare a circuit and then to sample from it or take
    /// exact values, on any number of threads. It saturates at `u64::MAX`.
    ///
    /// What the caller holds is not counted: the circuit, its initial state, and the shots that are
    /// returned (three bits per qubit and a byte per output bit each).
    pub fn memory_needed(self, circuit: &Circuit, noise: &NoiseModel) -> u64 {
        match self {
            Self::Statevector => Checkpoint::<Statevector>::memory_needed(circuit, noise),
            Self::Stabilizer => Checkpoint::<Tableau>::memory_needed(circuit, noise),
            Self::DensityMatrix => Checkpoint::<DensityMatrix>::memory_needed(circuit, noise),
        }
    }

    /// The same with `options`, unless they are refused.
    pub fn memory_needed_with(
        self,
        circuit: &Circuit,
        noise: &NoiseModel,
        options: &EngineOptions,
    ) -> Result<u64, SimError> {
        options.check().map(|()| self.memory_needed(circuit, noise))
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
