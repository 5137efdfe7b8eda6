//! Observables as a user names them.

use std::path::PathBuf;

use shotbook_experiment::{Hamiltonian, PauliOrder, parse_observable, read_observables};
use shotbook_shadows::Observable;
use shotbook_text::Diagnostic;

use crate::FrontEnd;

/// Where observables are written. They are read once the number of qubits is known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ObservableSources {
    /// Pauli strings, such as `XXX` or `Z0 Z2`.
    pub paulis: Vec<String>,
    /// A file of further ones, one on each line.
    pub file: Option<PathBuf>,
    /// A file of weighted Pauli strings, whose sum is the last result.
    pub hamiltonian: Option<PathBuf>,
    /// Which letter is qubit 0. Unless this says otherwise, it is the leftmost.
    pub pauli_order: Option<PauliOrder>,
}

#[derive(Clone, Default)]
pub(crate) struct Questions {
    pub(crate) observables: Vec<Observable>,
    pub(crate) hamiltonian: Vec<Observable>,
}

impl ObservableSources {
    /// `None` if nothing was asked.
    pub(crate) fn read(
        &self,
        num_qubits: usize,
        front_end: &dyn FrontEnd,
    ) -> Result<Option<Questions>, Diagnostic> {
        let order = self.pauli_order.unwrap_or_default();
        let parsed = self.paulis.iter().map(|text| parse_observable(text, num_qubits, order));
        let mut observables = parsed.collect::<Result<Vec<_>, _>>()?;
        if let Some(file) = &self.file {
            observables.extend(read_observables(file, num_qubits, order)?);
        }
        let hamiltonian = match &self.hamiltonian {
            Some(file) => {
                let read = Hamiltonian::read(file, num_qubits, self.pauli_order)?;
                read.notes.iter().for_each(|note| front_end.note(note));
                read.terms
            }
            None if observables.is_empty() => return Ok(None),
            None => Vec::new(),
        };
        Ok(Some(Questions { observables, hamiltonian }))
    }
}
