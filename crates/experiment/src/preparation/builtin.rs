//! Circuits that are asked for by name.

use std::collections::BTreeMap;
use std::path::Path;

use shotbook_circuit::{Builtin, BuiltinError};
use shotbook_names::quoted;
use shotbook_plan::Program;
use shotbook_text::{Diagnostic, Given, Origin, keyword};

use super::{Binding, NamedCircuit};

/// The family of this name, or `None` if the name is a file's. A family wins over a file, so that
/// what a name means does not depend on what lies in the folder.
pub(super) fn named(name: &Given<String>, folder: &Path) -> Result<Option<Builtin>, Diagnostic> {
    let choices: Vec<_> = Builtin::ALL.iter().map(|&b| (b.name(), b)).collect();
    match keyword::choose("circuit", &name.value, &choices) {
        Ok(family) => Ok(Some(family)),
        Err(_) if name.value.contains('\n') || name.value.starts_with("OPENQASM ") => Err((name
            .origin)
            .error("expected the name of a circuit or of its file, found its text")
            .with_help("save the text as a `.qasm` file, and name that")),
        Err(_) if name.value.contains(['/', '\\', '.']) => Ok(None),
        Err(_) if folder.join(&name.value).is_file() => Ok(None),
        Err(error) => Err(name.origin.blame(error)),
    }
}

/// Defaults are recorded among the parameters too, so that a manifest can be understood without
/// this program.
pub(super) fn build(
    family: Builtin,
    name: &Origin,
    width: Option<&Given<usize>>,
    own: &[Binding],
    overrides: &BTreeMap<String, f64>,
) -> Result<NamedCircuit, Diagnostic> {
    let width = (width.cloned())
        .or_else(|| Some(name.clone().give(family.fixed_qubits()?)))
        .ok_or_else(|| no_width(family, name))?;

    let mut given = BTreeMap::new();
    for binding in own {
        if given.insert(keyword::fold(&binding.name.value), binding.clone()).is_some() {
            let message = format!("parameter {} is given twice", quoted(&binding.name.value));
            return Err(binding.name.origin.error(message).with_help("remove one"));
        }
    }
    let known: Vec<_> = family.parameters().iter().map(|parameter| parameter.name).collect();
    let flags = Binding::flags(overrides).map(|flag| (keyword::fold(&flag.name.value), flag));
    given.extend(flags.filter(|(name, _)| known.contains(&name.as_str())));

    let parameters = (family.parameters().iter())
        .map(|parameter| (parameter.name.to_owned(), parameter.default))
        .chain(given.iter().map(|(name, binding)| (name.clone(), binding.value.value)))
        .collect();
    let circuit = family.build(width.value, &parameters).map_err(|error| {
        let (origin, typo) = match (error.parameter().and_then(|name| given.get(name)), &error) {
            (Some(binding), BuiltinError::UnknownParameter { name, .. }) => {
                (&binding.name.origin, keyword::closest(name, &known))
            }
            (Some(binding), _) => (&binding.value.origin, None),
            (None, _) => (&width.origin, None),
        };
        let help = typo.map_or_else(|| error.help(), |name| format!("did you mean `{name}`?"));
        origin.error(error.to_string()).with_help(help)
    })?;
    Ok(NamedCircuit {
        program: Program::new(circuit),
        name: family.name().to_owned(),
        file: None,
        release: None,
        maker: Some(super::Maker::Builtin(family)),
        stem: family.name().to_owned(),
        parameters,
        folds_names: true,
        physical_qubits: Vec::new(),
        notes: Vec::new(),
    })
}

fn no_width(family: Builtin, name: &Origin) -> Diagnostic {
    let (key, help) = match name {
        Origin::File(_) => ("num_qubits", "add it to this run, as in `num_qubits: 3`"),
        _ => ("--qubits", "add it, as in `--qubits 3`"),
    };
    name.error(format!("the `{family}` circuit needs `{key}`")).with_help(help)
}
