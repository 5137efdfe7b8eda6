//! Why a state cannot be prepared.

use crate::{Engine, NoiseError};

/// A simulation that cannot start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// The noise model does not fit the circuit.
    #[error(transparent)]
    Noise(#[from] NoiseError),
    /// The system refused the memory for the state.
    #[error("there is not enough memory to simulate {num_qubits} qubits on the {engine} engine")]
    OutOfMemory {
        /// The engine that asked.
        engine: Engine,
        /// The circuit's width.
        num_qubits: usize,
    },
}

impl SimError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Noise(error) => error.help(),
            Self::OutOfMemory { .. } => {
                "use fewer qubits (each one doubles the memory), or a larger machine".into()
            }
        }
    }
}
