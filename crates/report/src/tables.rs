//! The tables of a report, which web pages share.

use maud::{Markup, html};
use shotbook_manifest::{Analysis, Curve};
use shotbook_plan::Check;
use shotbook_shadows::Estimate;

use crate::figures::name;
use crate::words::{count, cut, decimals, number};

pub(crate) const TABLE_ROWS: usize = 50;
const PARAMETERS_SHOWN: usize = 3;

/// A table that scrolls sideways on a narrow screen. A head that starts with `>` is one of numbers.
pub fn table(heads: &[&str], rows: Markup) -> Markup {
    html! {
        .scroll tabindex="0" { table {
            thead { tr { @for head in heads { th.number[head.starts_with('>')] scope="col" { (head.trim_start_matches('>')) } } } }
            tbody { (rows) }
        } }
    }
}

/// The results of checks.
pub fn checks<'a>(all: impl IntoIterator<Item = &'a Check>) -> Markup {
    let rows = html! { @for it in all { tr { td { (it.name) } td { span class={ "tag " (it.status) } { (it.status) } } td.prose { (it.detail) } } } };
    table(&["Check", "Result", "Detail"], rows)
}

/// A table of estimates.
pub fn estimates(all: &[Estimate]) -> Markup {
    beside(all, &[], Estimate::term)
}

/// The same with their `exact` values, as far as those are known.
pub(crate) fn beside(
    all: &[Estimate],
    exact: &[f64],
    name: impl Fn(&Estimate) -> String,
) -> Markup {
    let columns = Columns {
        has_raw: all.iter().any(|it| it.extrapolation.is_some()),
        has_exact: !exact.is_empty(),
    };
    let rows = html! {
        @for place in Analysis::leading(all, TABLE_ROWS) {
            tr { (columns.cells(&name(&all[place]), &all[place], exact.get(place).copied())) }
        }
    };
    html! {
        .estimates { (table(&columns.heads(), rows)) }
        p.quiet {
            @if all.len() > TABLE_ROWS {
                "These are the first " (TABLE_ROWS) " of " (count(all.len() as u64)) "; "
                code { "shotbook export" } " writes them all. "
            }
            (coverage(all.iter().zip(exact.iter().copied())))
            @for it in all {
                @if let Some(terms) = it.terms.filter(|terms| terms.unmeasured > 0) {
                    "No shot measured " (terms.unmeasured) " of the " (it.observable) "'s " (terms.total)
                    " terms, and its interval allows for that. "
                }
            }
        }
    }
}

/// A row for each point of a study and each of its estimates, as far as a page has room.
pub fn points(curve: &Curve) -> Markup {
    let exact = |point: usize, place: usize| *curve.exact.get(point)?.get(place)?;
    let mut rows = Vec::new();
    for (point, (_, estimates)) in curve.points.iter().enumerate() {
        rows.extend(estimates.iter().enumerate().map(|(place, it)| PointRow {
            point,
            estimate: it,
            exact: exact(point, place),
        }));
    }
    let columns = Columns {
        has_raw: rows.iter().any(|it| it.estimate.extrapolation.is_some()),
        has_exact: rows.iter().any(|it| it.exact.is_some()),
    };
    let names = &curve.parameters
        [..if curve.steps.is_empty() { curve.parameters.len().min(PARAMETERS_SHOWN) } else { 0 }];
    let own = Vec::from_iter(
        names
            .iter()
            .map(|name| format!(">{}", cut(name, 16)))
            .chain(curve.steps.first().map(|_| ">Step".into())),
    );
    let body = html! {
        @for row in rows.iter().take(TABLE_ROWS) {
            tr {
                @for key in names { td.number { (curve.points[row.point].0.get(key).map(|&it| number(it)).unwrap_or_default()) } }
                @if let Some(step) = curve.steps.get(row.point) { td.number { (number(step.number)) } }
                (columns.cells(&name(row.estimate, curve.last.as_deref()), row.estimate, row.exact))
            }
        }
    };
    html! {
        @if !rows.is_empty() {
            details open[rows.len() <= 12] {
                summary { "The estimates as a table" }
                .estimates { (table(&Vec::from_iter(own.iter().map(String::as_str).chain(columns.heads())), body)) }
            }
            p.quiet {
                @if rows.len() > TABLE_ROWS { "The table has the first " (TABLE_ROWS) " rows; " code { "shotbook export" } " writes them all. " }
                (coverage(rows.iter().filter_map(|row| Some((row.estimate, row.exact?)))))
            }
        }
    }
}

struct PointRow<'a> {
    point: usize,
    estimate: &'a Estimate,
    exact: Option<f64>,
}

/// Which of the columns that not every table of estimates needs it has.
struct Columns {
    has_raw: bool,
    has_exact: bool,
}

impl Columns {
    fn heads(&self) -> Vec<&'static str> {
        let optional =
            self.has_raw.then_some(">Raw").into_iter().chain(self.has_exact.then_some(">Exact"));
        ["Observable", ">Value", ">95% interval"]
            .into_iter()
            .chain(optional)
            .chain([">Shots"])
            .collect()
    }

    fn cells(&self, name: &str, estimate: &Estimate, exact: Option<f64>) -> Markup {
        let [low, high] = estimate.ci;
        let number = |value: f64| format!("{value:+.*}", decimals(high - low));
        let raw = estimate.extrapolation.as_ref().and_then(|it| it.raw.first()?.value);
        html! {
            td.name { code { (cut(name, 40)) } }
            td.number {
                (estimate.value.map_or("no data".into(), number))
                @if let Some(warning) = &estimate.warning { " " span.warning { (warning) } }
            }
            td.number.interval { (number(low)) " to " (number(high)) }
            @if self.has_raw { td.number { (raw.map(number).unwrap_or_default()) } }
            @if self.has_exact { td.number { (exact.map(number).unwrap_or_default()) } }
            td.number { (count(estimate.shots)) }
        }
    }
}

/// A sentence on estimates with their exact values, unless there are none.
fn coverage<'a>(pairs: impl Iterator<Item = (&'a Estimate, f64)>) -> String {
    let held = Vec::from_iter(
        pairs.map(|(it, exact)| it.ci[0] - 1e-9 <= exact && exact <= it.ci[1] + 1e-9),
    );
    let [some, all] =
        [held.iter().filter(|&&it| it).count(), held.len()].map(|it| count(it as u64));
    match held.is_empty() {
        true => String::new(),
        false => format!(
            "{some} of {all} intervals hold the exact value, which is that of the circuit without noise. "
        ),
    }
}
