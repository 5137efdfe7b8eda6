//! `shotbook cite`

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::DatasetRef;
use shotbook_metadata::CitationFormat;
use shotbook_proto::catalogue::{Cite, Inspect};

use super::dataset::DatasetArg;
use crate::args::word;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};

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

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let view = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let (name, record) = (view.summary.name(), &view.record);
    let citation = bus
        .call(&Cite { dataset: DatasetRef::Version(name.clone()), format: options.form })
        .await?;
    let it = &record.governance;
    if it.published_at.is_none() {
        output::note(&format!("{name} is not published; its state is {}", record.state()));
    }
    it.deprecation_reason.iter().for_each(|why| output::note(&format!("it is deprecated: {why}")));
    it.successor.iter().for_each(|other| output::note(&format!("its successor is {other}")));
    record
        .descriptive
        .preferred_citation
        .iter()
        .for_each(|text| output::note(&format!("its authors ask for: {text}")));
    let json = json!({ "dataset": name.to_string(), "format": options.form, "citation": citation });
    options.format.print(&json, || {
        Vec::from_iter(citation.lines().map(shotbook_experiment::escaped)).join("\n")
    })?;
    Ok(Status::Done)
}
