//! The circuit families that an experiment can ask for by name.

mod error;
mod families;
mod parameter;

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Circuit;
pub use error::BuiltinError;
use families::Family;
use parameter::Arguments;
pub use parameter::{Parameter, ParameterKind};

/// A family of circuits, built from a width and a few named numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Builtin {
    /// The GHZ state.
    Ghz,
    /// A Bell pair.
    Bell,
    /// The W state.
    W,
    /// The quantum Fourier transform of a basis state.
    Qft,
    /// Time evolution of a transverse-field Ising chain.
    Ising,
    /// QAOA for the maximum cut of a ring.
    Qaoa,
    /// A layered ansatz with random angles.
    HardwareEfficient,
    /// Layers of random Clifford gates.
    RandomClifford,
}

impl Builtin {
    /// Every family.
    pub const ALL: &'static [Self] = &[
        Self::Ghz,
        Self::Bell,
        Self::W,
        Self::Qft,
        Self::Ising,
        Self::Qaoa,
        Self::HardwareEfficient,
        Self::RandomClifford,
    ];

    /// The most gates that a built-in circuit may need.
    pub const MAX_GATES: u64 = 1_000_000;

    /// The family's name in experiment files.
    pub fn name(self) -> &'static str {
        self.family().name
    }

    /// The family with this name, in any letter case and with `-` or `_` between words.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.replace('-', "_");
        let mut all = Self::ALL.iter().copied();
        all.find(|builtin| builtin.name().eq_ignore_ascii_case(&name))
    }

    /// What the circuit prepares, in one line.
    pub fn description(self) -> &'static str {
        self.family().description
    }

    /// The width, for a family that has only one.
    pub fn fixed_qubits(self) -> Option<usize> {
        self.family().fixed_qubits
    }

    /// The numbers that [`Self::build`] accepts.
    pub fn parameters(self) -> &'static [Parameter] {
        self.family().parameters
    }

    /// Builds the circuit, bit for bit the same on every platform. Parameters that are left out
    /// take their defaults.
    pub fn build(
        self,
        num_qubits: usize,
        parameters: &BTreeMap<String, f64>,
    ) -> Result<Circuit, BuiltinError> {
        let family = self.family();
        if let Some(fixed) = family.fixed_qubits.filter(|&fixed| fixed != num_qubits) {
            return Err(BuiltinError::FixedWidth { builtin: self, fixed, num_qubits });
        }
        let mut circuit = Circuit::new(num_qubits)?;
        let arguments = Arguments::new(self, num_qubits, parameters)?;
        self.check_size(num_qubits, &arguments)?;
        (family.build)(&mut circuit, &arguments)?;
        Ok(circuit)
    }

    fn check_size(self, num_qubits: usize, arguments: &Arguments) -> Result<(), BuiltinError> {
        let per_round = (self.family().gates_per_round)(num_qubits as u64);
        let mut parameters = self.parameters().iter();
        let repeats = parameters.find(|parameter| parameter.kind == ParameterKind::Repetitions);
        let rounds = repeats.map_or(1, |parameter| arguments.whole(parameter));
        let gates = per_round.saturating_mul(rounds);
        if gates <= Self::MAX_GATES {
            return Ok(());
        }
        Err(BuiltinError::TooManyGates {
            builtin: self,
            gates,
            parameter: repeats.map(|parameter| parameter.name),
        })
    }

    fn family(self) -> &'static Family {
        match self {
            Self::Ghz => &families::GHZ,
            Self::Bell => &families::BELL,
            Self::W => &families::W,
            Self::Qft => &families::QFT,
            Self::Ising => &families::ISING,
            Self::Qaoa => &families::QAOA,
            Self::HardwareEfficient => &families::HARDWARE_EFFICIENT,
            Self::RandomClifford => &families::RANDOM_CLIFFORD,
        }
    }
}

impl fmt::Display for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
