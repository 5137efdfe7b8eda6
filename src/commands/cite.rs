//! `shotbook cite`

use serde_json::json;
use shotbook_client::{Client, Error};
use shotbook_metadata::CitationFormat;
use shotbook_names::escaped;

use super::dataset::DatasetArg;
use crate::args::word;
use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// text, bibtex, datacite or cff
    #[arg(long = "format", value_name = "NAME", default_value = "text", value_parser = word::<CitationFormat>)]
    form: CitationFormat,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let citation = client.cite(options.dataset.resolve()?, options.form).await?;
    let json =
        json!({ "dataset": citation.dataset, "format": options.form, "citation": citation.text });
    options
        .format
        .print(&json, || Vec::from_iter(citation.text.lines().map(escaped)).join("\n"))?;
    Ok(Status::Done)
}
