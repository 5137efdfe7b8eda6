//! `shotbook push` and `shotbook pull`

use serde_json::json;
use shotbook_client::{Client, Copied, Error};
use shotbook_names::Slug;

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    dataset: DatasetArg,
    /// The other registry, such as https://data.example.org; your token there is SHOTBOOK_REMOTE_TOKEN
    url: String,
    /// Store it under this name, with an ID of its own
    #[arg(long)]
    slug: Option<Slug>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn push(client: &Client, options: Options) -> Result<Status, Error> {
    let copied = client.push(options.dataset.resolve()?, &options.url, options.slug).await?;
    print_copied(&copied, options.format)
}

pub(super) async fn pull(client: &Client, options: Options) -> Result<Status, Error> {
    let copied = client.pull(options.dataset.resolve()?, &options.url, options.slug).await?;
    print_copied(&copied, options.format)
}

pub(super) fn print_copied(copied: &Copied, format: Format) -> Result<Status, Error> {
    let (summary, status) = (&copied.summary, copied.status.name());
    let json = json!({
        "slug": summary.slug,
        "version": summary.version,
        "id": summary.id,
        "digest": summary.digest,
        "status": status,
        "bytes_moved": copied.bytes,
    });
    format.print(&json!({ "datasets": [json] }), || {
        format!("{}: {status}; {} copied", summary.name(), bytesize::ByteSize(copied.bytes))
    })?;
    Ok(Status::Done)
}
