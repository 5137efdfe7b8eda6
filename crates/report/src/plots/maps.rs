//! Plots in which a colour stands for the value.

use maud::{Markup, html};

use super::axis::Axis;
use super::{RIGHT, WIDTH, width_of};
use crate::figure::{COLOURS, Drawing, INK, label, line, px, upright};
use crate::words::cut;

/// From dark to light, so that it reads in grey and for colour-blind readers too.
const RAMP: [[f64; 3]; 5] = [
    [52.0, 20.0, 92.0],
    [56.0, 84.0, 142.0],
    [34.0, 144.0, 140.0],
    [104.0, 198.0, 96.0],
    [250.0, 230.0, 60.0],
];
const SHADES: usize = 48;
const GAP: f64 = 18.0;

/// A value over two parameters, in one panel or in several that share their axes and their colours.
pub(crate) struct HeatMap {
    /// The names of the two axes, and that of the value.
    pub across: String,
    pub up: String,
    pub quantity: String,
    pub layers: Vec<Layer>,
}

pub(crate) struct Layer {
    pub title: String,
    /// Each by its place and its value.
    pub cells: Vec<([f64; 2], f64)>,
}

/// The values along one axis. Each cell reaches halfway to the next.
struct Edges(Vec<f64>);

impl HeatMap {
    pub(crate) fn draw(&self) -> Drawing {
        let cells = || self.layers.iter().flat_map(|layer| &layer.cells);
        let [xs, ys] = [0, 1].map(|axis| Edges::of(cells().map(|it| it.0[axis])));
        let shade = Axis::around(cells().map(|it| it.1), [0.0, 1000.0]);
        let columns = self.layers.len().clamp(1, 2);
        let height = if columns == 1 { 240.0 } else { 160.0 };
        let heading = if columns == 1 { 0.0 } else { 20.0 };
        let y = Axis::between(ys.range(), [height, 0.0]);
        let left = 32.0 + y.upright_ticks().iter().map(|it| width_of(&it.1)).fold(0.0, f64::max);
        let (width, pitch) = ((RIGHT - left + GAP) / columns as f64 - GAP, heading + height + 28.0);
        let top = 66.0;
        let end = top + pitch * self.layers.len().div_ceil(columns) as f64;
        let body = html! {
            (self.colour_bar(shade, left))
            @for (place, layer) in self.layers.iter().enumerate() {
                @let from = left + (width + GAP) * (place % columns) as f64;
                @let bottom = top + pitch * (place / columns) as f64 + heading + height;
                @let (x, y) = (Axis::between(xs.range(), [from, from + width]), y.moved([bottom, bottom - height]));
                @if heading > 0.0 { (label([from + width / 2.0, bottom - height - 10.0], "middle", &cut(&layer.title, 24))) }
                g shape-rendering="crispEdges" {
                    @for &([across, up], value) in &layer.cells {
                        @let ([x0, x1], [y1, y0]) = (xs.around(across).map(|it| x.at(it)), ys.around(up).map(|it| y.at(it)));
                        rect x=(x0) y=(y0) width=(px(x1 - x0)) height=(px(y1 - y0)) fill=(colour(shade.at(value) / 1000.0)) {}
                    }
                }
                @for (at, text) in x.level_ticks(0.0) {
                    (line([at, bottom], [at, bottom + 4.0], INK, 0.5))
                    (label([at, bottom + 14.0], "middle", &text))
                }
                @for (at, text) in y.upright_ticks().iter().filter(|_| place % columns == 0) {
                    (line([from - 4.0, *at], [from, *at], INK, 0.5))
                    (label([from - 7.0, *at], "end", text))
                }
            }
            (label([(left + RIGHT) / 2.0, end + 6.0], "middle", &cut(&self.across, 44)))
            (upright([9.0, (top + heading + end - 28.0) / 2.0], &cut(&self.up, 28)))
        };
        Drawing { width: WIDTH, height: end + 20.0, body }
    }

    fn colour_bar(&self, shade: Axis, left: f64) -> Markup {
        let step = (RIGHT - left) / SHADES as f64;
        html! {
            (label([(left + RIGHT) / 2.0, 10.0], "middle", &cut(&self.quantity, 44)))
            g shape-rendering="crispEdges" {
                @for k in 0..SHADES {
                    rect x=(px(left + step * k as f64)) y="22" width=(px(step + 0.5)) height="10" fill=(colour((k as f64 + 0.5) / SHADES as f64)) {}
                }
            }
            @for (at, text) in shade.moved([left, RIGHT]).level_ticks(0.0) {
                (line([at, 32.0], [at, 36.0], INK, 0.5))
                (label([at, 45.0], "middle", &text))
            }
        }
    }
}

impl Edges {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        values.dedup();
        Self(values)
    }

    fn around(&self, value: f64) -> [f64; 2] {
        let place = self.0.partition_point(|&it| it < value);
        let below = place.checked_sub(1).map(|before| value - self.0[before]);
        let above = self.0.get(place + 1).map(|next| next - value);
        [value - below.or(above).unwrap_or(1.0) / 2.0, value + above.or(below).unwrap_or(1.0) / 2.0]
    }

    fn range(&self) -> [f64; 2] {
        let [first, last] =
            [self.0.first(), self.0.last()].map(|it| it.copied().unwrap_or_default());
        [self.around(first)[0], self.around(last)[1]]
    }
}

/// For a share from 0 to 1.
fn colour(share: f64) -> String {
    let along = share.clamp(0.0, 0.999) * (RAMP.len() - 1) as f64;
    let (from, to) = (RAMP[along as usize], RAMP[along as usize + 1]);
    let [red, green, blue] = [0, 1, 2].map(|k| (from[k] + along.fract() * (to[k] - from[k])) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A square of probabilities, whose rows and columns have the same names.
pub(crate) fn matrix(rows: &[Vec<f64>], names: &[String], [down, across]: [&str; 2]) -> Drawing {
    let (left, cell) = (84.0, (400.0 / rows.len() as f64).min(60.0));
    let (side, every) = (cell * rows.len() as f64, (rows.len() / 8).max(1));
    let middle = |k: usize| cell * (k as f64 + 0.5);
    let body = html! {
        (label([left + side / 2.0, 10.0], "middle", across))
        (upright([12.0, 44.0 + side / 2.0], down))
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
