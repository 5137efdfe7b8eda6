//! Subsystems, and the files of Huang's `predicting-quantum-properties`.
//!
//! Such a file begins with the number of qubits, and each later line with the number of its items.

use std::path::Path;

use shotbook_names::quoted;
use shotbook_shadows::{EntropyTally, Observable};
use shotbook_text::table::lines;
use shotbook_text::{Diagnostic, Source, number};

use super::{Line, PauliOrder, term};

/// Reads a file with the qubits of one subsystem on each line.
pub fn read_subsystems(path: &Path, num_qubits: usize) -> Result<Vec<Vec<usize>>, Diagnostic> {
    subsystems_from(&Source::read(path)?, num_qubits)
}

pub(crate) fn subsystems_from(
    source: &Source,
    num_qubits: usize,
) -> Result<Vec<Vec<usize>>, Diagnostic> {
    let is_filled = |(_, text): &(usize, &str)| text.contains(|c| !term::is_separator(c));
    let line =
        |(start, text): (usize, &str)| Line { span: start..start + text.len(), text: text.into() };
    let lines = Vec::from_iter(lines(source.text()).filter(is_filled).map(line));
    check_header(source, &lines, num_qubits)?;
    let mut lines = lines.into_iter().peekable();
    // The number of qubits is no qubit's number, so this cannot be a subsystem.
    let is_counted = lines.next_if(|line| header(line) == Some(num_qubits)).is_some();
    let subsystems = lines.map(|Line { span, text }| {
        subsystem(&text, is_counted, num_qubits).map_err(|error| source.place(span, error))
    });
    let subsystems = subsystems.collect::<Result<Vec<_>, _>>()?;
    if subsystems.is_empty() {
        return Err(Diagnostic::new(format!("`{}` holds no subsystems", source.name()))
            .with_help("write the qubits of one on each line, such as `0 1`"));
    }
    Ok(subsystems)
}

/// Huang's file for another width would otherwise read as a plain one, with other subsystems.
fn check_header(source: &Source, lines: &[Line], num_qubits: usize) -> Result<(), Diagnostic> {
    let [first, rest @ ..] = lines else { return Ok(()) };
    let Some(width) = header(first) else { return Ok(()) };
    let is_counted = |line: &Line| subsystem(&line.text, true, width).is_ok();
    if width == num_qubits || rest.is_empty() || !rest.iter().all(is_counted) {
        return Ok(());
    }
    Err(source
        .error(
            first.span.clone(),
            format!("this looks like a file for {width} qubits, but the shots have {num_qubits}"),
        )
        .with_help("correct the number; or, if it is a subsystem, move it to the end"))
}

/// The number that stands alone on this line.
pub(super) fn header(line: &Line) -> Option<usize> {
    line.text.parse().ok()
}

/// Reads `2 X 0 Y 1`. A number at the end only steers Huang's choice of bases, and is left out.
pub(super) fn observable(line: &str, num_qubits: usize) -> Result<Observable, Diagnostic> {
    let words: Vec<_> = line.split_whitespace().collect();
    let (count, rest) = words.split_first().ok_or_else(miscounted)?;
    let (factors, priority) = rest.as_chunks::<2>();
    let is_factor =
        |[letter, _]: &[&str; 2]| letter.len() == 1 && letter.starts_with(term::is_letter);
    if count.parse() != Ok(factors.len())
        || !factors.iter().all(is_factor)
        || priority.iter().any(|word| number::real(word).is_none())
    {
        return Err(miscounted());
    }
    let indexed: Vec<_> = factors.iter().map(|factor| factor.concat()).collect();
    term::weighted(&indexed.join(" "), 1.0, num_qubits, PauliOrder::default())
}

fn subsystem(line: &str, is_counted: bool, num_qubits: usize) -> Result<Vec<usize>, Diagnostic> {
    let qubit = |word: &str| {
        word.parse().map_err(|_| {
            Diagnostic::new(format!("expected a qubit's number, found {}", quoted(word)))
                .with_help("write the qubits of one subsystem on each line, such as `0 1`")
        })
    };
    let words = line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    let mut qubits = words.map(qubit).collect::<Result<Vec<usize>, _>>()?;
    if is_counted && (qubits.is_empty() || qubits.remove(0) != qubits.len()) {
        return Err(miscounted());
    }
    EntropyTally::check(&qubits, num_qubits)
        .map_err(|error| Diagnostic::new(error.to_string()).with_help(error.help()))?;
    Ok(qubits)
}

fn miscounted() -> Diagnostic {
    Diagnostic::new("this line does not have as many items as its first number says").with_help(
        "after a first line with the number of qubits, write `2 X 0 Y 1` for an observable and `2 0 1` for a subsystem",
    )
}
