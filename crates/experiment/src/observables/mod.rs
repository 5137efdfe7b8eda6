//! Observables as users write them: in an experiment, in a file of their own, or as an argument.

mod counted;
mod hamiltonian;
mod list;
mod pennylane;
mod term;

use std::ops::Range;
use std::path::Path;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::quoted;
use shotbook_plan::PlanError;
use shotbook_plan::limits::MAX_OBSERVABLES;
use shotbook_shadows::{Basis, Observable, PauliString};
use shotbook_text::table::{Comments, Row, Table};
use shotbook_text::{Diagnostic, Source, keyword, yaml};

pub use counted::read_subsystems;
pub(crate) use counted::subsystems_from;
pub use hamiltonian::Hamiltonian;
pub(crate) use list::ObservableList;

/// Which end of a dense Pauli string is qubit 0. The indexed form, `X0 Z2`, is the same in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PauliOrder {
    /// The leftmost letter is qubit 0.
    #[default]
    Shotbook,
    /// The rightmost letter is qubit 0.
    Qiskit,
}

/// Reads a file with one observable a line or, if it is YAML or JSON, with a list of them.
pub fn read_observables(
    path: &Path,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    from_source(Source::read(path)?, num_qubits, order)
}

/// Reads the terms of a Hamiltonian, in any of the forms of `docs/experiment-file.md`.
pub fn read_hamiltonian(
    path: &Path,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    Ok(Hamiltonian::read(path, num_qubits, Some(order))?.terms)
}

/// Reads one observable, such as `ZZI`, `X0 Z2` or `-0.5 ZZI`. Its label is the Pauli string as it
/// was spelt, without the coefficient.
pub fn parse_observable(
    text: &str,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Observable, Diagnostic> {
    term::parse(text, num_qubits, order).map_err(|error| error.about(&quoted(text)))
}

impl FromStr for PauliOrder {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let orders = [("shotbook", Self::Shotbook), ("qiskit", Self::Qiskit)];
        keyword::choose("qubit order", text, &orders)
    }
}

/// Z on each qubit, on the first two, and on all, without the repeats that narrow circuits have.
pub(crate) fn defaults(num_qubits: usize, order: PauliOrder) -> Vec<Observable> {
    let each = (0..num_qubits).map(|qubit| qubit..qubit + 1);
    let pair = (num_qubits > 2).then_some(0..2);
    let all = (num_qubits > 1).then_some(0..num_qubits);
    each.chain(pair)
        .chain(all)
        .filter_map(|qubits| {
            let pauli =
                PauliString::from_factors(num_qubits, qubits.map(|q| (q, Basis::Z))).ok()?;
            let label = match order {
                PauliOrder::Shotbook => pauli.to_string(),
                PauliOrder::Qiskit => pauli.reversed().to_string(),
            };
            Some(Observable::new(label, pauli, 1.0))
        })
        .collect()
}

pub(crate) fn from_source(
    source: Source,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    let empty = Diagnostic::new(format!("`{}` holds no observables", source.name()))
        .with_help("write one a line, such as `ZZI` or `0.5 X0 X1`");
    let observables = if is_list(&source) {
        ObservableList::read(&yaml::parse(source)?)?.resolve(num_qubits, order)?
    } else {
        from_lines(&source, num_qubits, order)?
    };
    if observables.is_empty() {
        return Err(empty);
    }
    Ok(observables)
}

/// A pipe has no extension, but no line of the plain format begins with a bracket.
fn is_list(source: &Source) -> bool {
    let name = source.name().to_ascii_lowercase();
    [".json", ".yml", ".yaml"].iter().any(|e| name.ends_with(e))
        || source.text().trim_start().starts_with('[')
}

fn from_lines(
    source: &Source,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    let mut observables = Vec::new();
    let table = Table::new(source, Comments::Anywhere);
    let mut lines = table.rows().map(|row| Line::of(&row, source)).peekable();
    let header = lines.peek().and_then(|line| counted::header(line.as_ref().ok()?));
    if let Some(width) = header
        && let Some(Ok(Line { span, .. })) = lines.next()
        && width != num_qubits
    {
        return Err(source
            .error(
                span,
                format!("the file is for {width} qubits, but the circuit has {num_qubits}"),
            )
            .with_help("a number alone on the first line is the number of qubits"));
    }
    for line in lines {
        let Line { span, text } = line?;
        let place = |error| source.place(span.clone(), error);
        if observables.len() == MAX_OBSERVABLES {
            return Err(place(PlanError::TooManyObservables.into()));
        }
        let observable = match header {
            Some(_) => counted::observable(&text, num_qubits),
            None => term::parse(&text, num_qubits, order),
        };
        observables.push(observable.map_err(place)?);
    }
    Ok(observables)
}

/// A line that holds more than a comment or a spreadsheet's empty cells, with decimal points.
#[derive(Clone)]
struct Line {
    span: Range<usize>,
    text: String,
}

impl Line {
    fn of(row: &Row, source: &Source) -> Result<Self, Diagnostic> {
        let text = row.line().map_err(|error| source.place(row.span.clone(), error))?;
        Ok(Self { span: row.span.clone(), text })
    }
}
