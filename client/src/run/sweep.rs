//! Running a sweep's points, and its summary.

use std::collections::{BTreeMap, HashSet};

use futures::{StreamExt, TryStreamExt};
use serde::Serialize;
use shotbook_bus::FaultKind;
use shotbook_exchange::{Table, TidyPoint};
use shotbook_experiment::{Point, Sweep};
use shotbook_manifest::DatasetRef;
use shotbook_names::Slug;
use shotbook_proto::releases::StoreSummary;
use shotbook_proto::studies::KeepStudy;

use super::RunReport;
use super::submission::Submitter;
use crate::{Client, Error, StudyVersion};

/// How many points are under way at once. Those that end together are stored together.
const IN_ONE_PROCESS: usize = 64;
const ON_A_CLUSTER: usize = 128;
/// Each takes a connection.
const THROUGH_A_GATEWAY: usize = 16;

/// A sweep that has run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepReport {
    /// Its name.
    pub batch: Slug,
    /// The version of the study that has its points, once all of them are stored.
    pub study: Option<DatasetRef>,
    /// How many points it has.
    pub points: usize,
    /// How many points have each status.
    pub statuses: BTreeMap<String, usize>,
    /// Where the registry keeps its summary as CSV, once any point is stored.
    pub csv: Option<String>,
    /// The same as Parquet.
    pub parquet: Option<String>,
    /// A row for each point and estimate.
    #[serde(skip)]
    pub summary: Table,
}

/// The first point goes alone, so that it is always the one to measure a calibration. But if the study
/// is of another plan, a point that it has goes first: its conflict ends the sweep before the two mix.
pub(super) async fn run(
    submitter: &Submitter<'_>,
    sweep: &Sweep,
) -> Result<(SweepReport, Vec<RunReport>), Error> {
    let client = submitter.client;
    let rival = if submitter.force { None } else { rival_of(client, sweep).await };
    let suffixed = with_suffix_if_taken(client, sweep, rival.is_some()).await;
    let sweep = suffixed.as_ref().unwrap_or(sweep);
    let at_once = match (&client.remote, &client.settings.cluster) {
        (Some(_), _) => THROUGH_A_GATEWAY,
        (None, Some(_)) => ON_A_CLUSTER,
        (None, None) => IN_ONE_PROCESS,
    };
    let finish = async |point: &Point| {
        let mut submission =
            submitter.submit(sweep.run_at(point).map_err(|rejected| *rejected)).await?;
        submitter.follow(&mut submission).await?;
        Ok::<_, Error>(
            submitter.await_decision(submission).await?.report().at(sweep.set.values_at(point)),
        )
    };
    let (points, mut progress) = (&sweep.set.points, client.front_end.progress());
    let is_shared =
        |point: &Point| rival.as_ref().is_some_and(|it| it.contains(&sweep.slug_at(point).key()));
    let lead = points.iter().position(is_shared);
    let (first, mut runs) = (finish(&points[lead.unwrap_or(0)]).await?, Vec::new());
    if lead.is_some() && first.error.as_ref().is_some_and(|it| it.kind() == FaultKind::Conflict) {
        let refused = |point| {
            RunReport { slug: Some(sweep.slug_at(point)), ..first.clone() }
                .at(sweep.set.values_at(point))
        };
        runs.extend(points.iter().map(refused));
    } else {
        let (before, after) = points.split_at(lead.unwrap_or(0));
        let mut rest =
            futures::stream::iter(before.iter().chain(&after[1..])).map(&finish).buffered(at_once);
        while let Some(run) = rest.try_next().await? {
            runs.push(run);
            progress.count(
                sweep.batch().as_str(),
                "points",
                1 + runs.len() as u64,
                points.len() as u64,
            );
        }
        runs.insert(before.len(), first);
    }

    let (batch, summary, mut statuses) =
        (sweep.batch().clone(), table(sweep, &runs), BTreeMap::new());
    runs.iter().for_each(|run| *statuses.entry(run.status.clone()).or_default() += 1);
    let [mut csv, mut parquet] = [None, None];
    if runs.iter().any(|run| run.digest.is_some()) {
        let bytes = |made: std::io::Result<Vec<u8>>| made.map(Into::into).map_err(Error::failed);
        let call = StoreSummary {
            batch: batch.clone(),
            csv: bytes(summary.to_csv())?,
            parquet: bytes(summary.to_parquet())?,
        };
        let paths = client.ask(&call).await?;
        (csv, parquet) = (Some(paths.csv), Some(paths.parquet));
    }
    let study = keep(submitter, sweep, &runs).await?;
    Ok((SweepReport { batch, study, points: points.len(), statuses, csv, parquet, summary }, runs))
}

