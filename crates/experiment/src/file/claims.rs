//! A run's `assert` and `expect`.

use shotbook_plan::{Bounds, Checks, Expectation, read_operation_name};
use shotbook_shadows::{EnergyTally, Observable};
use shotbook_text::yaml::{Keys, Mapping, Node, Placed, Value};
use shotbook_text::{Diagnostic, keyword};

use crate::{PauliOrder, parse_observable};

const ASSERT_KEYS: Keys = Keys::new(
    "an `assert`",
    &[
        "qubits",
        "gates",
        "two_qubit_gates",
        "depth",
        "gate_counts",
        "allowed_gates",
        "parameters",
        "max_noise_distance",
    ],
);
const BOUNDS_KEYS: Keys = Keys::new("a range", &["min", "max", "value", "tolerance"]);
const BOUNDS_HELP: &str =
    "write a number, `[min, max]`, `{max: 10}` or `{value: 0.7, tolerance: 0.05}`";

/// Checks as they are written, before the expected observables have met a circuit.
#[derive(Default)]
pub(super) struct Claims {
    checks: Checks,
    expect: Vec<(Placed<String>, Bounds)>,
}

impl Claims {
    pub(super) fn read(run: &Mapping) -> Result<Self, Diagnostic> {
        let expect = run.read("expect", |node| {
            let entries = node.names("a mapping from observables to their values")?.entries;
            entries.into_iter().map(|(name, value)| Ok((name, bounds(&value)?))).collect()
        });
        let checks = run.read("assert", assertions)?.unwrap_or_default();
        Ok(Self { checks, expect: expect?.unwrap_or_default() })
    }

    /// Adds each expected observable to `observables`, unless it is there.
    pub(super) fn resolve(
        &self,
        observables: &mut Vec<Observable>,
        has_energy: bool,
        width: usize,
        order: PauliOrder,
    ) -> Result<Checks, Diagnostic> {
        let mut places = Vec::new();
        for (name, _) in &self.expect {
            if keyword::fold(&name.value) != EnergyTally::LABEL {
                let claimed = name.node.keyword(|text| parse_observable(text, width, order))?;
                let is_it = |listed: &Observable| {
                    listed.pauli == claimed.pauli
                        && [1.0, listed.coefficient].contains(&claimed.coefficient)
                };
                places.push(Some(observables.iter().position(is_it).unwrap_or_else(|| {
                    observables.push(claimed.clone());
                    observables.len() - 1
                })));
            } else if has_energy {
                places.push(None);
            } else {
                return Err(name
                    .node
                    .error("this run has no energy")
                    .with_help("give it a `hamiltonian`"));
            }
        }
        let claim = |(place, &(_, bounds)): (Option<usize>, _)| {
            Expectation::new(place.unwrap_or(observables.len()), bounds)
        };
        let mut checks = self.checks.clone();
        checks.expect = places.into_iter().zip(&self.expect).map(claim).collect();
        Ok(checks)
    }
}

fn assertions(node: &Node) -> Result<Checks, Diagnostic> {
    let fields = node.fields(&ASSERT_KEYS)?;
    let by_name = |key, name: fn(&Node) -> Result<String, Diagnostic>| {
        let ranges = fields.read(key, |node| {
            let entries = node.names("a mapping from names to ranges")?.entries;
            entries.iter().map(|(key, value)| Ok((name(&key.node)?, bounds(value)?))).collect()
        });
        ranges.map(Option::unwrap_or_default)
    };
    let mut checks = Checks::default();
    checks.qubits = fields.read("qubits", bounds)?;
    checks.gates = fields.read("gates", bounds)?;
    checks.two_qubit_gates = fields.read("two_qubit_gates", bounds)?;
    checks.depth = fields.read("depth", bounds)?;
    checks.gate_counts = by_name("gate_counts", read_operation_name)?;
    checks.allowed_gates = fields.read("allowed_gates", |node| {
        node.list("a list of gates")?.iter().map(read_operation_name).collect()
    })?;
    checks.parameters = by_name("parameters", Node::label)?;
    checks.max_noise_distance = fields.read("max_noise_distance", Node::real)?;
    Ok(checks)
}

fn bounds(node: &Node) -> Result<Bounds, Diagnostic> {
    let unclear = || node.expected("a value or a range").with_help(BOUNDS_HELP);
    let [min, max] = match &node.value {
        Value::List(ends) => match &ends[..] {
            [min, max] => [Some(min.angle()?), Some(max.angle()?)],
            _ => return Err(unclear()),
        },
        Value::Mapping(_) => {
            let fields = node.fields(&BOUNDS_KEYS)?;
            let number = |key| fields.read(key, Node::angle);
            match (number("min")?, number("max")?, number("value")?, number("tolerance")?) {
                (None, None, Some(value), slack) => {
                    [-1.0, 1.0].map(|side| Some(value + side * slack.unwrap_or(0.0)))
                }
                (min, max, None, None) if min.or(max).is_some() => [min, max],
                _ => return Err(unclear()),
            }
        }
        _ => [Some(node.angle().map_err(|_| unclear())?); 2],
    };
    if min.zip(max).is_some_and(|(min, max)| min > max || !(max - min).is_finite()) {
        return Err(node.error("this range is empty").with_help("put its lower end first"));
    }
    Ok(Bounds { min, max })
}
