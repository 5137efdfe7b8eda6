//! `shotbook counts`

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_proto::estimator::CountShots;

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let counts = bus.call(&CountShots { dataset: options.dataset.resolve()? }).await?;
    options.format.print(&json!({ "counts": counts }), || tables::counts(&counts))?;
    Ok(Status::Done)
}
