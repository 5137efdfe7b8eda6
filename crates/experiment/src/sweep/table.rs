//! A CSV file with a parameter in each column, and a point in each row.

use std::rc::Rc;

use shotbook_names::quoted;
use shotbook_text::yaml::{Node, Placed};
use shotbook_text::{Diagnostic, Source, number};

use super::axes::Block;
use crate::limits::MAX_POINTS;

/// Columns that are named in `context` set no parameter.
pub(super) fn read(source: Source, context: &[String]) -> Result<Block, Diagnostic> {
    let source = Rc::new(source);
    let is_content = |line: &&str| {
        !line.trim().is_empty() && !line.starts_with('#') && !line.starts_with("sep=")
    };
    let first = source.text().lines().find(is_content).unwrap_or_default();
    let delimiter =
        [b'\t', b';'].into_iter().find(|&byte| first.contains(char::from(byte))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .comment(Some(b'#'))
        .trim(csv::Trim::All);
    let records = reader.from_reader(source.text().as_bytes()).into_records().flatten();
    let mut records = records
        .filter(|row| row.iter().any(|cell| !cell.is_empty()) && !row[0].starts_with("sep="));
    let line = |row: &csv::StringRecord| {
        let start = row.position().map_or(0, |at| at.byte() as usize);
        source.text().len() - source.text()[start..].trim_start_matches('\n').len()
            ..source.text().len()
    };
    let shape = "write the parameters' names in the first row, and a point in each further one";
    let header = records.next().filter(|row| row.iter().all(|name| number::angle(name).is_none()));
    let header =
        header.ok_or_else(|| source.error(0..0, "the table has no header").with_help(shape))?;
    let rows = Vec::from_iter(records.take(MAX_POINTS + 1));
    if !(1..=MAX_POINTS).contains(&rows.len()) {
        return Err(source
            .error(line(&header), format!("the table must have 1 to {MAX_POINTS} points"))
            .with_help(shape));
    }
    if let Some(row) =
        rows.iter().find(|row| row.iter().skip(header.len()).any(|cell| !cell.is_empty()))
    {
        return Err(source
            .error(line(row), "this row has more cells than the header")
            .with_help("write numbers with a decimal point"));
    }
    let mut block = Block::default();
    // A column without a name is the index that pandas writes.
    for (column, name) in header.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let cell = |row: &csv::StringRecord| row.get(column).unwrap_or_default().to_owned();
        if context.iter().any(|other| other.eq_ignore_ascii_case(name)) {
            block.context.push((name.into(), rows.iter().map(cell).collect()));
            continue;
        }
        let value = |row| {
            let text = if delimiter == b';' { cell(row).replace(',', ".") } else { cell(row) };
            number::angle(&text).ok_or_else(|| {
                let error = source.error(
                    line(row),
                    format!("expected a number for {}, found {}", quoted(name), quoted(&text)),
                );
                error.with_help("mend it, or list the column under `context_columns`")
            })
        };
        let node = Node::of_text(&source, line(&header), name);
        block.columns.push((
            Placed { value: node.label()?, node },
            rows.iter().map(value).collect::<Result<_, _>>()?,
        ));
    }
    if block.columns.is_empty() {
        return Err(source.error(line(&header), "the table has no parameter").with_help(shape));
    }
    Ok(block)
}
