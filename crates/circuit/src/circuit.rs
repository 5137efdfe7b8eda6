//! A list of instructions on a fixed number of qubits.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{CircuitError, Instruction};

/// Instructions that are applied in order to qubits that all start in |0>.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "UncheckedCircuit")]
pub struct Circuit {
    num_qubits: usize,
    instructions: Vec<Instruction>,
}

impl Circuit {
    /// The widest circuit. It keeps per-qubit lists small, whatever a message claims.
    pub const MAX_QUBITS: usize = 65_536;

    /// An empty circuit on 1 to [`Self::MAX_QUBITS`] qubits.
    pub fn new(num_qubits: usize) -> Result<Self, CircuitError> {
        if !(1..=Self::MAX_QUBITS).contains(&num_qubits) {
            return Err(CircuitError::Width { num_qubits });
        }
        Ok(Self { num_qubits, instructions: Vec::new() })
    }

    /// Appends an instruction, unless it names a qubit that the circuit does not have.
    pub fn push(&mut self, instruction: Instruction) -> Result<(), CircuitError> {
        self.check(&instruction)?;
        self.instructions.push(instruction);
        Ok(())
    }

    /// The number of qubits, idle ones included.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The instructions, in the order they are applied.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// The number of time steps needed when gates on disjoint qubits run side by side.
    pub fn depth(&self) -> usize {
        let mut busy_until = vec![0; self.num_qubits];
        for instruction in &self.instructions {
            let qubits = || instruction.qubits().iter().map(|qubit| qubit.index());
            let start = qubits().map(|qubit| busy_until[qubit]).max().unwrap_or(0);
            qubits().for_each(|qubit| busy_until[qubit] = start + 1);
        }
        busy_until.into_iter().max().unwrap_or(0)
    }

    /// How often each gate occurs, by name.
    pub fn gate_counts(&self) -> BTreeMap<&'static str, usize> {
        let mut counts = BTreeMap::new();
        for instruction in &self.instructions {
            *counts.entry(instruction.gate().name()).or_default() += 1;
        }
        counts
    }

    fn check(&self, instruction: &Instruction) -> Result<(), CircuitError> {
        let mut qubits = instruction.qubits().iter();
        match qubits.find(|qubit| qubit.index() >= self.num_qubits) {
            None => Ok(()),
            Some(&qubit) => Err(CircuitError::NoSuchQubit {
                gate: instruction.gate(),
                qubit,
                num_qubits: self.num_qubits,
            }),
        }
    }
}

/// Instructions on qubits that all start in |0>.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct UncheckedCircuit {
    #[schemars(range(min = 1, max = Circuit::MAX_QUBITS))]
    num_qubits: usize,
    instructions: Vec<Instruction>,
}

impl TryFrom<UncheckedCircuit> for Circuit {
    type Error = CircuitError;

    fn try_from(unchecked: UncheckedCircuit) -> Result<Self, CircuitError> {
        let mut circuit = Self::new(unchecked.num_qubits)?;
        for instruction in &unchecked.instructions {
            circuit.check(instruction)?;
        }
        circuit.instructions = unchecked.instructions;
        Ok(circuit)
    }
}
