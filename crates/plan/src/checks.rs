//! What a run claims about itself, and what comes of testing such claims.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Circuit, Gate, Operation};
use shotbook_sim::NoiseModel;
use shotbook_text::yaml::Node;
use shotbook_text::{Diagnostic, keyword};

use crate::PlanError;

/// The operations that are no gates, by the names that files give them.
const NON_GATES: [&str; 8] =
    ["measure", "reset", "barrier", "delay", "store", "if", "while", "switch"];

/// What must hold for a run. None of it changes the shots.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Checks {
    /// The circuit's width.
    pub qubits: Option<Bounds>,
    /// The number of its gates.
    pub gates: Option<Bounds>,
    /// The number of those on two qubits or more.
    pub two_qubit_gates: Option<Bounds>,
    /// Its depth.
    pub depth: Option<Bounds>,
    /// How often it has each of these gates.
    pub gate_counts: BTreeMap<String, Bounds>,
    /// The only gates that it may have.
    pub allowed_gates: Option<BTreeSet<String>>,
    /// The values of its parameters.
    pub parameters: BTreeMap<String, Bounds>,
    /// The true values behind its estimates.
    pub expect: Vec<Expectation>,
    /// For a device: the noise that it is thought to have.
    pub noise: NoiseModel,
    /// How far noise may move the outcomes before the run is flagged.
    pub max_noise_distance: Option<f64>,
}

/// A closed range, of which either end may be open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Bounds {
    /// The least value.
    pub min: Option<f64>,
    /// The greatest.
    pub max: Option<f64>,
}

/// Where the truth behind one estimate is claimed to lie.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Expectation {
    /// Its place among the run's estimates, from 0.
    pub estimate: usize,
    /// The claim.
    pub bounds: Bounds,
}

/// The result of one check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Check {
    /// What was checked.
    pub name: String,
    /// How it came out.
    pub status: CheckStatus,
    /// What was found, or why nothing was.
    pub detail: String,
}

/// How a check came out, from the best to the worst.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum CheckStatus {
    /// It holds.
    Passed,
    /// It could not be made.
    Skipped,
    /// A person should look.
    Flagged,
    /// It does not hold.
    Failed,
}

impl Checks {
    pub(crate) fn check(&self, estimates: usize, num_qubits: usize) -> Result<(), PlanError> {
        self.noise.check(num_qubits)?;
        match self.expect.iter().all(|claim| claim.estimate < estimates) {
            true => Ok(()),
            false => Err(PlanError::Malformed("`checks.expect`")),
        }
    }
}

impl Bounds {
    /// Whether it shares a point with the range from `low` to `high`.
    pub fn meets(self, [low, high]: [f64; 2]) -> bool {
        self.min.is_none_or(|min| min <= high) && self.max.is_none_or(|max| low <= max)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Sums such as 0.7 + 0.1 would otherwise show their rounding.
        let tidy = |x: f64| format!("{x:.12e}").parse().unwrap_or(x);
        match (self.min.map(tidy), self.max.map(tidy)) {
            (Some(min), Some(max)) if min == max => write!(f, "{min}"),
            (Some(min), Some(max)) => write!(f, "from {min} to {max}"),
            (Some(min), None) => write!(f, "at least {min}"),
            (None, Some(max)) => write!(f, "at most {max}"),
            (None, None) => write!(f, "anything"),
        }
    }
}

impl Check {
    /// The result of the check with this name.
    pub fn new(name: impl Into<String>, status: CheckStatus, detail: impl Into<String>) -> Self {
        Self { name: name.into(), status, detail: detail.into() }
    }

    /// One that has passed if it `holds`, and otherwise failed.
    pub fn that(name: impl Into<String>, holds: bool, detail: impl Into<String>) -> Self {
        Self::new(name, if holds { CheckStatus::Passed } else { CheckStatus::Failed }, detail)
    }
}

impl fmt::Display for CheckStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The name of every kind of operation that a circuit has before its final measurements. A gate
/// with further controls counts under its own name too.
pub fn operation_names(circuit: &Circuit) -> BTreeSet<String> {
    let body = circuit.without_final_measurements();
    let name = |operation: &Operation| match operation {
        Operation::Gate(instruction) => Some(instruction.gate().name()),
        Operation::Measure { .. } => Some("measure"),
        Operation::Reset(_) => Some("reset"),
        Operation::Barrier(_) => Some("barrier"),
        Operation::Delay { .. } => Some("delay"),
        Operation::Store { .. } => Some("store"),
        Operation::If { .. } => Some("if"),
        Operation::While { .. } => Some("while"),
        Operation::Switch { .. } => Some("switch"),
        Operation::Break | Operation::Continue => None,
    };
    let kinds = BTreeSet::from_iter(body.walk().filter_map(name));
    kinds.into_iter().map(str::to_owned).chain(body.gate_counts().into_keys()).collect()
}

/// Reads such a name. A misspelt one would never match, and so never be noticed.
pub fn read_operation_name(node: &Node) -> Result<String, Diagnostic> {
    let text = node.text()?;
    let (modifiers, name) =
        text.rsplit_once('@').map_or((None, &*text), |(m, name)| (Some(m), name));
    let known = Gate::ALL.iter().map(|gate| gate.name()).chain(NON_GATES).map(|name| (name, name));
    let name =
        keyword::choose("operation", name, &Vec::from_iter(known)).map_err(|e| node.place(e))?;
    Ok(modifiers.map_or(name.into(), |modifiers| format!("{} @ {name}", modifiers.trim())))
}
