//! Why a simulation cannot start, or cannot go on.

use shotbook_circuit::classical::EvalError;

use crate::{Engine, EngineOption, NoiseError};

/// A simulation that gives no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// The noise model does not fit the circuit.
    #[error(transparent)]
    Noise(#[from] NoiseError),
    /// The engine that was named cannot run this plan.
    #[error("the {engine} engine cannot simulate {what}")]
    Unsuited {
        /// The engine.
        engine: Engine,
        /// What it cannot do.
        what: String,
    },
    /// The initial state does not fit the circuit.
    #[error("the initial state has {found} qubits, but the circuit has {num_qubits}")]
    InitialStateWidth {
        /// The state's width.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// A Pauli string does not fit the circuit.
    #[error("an observable has {found} qubits, but the circuit has {num_qubits}")]
    ObservableWidth {
        /// The string's width.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// Settings entangle, and the state was not [prepared for that](crate::Prepared::for_entanglers).
    #[error("the state was not prepared for settings that entangle")]
    NotForEntanglers,
    /// Given measurement bases do not fit the circuit.
    #[error("the measurement bases are for {found} qubits, but the circuit has {num_qubits}")]
    BasesWidth {
        /// Their width.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// A shot does not leave a loop.
    #[error("a loop does not end within the limit of {limit} turns per shot")]
    TooManyTurns {
        /// The turns that all loops of one shot may take together.
        limit: u32,
    },
    /// The measurements and resets have too many outcomes to go through them all.
    #[error("an exact value would need more than the limit of {limit} measurement branches")]
    TooManyBranches {
        /// The most branches that are followed.
        limit: usize,
    },
    /// A classical expression has no value.
    #[error(transparent)]
    Classical(#[from] EvalError),
    /// The system refused the memory for a state.
    #[error("there is not enough memory to simulate {num_qubits} qubits on the {engine} engine")]
    OutOfMemory {
        /// The engine that asked.
        engine: Engine,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// An option is not in any engine's [table](Engine::options).
    #[error("no engine has an option `{:.60}`", .name.escape_debug().to_string())]
    UnknownOption {
        /// Its name.
        name: String,
    },
    /// An option has a value that it cannot have.
    #[error("`{}` cannot be {value}", option.name)]
    OptionValue {
        /// The option.
        option: EngineOption,
        /// What was given.
        value: f64,
    },
    /// A matrix product state cannot keep its tolerance within its largest bond.
    #[error(
        "the state is too entangled: with bonds of {max_bond}, the bound on its error has reached {error:.1e} before the circuit's end, and the tolerance is {tolerance:e}"
    )]
    TooEntangled {
        /// What was to be kept.
        tolerance: f64,
        /// The cap on bonds.
        max_bond: usize,
        /// The bound at the gate where it stopped.
        error: f64,
    },
    /// No method reaches the tolerance within the work that is allowed.
    #[error("no method gives these values within the tolerance in reasonable time")]
    TooMuchWork,
    /// Pauli propagation was named, and cannot take the circuit.
    #[error("Pauli propagation cannot take {what}")]
    NotPropagated {
        /// What it cannot do.
        what: &'static str,
    },
    /// A singular value decomposition did not converge.
    #[error("the singular values of a bond could not be found")]
    NoSingularValues,
}

impl SimError {
    /// Whether the same request would fail on any machine, so that trying again cannot help.
    pub fn is_the_circuits_fault(&self) -> bool {
        !matches!(self, Self::OutOfMemory { .. })
    }

    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Noise(error) => return error.help(),
            Self::Unsuited { .. } | Self::NotPropagated { .. } => "name no backend, and one that suits is chosen",
            Self::NotForEntanglers => "prepare it from a plan that has those settings",
            Self::InitialStateWidth { .. } => "give 2^n amplitudes for a circuit of n qubits",
            Self::ObservableWidth { .. } | Self::BasesWidth { .. } => "write one letter per qubit",
            Self::TooManyTurns { .. } => {
                "check that the loop's body can change its condition, or count the turns and `break`"
            }
            Self::TooManyBranches { .. } => "estimate the value from shots with `shotbook run`",
            Self::UnknownOption { .. } => "leave it out, or upgrade shotbook",
            Self::OptionValue { option: EngineOption { range: [least, most], is_whole, .. }, .. } => {
                return format!("give a {}number from {least} to {most}", if *is_whole { "whole " } else { "" });
            }
            Self::TooEntangled { max_bond, .. } => {
                return format!(
                    "raise `tolerance` (--tolerance), or `max_bond` (--max-bond) from {max_bond}, where each doubling takes eight times as long; `shotbook exact` with a tolerance and no backend needs no whole state"
                );
            }
            Self::TooMuchWork => "allow an error, as with --tolerance 1e-3",
            Self::NoSingularValues => "change `tolerance` a little, and please report this",
            Self::Classical(error) => return error.help(),
            Self::OutOfMemory { .. } => {
                "use fewer qubits (each one doubles the memory), or a larger machine"
            }
        }
        .into()
    }
}
