//! What an expression comes to, and the types that can be declared.

use std::rc::Rc;

use shotbook_circuit::TimeUnit;

use super::{Integer, Kind};
use crate::error::{Fault, Span};
use crate::lower::quantum::Qubits;

/// Only an integer can depend on a measurement: a circuit computes with nothing else.
#[derive(Clone, PartialEq)]
pub(in crate::lower) enum Value {
    Integer(Integer),
    /// Always finite.
    Real(f64),
    Time(Time),
    Array(Rc<[Value]>),
    Qubits(Qubits),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::lower) struct Time {
    pub(in crate::lower) value: f64,
    pub(in crate::lower) unit: TimeUnit,
}

#[derive(Clone, PartialEq)]
pub(in crate::lower) enum Ty {
    Integer(Kind),
    Float,
    /// An `angle` with no width: a float from 0 to 2 pi.
    Angle,
    Time,
    /// The length is left open in some arguments of subroutines.
    Array(Rc<Ty>, Option<usize>),
}

impl Value {
    /// The error for this value where `wanted` is needed.
    pub(in crate::lower) fn unfit(&self, wanted: &str, span: Span) -> Fault {
        span.fault(format!("expected {wanted}, found {}", self.describe()))
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Integer(integer) => integer.kind.to_string(),
            Self::Real(_) => "a float".into(),
            Self::Time(_) => "a duration".into(),
            Self::Array(_) => "an array".into(),
            Self::Qubits(Qubits::One(_)) => "a qubit".into(),
            Self::Qubits(Qubits::Many(_)) => "qubits".into(),
        }
    }
}

impl From<Integer> for Value {
    fn from(integer: Integer) -> Self {
        Self::Integer(integer)
    }
}

impl Ty {
    /// Whether division in a value of this type is meant to be real.
    pub(in crate::lower) fn is_real(&self) -> bool {
        match self {
            Self::Float | Self::Angle | Self::Time => true,
            Self::Integer(_) => false,
            Self::Array(element, _) => element.is_real(),
        }
    }

    pub(super) fn zero(&self) -> Value {
        match self {
            Self::Integer(kind) => Integer::known(0, *kind).into(),
            Self::Float | Self::Angle => Value::Real(0.0),
            Self::Time => Value::Time(Time { value: 0.0, unit: TimeUnit::Dt }),
            Self::Array(element, length) => {
                Value::Array(vec![element.zero(); length.unwrap_or(0)].into())
            }
        }
    }
}

impl Time {
    /// The two in one unit, unless one counts in `dt` and the other in seconds.
    pub(super) fn alike(self, other: Self) -> Option<(f64, f64, TimeUnit)> {
        if self.unit == other.unit || other.value == 0.0 {
            Some((self.value, other.value, self.unit))
        } else if self.value == 0.0 {
            Some((0.0, other.value, other.unit))
        } else {
            Some((self.nanoseconds()?, other.nanoseconds()?, TimeUnit::Nanoseconds))
        }
    }

    fn nanoseconds(self) -> Option<f64> {
        let factor = match self.unit {
            TimeUnit::Dt => return None,
            TimeUnit::Nanoseconds => 1.0,
            TimeUnit::Microseconds => 1e3,
            TimeUnit::Milliseconds => 1e6,
            TimeUnit::Seconds => 1e9,
        };
        Some(self.value * factor)
    }
}
