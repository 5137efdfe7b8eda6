//! The named numbers that shape a built-in circuit.

use std::collections::BTreeMap;

use super::{Builtin, BuiltinError};

/// A number that a built-in circuit accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key under `parameters`.
    pub name: &'static str,
    /// Its value when it is left out.
    pub default: f64,
    /// What it means, in one line.
    pub description: &'static str,
    /// Which values it can take.
    pub kind: ParameterKind,
}

/// The values that a parameter can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterKind {
    /// An angle, a time or an energy.
    Real,
    /// How often the circuit's body is repeated: a whole number, at least 1.
    Repetitions,
    /// The seed of the circuit's random choices: a whole number.
    Seed,
    /// A basis state as a whole number, in which bit `k` is qubit `k`.
    BasisState,
}

/// Past 2^53 - 1, an `f64` may be the rounding of another whole number than the one written.
const MAX_WHOLE: u64 = (1 << f64::MANTISSA_DIGITS) - 1;

/// Keeps every angle finite, since an angle is a product of at most two parameters.
const MAX_REAL: f64 = 1e9;

impl ParameterKind {
    /// Checks a value; the error describes the values that are allowed.
    fn check(self, value: f64, num_qubits: usize) -> Result<(), String> {
        let (least, most) = match self {
            Self::Real if value.abs() <= MAX_REAL => return Ok(()),
            Self::Real => return Err(format!("a number from -{MAX_REAL:e} to {MAX_REAL:e}")),
            Self::Repetitions if value.fract() == 0.0 && value >= 1.0 => return Ok(()),
            Self::Repetitions => return Err("a whole number, at least 1".into()),
            Self::Seed => (0, MAX_WHOLE),
            Self::BasisState => (0, MAX_WHOLE.min((1 << num_qubits.min(63)) - 1)),
        };
        if value.fract() == 0.0 && (least as f64..=most as f64).contains(&value) {
            Ok(())
        } else {
            Err(format!("a whole number from {least} to {most}"))
        }
    }
}

/// Values that have been checked against a family's parameters.
pub(super) struct Arguments<'a>(&'a BTreeMap<String, f64>);

impl<'a> Arguments<'a> {
    pub(super) fn new(
        builtin: Builtin,
        num_qubits: usize,
        values: &'a BTreeMap<String, f64>,
    ) -> Result<Self, BuiltinError> {
        for (name, &value) in values {
            let Some(parameter) = builtin.parameters().iter().find(|p| p.name == name) else {
                let name = name.clone();
                return Err(BuiltinError::UnknownParameter { builtin, name });
            };
            if let Err(allowed) = parameter.kind.check(value, num_qubits) {
                return Err(BuiltinError::BadValue {
                    builtin,
                    name: parameter.name,
                    value,
                    allowed,
                });
            }
        }
        Ok(Self(values))
    }

    pub(super) fn real(&self, parameter: &Parameter) -> f64 {
        *self.0.get(parameter.name).unwrap_or(&parameter.default)
    }

    pub(super) fn whole(&self, parameter: &Parameter) -> u64 {
        self.real(parameter) as u64
    }
}
