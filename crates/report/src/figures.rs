//! Which figures a dataset has.

use serde_json::json;
use shotbook_manifest::{Analysis, Manifest};
use shotbook_shadows::{Estimate, ReadoutCalibration};

use crate::plots::{self, Curves, Mark, Row, Series, Style};
use crate::scales::{Scale, scales};
use crate::words::{count, term};
use crate::{Figure, Report, draw_circuit, draw_study};

const ROWS: usize = 20;
const DENSE_QUBITS: usize = 12;
const BINS: usize = 11;
/// Of one kind of figure.
const MOST_SCALES: usize = 6;
/// In one figure.
const MOST_FITS: usize = 4;
const FIT_SEGMENTS: usize = 32;

pub(crate) fn mark(estimate: &Estimate) -> Mark {
    Mark { value: estimate.value, ci: estimate.ci }
}

/// A long string is named by the qubits that it acts on, if the manifest has asked for it.
pub(crate) fn name(estimate: &Estimate, manifest: Option<&Manifest>) -> String {
    let label = &estimate.observable;
    let asked = manifest.iter().filter(|_| label.len() > DENSE_QUBITS);
    let found = asked.flat_map(|it| &it.findings.observables).find(|it| it.label == *label);
    let factors = found.iter().flat_map(|it| it.pauli.factors());
    let sparse = Vec::from_iter(factors.map(|(qubit, basis)| format!("{basis}{qubit}"))).join(" ");
    term(estimate.coefficient, if sparse.is_empty() { label } else { &sparse })
}

impl Report<'_> {
    /// Every figure of the report.
    pub fn figures(&self) -> Vec<Figure> {
        let groups = [
            self.results(),
            self.extrapolation(),
            self.convergence(),
            draw_study(self.curve),
            self.readout(),
            self.circuit(),
        ];
        groups.into_iter().flatten().collect()
    }

    pub(crate) fn name(&self, estimate: &Estimate) -> String {
        name(estimate, self.manifest)
    }

    pub(crate) fn estimates(&self) -> &[Estimate] {
        self.manifest.map_or(&[], |manifest| &manifest.findings.estimates)
    }

    pub(crate) fn circuit(&self) -> Vec<Figure> {
        Vec::from_iter(self.typical().and_then(|it| draw_circuit(&it.plan.as_ref()?.circuit)))
    }

    pub(crate) fn results(&self) -> Vec<Figure> {
        let (all, counts) = (self.estimates(), &self.analysis.counts);
        let mut figures =
            self.forests("estimates", "Estimates with their 95% intervals", &[("estimate", all)]);
        if all.len() > ROWS {
            let mut bins = [0; BINS];
            let single = all.iter().filter(|it| it.terms.is_none() && it.coefficient != 0.0);
            for value in single.filter_map(|it| Some(it.value? / it.coefficient)) {
                bins[((value.clamp(-1.0, 1.0) + 1.0) * (BINS - 1) as f64 / 2.0).round()
                    as usize] += 1;
            }
            let middle = |k| format!("{:+.1}", 2.0 * k as f64 / (BINS - 1) as f64 - 1.0);
            let rows = Vec::from_iter((0..BINS).rev().map(|k| (middle(k), bins[k])));
            let caption =
                "How many observables lie nearest to each value, without their coefficients.";
            figures.push(Figure::new("spread", caption.into(), &json!(rows), plots::bars(&rows)));
        }
        if !counts.is_empty() {
            let shown = count(counts.iter().map(|it| it.1).sum());
            let caption = format!(
                "The commonest outcomes, which make up {shown} of {} shots. Bit 0 is on the right.",
                count(self.view.summary.shots)
            );
            figures.push(Figure::new("counts", caption, &json!(counts), plots::bars(counts)));
        }
        figures
    }

    /// One for each scale.
    fn forests(&self, file: &str, about: &str, series: &[(&str, &[Estimate])]) -> Vec<Figure> {
        let all = self.estimates();
        if series.iter().any(|(_, list)| list.len() != all.len()) {
            return Vec::new();
        }
        let at = |place: usize| series.iter().map(move |(_, list)| &list[place]);
        let exact = |place: usize| self.analysis.exact.get(place).copied();
        let figure = |(name, Scale { title, places }): (String, Scale)| {
            let shown = &places[..places.len().min(ROWS)];
            let row = |&k: &usize| Row {
                name: self.name(&all[k]),
                marks: at(k).map(mark).collect(),
                exact: exact(k),
            };
            let data = shown
                .iter()
                .map(|&k| json!({ "estimates": Vec::from_iter(at(k)), "exact": exact(k) }));
            let some = match places.len() {
                ..=ROWS => String::new(),
                all => format!(": the first {ROWS} of {}", count(all as u64)),
            };
            let drawing = plots::forest(
                &Vec::from_iter(shown.iter().map(row)),
                &Vec::from_iter(series.iter().map(|it| it.0)),
                &title,
            );
            Figure::new(name, format!("{about}{some}."), &data.collect(), drawing)
        };
        named(file, all).map(figure).collect()
    }

    pub(crate) fn extrapolation(&self) -> Vec<Figure> {
        let all = self.estimates();
        let series = |&place: &usize| {
            let how = all[place].extrapolation.as_ref()?;
            let raw = how.raw.iter().map(|it| (it.factor, Mark { value: it.value, ci: it.ci }));
            let step = how.raw.last()?.factor / FIT_SEGMENTS as f64;
            let fit = (0..=FIT_SEGMENTS)
                .filter_map(|k| Some([step * k as f64, how.curve_at(step * k as f64)?]));
            Some(Series {
                name: format!(
                    "{} ({})",
                    self.name(&all[place]),
                    how.fit.map_or("no fit", |it| it.name())
                ),
                points: [(0.0, mark(&all[place]))].into_iter().chain(raw).collect(),
                exact: Vec::from_iter(self.analysis.exact.get(place).map(|&value| [0.0, value])),
                fit: fit.collect(),
                ..Series::default()
            })
        };
        let figure = |(name, Scale { title, mut places }): (String, Scale)| {
            places.truncate(MOST_FITS);
            let drawn = places.iter().map(series).collect::<Option<_>>()?;
            let caption = "The value at each noise factor and the fitted curve, with 95% intervals. That at 0 includes the disagreement of the plausible fits.";
            let data = json!(Vec::from_iter(places.iter().map(|&place| &all[place])));
            Some(Figure::new(
                name,
                caption.into(),
                &data,
                Curves::of(drawn, ["noise factor", &title], Style::Scattered).draw(),
            ))
        };
        named("extrapolation", all).filter_map(figure).collect()
    }

    pub(crate) fn convergence(&self) -> Vec<Figure> {
        let Analysis { convergence: steps, exact, .. } = self.analysis;
        let [_, .., (_, last)] = &steps[..] else { return Vec::new() };
        // The energy follows only the first few observables here, and all of them in the manifest.
        let energy = self.manifest.map_or(0, |it| it.findings.observables.len());
        let series = |&k: &usize| Series {
            name: self.name(&last[k]),
            points: steps
                .iter()
                .filter_map(|(shots, all)| Some((*shots as f64, mark(all.get(k)?))))
                .collect(),
            exact: Vec::from_iter(
                exact
                    .get(if last[k].terms.is_some() { energy } else { k })
                    .map(|&value| [1.0, value]),
            ),
            ..Series::default()
        };
        let figure = |(name, Scale { title, places }): (String, Scale)| {
            let plot = Curves::of(
                places.iter().map(series).collect(),
                ["shots", &title],
                Style::JoinedOnLogScale,
            );
            let caption = "Estimates from the first so many shots, with their 95% intervals.";
            Figure::new(name, caption.into(), &json!(steps), plot.draw())
        };
        named("convergence", last).map(figure).collect()
    }

    pub(crate) fn readout(&self) -> Vec<Figure> {
        let Some(used) = self.manifest.and_then(|it| it.calibration.as_ref()) else {
            return Vec::new();
        };
        let series = [("mitigated", self.estimates()), ("raw", &self.analysis.raw)];
        let both = self.forests(
            "mitigation",
            "The same shots with and without readout correction",
            &series,
        );
        both.into_iter().chain(confusion(&used.measured.readout)).collect()
    }
}

