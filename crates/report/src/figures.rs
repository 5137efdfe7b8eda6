//! Which figures a dataset has.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use shotbook_manifest::Analysis;
use shotbook_shadows::{Estimate, ReadoutCalibration};

use crate::plots::{self, Mark, Row, Series, Style};
use crate::words::{count, term};
use crate::{Figure, Report, draw_circuit};

const ROWS: usize = 20;
const DENSE_QUBITS: usize = 12;
const LINES: usize = 12;
const BINS: usize = 11;
const SWEPT_PARAMETERS: usize = 4;

fn mark(estimate: &Estimate) -> Mark {
    Mark { value: estimate.value, ci: estimate.ci }
}

impl Report<'_> {
    /// Every figure of the report.
    pub fn figures(&self) -> Vec<Figure> {
        let groups =
            [self.results(), self.convergence(), self.sweep(), self.readout(), self.circuit()];
        groups.into_iter().flatten().collect()
    }

    /// A long string is named by the qubits that it acts on.
    pub(crate) fn name(&self, estimate: &Estimate) -> String {
        let label = &estimate.observable;
        let asked = self.manifest.iter().filter(|_| label.len() > DENSE_QUBITS);
        let found = asked.flat_map(|it| &it.findings.observables).find(|it| it.label == *label);
        let sparse = found.map(|it| {
            Vec::from_iter(
                it.pauli.factors().iter().map(|(qubit, basis)| format!("{basis}{qubit}")),
            )
            .join(" ")
        });
        term(estimate.coefficient, sparse.as_ref().filter(|it| !it.is_empty()).unwrap_or(label))
    }

    pub(crate) fn estimates(&self) -> &[Estimate] {
        self.manifest.map_or(&[], |manifest| &manifest.findings.estimates)
    }

    pub(crate) fn circuit(&self) -> Vec<Figure> {
        Vec::from_iter(self.manifest.and_then(|it| draw_circuit(&it.plan.as_ref()?.circuit)))
    }

    pub(crate) fn results(&self) -> Vec<Figure> {
        let (all, counts) = (self.estimates(), &self.analysis.counts);
        let mut figures = Vec::from_iter(self.forest(
            "estimates",
            "Estimates with their 95% intervals",
            &[("estimate", all)],
        ));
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

    fn forest(&self, file: &str, about: &str, series: &[(&str, &[Estimate])]) -> Option<Figure> {
        let all = self.estimates();
        if series.iter().any(|(_, list)| list.is_empty() || list.len() != all.len()) {
            return None;
        }
        let places = Analysis::leading(all, ROWS);
        let at = |place: usize| series.iter().map(move |(_, list)| &list[place]);
        let exact = |place: usize| self.analysis.exact.get(place).copied();
        let rows = Vec::from_iter(places.iter().map(|&k| Row {
            name: self.name(&all[k]),
            marks: at(k).map(mark).collect(),
            exact: exact(k),
        }));
        let data = places
            .iter()
            .map(|&k| json!({ "estimates": Vec::from_iter(at(k)), "exact": exact(k) }));
        let some = if all.len() > ROWS {
            format!(": the first {ROWS} of {}", count(all.len() as u64))
        } else {
            String::new()
        };
        let drawing = plots::forest(&rows, &Vec::from_iter(series.iter().map(|it| it.0)));
        Some(Figure::new(file, format!("{about}{some}."), &data.collect(), drawing))
    }

    pub(crate) fn convergence(&self) -> Vec<Figure> {
        let Analysis { convergence: steps, exact, .. } = self.analysis;
        let [_, .., (_, last)] = &steps[..] else { return Vec::new() };
        let series = last.iter().enumerate().map(|(k, estimate)| Series {
            name: self.name(estimate),
            points: steps
                .iter()
                .filter_map(|(shots, all)| Some((*shots as f64, mark(all.get(k)?))))
                .collect(),
            exact: if estimate.terms.is_some() { exact.last() } else { exact.get(k) }.copied(),
        });
        let drawing = plots::curves(&Vec::from_iter(series), "shots", Style::JoinedOnLogScale);
        let caption = "Estimates from the first so many shots, with their 95% intervals.";
        vec![Figure::new("convergence", caption.into(), &json!(steps), drawing)]
    }

    pub(crate) fn sweep(&self) -> Vec<Figure> {
        let points = &self.curve.points;
        let Some((values, first)) = points.first().filter(|it| !it.1.is_empty()) else {
            return Vec::new();
        };
        let varies = |key: &&String| points.iter().any(|it| it.0.get(*key) != values.get(*key));
        let swept = BTreeSet::from_iter(values.keys().filter(varies));
        let figure = |(number, &key): (usize, &&String)| {
            // Points that agree in the other parameters lie on one line.
            let mut lines = BTreeMap::<Vec<u64>, Vec<_>>::new();
            for (values, all) in points {
                let others = values.iter().filter(|it| it.0 != key).map(|it| it.1.to_bits());
                lines
                    .entry(others.collect())
                    .or_default()
                    .extend(values.get(key).map(|&at| (at, all)));
            }
            lines.values_mut().for_each(|line| line.sort_by(|a, b| a.0.total_cmp(&b.0)));
            let is_grid = lines.len() <= LINES && lines.values().all(|line| line.len() > 1);
            let series = first.iter().map(|wanted| {
                let found = lines.values().flatten().filter_map(|(at, all)| {
                    Some((*at, mark(all.iter().find(|it| it.observable == wanted.observable)?)))
                });
                Series { name: self.name(wanted), points: found.collect(), exact: None }
            });
            let some = if self.curve.is_cut { "a part of the sweep" } else { "the sweep" };
            let each = if is_grid && lines.len() > 1 {
                " Along each line, the other parameters are fixed."
            } else {
                ""
            };
            let caption = format!(
                "The {} points of {some} against {key}, with their 95% intervals.{each}",
                count(points.len() as u64)
            );
            let style = if is_grid { Style::Joined } else { Style::Scattered };
            Figure::new(
                format!("sweep-{number}"),
                caption,
                &json!(points),
                plots::curves(&Vec::from_iter(series), key, style),
            )
        };
        (1..=SWEPT_PARAMETERS).zip(&swept).map(figure).collect()
    }

    pub(crate) fn readout(&self) -> Vec<Figure> {
        let Some(used) = self.manifest.and_then(|it| it.calibration.as_ref()) else {
            return Vec::new();
        };
        let series = [("mitigated", self.estimates()), ("raw", &self.analysis.raw)];
        let both = self.forest(
            "mitigation",
            "The same shots with and without readout correction",
            &series,
        );
        both.into_iter().chain(confusion(&used.measured.readout)).collect()
    }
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
            plots::heatmap(&rows, &names, ["prepared", "read"]),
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
        let point = |(qubit, it): (usize, &[f64; 2])| {
            (qubit as f64, Mark { value: Some(it[bit]), ci: [it[bit]; 2] })
        };
        Series {
            name: name.into(),
            points: rates.iter().enumerate().map(point).collect(),
            exact: None,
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
            plots::curves(&series, "qubit", Style::Scattered),
        ),
    ]
}
