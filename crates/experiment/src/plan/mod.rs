//! Everything that decides a run's shots, and nothing else.

mod backend;
mod error;
mod identity;
mod variant;

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::Circuit;
use shotbook_sim::{Engine, NoiseModel};

use crate::limits::{Limits, MAX_MEM_SHOTS, MAX_SHOTS};
pub use backend::Backend;
pub use error::PlanError;
pub use identity::Difference;
pub use variant::{Mitigation, Variant};

/// A self-contained description of shots to draw. It names no files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Prepares the state, with all parameters bound.
    pub circuit: Arc<Circuit>,
    /// How the measurement bases are chosen.
    #[serde(default)]
    pub scheme: Scheme,
    /// The number of shots.
    #[schemars(range(min = 1, max = MAX_SHOTS))]
    pub shadow_size: u64,
    /// Decides the bases and, on a simulator, the outcomes.
    #[serde(default = "default_seed")]
    pub random_seed: u64,
    /// The errors to simulate.
    #[serde(default)]
    pub noise: NoiseModel,
    /// What draws the shots.
    #[serde(default)]
    pub backend: Backend,
    /// Readout calibration, present in variant `v1`.
    #[serde(default)]
    pub mitigation: Option<Mitigation>,
}

/// How the measurement bases are chosen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scheme {
    /// X, Y or Z with equal chances, for each qubit and shot independently.
    #[default]
    Uniform,
}

impl Plan {
    /// The seed of a run that names none.
    pub const DEFAULT_SEED: u64 = 42;

    /// Noiseless, unmitigated shots on the simulator, with the default seed.
    pub fn new(circuit: impl Into<Arc<Circuit>>, shadow_size: u64) -> Self {
        Self {
            circuit: circuit.into(),
            scheme: Scheme::default(),
            shadow_size,
            random_seed: Self::DEFAULT_SEED,
            noise: NoiseModel::default(),
            backend: Backend::default(),
            mitigation: None,
        }
    }

    /// The circuit's width.
    pub fn num_qubits(&self) -> usize {
        self.circuit.num_qubits()
    }

    /// The engine that draws the shots.
    pub fn engine(&self) -> Engine {
        match self.backend {
            Backend::Simulator => Engine::choose(&self.circuit, &self.noise),
            Backend::Engine(engine) => engine,
        }
    }

    /// `v1` if readout error is mitigated, else `v0`.
    pub fn variant(&self) -> Variant {
        match self.mitigation {
            Some(_) => Variant::V1,
            None => Variant::V0,
        }
    }

    /// Checks that the plan makes sense and fits the `limits`. It allocates nothing large.
    pub fn validate(&self, limits: &Limits) -> Result<(), PlanError> {
        check_shots(self.shadow_size)?;
        if let Some(mitigation) = &self.mitigation {
            check_mem_shots(mitigation.mem_shots)?;
        }
        let (engine, num_qubits) = (self.engine(), self.num_qubits());
        self.noise.check(num_qubits)?;
        let needed = engine.memory_needed(num_qubits);
        // The need saturates, and then no limit is high enough.
        if needed > limits.memory.as_u64() || needed == u64::MAX {
            return Err(PlanError::TooBig {
                engine,
                num_qubits,
                needed,
                limit: limits.memory.as_u64(),
            });
        }
        Ok(())
    }
}

impl Scheme {
    /// The scheme's name in experiment files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
        }
    }
}

pub(crate) fn check_shots(shots: u64) -> Result<(), PlanError> {
    match shots {
        0 => Err(PlanError::NoShots),
        1..=MAX_SHOTS => Ok(()),
        _ => Err(PlanError::TooManyShots(shots)),
    }
}

pub(crate) fn check_mem_shots(shots: u64) -> Result<(), PlanError> {
    match shots {
        1..=MAX_MEM_SHOTS => Ok(()),
        _ => Err(PlanError::MemShots(shots)),
    }
}

fn default_seed() -> u64 {
    Plan::DEFAULT_SEED
}
