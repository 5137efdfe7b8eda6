//! Results as text for people.

pub(crate) use shotbook_report::words::{decimals, listed, place, term, time};
use std::collections::BTreeMap;

use comfy_table::{CellAlignment, Table, presets};
use shotbook_names::escaped;
use shotbook_plan::{Check, CheckStatus};
use shotbook_shadows::{Entropy, Estimate, Target};

/// Columns under a header. Those whose header starts with `>` are aligned to the right.
pub(crate) fn columns<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    under(&header, rows.into_iter().map(Vec::from).collect())
}

fn under(header: &[&str], rows: Vec<Vec<String>>) -> String {
    let mut table = plain(rows);
    table.set_header(header.iter().map(|title| title.trim_start_matches('>')));
    for (column, title) in table.column_iter_mut().zip(header) {
        if title.starts_with('>') {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    render(table)
}

/// Names and values, one pair on each line.
pub(crate) fn fields<'a>(pairs: impl IntoIterator<Item = (&'a str, String)>) -> String {
    render(plain(pairs.into_iter().map(|(name, value)| vec![name.into(), value]).collect()))
}

pub(crate) fn checks(checks: &[Check]) -> String {
    let row = |check: &Check| {
        let status = check.status.to_string();
        let status =
            if check.status == CheckStatus::Passed { status } else { status.to_uppercase() };
        [check.name.clone(), status, check.detail.clone()]
    };
    columns(["check", "result", "detail"], checks.iter().map(row))
}

/// The estimates at the points of a study, as far as a terminal has room. Each comes with its point's values.
pub(crate) fn at_points(
    points: &mut dyn Iterator<Item = (&BTreeMap<String, f64>, Vec<Estimate>)>,
    rest: &str,
) -> String {
    const SHOWN: usize = 24;
    let mut rows = Vec::new();
    for (values, estimates) in points {
        rows.extend(estimates.into_iter().map(|mut estimate| {
            estimate
                .observable
                .extend((!values.is_empty()).then(|| format!(" at {}", place(values))));
            estimate
        }));
    }
    match rows.len().saturating_sub(SHOWN) {
        0 => estimates(&rows),
        more => format!("{}\n  {rest} has {more} more rows.", estimates(&rows[..SHOWN])),
    }
}

pub(crate) fn estimates(estimates: &[Estimate]) -> String {
    let row = |estimate: &Estimate| {
        let [low, high] = estimate.ci;
        let decimals = decimals(high - low);
        [
            term(estimate.coefficient, &estimate.observable),
            match estimate.value {
                Some(value) => format!("{value:+.decimals$}"),
                None if estimate.observable == Target::LABEL && estimate.shots > 0 => {
                    "only bounds".into()
                }
                None if estimate.warning.is_some() => "no value".into(),
                None => "no data".into(),
            },
            estimate.stderr.map_or(String::new(), |error| format!("{error:.decimals$}")),
            format!("[{low:+.decimals$}, {high:+.decimals$}]"),
            estimate.shots.to_string(),
        ]
    };
    let header = ["observable", ">value", ">stderr", ">95% interval", ">shots"];
    let mut table = match estimates.iter().any(|it| it.extrapolation.is_some()) {
        false => columns(header, estimates.iter().map(row)),
        true => {
            let rows = estimates.iter().map(|it| [&row(it)[..], &extrapolation(it)].concat());
            under(&[&header[..], &["fit", "raw (noise factor)"]].concat(), rows.collect())
        }
    };
    if estimates.iter().any(|estimate| estimate.warning.is_some()) {
        // The header comes first, and then a line for each estimate.
        let warnings = [None].into_iter().chain(estimates.iter().map(|it| it.warning.as_deref()));
        let beside = |(line, warning): (&str, Option<&str>)| match warning {
            Some(warning) => format!("{line}  ! {}", escaped(warning)),
            None => line.to_owned(),
        };
        table = Vec::from_iter(table.lines().zip(warnings).map(beside)).join("\n");
    }
    for terms in estimates.iter().filter_map(|e| e.terms).filter(|terms| terms.unmeasured > 0) {
        table += &format!(
            "\n  No shot measured {} of the {} terms. They count as 0, and widen the interval by {:.4}.",
            terms.unmeasured, terms.total, terms.unmeasured_weight
        );
    }
    // Only an entropy has a value without a standard error.
    let mut single = estimates.iter().filter(|e| e.terms.is_none() && e.stderr.is_some());
    if single.any(|e| e.value.is_some_and(|value| value.abs() > e.coefficient.abs())) {
        table += "\n  Values are not clipped to their physical range, which would bias them. Go by the interval.";
    }
    table
}

/// The cells for its fit, and for its value at each noise factor.
fn extrapolation(estimate: &Estimate) -> [String; 2] {
    let Some(how) = &estimate.extrapolation else { return Default::default() };
    let decimals = decimals(estimate.ci[1] - estimate.ci[0]);
    let raw =
        how.raw.iter().filter_map(|it| Some(format!("{:+.decimals$} ({})", it.value?, it.factor)));
    [how.fit.map(|it| it.to_string()).unwrap_or_default(), Vec::from_iter(raw).join(" ")]
}

pub(crate) fn entropies(entropies: &[Entropy]) -> String {
    let row = |entropy: &Entropy| {
        let [low, high] = entropy.ci;
        let decimals = decimals(high - low);
        let number = |value: Option<f64>| {
            value.map_or("no data".into(), |value| format!("{value:.decimals$}"))
        };
        let qubits: Vec<_> = entropy.qubits.iter().map(usize::to_string).collect();
        [
            qubits.join(" "),
            number(entropy.value),
            format!("[{low:.decimals$}, {high:.decimals$}]"),
            number(entropy.purity),
        ]
    };
    columns(["qubits", ">Renyi-2 bits", ">95% interval", ">purity"], entropies.iter().map(row))
}

/// In the order of their keys, or only the commonest if there are many.
pub(crate) fn counts(counts: &BTreeMap<String, u64>) -> String {
    const SHOWN: usize = 64;
    let total: u64 = counts.values().sum();
    let mut rows: Vec<_> = counts.iter().collect();
    if rows.len() > SHOWN {
        rows.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    }
    let row = |(key, count): (&String, &u64)| {
        [key.clone(), count.to_string(), format!("{:.4}", *count as f64 / total as f64)]
    };
    let table = columns(["outcome", ">count", ">frequency"], rows.into_iter().take(SHOWN).map(row));
    let table =
        table + "\n  As in Qiskit, bit 0 is rightmost and the last-declared register comes first.";
    match counts.len().saturating_sub(SHOWN) {
        0 => table,
        more => format!("{table}\n  There are {more} rarer outcomes; --json has them all"),
    }
}

fn plain(rows: Vec<Vec<String>>) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    table
        .add_rows(rows.into_iter().map(|row| Vec::from_iter(row.iter().map(|cell| escaped(cell)))));
    table
}

fn render(mut table: Table) -> String {
    for column in table.column_iter_mut() {
        column.set_padding((2, 0));
    }
    table.trim_fmt()
}
