//! The figures of a study.
//!
//! | Its points | Figures |
//! | --- | --- |
//! | Steps of an optimiser | The loss, each scale of estimates, and the parameters, against the step |
//! | One varied parameter | Each scale of estimates against it |
//! | A grid | Each estimate as a line for each value of the second parameter, or as a heat map if those are many; further parameters make panels |
//! | Anything else | Each scale of estimates against each parameter |

mod layout;

use serde_json::json;
use shotbook_manifest::Curve;
use shotbook_shadows::Estimate;

use crate::Figure;
use crate::figure::{COLOURS, Drawing};
use crate::figures::{self, mark};
use crate::plots::{Curves, HeatMap, Layer, Mark, Panel, Series, Style};
use crate::scales::{ENTROPY, EXPECTATION, Scale, scales};
use crate::words::count;
use layout::{Dimension, dimensions, parted, title};

const MOST_FIGURES: usize = 8;
const MOST_PANELS: usize = 8;
const MOST_ESTIMATES: usize = 24;
/// Against which scattered points are drawn.
const MOST_PARAMETERS: usize = 3;

/// The figures of a study's points. There are none for a single point.
pub fn draw(curve: &Curve) -> Vec<Figure> {
    if curve.points.len() < 2 {
        return Vec::new();
    }
    // A sweep that has grown may have asked its later points for other estimates.
    let mut estimates: Vec<Estimate> = Vec::new();
    for estimate in curve.points.iter().flat_map(|it| &it.1) {
        if estimates.len() < MOST_ESTIMATES
            && !estimates.iter().any(|other| is_same(other, estimate))
        {
            estimates.push(estimate.clone());
        }
    }
    let mut study = Drawer {
        curve,
        estimates: &estimates,
        all: (0..curve.points.len()).collect(),
        figures: Vec::new(),
    };
    let dimensions = dimensions(curve);
    let is_grid = |others: &[Dimension]| 2 * parted(&study.all, others).len() <= study.all.len();
    match &dimensions[..] {
        _ if !curve.steps.is_empty() => study.trace(&dimensions),
        [] => study.against("point", &|point| Some(point as f64), Style::Scattered, ""),
        [only] if only.is_monotone(curve) => study.line(only),
        [main, seeds] if seeds.is_seed() && seeds.size > COLOURS.len() => {
            let (name, remark) =
                (main.names[0], format!(" There are {} seeds at each.", seeds.size));
            study.against(
                name,
                &|point| curve.points[point].0.get(name).copied(),
                Style::Scattered,
                &remark,
            );
        }
        [_, others @ ..] if !others.is_empty() && is_grid(others) => study.grid(&dimensions),
        _ => study.scatter(&dimensions),
    }
    study.figures
}

struct Drawer<'a> {
    curve: &'a Curve,
    /// One of each kind. A point's own are found by their names.
    estimates: &'a [Estimate],
    /// The places of all points.
    all: Vec<usize>,
    figures: Vec<Figure>,
}

/// Where a point lies along an axis.
type Along<'a> = &'a dyn Fn(usize) -> Option<f64>;

