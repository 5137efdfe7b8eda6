//! One entry of `runs`, checked for its keys and types.

use std::num::NonZeroU64;

use shotbook_noise::NoiseEntry;
use shotbook_plan::limits::MAX_TAGS;
use shotbook_plan::{MitigationMethod, PlanError, Scheme, Variant, Zne, check_precision};
use shotbook_shadows::{Entangling, Estimator, Fit, Prior, Tailoring};
use shotbook_sim::{EngineOption, EngineOptions};
use shotbook_text::yaml::{Keys, Mapping, Node, Placed, Value};
use shotbook_text::{Diagnostic, Given, Origin, keyword, number};

use super::claims::Claims;
use super::entangling;
use super::quantities::Quantities;
use crate::PauliOrder;
use crate::observables::ObservableList;
use crate::preparation::{Binding, Request};

pub(super) const KEY_NAMES: &[&str] = &[
    "name",
    "reference_slug",
    "circuit",
    "num_qubits",
    "parameters",
    "sweep",
    "study",
    "step",
    "loss",
    "initial_state",
    "variant",
    "shadow_size",
    "shots",
    "precision",
    "shots_per_setting",
    "mitigation",
    "mem_shots",
    "zne",
    "random_seed",
    "scheme",
    "tailoring",
    "prior",
    "max_settings",
    "entangling",
    "backend",
    "tolerance",
    "max_bond",
    "noise",
    "tags",
    "observables",
    "hamiltonian",
    "sums",
    "entropies",
    "fidelity",
    "pauli_order",
    "estimator",
    "assert",
    "expect",
];

const KEYS: Keys = Keys::new("a run", KEY_NAMES)
    .with_synonyms(&[("num_shots", "shadow_size"), ("params", "parameters")])
    .with_misplaced(super::KEY_NAMES, "it belongs at the top, beside `runs`");

/// A run as written. `None` is a key that was left out.
#[derive(Default)]
pub(super) struct Entry {
    pub origin: Origin,
    pub name: Option<String>,
    pub slug: Option<Placed<String>>,
    pub preparation: Request,
    /// `parameters`, if it names a file.
    pub parameter_file: Option<Node>,
    pub sweep: Option<Node>,
    pub study: Option<Placed<String>>,
    pub step: Option<u64>,
    pub loss: Option<f64>,
    pub zne: Option<Zne>,
    pub fit: Fit,
    pub variant: Option<Variant>,
    pub shadow_size: Option<Placed<u64>>,
    pub precision: Option<Placed<f64>>,
    pub shots_per_setting: Option<NonZeroU64>,
    pub mitigation: Option<Placed<MitigationMethod>>,
    pub tailoring: Option<Placed<Tailoring>>,
    pub prior: Option<Placed<Prior>>,
    pub max_settings: Option<Placed<u32>>,
    pub entangling: Option<Placed<Option<Entangling>>>,
    pub mem_shots: Option<Placed<u64>>,
    pub random_seed: Option<RandomSeed>,
    pub scheme: Option<Scheme>,
    pub backend: Option<Placed<String>>,
    pub engine_options: EngineOptions,
    pub noise: NoiseEntry,
    pub tags: Vec<String>,
    pub observables: Observables,
    pub hamiltonian: Observables,
    pub quantities: Quantities,
    pub pauli_order: Option<PauliOrder>,
    pub estimator: Option<Estimator>,
    pub claims: Claims,
}

#[derive(Clone, Copy)]
pub(super) enum RandomSeed {
    Given(u64),
    /// `auto`, which gives each plan random streams of its own.
    FromPlan,
}

impl RandomSeed {
    fn read(node: &Node) -> Result<Self, Diagnostic> {
        match &node.value {
            Value::Text(text) if keyword::fold(text) == "auto" => Ok(Self::FromPlan),
            _ => node.whole().map(Self::Given),
        }
    }
}

#[derive(Clone, Default)]
pub(super) enum Observables {
    #[default]
    Default,
    List(ObservableList),
    File(Node),
}

impl Observables {
    pub(super) fn read(node: &Node) -> Result<Self, Diagnostic> {
        if matches!(node.value, Value::Text(_)) {
            return Ok(Self::File(node.clone()));
        }
        let list = ObservableList::read(node)?;
        Ok(if list.is_empty() { Self::Default } else { Self::List(list) })
    }
}