/// The sweep under another name, if its own was made up and is or was another plan's.
async fn with_suffix_if_taken(client: &Client, sweep: &Sweep, is_taken: bool) -> Option<Sweep> {
    let suffixed = sweep.is_name_made_up().then(|| sweep.with_suffix())?;
    // It stays with its suffix even once the plain name is free, or else it would sample twice.
    if study_of(client, &suffixed).await.is_some() {
        return Some(suffixed);
    }
    is_taken.then(|| {
        client.note(&format!(
            "{} is taken by another plan, so this sweep has a suffix",
            sweep.batch()
        ));
        suffixed
    })
}

/// The slugs of the points of the study that has the sweep's name, if that is of another plan.
async fn rival_of(client: &Client, sweep: &Sweep) -> Option<HashSet<String>> {
    let holder = study_of(client, sweep).await?;
    let first = client.inspect(holder.names[0].clone()).await.ok()?.holding().ok()?;
    let is_ours =
        sweep.would_plan(&holder.study.points[0].values, first.manifest()?.plan.as_ref()?);
    (!is_ours).then(|| holder.study.points.iter().map(|point| point.slug.key()).collect())
}

async fn study_of(client: &Client, sweep: &Sweep) -> Option<StudyVersion> {
    let mut view = client.inspect(DatasetRef::Latest(sweep.batch().clone())).await.ok()?;
    if !view.is_study() {
        view = client.inspect(DatasetRef::Latest(sweep.batch().with_suffix("study"))).await.ok()?;
    }
    StudyVersion::of(&view).ok()?
}

/// Makes a study of the points, if all are stored. Until then, those that are make up its open version.
async fn keep(
    submitter: &Submitter<'_>,
    sweep: &Sweep,
    runs: &[RunReport],
) -> Result<Option<DatasetRef>, Error> {
    let (client, metadata) = (submitter.client, submitter.metadata.clone());
    let Some(points) = runs.iter().map(|run| run.id).collect() else { return Ok(None) };
    let mut call = KeepStudy::new(sweep.batch().clone(), points, parameters(sweep), metadata);
    call.spellings = sweep.spellings();
    let kept = match client.keep_study(call).await {
        // The points are good without it, as in a folder that is read-only.
        Err(error) if !error.is_transient() => {
            client.note(&format!(
                "the points of {} are not kept as a version: {}",
                sweep.batch(),
                error.to_diagnostic().message()
            ));
            return Ok(None);
        }
        kept => kept?,
    };
    let name = kept.summary.name();
    if kept.latest != name.version {
        client.note(&format!("{name} has these points; the latest version is {}", kept.latest));
    }
    if !kept.is_new
        && let Some(note) = submitter.update_metadata(name.clone()).await
    {
        client.note(&format!("{name}: {note}"));
    }
    Ok(Some(DatasetRef::Version(name)))
}

fn parameters(sweep: &Sweep) -> Vec<String> {
    sweep.set.names.iter().map(|name| name.value.clone()).collect()
}

/// A row for each point and estimate. Nothing in it changes when a point is replayed.
fn table(sweep: &Sweep, runs: &[RunReport]) -> Table {
    let points = sweep.set.points.iter().zip(runs).map(|(point, run)| {
        let mut row = TidyPoint::default();
        (row.values, row.cells) = (run.parameters.clone(), point.context.clone());
        row.estimates = run.estimates.clone();
        row.status = Some(run.status.clone()).filter(|it| it != "generated" && it != "replayed");
        (row.dataset, row.digest) = (run.dataset().map(|name| name.to_string()), run.digest);
        row
    });
    Table::tidy(&parameters(sweep), &Vec::from_iter(points))
}
