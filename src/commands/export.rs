//! `shotbook export`

use std::path::PathBuf;

use serde_json::json;
use shotbook_client::{Client, Error, Exported};

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    /// A .npz file for the shots as PennyLane's bits and recipes, or .csv or .parquet for the estimates
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let out = &options.out;
    let Exported { dataset, kind, rows, .. } =
        client.export(options.dataset.resolve()?, out).await?;
    let what = kind.name();
    let json = json!({ "dataset": dataset.to_string(), "out": out.to_string_lossy(), what: rows });
    options.format.print(&json, || format!("{dataset}: {rows} {what} are in {}", out.display()))?;
    Ok(Status::Done)
}
