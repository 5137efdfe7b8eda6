//! The arguments that name observables.

use std::path::PathBuf;

use shotbook_experiment::{
    Diagnostic, PauliOrder, parse_observable, read_hamiltonian, read_observables,
};
use shotbook_shadows::Observable;

use crate::args::keyword;

#[derive(clap::Args)]
pub(crate) struct ObservableArgs {
    /// Observables, such as XXX or "Z0 Z2"; put -- before one that starts with a minus
    #[arg(value_name = "PAULI")]
    paulis: Vec<String>,

    /// A file of observables, one on each line
    #[arg(long, value_name = "FILE")]
    observables: Option<PathBuf>,

    /// A file of weighted Pauli strings, whose sum is the last result
    #[arg(long, value_name = "FILE")]
    hamiltonian: Option<PathBuf>,

    /// Which letter is qubit 0: shotbook (the leftmost; the default) or qiskit (the rightmost)
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    pub(super) pauli_order: Option<PauliOrder>,
}

pub(super) struct Questions {
    /// Those on the command line, and then those in the file.
    pub(super) observables: Vec<Observable>,
    pub(super) hamiltonian: Vec<Observable>,
}

impl ObservableArgs {
    /// `None` if nothing was asked.
    pub(super) fn read(&self, num_qubits: usize) -> Result<Option<Questions>, Diagnostic> {
        let order = self.pauli_order.unwrap_or_default();
        let parsed = self.paulis.iter().map(|text| parse_observable(text, num_qubits, order));
        let mut observables = parsed.collect::<Result<Vec<_>, _>>()?;
        if let Some(file) = &self.observables {
            observables.extend(read_observables(file, num_qubits, order)?);
        }
        let hamiltonian = match &self.hamiltonian {
            Some(file) => read_hamiltonian(file, num_qubits, order)?,
            None if observables.is_empty() => return Ok(None),
            None => Vec::new(),
        };
        Ok(Some(Questions { observables, hamiltonian }))
    }
}
