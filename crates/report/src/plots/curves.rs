//! Values against a quantity, in one panel or in several that share their axes and their legend.

use maud::{Markup, html};

use super::axis::{Axis, Tick};
use super::legend::{Sign, legend, ring};
use super::{GRID, Mark, RIGHT, WIDTH, width_of};
use crate::figure::{COLOURS, Drawing, INK, dot, label, line, px, upright};
use crate::words::{count, cut};

/// Closer than this many pixels, points get a band in place of a bar each.
const CROWDED: f64 = 6.0;
/// Between panels that lie side by side.
const GAP: f64 = 18.0;

pub(crate) struct Curves {
    /// The names of the two axes.
    pub across: String,
    pub up: String,
    pub style: Style,
    pub panels: Vec<Panel>,
}

pub(crate) struct Panel {
    pub title: String,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub(crate) struct Series {
    /// Those with one name have one colour in every panel.
    pub name: String,
    /// From left to right.
    pub points: Vec<(f64, Mark)>,
    /// The values without noise. A single one holds everywhere.
    pub exact: Vec<[f64; 2]>,
    /// The values before they were extrapolated.
    pub raw: Vec<[f64; 2]>,
    /// A curve that was fitted to the points.
    pub fit: Vec<[f64; 2]>,
}

/// How the points of a series lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Joined,
    /// With a band, and a tick at each point.
    JoinedOnLogScale,
    Scattered,
}

/// Where one panel is.
struct Frame {
    x: Axis,
    y: Axis,
    style: Style,
    /// Its left and its right edge.
    sides: [f64; 2],
}

impl Style {
    fn scaled(self, value: f64) -> f64 {
        if self == Self::JoinedOnLogScale { value.log2() } else { value }
    }
}

impl Curves {
    /// With one panel.
    pub(crate) fn of(series: Vec<Series>, [across, up]: [&str; 2], style: Style) -> Self {
        Self {
            across: across.into(),
            up: up.into(),
            style,
            panels: vec![Panel { title: String::new(), series }],
        }
    }

    pub(crate) fn draw(&self) -> Drawing {
        let columns = self.panels.len().clamp(1, 2);
        let height = if columns == 1 { 230.0 } else { 130.0 };
        let heading = if self.panels.iter().any(|it| !it.title.is_empty()) { 20.0 } else { 0.0 };
        let beside = self.series().flat_map(|it| it.exact.iter().chain(&it.raw)).map(|it| it[1]);
        let y = Axis::around(self.points().flat_map(|it| it.1.ci).chain(beside), [height, 0.0]);
        let x = Axis::around(self.points().map(|it| self.style.scaled(it.0)), [0.0, 1.0]);
        let left = 32.0 + y.upright_ticks().iter().map(|it| width_of(&it.1)).fold(0.0, f64::max);
        let width = (RIGHT - left + GAP) / columns as f64 - GAP;
        let names = self.names();
        let (key, top) = legend(&self.entries(&names), left.min(60.0));
        let pitch = heading + height + 28.0;
        let end = top + pitch * self.panels.len().div_ceil(columns) as f64;
        let body = html! {
            (key)
            @for (place, panel) in self.panels.iter().enumerate() {
                @let from = left + (width + GAP) * (place % columns) as f64;
                @let bottom = top + pitch * (place / columns) as f64 + heading + height;
                @let sides = [from, from + width];
                @let frame = Frame { x: x.moved(sides), y: y.moved([bottom, bottom - height]), style: self.style, sides };
                @if heading > 0.0 { (label([from + width / 2.0, bottom - height - 10.0], "middle", &cut(&panel.title, 48 / columns))) }
                (frame.axes(bottom, self.ticks(&frame.x), place % columns == 0))
                @for series in &panel.series {
                    @let number = names.iter().position(|it| *it == series.name).unwrap_or_default();
                    (frame.series(series, COLOURS[number % COLOURS.len()]))
                }
            }
            (label([(left + RIGHT) / 2.0, end + 6.0], "middle", &cut(&self.across, 44)))
            (upright([9.0, (top + heading + end - 28.0) / 2.0], &cut(&self.up, 28)))
        };
        Drawing { width: WIDTH, height: end + 20.0, body }
    }

    fn series(&self) -> impl Iterator<Item = &Series> {
        self.panels.iter().flat_map(|panel| &panel.series)
    }

    fn points(&self) -> impl Iterator<Item = &(f64, Mark)> {
        self.series().flat_map(|series| &series.points)
    }

    fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for series in self.series() {
            if !names.contains(&&*series.name) {
                names.push(&series.name);
            }
        }
        names
    }

    /// A series that the axis names already needs no entry.
    fn entries(&self, names: &[&str]) -> Vec<(Sign, String)> {
        let signs =
            names.iter().zip(COLOURS).filter(|(name, _)| names.len() > 1 || **name != self.up);
        let mut entries =
            Vec::from_iter(signs.map(|(name, colour)| (Sign::Dot(colour), name.to_string())));
        entries.extend(
            self.series()
                .any(|it| !it.raw.is_empty())
                .then(|| (Sign::Ring, "not extrapolated".into())),
        );
        entries.extend(
            self.series()
                .any(|it| !it.exact.is_empty())
                .then(|| (Sign::Dashes, "exact, without noise".into())),
        );
        entries
    }

    fn ticks(&self, x: &Axis) -> Vec<Tick> {
        if self.style != Style::JoinedOnLogScale {
            let is_whole = self.points().all(|it| it.0.fract() == 0.0);
            return x.level_ticks(if is_whole { 1.0 } else { 0.0 });
        }
        // From the right, as many as have room.
        let (mut ticks, mut free) = (Vec::new(), f64::MAX);
        for (value, _) in self.series().take(1).flat_map(|it| it.points.iter().rev()) {
            let (at, text) = (x.at(value.log2()), count(*value as u64));
            if at + width_of(&text) / 2.0 < free {
                free = at - width_of(&text) / 2.0 - 6.0;
                ticks.push((at, text));
            }
        }
        ticks
    }
}

impl Frame {
    fn axes(&self, bottom: f64, ticks: Vec<Tick>, is_leftmost: bool) -> Markup {
        let [left, right] = self.sides;
        html! {
            @for (at, text) in self.y.upright_ticks() {
                (line([left, at], [right, at], INK, GRID))
                @if is_leftmost { (label([left - 6.0, at], "end", &text)) }
            }
            @for (at, text) in ticks {
                (line([at, bottom], [at, bottom + 4.0], INK, 0.5))
                (label([at.min(WIDTH - width_of(&text) / 2.0), bottom + 14.0], "middle", &text))
            }
            (line([left, bottom], [right, bottom], INK, 0.5))
        }
    }

    fn series(&self, Series { points, exact, raw, fit, .. }: &Series, colour: &str) -> Markup {
        let values =
            Vec::from_iter(points.iter().filter_map(|(at, mark)| Some([*at, mark.value?])));
        let is_crowded = (self.sides[1] - self.sides[0]) / (points.len() as f64) < CROWDED;
        let has_band =
            self.style == Style::JoinedOnLogScale || self.style == Style::Joined && is_crowded;
        // A second line would only hide the exact one.
        let is_joined = self.style != Style::Scattered && (has_band || exact.len() < 2);
        let edge = |end: usize| points.iter().map(move |(at, mark)| [*at, mark.ci[end]]);
        html! {
            @if has_band {
                polygon points=(self.path(&Vec::from_iter(edge(0).chain(edge(1).rev())))) fill=(colour) fill-opacity="0.18" {}
            } @else {
                g stroke-width="1.5" {
                    @for (low, high) in edge(0).zip(edge(1)).filter(|(low, high)| low[1] < high[1]) {
                        (line(self.place(low), self.place(high), colour, if is_crowded { 0.3 } else { 0.7 }))
                    }
                }
            }
            @for line in [is_joined.then_some(&values), Some(fit)].into_iter().flatten().filter(|it| it.len() > 1) {
                polyline points=(self.path(line)) fill="none" stroke=(colour) stroke-width="1.25" {}
            }
            g stroke-dasharray="4 3" stroke-width="1.25" {
                @match exact[..] {
                    [] => {},
                    [[_, level]] => (line([self.sides[0], self.y.at(level)], [self.sides[1], self.y.at(level)], colour, 1.0)),
                    _ if self.style == Style::Scattered => @for at in exact {
                        @let [x, y] = self.place(*at);
                        (line([x - 5.5, y], [x + 5.5, y], INK, 0.8))
                    },
                    _ => polyline points=(self.path(exact)) fill="none" stroke=(if has_band { INK } else { colour }) {},
                }
            }
            @for at in raw { (ring(self.place(*at), colour)) }
            @if !(has_band && is_crowded) {
                @for at in &values { (dot(self.place(*at), if is_crowded { 1.5 } else { 2.75 }, colour)) }
            }
        }
    }

    fn place(&self, [across, up]: [f64; 2]) -> [f64; 2] {
        [self.x.at(self.style.scaled(across)), self.y.at(up)]
    }

    fn path(&self, points: &[[f64; 2]]) -> String {
        points
            .iter()
            .map(|&it| self.place(it))
            .map(|[x, y]| format!("{},{} ", px(x), px(y)))
            .collect()
    }
}
