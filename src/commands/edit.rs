//! `shotbook edit` and `shotbook publish`

use serde_json::json;
use shotbook_client::{Client, Edited, Error, Publication};
use shotbook_text::Diagnostic;

use super::dataset::DatasetArg;
use super::description::DescriptionArgs;
use super::metadata::to_json;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    #[command(flatten)]
    description: DescriptionArgs,
    /// Why, for its list of revisions
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub(crate) struct PublishOptions {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// Only say whether it could be published
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let patch = options.description.read()?;
    if patch.is_empty() {
        return Err(Diagnostic::new("there is nothing to change")
            .with_help("pass --set FIELD=VALUE, or --from FILE")
            .into());
    }
    let Edited { view, changed, .. } =
        client.edit(options.dataset.resolve()?, patch, options.reason).await?;
    options.format.print(&to_json(&view), || {
        let (name, revision) = (view.summary.name(), view.revisions.len());
        match changed.is_empty() {
            true => format!("{name} has these values already"),
            false => format!("{name}: revision {revision} changes {}", changed.join(", ")),
        }
    })?;
    Ok(Status::Done)
}

pub(super) async fn publish(client: &Client, options: PublishOptions) -> Result<Status, Error> {
    let Publication { view, findings, .. } =
        client.publish(options.dataset.resolve()?, options.dry_run).await?;
    let dataset = view.summary.name().to_string();
    let missing = Vec::from_iter(findings.iter().filter(|finding| !finding.ok));
    let (state, visibility) = (view.record.state(), view.record.access.rules().visibility);
    let json = json!({ "dataset": dataset, "ok": missing.is_empty(), "state": state, "visibility": visibility, "findings": findings });
    options.format.print(&json, || match missing.is_empty() {
        true if options.dry_run => format!("{dataset} can be published"),
        true => format!("{dataset} is published, and its visibility is {visibility}"),
        false => {
            let table = tables::fields(missing.iter().map(|it| (&*it.check, it.detail.clone())));
            format!("{dataset} cannot be published yet\n{table}\n\nAdd a field with `shotbook edit {dataset} --set FIELD=VALUE`.")
        }
    })?;
    Ok(Status::done_if(missing.is_empty()))
}
