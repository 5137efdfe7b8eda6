//! The table of a study: a row for each point and estimate.

use std::collections::{BTreeMap, BTreeSet};

use shotbook_manifest::Study;
use shotbook_names::Digest;
use shotbook_shadows::{Estimate, RawEstimate};

use crate::{Column, Table};

/// One point, with what has been estimated there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TidyPoint {
    /// Its parameters.
    pub values: BTreeMap<String, f64>,
    /// What describes it and sets nothing.
    pub cells: BTreeMap<String, String>,
    /// A point without any still has a row.
    pub estimates: Vec<Estimate>,
    /// Why it is not stored, if it is not.
    pub status: Option<String>,
    /// Its version, as `slug@version`.
    pub dataset: Option<String>,
    /// The digest of its shots.
    pub digest: Option<Digest>,
}

struct Row<'a> {
    point: &'a TidyPoint,
    estimate: Option<&'a Estimate>,
}

impl Table {
    /// The `parameters` are its first columns, in this order.
    pub fn tidy(parameters: &[String], points: &[TidyPoint]) -> Self {
        let mut rows = Vec::new();
        for point in points {
            let estimates =
                point.estimates.iter().map(Some).chain(point.estimates.is_empty().then_some(None));
            rows.extend(estimates.map(|estimate| Row { point, estimate }));
        }
        let text = |cell: &dyn Fn(&Row) -> Option<String>| {
            Column::Text(rows.iter().map(|row| cell(row).unwrap_or_default()).collect())
        };
        let real =
            |cell: &dyn Fn(&Row) -> Option<f64>| Column::Real(rows.iter().map(cell).collect());

        let mut own = Vec::from_iter(
            parameters
                .iter()
                .map(|name| (name.clone(), real(&|row| row.point.values.get(name).copied()))),
        );
        for name in BTreeSet::from_iter(points.iter().flat_map(|point| point.cells.keys())) {
            let mut cells = points.iter().filter_map(|point| point.cells.get(name));
            let column = match cells.all(|cell| cell.parse::<f64>().is_ok()) {
                true => real(&|row| row.point.cells.get(name)?.parse().ok()),
                false => text(&|row| row.point.cells.get(name).cloned()),
            };
            own.push((name.clone(), column));
        }
        Self::default()
            .with("observable", text(&|row| Some(row.estimate?.term())))
            .with("value", real(&|row| row.estimate?.value))
            .with("stderr", real(&|row| row.estimate?.stderr))
            .with("ci_low", real(&|row| Some(row.estimate?.ci[0])))
            .with("ci_high", real(&|row| Some(row.estimate?.ci[1])))
            .with(
                "shots",
                Column::Count(rows.iter().map(|row| Some(row.estimate?.shots)).collect()),
            )
            .with("status", text(&|row| row.point.status.clone().or(Some("stored".into()))))
            .with("dataset", text(&|row| row.point.dataset.clone()))
            .with("digest", text(&|row| Some(row.point.digest?.to_string())))
            .with_remarks(&Vec::from_iter(rows.iter().map(|row| row.estimate)))
            .after(own)
    }

    /// That of a stored study, with the estimates of each of its points.
    pub fn of_study(study: &Study, estimates: Vec<Vec<Estimate>>) -> Self {
        let points = study.points.iter().zip(estimates).map(|(point, estimates)| TidyPoint {
            values: point.values.clone(),
            cells: point.cells.clone(),
            estimates,
            status: None,
            dataset: Some(point.name().to_string()),
            digest: Some(point.digest),
        });
        Self::tidy(&study.parameters, &Vec::from_iter(points))
    }

    /// Adds the columns that only some estimates need: the `fit` and the raw values of extrapolated
    /// ones, and the `warning`. There is an item for each row.
    #[must_use]
    pub fn with_remarks(mut self, estimates: &[Option<&Estimate>]) -> Self {
        let extrapolations = Vec::from_iter(
            estimates.iter().map(|it| it.and_then(|it| it.extrapolation.as_deref())),
        );
        let mut factors = Vec::from_iter(
            extrapolations.iter().flatten().flat_map(|it| &it.raw).map(|it| it.factor),
        );
        factors.sort_by(f64::total_cmp);
        factors.dedup();
        if !factors.is_empty() {
            let fits = extrapolations
                .iter()
                .map(|it| it.and_then(|it| it.fit).map(|it| it.name()).unwrap_or_default().into());
            self = self.with("fit", Column::Text(fits.collect()));
        }
        for factor in factors {
            let raw = |cell: fn(&RawEstimate) -> Option<f64>| {
                let cells = extrapolations
                    .iter()
                    .map(|it| cell((*it)?.raw.iter().find(|it| it.factor == factor)?));
                Column::Real(cells.collect())
            };
            self = self.with(&format!("raw_{factor}"), raw(|it| it.value));
            self = self.with(&format!("raw_{factor}_stderr"), raw(|it| it.stderr));
        }
        let warnings = Vec::from_iter(
            estimates.iter().map(|it| it.and_then(|it| it.warning.clone()).unwrap_or_default()),
        );
        match warnings.iter().all(String::is_empty) {
            true => self,
            false => self.with("warning", Column::Text(warnings)),
        }
    }
}
