//! Plots with a row for each name.

use maud::html;

use super::axis::Axis;
use super::legend::{Sign, diamond, legend};
use super::{GRID, Mark, RIGHT, WIDTH, width_of};
use crate::figure::{COLOURS, Drawing, INK, dot, label, line, px};
use crate::words::{count, cut};

pub(crate) struct Row {
    pub name: String,
    /// One for each series.
    pub marks: Vec<Mark>,
    pub exact: Option<f64>,
}

/// A row of intervals for each name. `across` says what the values are.
pub(crate) fn forest(rows: &[Row], series: &[&str], across: &str) -> Drawing {
    let names = Vec::from_iter(rows.iter().map(|row| cut(&row.name, 18)));
    let left = 20.0 + names.iter().map(|it| width_of(it)).fold(0.0, f64::max);
    let mut entries = Vec::from_iter(
        series.iter().zip(COLOURS).map(|(name, colour)| (Sign::Dot(colour), name.to_string())),
    );
    entries.extend(
        rows.iter()
            .find_map(|row| row.exact)
            .map(|_| (Sign::Diamond, "exact, without noise".into())),
    );
    let (key, top) = legend(&entries, left.min(60.0));
    let pitch = 14.0 + 10.0 * series.len() as f64;
    let bottom = top + pitch * rows.len() as f64;
    let ends = rows.iter().flat_map(|row| row.marks.iter().flat_map(|it| it.ci).chain(row.exact));
    let x = Axis::around(ends, [left, RIGHT - 8.0]);
    let body = html! {
        (key)
        @for (at, text) in x.level_ticks(0.0) {
            (line([at, top], [at, bottom], INK, GRID))
            (label([at, bottom + 12.0], "middle", &text))
        }
        (label([(left + RIGHT) / 2.0, bottom + 32.0], "middle", across))
        @for (k, row) in rows.iter().enumerate() {
            @let middle = top + pitch * (k as f64 + 0.5);
            (label([left - 10.0, middle], "end", &names[k]))
            @for (j, mark) in row.marks.iter().enumerate() {
                @let y = middle + 10.0 * j as f64 - 5.0 * (row.marks.len() - 1) as f64;
                @let opacity = if mark.value.is_some() { 0.8 } else { 0.25 };
                g stroke-width="2.5" { (line([x.at(mark.ci[0]), y], [x.at(mark.ci[1]), y], COLOURS[j], opacity)) }
                @if let Some(value) = mark.value { (dot([x.at(value), y], 3.5, COLOURS[j])) }
            }
            @if let Some(exact) = row.exact { (diamond([x.at(exact), middle])) }
        }
    };
    Drawing { width: WIDTH, height: bottom + 46.0, body }
}

/// A bar for each name.
pub(crate) fn bars(rows: &[(String, u64)]) -> Drawing {
    let names = Vec::from_iter(rows.iter().map(|row| cut(&row.0, 30)));
    let left = 20.0 + names.iter().map(|it| width_of(it)).fold(0.0, f64::max);
    let most = rows.iter().map(|it| it.1).max().unwrap_or(0).max(1) as f64;
    let body = html! {
        @for (k, (_, number)) in rows.iter().enumerate() {
            @let (y, length) = (14.0 + 20.0 * k as f64, px(*number as f64 / most * (RIGHT - left - 60.0)));
            (label([left - 10.0, y], "end", &names[k]))
            rect x=(px(left)) y=(y - 7.0) width=(length) height="14" rx="2" fill=(COLOURS[0]) {}
            (label([left + length + 6.0, y], "start", &count(*number)))
        }
    };
    Drawing { width: WIDTH, height: 10.0 + 20.0 * rows.len() as f64, body }
}
