//! `shotbook releases`

use serde_json::json;
use shotbook_client::{Client, Error};
use shotbook_manifest::ChangelogEntry;
use shotbook_names::{Slug, escaped};

use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A circuit or a parameter set [default: all]
    name: Option<Slug>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let entries = client.releases(options.name).await?;
    options.format.print(&json!({ "releases": entries }), || match entries.is_empty() {
        true => {
            "Nothing is released. A file that has a version is released by its first run.".into()
        }
        false => Vec::from_iter(entries.iter().map(text)).join("\n\n"),
    })?;
    Ok(Status::Done)
}

fn text(entry: &ChangelogEntry) -> String {
    let since = entry
        .previous
        .as_ref()
        .map_or("the first release".into(), |it| format!("a {} change since {it}", entry.bump));
    let lines = entry
        .note
        .iter()
        .map(|note| note.trim().to_owned())
        .chain(entry.changes.iter().map(ToString::to_string));
    let lines = String::from_iter(lines.map(|line| format!("\n  {}", escaped(&line))));
    format!("{} {}, {}: {since}{lines}", entry.id.kind, entry.id, entry.time.date_naive())
}
