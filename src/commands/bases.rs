//! `shotbook bases`

use serde_json::json;
use shotbook_client::{Error, RunBases, bases};
use shotbook_names::escaped;

use super::experiment::ExperimentArgs;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options) -> Result<Status, Error> {
    let runs = bases(&options.experiment.file(), &Terminal)?;
    options
        .format
        .print(&json!({ "runs": runs }), || Vec::from_iter(runs.iter().map(text)).join("\n\n"))?;
    Ok(Status::Done)
}

fn text(run: &RunBases) -> String {
    let settings = run.settings.iter().map(|it| [it.bases.clone(), it.shots.to_string()]);
    let mut text = format!(
        "{}: qubit 0 is leftmost\n{}",
        escaped(&run.name),
        tables::columns(["bases", ">shots"], settings)
    );
    if !run.calibration.is_empty() {
        let states = run.calibration.iter().map(|it| [it.prepared.clone(), it.shots.to_string()]);
        text += &format!("\n\n{}", tables::columns(["prepared", ">shots"], states));
    }
    text
}
