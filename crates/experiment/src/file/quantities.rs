//! A run's `sums`, `entropies` and `fidelity`.

use std::path::Path;

use shotbook_names::quoted;
use shotbook_plan::{Plan, Quantity, TargetState};
use shotbook_shadows::{EnergyTally, EntropyTally, Target};
use shotbook_text::yaml::{Mapping, Node, Placed, Value};
use shotbook_text::{Diagnostic, Origin, keyword};

use super::entry::Observables;
use crate::PlanError;
use crate::observables::subsystems_from;
use crate::simulation::load_target;

/// The word for a run's own state without noise.
const IDEAL: &str = "ideal";

/// They as they are written, before they have met a circuit.
#[derive(Default)]
pub(super) struct Quantities {
    pub sums: Vec<(Placed<String>, Observables)>,
    entropies: Option<Node>,
    targets: Vec<Node>,
}

impl Quantities {
    pub(super) fn read(run: &Mapping) -> Result<Self, Diagnostic> {
        let sum = |(name, terms): (Placed<String>, Node)| {
            check_sum_name(&name.node.label()?).map_err(|error| name.node.place(error))?;
            match Observables::read(&terms)? {
                Observables::Default => Err(terms
                    .error("this sum has no terms")
                    .with_help("list them, as in `[0.5 Z0, 0.5 Z1]`")),
                terms => Ok((name, terms)),
            }
        };
        let sums = run.read("sums", |node| {
            node.names("a mapping from names to lists of terms")?
                .entries
                .into_iter()
                .map(sum)
                .collect()
        })?;
        let targets = run.read("fidelity", |node| match node.is_list() {
            true => node.list("a list of targets").map(<[Node]>::to_vec),
            false => Ok(vec![node.clone()]),
        })?;
        let entropies = run.get("entropies").cloned();
        Ok(Self { sums: sums.unwrap_or_default(), entropies, targets: targets.unwrap_or_default() })
    }

    pub(super) fn entropies(
        &self,
        folder: &Path,
        width: usize,
    ) -> Result<Vec<Quantity>, Diagnostic> {
        let subsystem = |node: &Node| {
            let help = "write a list for each subsystem, as in `entropies: [[0], [0, 1]]`";
            let qubits = node.list("a list of qubits").map_err(|error| error.with_help(help))?;
            let qubits = qubits.iter().map(|it| it.whole().map(|it| it as usize));
            let qubits = qubits.collect::<Result<Vec<_>, _>>()?;
            EntropyTally::check(&qubits, width)
                .map_err(|error| node.place(PlanError::from(error)))?;
            Ok(qubits)
        };
        let subsystems = match &self.entropies {
            None => Vec::new(),
            Some(name @ Node { value: Value::Text(_), .. }) => {
                subsystems_from(&name.read_file(folder)?, width)?
            }
            Some(node) => node
                .list("a list of subsystems")?
                .iter()
                .map(subsystem)
                .collect::<Result<_, Diagnostic>>()?,
        };
        Ok(subsystems.into_iter().map(Quantity::Entropy).collect())
    }

    /// That with the run's own state is called `fidelity`, and any other after its target too.
    pub(super) fn fidelities(
        &self,
        folder: &Path,
        own: &Plan,
    ) -> Result<Vec<Quantity>, Diagnostic> {
        let fidelity = |node: &Node| {
            let name = node.label()?;
            let state = match keyword::fold(&name) == IDEAL {
                true => TargetState::of(Target::LABEL, own),
                false => {
                    let plan =
                        load_target(&name, &Origin::File(node.clone()), folder, own.num_qubits())?;
                    let stem = Path::new(&name).file_stem().unwrap_or_default();
                    TargetState::of(format!("{} {}", Target::LABEL, stem.display()), &plan)
                }
            };
            let quantity = [Quantity::Fidelity(state)];
            Quantity::check_all(&quantity, own.num_qubits()).map_err(|error| node.place(error))?;
            let [quantity] = quantity;
            Ok(quantity)
        };
        self.targets.iter().map(fidelity).collect()
    }
}

/// Fails unless a sum's name tells its estimate from every other in a table.
pub fn check_sum_name(name: &str) -> Result<(), Diagnostic> {
    let first_word = keyword::fold(name.split(' ').next().unwrap_or_default());
    if name.trim().is_empty()
        || [EnergyTally::LABEL, "entropy", Target::LABEL].contains(&&*first_word)
    {
        return Err(Diagnostic::new(format!("{} cannot name a sum", quoted(name))).with_help(
            "choose another, such as `magnetisation`; the sum called `energy` is the `hamiltonian`",
        ));
    }
    Ok(())
}
