//! Running a sweep's points, and its summary.

use std::collections::BTreeMap;

use futures::{StreamExt, TryStreamExt};
use serde::Serialize;
use shotbook_exchange::{Column, Table};
use shotbook_experiment::{Point, Slug, Sweep};
use shotbook_proto::releases::StoreSummary;
use shotbook_shadows::Estimate;

use crate::failure::Failure;
use crate::progress::Progress;
use crate::run_report::RunReport;
use crate::submission::Submitter;
use crate::tables;

/// How many points are under way at once. More would only wait at the registry's disk.
pub(crate) const IN_ONE_PROCESS: usize = 16;
pub(crate) const ON_A_CLUSTER: usize = 128;
const ROWS_SHOWN: usize = 24;

/// A sweep that has run.
#[derive(Serialize)]
pub(crate) struct Batch {
    batch: Slug,
    points: usize,
    /// How many points have each status.
    statuses: BTreeMap<String, usize>,
    csv: Option<String>,
    parquet: Option<String>,
    #[serde(skip)]
    pub(crate) runs: Vec<RunReport>,
    #[serde(skip)]
    pub(crate) summary: Table,
}

/// The first point goes alone, so that it is always the one to measure a calibration.
pub(crate) async fn run(
    submitter: &Submitter<'_>,
    sweep: &Sweep,
    at_once: usize,
) -> Result<Batch, Failure> {
    let finish = async |point: &Point| {
        let mut submission =
            submitter.submit(sweep.run_at(point).map_err(|rejected| *rejected)).await?;
        submitter.follow(&mut submission).await?;
        Ok::<_, Failure>(
            submitter.await_decision(submission).await?.report().at(sweep.set.values_at(point)),
        )
    };
    let (points, mut progress) = (&sweep.set.points, Progress::new());
    let mut runs = vec![finish(&points[0]).await?];
    let mut rest = futures::stream::iter(&points[1..]).map(&finish).buffered(at_once);
    while let Some(run) = rest.try_next().await? {
        runs.push(run);
        progress.count(sweep.batch().as_str(), "points", runs.len() as u64, points.len() as u64);
    }

    let (batch, summary, mut statuses) =
        (sweep.batch().clone(), table(sweep, &runs), BTreeMap::new());
    runs.iter().for_each(|run| *statuses.entry(run.status.clone()).or_default() += 1);
    let [mut csv, mut parquet] = [None, None];
    if runs.iter().any(|run| run.digest.is_some()) {
        let bytes = |made: std::io::Result<Vec<u8>>| {
            made.map(Into::into).map_err(|error| Failure::new(error.to_string()))
        };
        let call = StoreSummary {
            batch: batch.clone(),
            csv: bytes(summary.to_csv())?,
            parquet: bytes(summary.to_parquet())?,
        };
        let paths = submitter.bus.call(&call).await?;
        (csv, parquet) = (Some(paths.csv), Some(paths.parquet));
    }
    Ok(Batch { batch, points: points.len(), statuses, csv, parquet, runs, summary })
}

impl Batch {
    pub(crate) fn text(&self) -> String {
        let statuses =
            Vec::from_iter(self.statuses.iter().map(|(status, count)| format!("{count} {status}")));
        let noun = if self.points == 1 { "point" } else { "points" };
        let mut text =
            format!("sweep {}: {} {noun}, {}", self.batch, self.points, statuses.join(", "));
        if self.csv.is_some() {
            let rows = Vec::from_iter(
                self.runs.iter().flat_map(|run| run.estimates.iter().map(move |it| (run, it))),
            );
            let labelled = rows.iter().take(ROWS_SHOWN).map(|&(run, estimate)| {
                let mut estimate = estimate.clone();
                estimate.observable += &format!(" at {}", run.place());
                estimate
            });
            let files = tables::listed("summary", self.csv.iter().chain(&self.parquet).cloned());
            text += &format!(
                "\n{}\n\n{}",
                tables::fields(files),
                tables::estimates(&Vec::from_iter(labelled))
            );
            if let Some(more @ 1..) = rows.len().checked_sub(ROWS_SHOWN) {
                text += &format!("\n  The summary has {more} more rows.");
            }
        }
        text
    }
}

type Row<'a> = (&'a Point, &'a RunReport, Option<&'a Estimate>);

/// A row for each point and estimate. Nothing in it changes when a point is replayed.
fn table(sweep: &Sweep, runs: &[RunReport]) -> Table {
    let mut rows: Vec<Row> = Vec::new();
    for (point, run) in sweep.set.points.iter().zip(runs) {
        let estimates =
            run.estimates.iter().map(Some).chain(run.estimates.is_empty().then_some(None));
        rows.extend(estimates.map(|estimate| (point, run, estimate)));
    }
    let text = |cell: &dyn Fn(Row) -> Option<String>| {
        Column::Text(rows.iter().map(|&row| cell(row).unwrap_or_default()).collect())
    };
    let real = |cell: fn(&Estimate) -> Option<f64>| {
        Column::Real(rows.iter().map(|row| row.2.and_then(cell)).collect())
    };
    let ours = [
        (
            "observable",
            text(&|(_, _, it)| it.map(|it| tables::term(it.coefficient, &it.observable))),
        ),
        ("value", real(|it| it.value)),
        ("stderr", real(|it| it.stderr)),
        ("ci_low", real(|it| Some(it.ci[0]))),
        ("ci_high", real(|it| Some(it.ci[1]))),
        ("shots", Column::Count(rows.iter().map(|row| row.2.map(|it| it.shots)).collect())),
        (
            "status",
            text(&|(_, run, _)| {
                Some(
                    if run.status == "generated" || run.status == "replayed" {
                        "stored"
                    } else {
                        &run.status
                    }
                    .into(),
                )
            }),
        ),
        ("dataset", text(&|(_, run, _)| Some(format!("{}@{}", run.slug.as_ref()?, run.version?)))),
        ("digest", text(&|(_, run, _)| run.digest.map(|it| it.to_string()))),
    ];
    let title = |name: &str| {
        if ours.iter().any(|(taken, _)| *taken == name) { format!("{name}_") } else { name.into() }
    };
    let mut table = Table::default();
    for (k, name) in sweep.set.names.iter().enumerate() {
        table = table.with(
            &title(&name.value),
            Column::Real(rows.iter().map(|row| Some(row.0.values[k])).collect()),
        );
    }
    for name in sweep.set.points[0].context.keys() {
        let numbers = rows
            .iter()
            .map(|row| row.0.context[name].parse().ok().map(Some))
            .collect::<Option<_>>();
        table = table.with(
            &title(name),
            numbers.map_or_else(
                || text(&|(point, ..)| point.context.get(name).cloned()),
                Column::Real,
            ),
        );
    }
    ours.into_iter().fold(table, |table, (name, column)| table.with(name, column))
}
