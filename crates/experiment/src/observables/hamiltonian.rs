//! Weighted Pauli sums, in the forms that other tools print.
//!
//! Each form is cut into records. Once their brackets and quotes are gone, a record reads like a
//! line of an observables file.

use std::ops::Range;

use shotbook_plan::PlanError;
use shotbook_plan::limits::MAX_OBSERVABLES;
use shotbook_shadows::Observable;
use shotbook_text::{Diagnostic, Source, number, yaml};

use super::{ObservableList, PauliOrder, term};

/// A first line with one of these and no digit names the columns of a table.
const HEADER_WORDS: [&str; 7] = ["pauli", "coef", "term", "weight", "operator", "string", "sep="];

pub(crate) fn from_source(
    source: Source,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    let empty = Diagnostic::new(format!("`{}` holds no terms", source.name()))
        .with_help("write one a line, such as `0.5 XXI` or `-1.2 Z0 Z2`");
    let terms = if is_python_list(source.text()) {
        from_records(&source, tuples(&source)?, num_qubits, order)?
    } else if super::is_list(&source) {
        ObservableList::read(&yaml::parse(source)?)?.resolve(num_qubits, order)?
    } else {
        let is_header = |span: &Range<usize>| is_header(&source.text()[span.clone()]);
        let lines = super::lines(&source).skip_while(is_header).collect();
        from_records(&source, named_cells(&source)?.unwrap_or(lines), num_qubits, order)?
    };
    if terms.is_empty() {
        return Err(empty);
    }
    Ok(terms)
}

fn from_records(
    source: &Source,
    records: Vec<Range<usize>>,
    num_qubits: usize,
    order: PauliOrder,
) -> Result<Vec<Observable>, Diagnostic> {
    let text = |span: &Range<usize>| without_punctuation(&source.text()[span.clone()]);
    let is_coefficient = |span: &Range<usize>| !text(span).contains(term::is_letter);
    let alternates = records.iter().take(2).any(is_coefficient);
    let coefficient_first = records.first().is_some_and(is_coefficient);
    let mut terms = Vec::new();
    let at = |span: &Range<usize>, error| source.place(span.clone(), error);
    for span in &records {
        check_cells(&source.text()[span.clone()], alternates).map_err(|error| at(span, error))?;
    }
    for group in records.chunks(if alternates { 2 } else { 1 }) {
        if terms.len() == MAX_OBSERVABLES {
            return Err(at(&group[0], PlanError::TooManyObservables.into()));
        }
        let (pauli, number) = match group {
            [whole] if !alternates => {
                terms.push(term::parse(&text(whole), num_qubits, order).map_err(|e| at(whole, e))?);
                continue;
            }
            [number, pauli] if coefficient_first => (pauli, number),
            [pauli, number] => (pauli, number),
            _ => return Err(at(&group[0], unpaired())),
        };
        if is_coefficient(pauli) || !is_coefficient(number) {
            return Err(at(&group[0], unpaired()));
        }
        let coefficient = term::read_coefficient(&text(number)).map_err(|e| at(number, e))?;
        let term = term::weighted(&text(pauli), coefficient, num_qubits, order);
        terms.push(term.map_err(|error| at(pauli, error))?);
    }
    Ok(terms)
}

