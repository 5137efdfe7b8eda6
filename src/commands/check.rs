//! `shotbook check`

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_experiment::{
    Check, CheckStatus, Diagnostic, Experiment, Limits, RejectedRun, Run, Slug, Sweep, escaped,
};
use shotbook_gate::Policy;
use shotbook_rehearsal::{FALSE_ALARM_RATE, MAX_NOISE_DISTANCE, Rehearsal};

use super::experiment::ExperimentArgs;
use crate::failure::{Failure, Status};
use crate::git::Repository;
use crate::output::{self, Format};
use crate::settings::Settings;
use crate::{junit, releases, tables};

/// At how many points of a sweep the simulator is asked. Assertions are tested at all.
const REHEARSED_POINTS: usize = 5;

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
    /// The git revision whose files the versions are held against, besides the released ones [default: HEAD]
    #[arg(long, value_name = "REVISION")]
    against: Option<String>,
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

pub(super) async fn execute(
    bus: &Endpoint,
    options: &Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    // A circuit that is too big to simulate here still has its assertions.
    let Experiment { runs, sweeps, releases, .. } =
        options.experiment.load(&Limits::none()).inspect_err(|error| {
            // An earlier report must not stand for this file.
            let report = junit::report(
                &[("experiment", &[Check::that("input", false, error.in_one_line())])],
                true,
            );
            options.junit.as_ref().map(|path| output::save(path, report, Some(junit::MARK)));
        })?;
    if let Some(revision) = &options.against
        && !Repository::around(options.experiment.folder()).is_some_and(|it| it.has(revision))
    {
        return Err(Diagnostic::new(format!("git has no revision `{revision}` here"))
            .with_help("fetch it first")
            .into());
    }
    let mut versions = Vec::new();
    for (path, release) in &releases {
        versions.push((
            &release.id,
            releases::check(bus, path, release, options.against.as_deref().unwrap_or("HEAD"))
                .await?,
        ));
    }
    let is_for_device = runs.iter().flatten().any(|run| run.plan.device().is_some());
    let policy = settings.policy.as_deref().filter(|_| is_for_device);
    let policy = policy.map(|path| Policy::load(Some(path))).transpose()?;
    let false_alarm_rate =
        options.false_alarm_rate / (runs.len() + sweeps.len() * (REHEARSED_POINTS - 1)) as f64;
    let rehearsal = Rehearsal::new(settings.limits, false_alarm_rate);
    let is_unreadable = runs.iter().all(Result::is_err);
    let runs = Vec::from_iter(runs.into_iter().enumerate().map(|(place, run)| {
        let is_used = |id: &&_| run.as_ref().is_ok_and(|run| run.labels.releases.contains(id));
        let versions = Vec::from_iter(
            versions.iter().filter(|(id, _)| is_used(id)).map(|(_, check)| check.clone()),
        );
        let mut checked = match sweeps.get(&place) {
            Some(sweep) => Checked::of_sweep(sweep, rehearsal, policy.as_ref()),
            None => Checked::of(run, Some(rehearsal), policy.as_ref()),
        };
        checked.checks.splice(..0, versions);
        checked.status =
            checked.checks.iter().map(|check| check.status).max().unwrap_or(CheckStatus::Skipped);
        checked
    }));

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
    /// Each check as it came out at its worst point.
    fn of_sweep(sweep: &Sweep, rehearsal: Rehearsal, policy: Option<&Policy>) -> Self {
        let (points, mut checks) = (&sweep.set.points, Vec::<Check>::new());
        let rehearsed = Vec::from_iter(
            (0..REHEARSED_POINTS).map(|k| k * (points.len() - 1) / (REHEARSED_POINTS - 1)),
        );
        for (place, point) in points.iter().enumerate() {
            let run = sweep.run_at(point).map_err(|rejected| *rejected);
            for mut check in
                Self::of(run, rehearsed.contains(&place).then_some(rehearsal), policy).checks
            {
                let example = if check.status == CheckStatus::Passed { "for example " } else { "" };
                check.detail = format!(
                    "{example}at point {} of {}, {}",
                    place + 1,
                    points.len(),
                    check.detail
                );
                match checks.iter_mut().find(|known| known.name == check.name) {
                    Some(known) if check.status > known.status => *known = check,
                    Some(_) => {}
                    None => checks.push(check),
                }
            }
            if checks.iter().any(|check| check.name == "input") {
                break;
            }
        }
        Self {
            name: sweep.batch().to_string(),
            slug: Some(sweep.batch().clone()),
            status: CheckStatus::Skipped,
            checks,
        }
    }

    /// Without a `rehearsal`, only the assertions.
    fn of(
        run: Result<Run, RejectedRun>,
        rehearsal: Option<Rehearsal>,
        policy: Option<&Policy>,
    ) -> Self {
        let check = |mut run: Run| {
            if let Some(policy) = policy.filter(|_| run.plan.device().is_some()) {
                run = policy.tighten(run, MAX_NOISE_DISTANCE).map_err(Diagnostic::new)?;
            }
            Ok(rehearsal
                .map_or_else(|| shotbook_rehearsal::assertions(&run), |it| it.check(&run))?)
        };
        let (name, slug, checks) = match run {
            Ok(run) => (run.labels.run_name.clone(), Some(run.slug.clone()), check(run)),
            Err(run) => (run.name, run.slug, Err(run.error)),
        };
        let checks = checks.unwrap_or_else(|error: Diagnostic| {
            output::complain(&error);
            vec![Check::that("input", false, error.in_one_line())]
        });
        Self { name, slug, status: CheckStatus::Skipped, checks }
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
