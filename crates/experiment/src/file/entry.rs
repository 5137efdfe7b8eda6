//! One entry of `runs`, checked for its keys and types.

use shotbook_shadows::Estimator;

use super::circuit::CircuitEntry;
use super::noise::NoiseEntry;
use crate::limits::MAX_TAGS;
use crate::observables::ObservableList;
use crate::yaml::{Keys, Node, Placed, Value};
use crate::{Diagnostic, PauliOrder, PlanError, Scheme, Variant, keyword};

pub(super) const KEY_NAMES: &[&str] = &[
    "name",
    "reference_slug",
    "circuit",
    "num_qubits",
    "parameters",
    "variant",
    "shadow_size",
    "mem_shots",
    "random_seed",
    "scheme",
    "backend",
    "noise",
    "tags",
    "observables",
    "pauli_order",
    "estimator",
];

const KEYS: Keys = Keys {
    planned: &["hamiltonian", "expect", "sweep", "initial_state"],
    synonyms: &[("shots", "shadow_size"), ("num_shots", "shadow_size"), ("params", "parameters")],
    misplaced: (super::KEY_NAMES, "it belongs at the top, beside `runs`"),
    ..Keys::new("a run", KEY_NAMES)
};

/// A run as written. `None` is a key that was left out.
pub(super) struct Entry {
    pub node: Node,
    pub name: Option<String>,
    pub slug: Option<Placed<String>>,
    pub circuit: CircuitEntry,
    pub variant: Option<Variant>,
    pub shadow_size: Option<Placed<u64>>,
    pub mem_shots: Option<Placed<u64>>,
    pub random_seed: Option<u64>,
    pub scheme: Option<Scheme>,
    pub backend: Option<Placed<String>>,
    pub noise: NoiseEntry,
    pub tags: Vec<String>,
    pub observables: Observables,
    pub pauli_order: Option<PauliOrder>,
    pub estimator: Option<Estimator>,
}

#[derive(Clone)]
pub(super) enum Observables {
    Default,
    List(ObservableList),
    File(Node),
}

impl Entry {
    pub(super) fn read(
        node: &Node,
        previous: Option<&Entry>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Diagnostic> {
        let fields = node.fields(&KEYS)?;
        let mut pauli_order = fields.read("pauli_order", |node| node.keyword(str::parse))?;
        let observables = match fields.get("observables") {
            None => Observables::Default,
            Some(node) if is_same_as_above(node) => {
                let previous = previous.ok_or_else(|| {
                    node.error("`*same_as_above` is in the first run, which has no run above it")
                        .with_help("list the observables here, or leave the key out")
                })?;
                notes.push(format!(
                    "{}: `*same_as_above` has no anchor, so it is read as the previous run's \
                     observables",
                    node.location()
                ));
                // The same letters in another order would not be the same observables.
                pauli_order = pauli_order.or(previous.pauli_order);
                previous.observables.clone()
            }
            Some(node) if matches!(node.value, Value::Text(_)) => Observables::File(node.clone()),
            Some(node) => match ObservableList::read(node)? {
                list if list.is_empty() => Observables::Default,
                list => Observables::List(list),
            },
        };
        Ok(Self {
            node: node.clone(),
            name: fields.read("name", Node::label)?,
            slug: fields.placed("reference_slug", Node::text)?,
            circuit: CircuitEntry::read(&fields)?,
            variant: fields.read("variant", |node| node.keyword(str::parse))?,
            shadow_size: fields.placed("shadow_size", Node::whole)?,
            mem_shots: fields.placed("mem_shots", Node::whole)?,
            random_seed: fields.read("random_seed", Node::whole)?,
            scheme: fields.read("scheme", |node| node.keyword(scheme))?,
            backend: fields.placed("backend", Node::label)?,
            noise: fields.read("noise", NoiseEntry::read)?.unwrap_or_default(),
            tags: fields.read("tags", tags)?.unwrap_or_default(),
            observables,
            pauli_order,
            estimator: fields.read("estimator", |node| node.keyword(estimator))?,
        })
    }
}

pub(super) fn tags(node: &Node) -> Result<Vec<String>, Diagnostic> {
    let items = node.list("a list of tags")?;
    if let Some(excess) = items.get(MAX_TAGS) {
        return Err(excess.place(PlanError::TooManyTags));
    }
    items.iter().map(Node::label).collect()
}

/// JSON has no aliases, so there it is a string.
fn is_same_as_above(node: &Node) -> bool {
    match &node.value {
        Value::SameAsAbove => true,
        Value::Text(text) => keyword::fold(text) == "*same_as_above",
        _ => false,
    }
}

fn scheme(word: &str) -> Result<Scheme, Diagnostic> {
    if keyword::fold(word) == "tailored" {
        return Err(Diagnostic::new("the `tailored` scheme is not supported yet")
            .with_help("use `uniform`, which serves every observable"));
    }
    keyword::choose("scheme", word, &[(Scheme::Uniform.name(), Scheme::Uniform)])
}

fn estimator(word: &str) -> Result<Estimator, Diagnostic> {
    let choices: Vec<_> = Estimator::ALL.iter().map(|&e| (e.name(), e)).collect();
    keyword::choose("estimator", word, &choices)
}
