//! `shotbook rm`

use serde_json::json;
use shotbook_client::{Client, Error};
use shotbook_manifest::DatasetRef;
use shotbook_proto::studies::Removal;
use shotbook_text::Diagnostic;

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::Format;
use crate::terminal::is_confirmed;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
    /// Bring back what was last removed under this name, unless `gc` has deleted it
    #[arg(long)]
    undo: bool,
    #[command(flatten)]
    pub(super) remote: super::remote::RemoteArg,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let dataset = options.dataset.resolve()?;
    if options.undo {
        let slug = match dataset {
            DatasetRef::Latest(slug) => slug,
            DatasetRef::Version(name) => name.slug,
            DatasetRef::Id(id) => id.to_string().parse().map_err(Error::failed)?,
        };
        let back = client.undo_removal(slug).await?;
        options
            .format
            .print(&json!({ "restored": back }), || format!("restored {}", in_words(&back)))?;
        return Ok(Status::Done);
    }
    if !options.yes {
        let going = client.remove(dataset.clone(), true).await?;
        if !is_confirmed(&format!("Remove {}?", in_words(&going))).await {
            return Err(Diagnostic::new("nothing was removed")
                .with_help("answer y, or pass --yes")
                .into());
        }
    }
    let gone = client.remove(dataset, false).await?;
    options.format.print(&json!({ "removed": gone }), || {
        let name = gone.versions.first().map(ToString::to_string).unwrap_or_default();
let name = name.split('@').next().unwrap_or_default();
        format!("removed {}\n  `shotbook rm {name} --undo` brings that back, until `shotbook gc --delete`.", in_words(&gone))
    })?;
    Ok(Status::Done)
}

fn in_words(Removal { versions, points, .. }: &Removal) -> String {
    let versions = Vec::from_iter(versions.iter().map(ToString::to_string)).join(", ");
    match points.len() {
        0 => versions,
        1 => format!("{versions} and 1 point"),
        many => format!("{versions} and {many} points"),
    }
}