impl Drawer<'_> {
    fn trace(&mut self, dimensions: &[Dimension]) {
        let curve = self.curve;
        let step = |point: usize| Some(curve.steps.get(point)?.number);
        let sharp = |name: &str, value: Along| {
            let points = self
                .all
                .iter()
                .filter_map(|&point| Some((step(point)?, Mark::sharp(value(point)?))));
            let mut series =
                Series { name: name.into(), points: points.collect(), ..Series::default() };
            series.points.sort_by(|a, b| a.0.total_cmp(&b.0));
            series
        };
        let loss = sharp("loss", &|point| curve.steps.get(point)?.loss);
        let names = Vec::from_iter(dimensions.iter().flat_map(|it| &it.names));
        let shown =
            curve.parameters.iter().filter(|it| names.contains(&&it.as_str())).take(COLOURS.len());
        let parameters = Vec::from_iter(
            shown.map(|name| sharp(name, &|point| curve.points[point].0.get(name).copied())),
        );

        if !loss.points.is_empty() {
            let data = json!(Vec::from_iter(curve.steps.iter().map(|it| (it.number, it.loss))));
            let drawing = Curves::of(vec![loss], ["step", "loss"], Style::Joined).draw();
            self.figures.push(Figure::new(
                "trace",
                "The optimiser's loss at each step.".into(),
                &data,
                drawing,
            ));
        }
        self.against("step", &step, Style::Joined, "");
        if !parameters.is_empty() {
            let caption = match names.len() - parameters.len() {
                0 => "The parameters at each step.".into(),
                _ => format!(
                    "The first {} of the {} parameters at each step.",
                    parameters.len(),
                    names.len()
                ),
            };
            let data = json!(Vec::from_iter(curve.points.iter().map(|it| &it.0)));
            let drawing = Curves::of(parameters, ["step", "parameter"], Style::Joined).draw();
            self.figures.push(Figure::new("parameters", caption, &data, drawing));
        }
    }

    fn line(&mut self, only: &Dimension) {
        let (curve, name) = (self.curve, only.names[0]);
        let ends = [0, only.size - 1]
            .map(|level| only.levels.iter().position(|&it| it == level).unwrap_or_default());
        let [first, last] = ends.map(|point| title(curve, point, std::slice::from_ref(only)));
        let remark = match only.names.len() {
            1 => String::new(),
            _ => format!(" The parameters change together, from {first} to {last}."),
        };
        let style = match name {
            _ if only.size < self.all.len() || only.is_seed() => Style::Scattered,
            "shots" | "shadow_size"
                if curve.points.iter().all(|it| it.0.get(name) >= Some(&1.0)) =>
            {
                Style::JoinedOnLogScale
            }
            _ => Style::Joined,
        };
        self.against(name, &|point| curve.points[point].0.get(name).copied(), style, &remark);
    }

    fn scatter(&mut self, dimensions: &[Dimension]) {
        let curve = self.curve;
        for &name in dimensions.iter().flat_map(|it| &it.names).take(MOST_PARAMETERS) {
            let remark = " The other parameters differ from point to point.";
            self.against(
                name,
                &|point| curve.points[point].0.get(name).copied(),
                Style::Scattered,
                remark,
            );
        }
    }

    /// A figure for each scale, with a series for each of its estimates.
    fn against(&mut self, name: &str, along: Along, style: Style, remark: &str) {
        for Scale { title, mut places } in scales(self.estimates, MOST_FIGURES) {
            places.truncate(COLOURS.len());
            let series =
                places.iter().map(|&place| self.series(self.name(place), place, &self.all, along));
            let drawing = Curves::of(series.collect(), [name, &title], style).draw();
            self.add(
                format!("{title} against {name}, with 95% intervals.{remark}"),
                &places,
                drawing,
            );
        }
    }

    fn grid(&mut self, dimensions: &[Dimension]) {
        let (curve, [across, second]) = (self.curve, [0, 1].map(|it| dimensions[it].names[0]));
        let value = |name: &str, point: usize| curve.points[point].0.get(name).copied();
        let (lines, beyond) = dimensions[1..].split_at(1);
        let mut panels = parted(&self.all, beyond);
        let remark = match panels.len() {
            ..=MOST_PANELS => String::new(),
            all => format!(" These are the first {MOST_PANELS} of {all} panels."),
        };
        panels.truncate(MOST_PANELS);
        for scale in scales(self.estimates, MOST_FIGURES) {
            for place in scale.places {
                let name = self.name(place);
                let up = match &*scale.title {
                    EXPECTATION => format!("⟨{name}⟩"),
                    ENTROPY => format!("{name} (bits)"),
                    _ => name,
                };
                if lines[0].size <= COLOURS.len() {
                    let panel = |points: &Vec<usize>| {
                        let series = parted(points, lines).into_iter();
                        let series = series.map(|line| {
                            self.series(title(curve, line[0], lines), place, &line, &|it| {
                                value(across, it)
                            })
                        });
                        Panel { title: title(curve, points[0], beyond), series: series.collect() }
                    };
                    let caption = format!(
                        "{up} against {across} for each {second}, with 95% intervals.{remark}"
                    );
                    let plot = Curves {
                        across: across.into(),
                        up,
                        style: Style::Joined,
                        panels: panels.iter().map(panel).collect(),
                    };
                    self.add(caption, &[place], plot.draw());
                } else {
                    let layers = self.layers(place, &panels, beyond, &|it| {
                        value(across, it).zip(value(second, it))
                    });
                    let caption = format!(
                        "{up} over {across} and {second}. The table has the intervals.{remark}"
                    );
                    let plot =
                        HeatMap { across: across.into(), up: second.into(), quantity: up, layers };
                    self.add(caption, &[place], plot.draw());
                }
            }
        }
    }

    /// One for each panel. A single panel gets the exact values beside it.
    fn layers(
        &self,
        place: usize,
        panels: &[Vec<usize>],
        beyond: &[Dimension],
        cell: &dyn Fn(usize) -> Option<(f64, f64)>,
    ) -> Vec<Layer> {
        let layer = |title: String, points: &[usize], value: Along| {
            let cells =
                points.iter().filter_map(|&point| Some((cell(point)?.into(), value(point)?)));
            Layer { title, cells: cells.collect() }
        };
        let estimated = |point: usize| self.find(place, point)?.0.value;
        let exact =
            layer("exact, without noise".into(), &self.all, &|point| self.find(place, point)?.1);
        match panels {
            [only] if exact.cells.len() == only.len() => {
                vec![layer("estimated".into(), only, &estimated), exact]
            }
            _ => panels
                .iter()
                .map(|it| layer(title(self.curve, it[0], beyond), it, &estimated))
                .collect(),
        }
    }

    fn series(&self, name: String, place: usize, points: &[usize], along: Along) -> Series {
        let mut found = Vec::from_iter(
            points.iter().filter_map(|&point| along(point).zip(self.find(place, point))),
        );
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let raw = |estimate: &Estimate| estimate.extrapolation.as_ref()?.raw.first()?.value;
        Series {
            name,
            points: found.iter().map(|(at, (estimate, _))| (*at, mark(estimate))).collect(),
            // A curve with gaps would be drawn across them.
            exact: found
                .iter()
                .map(|(at, (_, exact))| Some([*at, (*exact)?]))
                .collect::<Option<_>>()
                .unwrap_or_default(),
            raw: found
                .iter()
                .filter_map(|(at, (estimate, _))| Some([*at, raw(estimate)?]))
                .collect(),
            fit: Vec::new(),
        }
    }

    fn name(&self, place: usize) -> String {
        figures::name(&self.estimates[place], self.curve.last.as_deref())
    }

    /// A point's estimate of the kind at this `place`, and its exact value.
    fn find(&self, place: usize, point: usize) -> Option<(&Estimate, Option<f64>)> {
        let (wanted, own) = (&self.estimates[place], &self.curve.points[point].1);
        let place = own.iter().position(|it| is_same(it, wanted))?;
        Some((&own[place], self.curve.exact.get(point).and_then(|all| *all.get(place)?)))
    }

    /// Its data are each point's values, its estimates at these `places`, and their exact values.
    fn add(&mut self, about: String, places: &[usize], drawing: Drawing) {
        let number =
            1 + self.figures.iter().filter(|it| it.file_name().starts_with("sweep")).count();
        if number > MOST_FIGURES {
            return;
        }
        let data = self.all.iter().map(|&point| {
            let (estimates, exact): (Vec<_>, Vec<_>) =
                places.iter().filter_map(|&place| self.find(place, point)).unzip();
            json!([self.curve.points[point].0, estimates, exact])
        });
        let first = if self.curve.is_cut { "first " } else { "" };
        let caption = format!("The {first}{} points: {about}", count(self.all.len() as u64));
        let figure = Figure::new(format!("sweep-{number}"), caption, &data.collect(), drawing);
        self.figures.push(figure);
    }
}

fn is_same(a: &Estimate, b: &Estimate) -> bool {
    (&a.observable, a.coefficient) == (&b.observable, b.coefficient)
}
