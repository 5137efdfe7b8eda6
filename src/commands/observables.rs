//! The arguments that name observables.

use std::path::PathBuf;

use shotbook_client::ObservableSources;
use shotbook_experiment::PauliOrder;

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
    pauli_order: Option<PauliOrder>,
}

impl ObservableArgs {
    pub(super) fn sources(&self) -> ObservableSources {
        let mut sources = ObservableSources::default();
        sources.paulis = self.paulis.clone();
        sources.file = self.observables.clone();
        sources.hamiltonian = self.hamiltonian.clone();
        sources.pauli_order = self.pauli_order;
        sources
    }
}
