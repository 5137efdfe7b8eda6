//! The blocks of a parameter set. Each gives a table of values, and the set is their product.

use shotbook_names::Digest;
use shotbook_text::yaml::{Keys, Node, Placed, Value};
use shotbook_text::{Diagnostic, keyword};

use crate::limits::MAX_POINTS;

const RANGE_KEYS: Keys = Keys::new("a range", &["from", "to", "count", "step"]).with_synonyms(&[
    ("start", "from"),
    ("stop", "to"),
    ("num", "count"),
    ("steps", "count"),
]);
const DISTRIBUTION_KEYS: Keys = Keys::new("a distribution", &["uniform", "log_uniform", "normal"]);
const NORMAL_KEYS: Keys = Keys::new("a `normal`", &["mean", "std"]);

/// Columns of one length.
#[derive(Default)]
pub(super) struct Block {
    pub columns: Vec<(Placed<String>, Vec<f64>)>,
    /// Columns that describe a point, and set nothing.
    pub context: Vec<(String, Vec<String>)>,
}

impl Block {
    pub(super) fn len(&self) -> usize {
        self.columns.first().map_or(1, |(_, values)| values.len())
    }

    /// A number, a list or a range.
    pub(super) fn axis((name, node): (Placed<String>, Node)) -> Result<Self, Diagnostic> {
        let values = match &node.value {
            Value::List(items) if items.is_empty() => {
                return Err(node
                    .error("this list is empty")
                    .with_help("give it a value, or remove it"));
            }
            Value::List(items) => items.iter().map(Node::angle).collect::<Result<_, _>>()?,
            Value::Mapping(_) => range(&node)?,
            _ => vec![node.angle()?],
        };
        Ok(Self { columns: vec![(name, values)], ..Self::default() })
    }

    pub(super) fn zip(node: &Node) -> Result<Self, Diagnostic> {
        let mut zipped = Self::default();
        for entry in node.names("a mapping from parameters to their values")?.entries {
            let (place, axis) = (entry.1.clone(), Self::axis(entry)?);
            if !zipped.columns.is_empty() && axis.len() != zipped.len() {
                let message =
                    format!("there are {} values here, but {} above", axis.len(), zipped.len());
                return Err(place.error(message).with_help("zipped parameters need equally many"));
            }
            zipped.columns.extend(axis.columns);
        }
        Ok(zipped)
    }

    pub(super) fn random(node: &Node) -> Result<Self, Diagnostic> {
        let (mut count, mut seed, mut wanted) = (None, None, Vec::new());
        for (name, node) in
            node.names("`count`, `seed`, and a distribution for each parameter")?.entries
        {
            match (keyword::fold(&name.value).as_str(), &node.value) {
                ("count", Value::Text(_)) => count = Some(size(&node, node.whole()? as f64)?),
                ("seed", Value::Text(_)) => seed = Some(node.whole()?),
                _ => wanted.push((name, distribution(&node)?)),
            }
        }
        let (Some(count), Some(seed), false) = (count, seed, wanted.is_empty()) else {
            let error = node.error("random values need a `seed`, a `count` and a distribution");
            return Err(error.with_help("write `{seed: 1, count: 100, theta: {uniform: [0, pi]}}`"));
        };
        let column = |(name, draw): (Placed<String>, Distribution)| {
            let values = (0..count).map(|k| draw(uniforms(seed, &name.value, k))).collect();
            (name, values)
        };
        Ok(Self { columns: wanted.into_iter().map(column).collect(), ..Self::default() })
    }
}

fn range(node: &Node) -> Result<Vec<f64>, Diagnostic> {
    let fields = node.fields(&RANGE_KEYS)?;
    let number = |key| fields.read(key, Node::angle);
    let (from, count, step) =
        match (number("from")?, number("to")?, fields.read("count", Node::whole)?, number("step")?)
        {
            (Some(from), Some(to), Some(count), None) => {
                (from, count as f64, (to - from) / (count.max(2) - 1) as f64)
            }
            (Some(from), Some(to), None, Some(step)) => {
                (from, ((to - from) / step + 1e-9).floor() + 1.0, step)
            }
            _ => {
                return Err(node
                    .error("this range is not complete")
                    .with_help("give it `from`, `to`, and either `count` or `step`"));
            }
        };
    // Rounding gives a longer or finer range the very values that it shares with this one.
    let round = |x: f64| {
        if x.abs() < step.abs() * 1e-9 { 0.0 } else { format!("{x:.12e}").parse().unwrap_or(x) }
    };
    Ok((0..size(node, count)?).map(|k| round(from + k as f64 * step)).collect())
}

fn size(node: &Node, count: f64) -> Result<usize, Diagnostic> {
    if (1.0..=MAX_POINTS as f64).contains(&count) {
        return Ok(count as usize);
    }
    Err(node
        .error(format!("this gives {} values", count.max(0.0)))
        .with_help(format!("a sweep has 1 to {MAX_POINTS} points")))
}

type Distribution = Box<dyn Fn([f64; 2]) -> f64>;

fn distribution(node: &Node) -> Result<Distribution, Diagnostic> {
    let unclear = || {
        node.expected("one distribution").with_help("write `{uniform: [0, 1]}`, `{log_uniform: [1e-3, 1]}` or `{normal: {mean: 0, std: 1}}`")
    };
    let fields = node.fields(&DISTRIBUTION_KEYS)?;
    let [(kind, body)] = &fields.entries[..] else { return Err(unclear()) };
    if kind.value == "normal" {
        let fields = body.fields(&NORMAL_KEYS)?;
        let (mean, std) = fields
            .read("mean", Node::angle)?
            .zip(fields.read("std", Node::angle)?)
            .ok_or_else(unclear)?;
        // Box and Muller's transform.
        return Ok(Box::new(move |[u, v]| {
            mean + std * libm::sqrt(-2.0 * libm::log(u)) * libm::cos(std::f64::consts::TAU * v)
        }));
    }
    let [low, high] = body.list("its two ends")? else { return Err(unclear()) };
    match (kind.value.as_str(), low.angle()?, high.angle()?) {
        ("uniform", low, high) if low <= high => Ok(Box::new(move |[u, _]| low + u * (high - low))),
        (_, low, high) if 0.0 < low && low <= high => {
            Ok(Box::new(move |[u, _]| low * libm::pow(high / low, u)))
        }
        _ => Err(body
            .error("these cannot be its ends")
            .with_help("put the lower first; for `log_uniform` it is above 0")),
    }
}

/// A draw depends on nothing else, so a higher `count` or another parameter keeps it.
fn uniforms(seed: u64, name: &str, index: usize) -> [f64; 2] {
    let hash = Digest::of(format!("shotbook-sweep {seed} {name} {index}").as_bytes());
    let (words, _) = hash.bytes().as_chunks();
    [words[0], words[1]]
        .map(|word| ((u64::from_le_bytes(word) >> 12) as f64 + 0.5) / (1u64 << 52) as f64)
}