/// For a table whose header has further columns: each row's Pauli string, and then its coefficient.
fn named_cells(source: &Source) -> Result<Option<Vec<Range<usize>>>, Diagnostic> {
    let cells = |line: Range<usize>| {
        let mut start = line.start;
        let span = |cell: &str| {
            start += cell.len() + 1;
            start - cell.len() - 1..start - 1
        };
        Vec::from_iter(source.text()[line].split([',', ';']).map(span))
    };
    let mut lines = super::lines(source);
    let header = lines.next().filter(|line| is_header(&source.text()[line.clone()]));
    let names = header.map(cells).unwrap_or_default();
    let column = |words: &[&str]| {
        let names = names.iter().map(|name| source.text()[name.clone()].to_lowercase());
        names.into_iter().position(|name| words.iter().any(|word| name.contains(word)))
    };
    let pauli = column(&["pauli", "operator", "string"]).or(column(&["term"]));
    let (Some(pauli), Some(coefficient), 3..) =
        (pauli, column(&["coef"]).or(column(&["weight"])), names.len())
    else {
        return Ok(None);
    };
    let mut records = Vec::new();
    for line in lines {
        let row = cells(line.clone());
        let filled = |column: usize| {
            row.get(column).filter(|cell| !source.text()[(*cell).clone()].trim().is_empty())
        };
        match (filled(pauli), filled(coefficient)) {
            (Some(a), Some(b)) if row.len() == names.len() => {
                records.extend([a.clone(), b.clone()])
            }
            _ => {
                return Err(source.error(line, "this row does not fill the columns of the header")
                    .with_help("give it a Pauli string and a coefficient with a decimal point, and no further commas"));
            }
        }
    }
    Ok(Some(records))
}

/// Refuses what a spreadsheet writes that would otherwise be read as another number.
fn check_cells(record: &str, alternates: bool) -> Result<(), Diagnostic> {
    let is_bracketed = |(at, _)| {
        let inside = record[at + 1..].split(['(', ')']).next().unwrap_or_default();
        !record[..at].ends_with(char::is_alphanumeric)
            && inside.starts_with(|c: char| c.is_ascii_digit())
            && number::real(inside).is_some()
    };
    if record.match_indices('(').any(is_bracketed) {
        return Err(Diagnostic::new("a number in brackets may be a spreadsheet's negative one")
            .with_help("leave the brackets out, and write a minus if it is negative"));
    }
    if !alternates
        && record.contains([',', ';'])
        && term::split(&without_punctuation(record)).0.is_empty()
    {
        return Err(Diagnostic::new("this row has no coefficient")
            .with_help("fill in its cell, or remove the row"));
    }
    Ok(())
}

fn unpaired() -> Diagnostic {
    Diagnostic::new("lines alternate between Pauli strings and coefficients, but not from here on")
        .with_help("give each term both lines, or write each on one line, as in `0.5 XXI`")
}

fn is_header(line: &str) -> bool {
    let line = line.to_lowercase();
    !line.contains(|c: char| c.is_ascii_digit()) && HEADER_WORDS.iter().any(|w| line.contains(w))
}

/// As Python prints `SparsePauliOp.to_list()`.
fn is_python_list(text: &str) -> bool {
    text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('('))
}

/// The outermost pairs of parentheses, between which only the list's own punctuation may stand.
fn tuples(source: &Source) -> Result<Vec<Range<usize>>, Diagnostic> {
    let broken = |at: usize| {
        (source.error(at..at + 1, "this list of pairs is broken or cut short"))
            .with_help("write it as Python prints it: `[('XX', 0.5), ('ZI', -1.2)]`")
    };
    let text = source.text().trim_end();
    let (mut tuples, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, c) in text.char_indices() {
        match (c, depth) {
            ('(', 0) => (start, depth) = (at, 1),
            ('(', _) => depth += 1,
            (')', 1) => {
                tuples.push(start..at + 1);
                depth = 0;
            }
            (')', 2..) => depth -= 1,
            (_, 0) if !c.is_whitespace() && !"[],".contains(c) => return Err(broken(at)),
            _ => {}
        }
    }
    if depth > 0 || !text.ends_with(']') {
        return Err(broken(start));
    }
    Ok(tuples)
}

fn without_punctuation(record: &str) -> String {
    // OpenFermion writes the identity as `[]`, and ends every line but the last with a plus.
    let record = record.strip_suffix('+').unwrap_or(record).replace("[]", " I0");
    let record = record.replace("np.complex128", "").replace("np.float64", "");
    record.replace(['(', ')', '[', ']', '"', '\''], " ").trim_matches(term::is_separator).to_owned()
}
