//! What a run asks of its shots: its observables, its Hamiltonian and its further quantities.

use shotbook_plan::{Plan, Quantity};
use shotbook_shadows::Observable;
use shotbook_text::Diagnostic;

use super::Resolver;
use crate::file::entry::{Entry, Observables};
use crate::observables::{self, Hamiltonian};

impl Resolver<'_> {
    pub(super) fn observables(
        &self,
        entry: &Entry,
        width: usize,
    ) -> Result<Vec<Observable>, Diagnostic> {
        let order = entry.pauli_order.unwrap_or_default();
        match &entry.observables {
            Observables::Default => Ok(match entry.hamiltonian {
                Observables::Default if entry.quantities.sums.is_empty() => {
                    observables::defaults(width, order)
                }
                _ => Vec::new(),
            }),
            Observables::List(list) => list.resolve(width, order),
            Observables::File(name) => {
                let text = name.text()?;
                let source =
                    name.read_file(self.folder).map_err(
                        |error| match observables::parse_observable(&text, width, order) {
                            Ok(_) => {
                                error.with_help(format!("for one observable, write `[{text}]`"))
                            }
                            Err(_) => error,
                        },
                    )?;
                observables::from_source(source, width, order)
            }
        }
    }

    /// The sums, then the entropies, and then the fidelities.
    pub(super) fn quantities(
        &mut self,
        entry: &Entry,
        plan: &Plan,
    ) -> Result<Vec<Quantity>, Diagnostic> {
        let (written, width, mut all) = (&entry.quantities, plan.num_qubits(), Vec::new());
        for (name, terms) in &written.sums {
            all.push(Quantity::Sum {
                name: name.value.clone(),
                terms: self.terms(entry, terms, width)?,
            });
        }
        all.extend(written.entropies(self.folder, width)?);
        all.extend(written.fidelities(self.folder, plan)?);
        Ok(all)
    }

    /// Those of the Hamiltonian, or of a named sum.
    pub(super) fn terms(
        &mut self,
        entry: &Entry,
        written: &Observables,
        width: usize,
    ) -> Result<Vec<Observable>, Diagnostic> {
        let order = entry.pauli_order.unwrap_or_default();
        match written {
            Observables::Default => Ok(Vec::new()),
            Observables::List(list) => list.resolve(width, order),
            Observables::File(name) => {
                let source = name.read_file(self.folder)?;
                let Hamiltonian { terms, notes } =
                    Hamiltonian::from_source(source, width, entry.pauli_order)?;
                self.notes.extend(notes);
                Ok(terms)
            }
        }
    }
}
