//! `shotbook cancel`

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::Id;
use shotbook_proto::planner::{Cancel, Outcome};

use super::status::RunLine;
use crate::client::Follower;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The IDs that `run --detach` or `status` printed
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<Id>,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    for &id in &options.runs {
        bus.call(&Cancel::new(id, None)).await?;
    }
    let (mut runs, mut status) = (Vec::new(), Status::Done);
    for id in options.runs {
        let run = Follower::default().follow(bus, id).await?;
        if !matches!(run.outcome, Some(Outcome::Failed(_))) {
            output::note(&format!("it was too late to cancel run {id}"));
            status = Status::Failed;
        }
        runs.push(RunLine::from(run));
    }
    options.format.print(&json!({ "runs": runs }), || RunLine::table(&runs))?;
    Ok(status)
}
