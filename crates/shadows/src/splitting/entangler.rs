//! Entangling measurements: a short Clifford circuit, after which each qubit is read in its basis.
//!
//! The circuit turns each Pauli string into another, its *image*, times a sign. A setting measures the
//! strings whose images agree with its bases. Those all commute, though their own letters may differ.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::PauliMasks;

/// What the circuits of `entangling: true` may be like.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Entangling {
    /// The most in one setting.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_two_qubit_gates: Option<u32>,
    /// The qubits that a gate may join.
    pub connectivity: Connectivity,
}

/// Which pairs of qubits a gate may join.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Connectivity {
    /// Those of the run's device or of its calibration, and otherwise all. Planning settles it.
    #[default]
    Auto,
    /// Any two.
    All,
    /// Each qubit and the next.
    Line,
    /// These, in either order.
    Pairs(Vec<[u32; 2]>),
}

/// The gates before a setting's qubits are read, written as `h 0, cx 0 1`. Most settings have none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Entangler {
    /// In their order.
    pub gates: Vec<CliffordGate>,
}

/// A gate of an [`Entangler`], with its qubits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CliffordGate {
    /// Hadamard.
    H(usize),
    /// The square root of Z.
    S(usize),
    /// Controlled X, the control first.
    Cx(usize, usize),
    /// Controlled Z.
    Cz(usize, usize),
}

impl Entangler {
    /// Whether it has no gates.
    pub fn is_empty(&self) -> bool {
        self.gates.is_empty()
    }

    /// How many of its gates join two qubits.
    pub fn two_qubit_gates(&self) -> usize {
        self.gates.iter().filter(|gate| gate.qubits().len() == 2).count()
    }

    /// What it makes of a string, and whether that has a minus sign.
    pub fn image(&self, mut string: PauliMasks) -> (PauliMasks, bool) {
        let mut is_negated = false;
        for gate in &self.gates {
            is_negated ^= gate.conjugate(&mut string);
        }
        (string, is_negated)
    }

    /// A test of whether a string is measured if it is followed by these bases, one for each qubit.
    pub fn measures(&self, bases: PauliMasks) -> impl Fn(PauliMasks) -> bool + use<> {
        // But for signs, each gate is its own inverse.
        let string_read_on = |qubit| {
            let mut string = PauliMasks::letter(qubit, bases.on(qubit)?);
            self.gates.iter().rev().for_each(|gate| _ = gate.conjugate(&mut string));
            Some(string)
        };
        let read: Option<Vec<_>> = (!self.is_empty())
            .then(|| (0..PauliMasks::MAX_QUBITS).map_while(string_read_on).collect());
        move |string| match &read {
            Some(read) => read.iter().all(|&it| it.commutes_with(string)),
            None => string.agrees_with(bases),
        }
    }
}

impl CliffordGate {
    /// Its name in OpenQASM.
    pub fn name(self) -> &'static str {
        match self {
            Self::H(_) => "h",
            Self::S(_) => "s",
            Self::Cx(..) => "cx",
            Self::Cz(..) => "cz",
        }
    }

    /// One or two.
    pub fn qubits(self) -> Vec<usize> {
        match self {
            Self::H(qubit) | Self::S(qubit) => vec![qubit],
            Self::Cx(first, second) | Self::Cz(first, second) => vec![first, second],
        }
    }

    /// Turns P into G P G†, and says whether that has a minus sign (Aaronson and Gottesman's rules).
    #[inline]
    pub fn conjugate(self, string: &mut PauliMasks) -> bool {
        let PauliMasks { flips, signs } = *string;
        let (x, z) = (|qubit: usize| flips >> qubit & 1, |qubit: usize| signs >> qubit & 1);
        let minus = match self {
            Self::H(qubit) => {
                let differs = (x(qubit) ^ z(qubit)) << qubit;
                *string = PauliMasks { flips: flips ^ differs, signs: signs ^ differs };
                x(qubit) & z(qubit)
            }
            Self::S(qubit) => {
                string.signs ^= x(qubit) << qubit;
                x(qubit) & z(qubit)
            }
            Self::Cx(control, target) => {
                string.flips ^= x(control) << target;
                string.signs ^= z(target) << control;
                x(control) & z(target) & (x(target) ^ z(control) ^ 1)
            }
            Self::Cz(first, second) => {
                string.signs ^= x(first) << second | x(second) << first;
                x(first) & x(second) & (z(first) ^ z(second))
            }
        };
        minus == 1
    }
}

impl FromStr for CliffordGate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut words = text.split_whitespace();
        let name = words.next();
        let qubits: Result<Vec<usize>, _> = words.map(str::parse).collect();
        match (name, qubits.as_deref()) {
            (Some("h"), Ok(&[qubit])) => Ok(Self::H(qubit)),
            (Some("s"), Ok(&[qubit])) => Ok(Self::S(qubit)),
            (Some("cx"), Ok(&[a, b])) if a != b => Ok(Self::Cx(a, b)),
            (Some("cz"), Ok(&[a, b])) if a != b => Ok(Self::Cz(a, b)),
            _ => Err("a setting's gates are h, s, cx and cz, each followed by its qubits"),
        }
    }
}

impl fmt::Display for CliffordGate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        self.qubits().iter().try_for_each(|qubit| write!(f, " {qubit}"))
    }
}

impl TryFrom<String> for Entangler {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Ok(Self { gates: text.split_terminator(',').map(str::parse).collect::<Result<_, _>>()? })
    }
}

impl From<Entangler> for String {
    fn from(entangler: Entangler) -> Self {
        Vec::from_iter(entangler.gates.iter().map(CliffordGate::to_string)).join(", ")
    }
}

impl JsonSchema for Entangler {
    fn schema_name() -> Cow<'static, str> {
        "Entangler".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        String::json_schema(generator)
    }
}
