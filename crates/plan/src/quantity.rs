//! What a run can ask of its shots besides observables and one energy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_shadows::{Entropy, EntropyTally, Observable, Target, Wanted};
use shotbook_text::check_label;

use crate::limits::MAX_QUANTITIES;
use crate::{InitialState, Plan, PlanError, Program, check_questions};

/// A further question. Its answer is one estimate, after the observables and the energy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Quantity {
    /// A weighted sum of Pauli strings.
    Sum {
        /// The name of its estimate.
        name: String,
        /// Its terms.
        terms: Vec<Observable>,
    },
    /// The Renyi-2 entropy of these qubits.
    Entropy(Vec<usize>),
    /// The fidelity with a pure state.
    Fidelity(TargetState),
}

/// A state to compare with, by the way to prepare it. That is far shorter than its Pauli strings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TargetState {
    /// The name of its estimate.
    pub name: String,
    /// Prepares it.
    pub circuit: Program,
    /// The state before that, with its amplitudes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub initial_state: Option<InitialState>,
}

impl Quantity {
    /// The name of its estimate.
    pub fn label(&self) -> String {
        match self {
            Self::Sum { name, .. } | Self::Fidelity(TargetState { name, .. }) => name.clone(),
            Self::Entropy(qubits) => Entropy::label(qubits),
        }
    }

    /// The terms of a sum. Anything else has none.
    pub fn terms(&self) -> &[Observable] {
        if let Self::Sum { terms, .. } = self { terms } else { &[] }
    }

    /// Fails unless all of these can be asked of shots of this width.
    pub fn check_all(quantities: &[Self], num_qubits: usize) -> Result<(), PlanError> {
        if quantities.len() > MAX_QUANTITIES {
            return Err(PlanError::TooManyQuantities);
        }
        for quantity in quantities {
            check_label(&quantity.label())?;
            match quantity {
                Self::Sum { terms, .. } if terms.is_empty() => {
                    return Err(PlanError::Malformed("sum"));
                }
                Self::Sum { terms, .. } => {
                    check_questions(Wanted { num_qubits, observables: &[], hamiltonian: terms })?
                }
                Self::Entropy(qubits) => EntropyTally::check(qubits, num_qubits)?,
                Self::Fidelity(state) if state.circuit.num_qubits() != num_qubits => {
                    return Err(PlanError::Malformed("target of a fidelity"));
                }
                Self::Fidelity(state) => state.plan().check_target()?,
            }
        }
        let strings =
            |it: &Self| if let Self::Entropy(qubits) = it { 1 << (2 * qubits.len()) } else { 0 };
        match quantities.iter().map(strings).sum() {
            ..=EntropyTally::MAX_STRINGS => Ok(()),
            _ => Err(shotbook_shadows::SubsystemError::TooMany.into()),
        }
    }
}

impl TargetState {
    /// The state that a plan would prepare without noise.
    pub fn of(name: impl Into<String>, plan: &Plan) -> Self {
        let (circuit, initial_state) = (plan.circuit.clone(), plan.initial_state.clone());
        Self { name: name.into(), circuit, initial_state }
    }

    /// It by its Pauli strings.
    pub fn target(&self) -> Result<Target, PlanError> {
        self.plan().target()
    }

    fn plan(&self) -> Plan {
        Plan { initial_state: self.initial_state.clone(), ..Plan::new(self.circuit.clone(), 1) }
    }
}
