//! Everything that decides a run's shots, and nothing else.

use std::num::NonZeroU64;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_shadows::{BasisCycle, Splitting};
use shotbook_sim::{Bases, EngineOptions, Measurement, NoiseModel, Seed};
use shotbook_text::{Diagnostic, keyword};

use crate::limits::MAX_SHOTS;
use crate::{Backend, InitialState, Mitigation, MitigationMethod, Program, Variant, Zne};

/// A self-contained description of shots to draw. It names no files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Plan {
    /// Prepares the state, with all parameters bound.
    pub circuit: Program,
    /// The state before the circuit, if it is not all zeros.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub initial_state: Option<InitialState>,
    /// How the measurement bases are chosen.
    #[serde(default)]
    pub scheme: Scheme,
    /// The number of shots. With `zne`, each noise factor gets so many.
    #[schemars(range(min = 1, max = MAX_SHOTS))]
    pub shadow_size: u64,
    /// How many shots in a row share their bases.
    #[serde(default = "once", skip_serializing_if = "is_once")]
    pub shots_per_setting: NonZeroU64,
    /// Decides the bases and, on a simulator, the outcomes.
    #[serde(default = "default_seed")]
    pub random_seed: u64,
    /// In a sweep, the key of the point, which gives it random streams of its own.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub point: u64,
    /// The errors to simulate.
    #[serde(default)]
    pub noise: NoiseModel,
    /// What draws the shots.
    #[serde(default)]
    pub backend: Backend,
    /// Values for the options of the engine, by name.
    #[serde(default, skip_serializing_if = "EngineOptions::is_empty")]
    pub engine_options: EngineOptions,
    /// On a device, its qubit for each of the circuit's. Without them the transpiler chooses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub layout: Vec<u64>,
    /// Readout calibration, present in variant `v1`.
    #[serde(default)]
    pub mitigation: Option<Mitigation>,
    /// The noise factors of a zero-noise extrapolation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zne: Option<Zne>,
}

/// How the measurement bases are chosen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scheme {
    /// X, Y or Z with equal chances, for each qubit and shot independently.
    #[default]
    Uniform,
    /// These bases in turn. If there are none, settling the run chooses them for its observables.
    Tailored(BasisCycle),
    /// The circuit's own measurements, or every qubit in Z if it has none.
    Counts,
    /// Settings that are drawn by lot, for one energy. If there are none, settling the run plans them
    /// for its Hamiltonian.
    Optimized(Splitting),
}

impl Plan {
    /// The seed of a run that names none.
    pub const DEFAULT_SEED: u64 = 42;

    /// Noiseless, unmitigated shots on the simulator, with the default seed.
    pub fn new(circuit: impl Into<Program>, shadow_size: u64) -> Self {
        Self {
            circuit: circuit.into(),
            initial_state: None,
            scheme: Scheme::default(),
            shadow_size,
            shots_per_setting: once(),
            random_seed: Self::DEFAULT_SEED,
            point: 0,
            noise: NoiseModel::default(),
            backend: Backend::default(),
            engine_options: EngineOptions::default(),
            layout: Vec::new(),
            mitigation: None,
            zne: None,
        }
    }

    /// The circuit's width.
    pub fn num_qubits(&self) -> usize {
        self.circuit.num_qubits()
    }

    /// `v1` if readout error is mitigated, else `v0`.
    pub fn variant(&self) -> Variant {
        match self.mitigation {
            Some(_) => Variant::V1,
            None => Variant::V0,
        }
    }

    /// How its shots are measured.
    pub fn measurement(&self) -> Measurement<'_> {
        let mut measurement = Measurement::new(match &self.scheme {
            Scheme::Uniform => Bases::Uniform,
            Scheme::Tailored(cycle) => Bases::Cycle(cycle),
            Scheme::Counts => Bases::AsWritten,
            Scheme::Optimized(splitting) => Bases::Drawn {
                splitting,
                settings: self.shadow_size.div_ceil(self.shots_per_setting.get()),
            },
        });
        measurement.shots_per_setting = self.shots_per_setting;
        measurement.twirled = self.mitigations().contains(&MitigationMethod::Twirled);
        measurement
    }

    /// What its random streams come from.
    pub fn seed(&self) -> Seed {
        Seed::new(self.random_seed).at_point(self.point)
    }

    /// The plan as a manifest keeps it: with only the hash of its initial state. The digest is the
    /// same.
    #[must_use]
    pub fn without_amplitudes(&self) -> Self {
        let initial_state = self.initial_state.as_ref().map(InitialState::without_amplitudes);
        Self { initial_state, ..self.clone() }
    }
}

impl Scheme {
    /// The scheme's name in experiment files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Tailored(_) => "tailored",
            Self::Counts => "counts",
            Self::Optimized(_) => "optimized",
        }
    }

    /// Its name, with what else a reader should know of it.
    pub fn describe(&self) -> String {
        let Self::Optimized(splitting) = self else { return self.name().into() };
        let described = format!("optimized, prior {}", splitting.parts().prior.name());
        match splitting.most_two_qubit_gates() {
            0 => described,
            most => format!("{described}, entangling (two-qubit gates in a setting: up to {most})"),
        }
    }
}

impl std::str::FromStr for Scheme {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        keyword::choose(
            "scheme",
            text,
            &[
                Self::Uniform,
                Self::Tailored(BasisCycle::default()),
                Self::Counts,
                Self::Optimized(Splitting::default()),
            ]
            .map(|s| (s.name(), s)),
        )
    }
}

fn once() -> NonZeroU64 {
    NonZeroU64::MIN
}

fn is_once(times: &NonZeroU64) -> bool {
    *times == once()
}

fn is_zero(point: &u64) -> bool {
    *point == 0
}

fn default_seed() -> u64 {
    Plan::DEFAULT_SEED
}
