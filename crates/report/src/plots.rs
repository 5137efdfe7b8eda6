//! The kinds of plot, which know nothing of datasets.

use maud::{Markup, html};

use crate::figure::{COLOURS, Drawing, INK, dot, label, line, px};
use crate::words::{count, cut};

const WIDTH: f64 = 660.0;
const RIGHT: f64 = WIDTH - 24.0;
/// Below the legend.
const TOP: f64 = 34.0;
const GRID: f64 = 0.13;
/// The width of a letter, which is larger on a phone.
const CHAR: f64 = 8.5;

/// A value with its interval.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub value: Option<f64>,
    pub ci: [f64; 2],
}

pub(crate) struct Row {
    pub name: String,
    pub marks: Vec<Mark>,
    pub exact: Option<f64>,
}

pub(crate) struct Series {
    pub name: String,
    pub points: Vec<(f64, Mark)>,
    pub exact: Option<f64>,
}

/// How the points of a series lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// A new line starts wherever they step back.
    Joined,
    JoinedOnLogScale,
    Scattered,
}

/// From values to pixels.
struct Axis {
    range: [f64; 2],
    pixels: [f64; 2],
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let [low, high] = values.filter(|it| it.abs() < 1e300).fold([f64::MAX, f64::MIN], widen);
        let [low, high] = if low <= high { [low, high] } else { [-1.0, 1.0] };
        let margin = if low < high { (high - low) * 0.04 } else { low.abs().max(1.0) * 0.1 };
        Self { range: [low - margin, high + margin], pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let ([low, high], [from, to]) = (self.range, self.pixels);
        px(from + ((value - low) / (high - low)).clamp(0.0, 1.0) * (to - from))
    }

    /// Round values, with their places.
    fn ticks(&self) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let least = (high - low) / 7.0;
        let power = least.log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(power));
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
        let decimals = (-step.log10().floor()).clamp(0.0, 15.0) as usize;
        let values = (0..8).map(|k| ((low / step).ceil() + f64::from(k)) * step + 0.0);
        values
            .filter(|&it| it <= high)
            .map(|it| (self.at(it), format!("{it:.decimals$}")))
            .collect()
    }
}

fn legend<'a>(names: impl Iterator<Item = &'a str>, exact: Option<&str>, left: f64) -> Markup {
    let mut x = left;
    let mut next = |name: &str| {
        let here = x;
        x += 30.0 + CHAR * name.chars().count() as f64;
        here
    };
    html! {
        @for (name, colour) in names.map(|name| cut(name, 12)).zip(COLOURS) {
            @let x = next(&name);
            (dot([x + 4.0, 12.0], 4.0, colour)) (label([x + 14.0, 12.0], "start", &name))
        }
        @if let Some(sign) = exact { (label([next(""), 12.0], "start", &format!("{sign} exact, without noise"))) }
    }
}

/// A row of intervals for each name.
pub(crate) fn forest(rows: &[Row], series: &[&str]) -> Drawing {
    let names = Vec::from_iter(rows.iter().map(|row| cut(&row.name, 22)));
    let left = 20.0 + CHAR * names.iter().map(|it| it.chars().count()).max().unwrap_or(0) as f64;
    let pitch = 14.0 + 10.0 * series.len() as f64;
    let bottom = TOP + pitch * rows.len() as f64;
    let ends = rows.iter().flat_map(|row| row.marks.iter().flat_map(|it| it.ci).chain(row.exact));
    let x = Axis::around(ends, [left, RIGHT]);
    let body = html! {
        (legend(series.iter().copied(), rows.iter().find_map(|row| row.exact).map(|_| "◇"), left))
        @for (at, text) in x.ticks() { (line([at, TOP], [at, bottom], INK, GRID)) (label([at, bottom + 12.0], "middle", &text)) }
        @for (k, row) in rows.iter().enumerate() {
            @let middle = TOP + pitch * (k as f64 + 0.5);
            (label([left - 10.0, middle], "end", &names[k]))
            @for (j, mark) in row.marks.iter().enumerate() {
                @let y = middle + 10.0 * j as f64 - 5.0 * (row.marks.len() - 1) as f64;
                g stroke-width="2.5" { (line([x.at(mark.ci[0]), y], [x.at(mark.ci[1]), y], COLOURS[j], if mark.value.is_some() { 0.8 } else { 0.25 })) }
                @if let Some(value) = mark.value { (dot([x.at(value), y], 3.5, COLOURS[j])) }
            }
            @if let Some(exact) = row.exact { path d={ "M" (x.at(exact)) " " (middle - 6.5) "l6.5 6.5-6.5 6.5-6.5-6.5z" } fill="none" stroke=(INK) {} }
        }
    };
    Drawing { width: WIDTH, height: bottom + 26.0, body }
}