/// The scales of these estimates, each with the name of its figure: `file`, `file-2`, and so on.
fn named<'a>(
    file: &'a str,
    estimates: &[Estimate],
) -> impl Iterator<Item = (String, Scale)> + use<'a> {
    let names = std::iter::once(file.into())
        .chain((2..).map(move |number: usize| format!("{file}-{number}")));
    names.zip(scales(estimates, MOST_SCALES))
}

fn confusion(readout: &ReadoutCalibration) -> Vec<Figure> {
    let matrix = |caption: &str, rows: Vec<Vec<f64>>| {
        let bits = |state: usize| {
            String::from_iter((0..rows.len().ilog2()).map(|q| (state >> q & 1).to_string()))
        };
        let names = Vec::from_iter((0..rows.len()).map(bits));
        Figure::new(
            "confusion",
            caption.into(),
            &json!(rows),
            plots::matrix(&rows, &names, ["prepared", "read"]),
        )
    };
    if let Some(counts) = readout.full_counts() {
        let shares = |row: &Vec<u64>| {
            row.iter().map(|&it| it as f64 / readout.shots_per_state() as f64).collect()
        };
        let caption = "The confusion matrix: how often each prepared state was read as each other. Qubit 0 is on the left.";
        return vec![matrix(caption, counts.iter().map(shares).collect())];
    }
    let rates = readout.flip_rates();
    let [zero, one] =
        [0, 1].map(|bit| rates.iter().map(|it| it[bit]).sum::<f64>() / rates.len() as f64);
    let series = [(0, "0 read as 1"), (1, "1 read as 0")].map(|(bit, name)| {
        let point = |(qubit, it): (usize, &[f64; 2])| (qubit as f64, Mark::sharp(it[bit]));
        Series {
            name: name.into(),
            points: rates.iter().enumerate().map(point).collect(),
            ..Series::default()
        }
    });
    vec![
        matrix(
            "The confusion matrix of one qubit, on average.",
            vec![vec![1.0 - zero, zero], vec![one, 1.0 - one]],
        ),
        Figure::new(
            "readout",
            "How often each qubit was misread.".into(),
            &json!(rates),
            Curves::of(series.into(), ["qubit", "share of shots"], Style::Scattered).draw(),
        ),
    ]
}
