//! The arguments that name observables.

use std::path::PathBuf;

use shotbook_experiment::{Diagnostic, PauliOrder, parse_observable, read_observables};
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

    /// Which letter is qubit 0: shotbook (the leftmost; the default) or qiskit (the rightmost)
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    pub(super) pauli_order: Option<PauliOrder>,
}

impl ObservableArgs {
    /// Those on the command line and then those in the file, or `None` if there is neither.
    pub(super) fn read(&self, num_qubits: usize) -> Result<Option<Vec<Observable>>, Diagnostic> {
        let order = self.pauli_order.unwrap_or_default();
        let parsed = self.paulis.iter().map(|text| parse_observable(text, num_qubits, order));
        let mut observables = parsed.collect::<Result<Vec<_>, _>>()?;
        match &self.observables {
            Some(file) => observables.extend(read_observables(file, num_qubits, order)?),
            None if observables.is_empty() => return Ok(None),
            None => {}
        }
        Ok(Some(observables))
    }
}
