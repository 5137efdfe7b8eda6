//! A model's `after`: the errors of gates by their names.

use std::collections::HashSet;

use shotbook_sim::NamedError;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::{Keys, Node};

const KEYS: Keys =
    Keys::new("the error of a gate", &["gate", "qubits", "pauli", "amplitude_damping"]);
const EXAMPLE: &str = "write `after: [{gate: cx, qubits: [0, 1], pauli: {XI: 0.01}}]`";

/// `width` is that of the circuit, once there is one.
pub(crate) fn read(node: &Node, width: Option<usize>) -> Result<Vec<NamedError>, Diagnostic> {
    let (mut errors, mut seen) = (Vec::new(), HashSet::new());
    for entry in node.list("a list of gates' errors").map_err(|it| it.with_help(EXAMPLE))? {
        let error = read_one(entry)?;
        let checked = error.check(width.unwrap_or(usize::MAX));
        checked.map_err(|cause| entry.error(cause.to_string()).with_help(cause.help()))?;
        if !seen.insert((error.gate.clone(), error.qubits.clone())) {
            return Err(entry
                .error("this gate has an error already")
                .with_help("keep one of them"));
        }
        errors.push(error);
    }
    Ok(errors)
}

fn read_one(entry: &Node) -> Result<NamedError, Diagnostic> {
    let (fields, mut error) = (entry.fields(&KEYS)?, NamedError::default());
    let gate = fields.read("gate", Node::text)?;
    let gate = gate.ok_or_else(|| entry.error("this error has no `gate`").with_help(EXAMPLE))?;
    error.gate = gate.trim().to_lowercase();
    if let Some(qubits) = fields.written("qubits") {
        for qubit in qubits.list("a list of qubits")? {
            error.qubits.push(u32::try_from(qubit.whole()?).unwrap_or(u32::MAX));
        }
    }
    if let Some(chances) = fields.written("pauli") {
        for (letters, chance) in chances.mapping("a mapping from Pauli errors to chances")?.entries
        {
            error.pauli.insert(letters.value.to_uppercase(), chance.real()?);
        }
    }
    if let Some(chances) = fields.written("amplitude_damping") {
        let each = chances.list("a list with a chance for each qubit")?.iter().map(Node::real);
        error.amplitude_damping = each.collect::<Result<_, _>>()?;
    }
    Ok(error)
}
