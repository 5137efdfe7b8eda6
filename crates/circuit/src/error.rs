//! Why a circuit or an instruction is refused.

use crate::{Circuit, Gate, Qubit};

/// A circuit or an instruction that cannot be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CircuitError {
    /// The circuit has no qubits, or too many.
    #[error("a circuit cannot have {num_qubits} qubits")]
    Width {
        /// The number asked for.
        num_qubits: usize,
    },
    /// A gate got too few or too many qubits.
    #[error("`{gate}` acts on {}, but was given {found}", counted(gate.num_qubits(), "qubit"))]
    QubitCount {
        /// The gate at fault.
        gate: Gate,
        /// The number of qubits it was given.
        found: usize,
    },
    /// A gate got too few or too many angles.
    #[error("`{gate}` takes {}, but was given {found}", counted(gate.parameters().len(), "angle"))]
    AngleCount {
        /// The gate at fault.
        gate: Gate,
        /// The number of angles it was given.
        found: usize,
    },
    /// An angle is infinite or not a number.
    #[error("an angle of `{gate}` is not a finite number")]
    AngleNotFinite {
        /// The gate at fault.
        gate: Gate,
    },
    /// A gate names one qubit twice.
    #[error("`{gate}` names qubit {qubit} twice")]
    RepeatedQubit {
        /// The gate at fault.
        gate: Gate,
        /// The repeated qubit.
        qubit: Qubit,
    },
    /// A gate names a qubit beyond the circuit's last.
    #[error("`{gate}` acts on qubit {qubit}, but the circuit has {}", counted(*num_qubits, "qubit"))]
    NoSuchQubit {
        /// The gate at fault.
        gate: Gate,
        /// The missing qubit.
        qubit: Qubit,
        /// The circuit's width.
        num_qubits: usize,
    },
}

impl CircuitError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Width { .. } => format!("use 1 to {} qubits", Circuit::MAX_QUBITS),
            Self::QubitCount { gate, .. } => {
                format!("name exactly {}", counted(gate.num_qubits(), "qubit"))
            }
            Self::AngleCount { gate, .. } => match gate.parameters() {
                [] => format!("write `{gate}` without angles"),
                names => format!("write `{gate}({})`", names.join(", ")),
            },
            Self::AngleNotFinite { .. } => "give the angle in radians, such as 0.3".into(),
            Self::RepeatedQubit { .. } => "name each of a gate's qubits once".into(),
            Self::NoSuchQubit { num_qubits, .. } => {
                let last = num_qubits.saturating_sub(1);
                format!("qubits are numbered from 0, so the last is {last}")
            }
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