impl Entry {
    /// The run that has nothing but this circuit file.
    pub(super) fn of_circuit(file: String) -> Self {
        let circuit = Some(Origin::Argument.give(file));
        Self { preparation: Request { circuit, ..Request::default() }, ..Self::default() }
    }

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
            Some(node) => Observables::read(node)?,
        };
        let (zne, fit) = fields.read("zne", super::zne::read)?.unwrap_or_default();
        Ok(Self {
            origin: Origin::File(node.clone()),
            name: fields.read("name", Node::label)?,
            slug: fields.placed("reference_slug", Node::text)?,
            preparation: preparation(&fields)?,
            parameter_file: fields.get("parameters").filter(|node| names_a_file(node)).cloned(),
            sweep: fields.get("sweep").cloned(),
            study: fields.placed("study", Node::text)?,
            step: fields.read("step", Node::whole)?,
            loss: fields.read("loss", Node::real)?,
            zne,
            fit,
            variant: fields.read("variant", |node| node.keyword(str::parse))?,
            shadow_size: shadow_size(&fields)?,
            precision: fields.placed("precision", |node| {
                check_precision(node.real()?).map_err(|error| node.place(error))
            })?,
            shots_per_setting: fields.read("shots_per_setting", |node| {
                NonZeroU64::new(node.whole()?).ok_or_else(|| node.expected("1 or more"))
            })?,
            mitigation: fields.placed("mitigation", |node| node.keyword(str::parse))?,
            tailoring: fields.placed("tailoring", |node| node.keyword(parse_tailoring))?,
            prior: fields.placed("prior", |node| node.keyword(prior))?,
            max_settings: fields.placed("max_settings", entangling::small_number)?,
            entangling: fields.placed("entangling", entangling::read)?,
            mem_shots: fields.placed("mem_shots", Node::whole)?,
            random_seed: fields.read("random_seed", RandomSeed::read)?,
            scheme: fields.read("scheme", |node| node.keyword(str::parse))?,
            backend: fields.placed("backend", Node::label)?,
            engine_options: engine_options(&fields)?,
            noise: fields.read("noise", NoiseEntry::read)?.unwrap_or_default(),
            tags: fields.read("tags", tags)?.unwrap_or_default(),
            observables,
            hamiltonian: fields.read("hamiltonian", Observables::read)?.unwrap_or_default(),
            quantities: Quantities::read(&fields)?,
            pauli_order,
            estimator: fields.read("estimator", |node| node.keyword(estimator))?,
            claims: Claims::read(&fields)?,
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

fn engine_options(fields: &Mapping) -> Result<EngineOptions, Diagnostic> {
    let mut options = EngineOptions::default();
    for option in EngineOption::all() {
        let read = |node: &Node| {
            let value = node.real()?;
            let checked = option.check(value).map(|()| value);
            checked.map_err(|error| node.error(error.to_string()).with_help(error.help()))
        };
        if let Some(value) = fields.read(option.name, read)? {
            options.set(option.name, value);
        }
    }
    Ok(options)
}

fn preparation(fields: &Mapping) -> Result<Request, Diagnostic> {
    let binding = |(name, value): (Placed<String>, Node)| {
        Ok(Binding { name: name.into(), value: value.placed(Node::angle)?.into() })
    };
    let parameters = fields
        .get("parameters")
        .filter(|node| !names_a_file(node))
        .map(|node| {
            node.names("a mapping of parameters")?
                .entries
                .into_iter()
                .map(binding)
                .collect::<Result<_, Diagnostic>>()
        })
        .transpose()?;
    let path = |node: &Node| match node.value {
        Value::List(_) => Err(node
            .expected("the name of a `.npy` file")
            .with_help("save the amplitudes with `numpy.save`")),
        _ => Ok(node.text()?.into()),
    };
    Ok(Request {
        circuit: fields.placed("circuit", Node::text)?.map(Given::from),
        num_qubits: fields.placed("num_qubits", Node::whole)?.map(Given::from),
        parameters: parameters.unwrap_or_default(),
        offered: Vec::new(),
        initial_state: fields.placed("initial_state", path)?.map(Given::from),
    })
}

/// `theta=0.3` is a slip, and no file.
fn names_a_file(node: &Node) -> bool {
    matches!(&node.value, Value::Text(text) if !text.contains(['=', ':']) && number::angle(text).is_none())
}

fn shadow_size(fields: &Mapping) -> Result<Option<Placed<u64>>, Diagnostic> {
    match (fields.placed("shadow_size", Node::whole)?, fields.placed("shots", Node::whole)?) {
        (Some(_), Some(shots)) => Err((shots.node)
            .error("this run has both `shots` and `shadow_size`")
            .with_help("they are two names for one key: keep one")),
        (Some(shots), _) | (_, Some(shots)) if fields.get("precision").is_some() => Err((shots
            .node)
            .error("this run has both a number of shots and a `precision`")
            .with_help("`precision` chooses the number of shots: keep one")),
        (size, shots) => Ok(size.or(shots)),
    }
}

/// JSON has no aliases, so there it is a string.
fn is_same_as_above(node: &Node) -> bool {
    match &node.value {
        Value::SameAsAbove => true,
        Value::Text(text) => keyword::fold(text) == "*same_as_above",
        _ => false,
    }
}

/// Reads the name of a rule for tailored bases.
pub fn parse_tailoring(word: &str) -> Result<Tailoring, Diagnostic> {
    let choices: Vec<_> = Tailoring::ALL.iter().map(|&rule| (rule.name(), rule)).collect();
    keyword::choose("tailoring", word, &choices)
}

fn prior(word: &str) -> Result<Prior, Diagnostic> {
    let choices: Vec<_> = Prior::ALL.iter().map(|&prior| (prior.name(), prior)).collect();
    keyword::choose("prior", word, &choices)
}

fn estimator(word: &str) -> Result<Estimator, Diagnostic> {
    let choices: Vec<_> = Estimator::ALL.iter().map(|&e| (e.name(), e)).collect();
    keyword::choose("estimator", word, &choices)
}
