//! One step of a circuit: a gate, where it acts and with which angles.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{CircuitError, Gate, Matrix};

/// The position of a qubit in its circuit, counted from 0.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(transparent)]
pub struct Qubit(pub u32);

impl Qubit {
    /// The position as an index into per-qubit lists.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Qubit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A gate with the right number of distinct qubits and of finite angles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "UncheckedInstruction")]
pub struct Instruction {
    gate: Gate,
    qubits: Vec<Qubit>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    params: Vec<f64>,
}

impl Instruction {
    /// Checks the qubits and angles against the gate table.
    pub fn new(
        gate: Gate,
        qubits: impl Into<Vec<Qubit>>,
        params: impl Into<Vec<f64>>,
    ) -> Result<Self, CircuitError> {
        let (qubits, mut params) = (qubits.into(), params.into());
        if qubits.len() != gate.num_qubits() {
            let found = qubits.len();
            return Err(CircuitError::QubitCount { gate, found });
        }
        if params.len() != gate.parameters().len() {
            let found = params.len();
            return Err(CircuitError::AngleCount { gate, found });
        }
        for (position, &qubit) in qubits.iter().enumerate() {
            if qubits[..position].contains(&qubit) {
                return Err(CircuitError::RepeatedQubit { gate, qubit });
            }
        }
        for angle in &mut params {
            if !angle.is_finite() {
                return Err(CircuitError::AngleNotFinite { gate });
            }
            // Turns -0 into 0: equal circuits must serialise, and so hash, alike.
            *angle += 0.0;
        }
        Ok(Self { gate, qubits, params })
    }

    /// The gate that is applied.
    pub fn gate(&self) -> Gate {
        self.gate
    }

    /// The qubits it acts on, controls first.
    pub fn qubits(&self) -> &[Qubit] {
        &self.qubits
    }

    /// Its angles in radians, in the order of [`Gate::parameters`].
    pub fn params(&self) -> &[f64] {
        &self.params
    }

    /// The gate's unitary at these angles.
    pub fn matrix(&self) -> Matrix {
        self.gate.matrix(&self.params).expect("the number of angles was checked on construction")
    }
}

/// A gate applied to qubits.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct UncheckedInstruction {
    gate: Gate,
    /// Distinct qubits, controls first.
    qubits: Vec<Qubit>,
    /// Angles in radians.
    #[serde(default)]
    params: Vec<f64>,
}

impl TryFrom<UncheckedInstruction> for Instruction {
    type Error = CircuitError;

    fn try_from(unchecked: UncheckedInstruction) -> Result<Self, CircuitError> {
        Self::new(unchecked.gate, unchecked.qubits, unchecked.params)
    }
}
