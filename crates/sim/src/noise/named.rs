//! Errors that follow only the gates with a name, as in Aer's noise models.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Gate, Instruction};

use super::gates::{Channel, Damping, factors, is_default, numbers};
use super::{NoiseError, Probability};

/// What follows one kind of gate, in place of all other gate noise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NamedError {
    /// The gate's name in the gate table.
    pub gate: String,
    /// Its qubits, in their order. Without them, any that have no entry of their own.
    #[serde(skip_serializing_if = "is_default")]
    pub qubits: Vec<u32>,
    /// The chance of each Pauli error, with a letter for each qubit. At most one of them happens.
    #[serde(skip_serializing_if = "is_default")]
    pub pauli: BTreeMap<String, f64>,
    /// After that, the chance that each qubit, if it is 1, decays to 0. Empty if none does.
    #[serde(skip_serializing_if = "is_default")]
    pub amplitude_damping: Vec<f64>,
}

impl NamedError {
    /// Whether it treats all Pauli errors alike, and so commutes with every gate.
    pub fn is_depolarizing(&self) -> bool {
        let Some((letters, first)) = self.pauli.first_key_value() else {
            return self.amplitude_damping.is_empty();
        };
        self.amplitude_damping.is_empty()
            && self.pauli.len() + 1 == 4_usize.saturating_pow(letters.len() as u32)
            && self.pauli.values().all(|chance| (chance - first).abs() <= 1e-9 * first)
    }

    /// Fails unless it is an error of a gate on a device of this width.
    pub fn check(&self, num_qubits: usize) -> Result<(), NoiseError> {
        let unfit =
            |cause| NoiseError::NamedGate { gate: self.gate.chars().take(20).collect(), cause };
        let width = Gate::from_name(&self.gate).ok_or(unfit("there is no such gate"))?.num_qubits();
        let is_error = |letters: &String| {
            letters.len() == width
                && letters.bytes().all(|letter| b"IXYZ".contains(&letter))
                && letters.bytes().any(|letter| letter != b'I')
        };
        if ![0, width].contains(&self.qubits.len()) {
            return Err(unfit("the gate has another number of qubits"));
        }
        if self.qubits.iter().any(|&qubit| qubit as usize >= num_qubits) {
            return Err(unfit("the circuit has no such qubit"));
        }
        if !self.pauli.keys().all(is_error) {
            return Err(unfit("a Pauli error needs a letter for each qubit, and not only I"));
        }
        if ![0, width].contains(&self.amplitude_damping.len()) {
            return Err(unfit("amplitude damping needs a number for each qubit"));
        }
        for &chance in self.pauli.values().chain(&self.amplitude_damping) {
            Probability::new(chance)?;
        }
        match self.pauli.values().sum() {
            total if total > 1.0 + 1e-12 => Err(NoiseError::PaulisExceedOne { total }),
            _ => Ok(()),
        }
    }

    pub(super) fn channel(&self) -> Channel {
        let decaying = |&decay| Damping { decay, phase_flip: 0.0 };
        Channel {
            depolarizing: 0.0,
            paulis: self.pauli.iter().map(|(letters, &p)| (factors(letters, 0), p)).collect(),
            damping: self.amplitude_damping.iter().map(decaying).collect(),
        }
    }

    fn key(&self) -> (&str, &[u32]) {
        (&self.gate, &self.qubits)
    }
}

/// Sorts them for [`find`], and leaves out the chances that are 0.
pub(super) fn normalise(errors: &mut Vec<NamedError>) {
    for error in errors.iter_mut() {
        error.pauli.retain(|_, chance| *chance != 0.0);
        if error.amplitude_damping.iter().all(|&chance| chance == 0.0) {
            error.amplitude_damping.clear();
        }
    }
    errors.sort_by(|a, b| a.key().cmp(&b.key()));
    errors.dedup_by(|a, b| a.key() == b.key());
}

/// A gate with no entry takes that of its inverse. Else folding `sx` would add a perfect `sxdg`.
pub(super) fn find<'a>(errors: &'a [NamedError], gate: &Instruction) -> Option<&'a NamedError> {
    if errors.is_empty() {
        return None;
    }
    let own = |gate: &Instruction| {
        let label = gate.label();
        let on =
            |qubits: &[u32]| errors.binary_search_by(|it| it.key().cmp(&(&label, qubits))).ok();
        on(&numbers(gate)).or_else(|| on(&[]))
    };
    own(gate).or_else(|| own(&gate.inverse())).map(|place| &errors[place])
}
