//! `shotbook check`

use std::path::PathBuf;

use serde_json::json;
use shotbook_client::{CheckRequest, CheckedRun, Client, Error, save_file};
use shotbook_names::escaped;
use shotbook_plan::{Check, CheckStatus};

use super::experiment::ExperimentArgs;
use crate::exit_status::Status;
use crate::output::Format;
use crate::{junit, tables};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The chance that any statistical check of the file fails though all is well
    #[arg(long, value_name = "RATE", default_value_t = CheckRequest::FALSE_ALARM_RATE, value_parser = rate)]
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

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let mut request = CheckRequest::new(options.experiment.file());
    request.false_alarm_rate = options.false_alarm_rate;
    request.against = options.against.clone();
    let results = client.check(&request).await.inspect_err(|error| {
        // An earlier report must not stand for this file.
        let input = Check::that("input", false, error.to_diagnostic().in_one_line());
        options.save_junit(&[("experiment", &[input])]).ok();
    })?;
    let (runs, worst) = (&results.runs, results.status());
    options.save_junit(&Vec::from_iter(runs.iter().map(|run| (&*run.name, &*run.checks))))?;
    let json = json!({
        "ok": worst == CheckStatus::Passed,
        "status": worst,
        "false_alarm_rate": options.false_alarm_rate,
        "runs": runs,
    });
    options.format.print(&json, || text(runs, options.false_alarm_rate))?;
    Ok(match worst {
        _ if results.is_unreadable => Status::BadInput,
        CheckStatus::Passed => Status::Done,
        CheckStatus::Skipped | CheckStatus::Flagged if !options.strict => Status::Done,
        _ => Status::Failed,
    })
}

impl Options {
    fn save_junit(&self, suites: &[(&str, &[Check])]) -> Result<(), Error> {
        match &self.junit {
            Some(path) => save_file(path, junit::report(suites, self.strict), Some(junit::MARK)),
            None => Ok(()),
        }
    }
}

fn text(runs: &[CheckedRun], false_alarm_rate: f64) -> String {
    use CheckStatus::{Failed, Flagged, Passed, Skipped};
    let table =
        |run: &CheckedRun| format!("{}\n{}\n\n", escaped(&run.name), tables::checks(&run.checks));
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
