//! `shotbook check`

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;
use shotbook_experiment::{
    Check, CheckStatus, Diagnostic, Limits, RejectedRun, Run, Slug, escaped,
};
use shotbook_gate::Policy;
use shotbook_rehearsal::{FALSE_ALARM_RATE, MAX_NOISE_DISTANCE, Rehearsal};

use super::experiment::ExperimentArgs;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::settings::Settings;
use crate::{junit, tables};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The chance that any statistical check of the file fails though all is well
    #[arg(long, value_name = "RATE", default_value_t = FALSE_ALARM_RATE, value_parser = rate)]
    false_alarm_rate: f64,
    /// Also exit with 1 if a check is flagged, or could not be made
    #[arg(long)]
    strict: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Checked {
    name: String,
    slug: Option<Slug>,
    /// The worst of its checks.
    status: CheckStatus,
    checks: Vec<Check>,
}

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Failure> {
    // A circuit that is too big to simulate here still has its assertions.
    let runs = options.experiment.load(&Limits::none())?.runs;
    let is_for_device = runs.iter().flatten().any(|run| run.plan.device().is_some());
    let policy = settings.policy.as_deref().filter(|_| is_for_device);
    let policy = policy.map(|path| Policy::load(Some(path))).transpose()?;
    let false_alarm_rate = options.false_alarm_rate / runs.len() as f64;
    let rehearsal = Rehearsal { limits: settings.limits, false_alarm_rate };
    let is_unreadable = runs.iter().all(Result::is_err);
    let runs =
        Vec::from_iter(runs.into_iter().map(|run| Checked::of(run, rehearsal, policy.as_ref())));

    if let Some(path) = &options.junit {
        let suites = Vec::from_iter(runs.iter().map(|run| (&*run.name, &*run.checks)));
        output::save(path, junit::report(&suites, options.strict), Some(junit::MARK))?;
    }
    let worst = runs.iter().map(|run| run.status).max().unwrap_or(CheckStatus::Skipped);
    let json = json!({
        "ok": worst == CheckStatus::Passed,
        "status": worst,
        "false_alarm_rate": options.false_alarm_rate,
        "runs": runs,
    });
    options.format.print(&json, || text(&runs, options.false_alarm_rate))?;
    Ok(match worst {
        _ if is_unreadable => Status::BadInput,
        CheckStatus::Passed => Status::Done,
        CheckStatus::Skipped | CheckStatus::Flagged if !options.strict => Status::Done,
        _ => Status::Failed,
    })
}

impl Checked {
    fn of(run: Result<Run, RejectedRun>, rehearsal: Rehearsal, policy: Option<&Policy>) -> Self {
        let check = |mut run: Run| {
            if let Some(policy) = policy.filter(|_| run.plan.device().is_some()) {
                run = policy.tighten(run, MAX_NOISE_DISTANCE).map_err(Diagnostic::new)?;
            }
            Ok(rehearsal.check(&run)?)
        };
        let (name, slug, checks) = match run {
            Ok(run) => (run.labels.run_name.clone(), Some(run.slug.clone()), check(run)),
            Err(run) => (run.name, run.slug, Err(run.error)),
        };
        let checks = checks.unwrap_or_else(|error: Diagnostic| {
            output::complain(&error);
            vec![Check::that("input", false, error.in_one_line())]
        });
        let status = checks.iter().map(|check| check.status).max().unwrap_or(CheckStatus::Skipped);
        Self { name, slug, status, checks }
    }
}

fn text(runs: &[Checked], false_alarm_rate: f64) -> String {
    use CheckStatus::{Failed, Flagged, Passed, Skipped};
    let table =
        |run: &Checked| format!("{}\n{}\n\n", escaped(&run.name), tables::checks(&run.checks));
    let count =
        |status| runs.iter().flat_map(|run| &run.checks).filter(|c| c.status == status).count();
    format!(
        "{}{} passed, {} failed, {} flagged, {} could not be made. The false-alarm rate is {false_alarm_rate}.",
        String::from_iter(runs.iter().map(table)),
        count(Passed),
        count(Failed),
        count(Flagged),
        count(Skipped),
    )
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (1e-9..=0.5).contains(rate))
        .ok_or("expected a number from 1e-9 to 0.5")
}