/// Values against a quantity.
pub(crate) fn curves(all: &[Series], across: &str, style: Style) -> Drawing {
    let (left, bottom, is_log) = (58.0, 290.0, style == Style::JoinedOnLogScale);
    let scaled = |value: f64| if is_log { value.log2() } else { value };
    let points = || all.iter().flat_map(|series| &series.points);
    let x = Axis::around(points().map(|it| scaled(it.0)), [left, RIGHT]);
    let exact = || all.iter().filter_map(|series| series.exact);
    let y = Axis::around(points().flat_map(|it| it.1.ci).chain(exact()), [bottom, TOP]);
    let ticks = match all.first().filter(|_| is_log) {
        Some(first) => {
            first.points.iter().map(|it| (x.at(scaled(it.0)), count(it.0 as u64))).collect()
        }
        None => x.ticks(),
    };
    let body = html! {
        (legend(all.iter().map(|it| &*it.name), exact().next().map(|_| "┄"), left))
        @for (at, text) in y.ticks() { (line([left, at], [RIGHT, at], INK, GRID)) (label([left - 8.0, at], "end", &text)) }
        @for (at, text) in ticks { (line([at, bottom], [at, bottom + 4.0], INK, 0.5)) (label([at, bottom + 14.0], "middle", &text)) }
        (line([left, bottom], [RIGHT, bottom], INK, 0.5))
        (label([(left + RIGHT) / 2.0, bottom + 34.0], "middle", across))
        @for (Series { points, exact, .. }, colour) in all.iter().zip(COLOURS) {
            @let place = |at: f64, value: f64| [x.at(scaled(at)), y.at(value)];
            @let path = |places: Vec<[f64; 2]>| String::from_iter(places.iter().map(|[x, y]| format!("{x},{y} ")));
            @let known = |part: &[(f64, Mark)]| Vec::from_iter(part.iter().filter_map(|(at, mark)| Some(place(*at, mark.value?))));
            @let values = known(points);
            @if style == Style::Scattered {
                @for (at, mark) in points.iter().filter(|it| it.1.ci[0] < it.1.ci[1]) { (line(place(*at, mark.ci[0]), place(*at, mark.ci[1]), colour, 0.3)) }
            } @else {
                @for part in points.chunk_by(|a, b| a.0 < b.0) {
                    @let edge = |end: usize| part.iter().map(move |(at, mark)| place(*at, mark.ci[end]));
                    polygon points=(path(edge(0).chain(edge(1).rev()).collect())) fill=(colour) fill-opacity="0.14" {}
                    polyline points=(path(known(part))) fill="none" stroke=(colour) stroke-width="1.75" {}
                }
            }
            @if style == Style::Scattered || values.len() <= 100 {
                @for at in &values { (dot(*at, if values.len() <= 100 { 3.0 } else { 1.5 }, colour)) }
            }
            @if let Some(exact) = exact { g stroke-dasharray="5 4" { (line([left, y.at(*exact)], [RIGHT, y.at(*exact)], colour, 1.0)) } }
        }
    };
    Drawing { width: WIDTH, height: bottom + 48.0, body }
}

/// A bar for each name.
pub(crate) fn bars(rows: &[(String, u64)]) -> Drawing {
    let left =
        20.0 + CHAR * rows.iter().map(|it| it.0.chars().count().min(36)).max().unwrap_or(0) as f64;
    let most = rows.iter().map(|it| it.1).max().unwrap_or(0).max(1) as f64;
    let body = html! {
        @for (k, (name, number)) in rows.iter().enumerate() {
            @let (y, length) = (14.0 + 20.0 * k as f64, px(*number as f64 / most * (RIGHT - left - 60.0)));
            (label([left - 10.0, y], "end", &cut(name, 36)))
            rect x=(left) y=(y - 7.0) width=(length) height="14" rx="2" fill=(COLOURS[0]) {}
            (label([left + length + 6.0, y], "start", &count(*number)))
        }
    };
    Drawing { width: WIDTH, height: 10.0 + 20.0 * rows.len() as f64, body }
}

/// A square of probabilities, whose rows and columns have the same names.
pub(crate) fn heatmap(rows: &[Vec<f64>], names: &[String], [down, across]: [&str; 2]) -> Drawing {
    let (left, cell) = (84.0, (480.0 / rows.len() as f64).min(60.0));
    let (side, every) = (cell * rows.len() as f64, (rows.len() / 8).max(1));
    let middle = |k: usize| cell * (k as f64 + 0.5);
    let body = html! {
        (label([left + side / 2.0, 10.0], "middle", across))
        g transform="rotate(-90)" { (label([-44.0 - side / 2.0, 12.0], "middle", down)) }
        @for (k, name) in names.iter().enumerate().step_by(every) {
            (label([left + middle(k), 32.0], "middle", name)) (label([left - 8.0, 44.0 + middle(k)], "end", name))
        }
        g transform={ "translate(" (left) " 44)" } {
            @for (i, row) in rows.iter().enumerate() {
                @for (j, share) in row.iter().enumerate().filter(|it| *it.1 > 0.0) {
                    rect x=(cell * j as f64) y=(cell * i as f64) width=(cell) height=(cell) fill=(COLOURS[0]) fill-opacity=(format!("{:.2}", 0.75 * share.sqrt())) {}
                    @if every == 1 { (label([middle(j), middle(i)], "middle", &format!("{share:.3}"))) }
                }
            }
            rect width=(side) height=(side) fill="none" stroke=(INK) stroke-opacity="0.3" {}
        }
    };
    Drawing { width: left + side + 30.0, height: side + 52.0, body }
}
