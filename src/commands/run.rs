//! `shotbook run`

use std::path::PathBuf;

use shotbook_bus::Endpoint;
use shotbook_experiment::{Diagnostic, Limits, RejectedRun, Run};
use shotbook_proto::calibrator::CalibrationPolicy;

use super::experiment::ExperimentArgs;
use crate::client::Follower;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::results::TableFile;
use crate::run_report::Report;
use crate::settings::Settings;
use crate::signing::Signer;
use crate::submission::Submitter;
use crate::sweeps::{self, IN_ONE_PROCESS, ON_A_CLUSTER};
use crate::{authorship, description, releases};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// Draw the shots even if they are stored; different data become a new version
    #[arg(long)]
    force: bool,

    /// Measure readout error even if a stored calibration is young enough
    #[arg(long)]
    force_new_calibration: bool,

    /// Reuse a stored calibration while it is younger than this [default: 24]
    #[arg(long, value_name = "HOURS")]
    pub(crate) calibration_max_age_hours: Option<String>,

    /// On a cluster: print each run's ID and return, instead of waiting
    #[arg(long)]
    pub(super) detach: bool,

    /// If a run needs approval, wait for the decision, instead of exiting with 3
    #[arg(long, conflicts_with = "detach")]
    wait: bool,
    /// Also write the sweep's summary to this .csv or .parquet file
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    summary: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    // On a cluster it is the simulators' memory that counts, and the planner knows it.
    let limits = if settings.cluster.is_some() { Limits::none() } else { settings.limits };
    let experiment = options.experiment.load(&limits)?;
    let summary = options.summary.as_deref().map(TableFile::new).transpose()?;
    if summary.is_some() && experiment.sweeps.len() != 1 {
        if let Some(rejected) = experiment.runs.into_iter().find_map(Result::err) {
            return Err(rejected.error.into());
        }
        return Err(Diagnostic::new("--summary needs an experiment with one sweep")
            .with_help("each sweep's summary is in the data folder")
            .into());
    }
    let mut calibration = CalibrationPolicy::default();
    calibration.force_new = options.force_new_calibration;
    calibration.max_age_hours = settings.calibration_max_age_hours;
    let mut submitter = Submitter {
        bus,
        force: options.force,
        calibration,
        captured: authorship::capture(options.experiment.folder(), settings),
        metadata: description::accept(experiment.metadata.as_ref().map(shotbook_metadata::read))?,
        signer: Signer::new(settings),
        detach: options.detach,
        wait: options.wait,
        follower: Follower::impatient().into(),
        refused: Vec::new(),
    };
    for (_, release) in &experiment.releases {
        match releases::publish(bus, release).await {
            Err(failure) if !failure.transient => {
                submitter.refused.push((release.id.clone(), failure))
            }
            published => published?,
        }
    }
    let (on_cluster, mut report) = (settings.cluster.is_some(), Report::default());
    let mut runs = experiment.runs.into_iter().enumerate().peekable();
    while let Some(&(place, _)) = runs.peek() {
        let Some(sweep) = experiment.sweeps.get(&place) else {
            let singles = std::iter::from_fn(|| {
                Some(runs.next_if(|(k, _)| !experiment.sweeps.contains_key(k))?.1)
            });
            // A cluster gets all runs at once. One process takes them in order, which keeps it
            // repeatable which run measures the calibration that others reuse.
            run_singles(
                &submitter,
                singles,
                if on_cluster { usize::MAX } else { 1 },
                &mut report,
                options.format,
            )
            .await?;
            continue;
        };
        runs.next();
        submitter.follower.borrow_mut().is_quiet = true;
        let batch =
            sweeps::run(&submitter, sweep, if on_cluster { ON_A_CLUSTER } else { IN_ONE_PROCESS })
                .await?;
        submitter.follower.borrow_mut().is_quiet = false;
        summary.iter().try_for_each(|file| file.save(&batch.summary))?;
        report.add_sweep(batch, options.format)?;
    }
    report.finish("runs", options.format)
}

async fn run_singles(
    submitter: &Submitter<'_>,
    runs: impl Iterator<Item = Result<Run, RejectedRun>>,
    at_once: usize,
    report: &mut Report,
    format: Format,
) -> Result<(), Failure> {
    // Every request is made before the first is waited for.
    let (mut runs, mut held) = (runs.peekable(), Vec::new());
    while runs.peek().is_some() {
        let mut submitted = Vec::new();
        for run in runs.by_ref().take(at_once) {
            submitted.push(submitter.submit(run).await?);
        }
        for mut run in submitted {
            submitter.follow(&mut run).await?;
            if submitter.wait && (run.request().is_some() || !held.is_empty()) {
                held.push(run);
            } else {
                report.add(run.report(), format)?;
            }
        }
    }
    for run in held {
        report.add(submitter.await_decision(run).await?.report(), format)?;
    }
    Ok(())
}
