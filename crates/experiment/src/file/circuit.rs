//! The keys of a run that give its circuit: `circuit`, `num_qubits` and `parameters`.

use std::collections::BTreeMap;

use shotbook_circuit::{Builtin, BuiltinError, Circuit};

use crate::limits::MAX_QUBITS;
use crate::printable::quoted;
use crate::yaml::{Mapping, Node, Placed};
use crate::{Diagnostic, keyword};

pub(super) struct CircuitEntry {
    name: Option<Placed<String>>,
    num_qubits: Option<Placed<u64>>,
    parameters: Vec<(Placed<String>, Placed<f64>)>,
}

/// A circuit whose name and width are known, which is enough for a slug. Building may still fail.
pub(super) struct NamedCircuit<'a> {
    pub builtin: Builtin,
    pub num_qubits: usize,
    /// Where the width comes from.
    pub width_node: &'a Node,
    entry: &'a CircuitEntry,
}

impl CircuitEntry {
    pub(super) fn read(fields: &Mapping) -> Result<Self, Diagnostic> {
        let parameters = fields.read("parameters", |node| {
            let entries = node.mapping("a mapping of parameters")?.entries.into_iter();
            entries.map(|(key, value)| Ok((key, value.placed(Node::real)?))).collect()
        })?;
        Ok(Self {
            name: fields.placed("circuit", Node::text)?,
            num_qubits: fields.placed("num_qubits", Node::whole)?,
            parameters: parameters.unwrap_or_default(),
        })
    }

    pub(super) fn name(&self, run: &Node) -> Result<NamedCircuit<'_>, Diagnostic> {
        let Some(name) = &self.name else {
            return Err(run
                .error("this run has no `circuit`")
                .with_help("add one, such as `circuit: ghz`"));
        };
        let builtin = builtin(&name.value).map_err(|error| name.node.place(error))?;
        let (num_qubits, width_node) = match (&self.num_qubits, builtin.fixed_qubits()) {
            (Some(width), _) => (checked_width(width)?, &width.node),
            (None, Some(fixed)) => (fixed, &name.node),
            (None, None) => {
                return Err((name.node)
                    .error(format!("the `{builtin}` circuit needs `num_qubits`"))
                    .with_help("add it to this run, as in `num_qubits: 3`"));
            }
        };
        Ok(NamedCircuit { builtin, num_qubits, width_node, entry: self })
    }
}

impl NamedCircuit<'_> {
    /// The circuit and all its parameters. Defaults are recorded too, so that a manifest can be
    /// understood without this program.
    pub(super) fn build(&self) -> Result<(Circuit, BTreeMap<String, f64>), Diagnostic> {
        let defaults = self.builtin.parameters().iter();
        let given = self.entry.parameters.iter();
        let parameters = defaults
            .map(|parameter| (parameter.name.to_owned(), parameter.default))
            .chain(given.map(|(key, number)| (key.value.clone(), number.value)))
            .collect();
        match self.builtin.build(self.num_qubits, &parameters) {
            Ok(circuit) => Ok((circuit, parameters)),
            Err(error) => Err(self.explain(&error)),
        }
    }

    fn explain(&self, error: &BuiltinError) -> Diagnostic {
        let mut given = self.entry.parameters.iter();
        let at_fault = given.find(|(key, _)| Some(key.value.as_str()) == error.parameter());
        let (node, typo) = match (at_fault, error) {
            (Some((key, _)), BuiltinError::UnknownParameter { name, .. }) => {
                let known: Vec<_> = self.builtin.parameters().iter().map(|p| p.name).collect();
                (&key.node, keyword::closest(name, &known))
            }
            (Some((_, number)), _) => (&number.node, None),
            (None, _) => (self.width_node, None),
        };
        let help = typo.map_or_else(|| error.help(), |name| format!("did you mean `{name}`?"));
        node.error(error.to_string()).with_help(help)
    }
}

fn builtin(name: &str) -> Result<Builtin, Diagnostic> {
    let choices: Vec<_> = Builtin::ALL.iter().map(|&b| (b.name(), b)).collect();
    if name.contains(['/', '\\']) || keyword::fold(name).contains(".qasm") {
        let names = choices.iter().map(|&(name, _)| name);
        let message = format!("circuit files such as {} are not supported yet", quoted(name));
        let help = format!("use {}", crate::printable::alternatives(names));
        return Err(Diagnostic::new(message).with_help(help));
    }
    keyword::choose("circuit", name, &choices)
}

fn checked_width(width: &Placed<u64>) -> Result<usize, Diagnostic> {
    match usize::try_from(width.value) {
        Ok(qubits @ 1..=MAX_QUBITS) => Ok(qubits),
        _ => Err((width.node)
            .error(format!("a circuit cannot have {} qubits", width.value))
            .with_help(format!("use 1 to {MAX_QUBITS}, as far as memory allows"))),
    }
}
