//! `shotbook wait`

use shotbook_bus::Endpoint;
use shotbook_dataset::Id;

use crate::client::{self, Follower};
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::run_report::{Report, RunReport};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The IDs that `run --detach` printed
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<Id>,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    // A mistyped ID should not come to light only after hours of waiting for another.
    for &run in &options.runs {
        client::state_of(bus, run).await?;
    }
    let mut report = Report::default();
    for run in options.runs {
        report.add(RunReport::of(Follower::default().follow(bus, run).await?), options.format)?;
    }
    report.finish("runs", options.format)
}
