//! What a manifest says about its circuit, for those who do not read OpenQASM.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Digest;
use shotbook_plan::{Labels, Program};

use crate::DatasetError;

/// A circuit at a glance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CircuitSummary {
    /// As the experiment file names it.
    pub name: String,
    /// The hash of the plan's canonical OpenQASM 3.
    pub sha256: Digest,
    /// The parameters that the experiment file gave it.
    pub parameters: BTreeMap<String, f64>,
    /// The longest chain of gates.
    pub depth: usize,
    /// How often each gate occurs.
    pub gate_counts: BTreeMap<String, usize>,
    /// The names of its bit registers, in the order of declaration.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub registers: Vec<String>,
    /// For a file that names physical qubits, the label of each qubit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub physical_qubits: Vec<u64>,
}

impl CircuitSummary {
    pub(crate) fn of(program: &Program, labels: &Labels) -> Result<Self, DatasetError> {
        let circuit =
            program.circuit().map_err(|error| DatasetError::Malformed(error.to_string()))?;
        let gate_counts = circuit.gate_counts().into_iter();
        let outputs = circuit.registers().iter().filter(|register| register.is_output());
        Ok(Self {
            name: labels.circuit.clone(),
            sha256: program.sha256(),
            parameters: labels.parameters.clone(),
            depth: circuit.depth(),
            gate_counts: gate_counts.map(|(gate, count)| (gate.to_string(), count)).collect(),
            registers: outputs.map(|register| register.name.clone()).collect(),
            physical_qubits: labels.physical_qubits.clone(),
        })
    }
}
