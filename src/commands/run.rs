//! `shotbook run`

use shotbook_bus::Endpoint;
use shotbook_experiment::Limits;
use shotbook_proto::calibrator::CalibrationPolicy;

use super::experiment::ExperimentArgs;
use crate::authorship;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::run_report::Report;
use crate::settings::Settings;
use crate::signing::Signer;
use crate::submission::Submitter;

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
    let mut submitter = Submitter {
        bus,
        force: options.force,
        calibration: CalibrationPolicy {
            force_new: options.force_new_calibration,
            max_age_hours: settings.calibration_max_age_hours,
        },
        captured: authorship::capture(options.experiment.folder(), settings),
        signer: Signer::new(settings),
        follower: crate::client::Follower::impatient(),
    };
    // A cluster gets all runs at once. One process takes them in order, which keeps it repeatable
    // which run measures the calibration that others reuse.
    let at_once = if settings.cluster.is_some() { usize::MAX } else { 1 };
    let (mut runs, mut report) = (experiment.runs.into_iter().peekable(), Report::default());
    // Every request is made before the first is waited for.
    let mut held = Vec::new();
    while runs.peek().is_some() {
        let mut submitted = Vec::new();
        for run in runs.by_ref().take(at_once) {
            submitted.push(submitter.submit(run).await?);
        }
        for mut run in submitted {
            if !options.detach {
                submitter.follow(&mut run).await?;
            }
            if options.wait && (run.request().is_some() || !held.is_empty()) {
                held.push(run);
            } else {
                report.add(run.report(), options.format)?;
            }
        }
    }
    for run in held {
        report.add(submitter.await_decision(run).await?.report(), options.format)?;
    }
    report.finish("runs", options.format)
}
