//! `shotbook metadata`

use serde_json::{Value, json};
use shotbook_client::{Client, Error};
use shotbook_manifest::{Revision, VersionNote, View};

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

const VALUE_CHARS: usize = 110;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// Print it as qmeta/1.0.0
    #[arg(long)]
    qmeta: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let view = client.inspect(options.dataset.resolve()?).await?;
    match options.qmeta {
        true => output::print_json(&view.record.to_qmeta(&view.summary.id.to_string()))?,
        false => options.format.print(&to_json(&view), || text(&view))?,
    }
    Ok(Status::Done)
}

pub(super) fn to_json(view: &View) -> Value {
    let View { summary, record, revisions, versions, files, .. } = view;
    json!({
        "dataset": summary.name().to_string(),
        "id": summary.id,
        "dataset_id": summary.dataset_id,
        "metadata": record,
        "revisions": revisions,
        "versions": versions,
        "files": files,
    })
}

fn text(view: &View) -> String {
    let ids =
        [("id", view.summary.id.to_string()), ("dataset id", view.summary.dataset_id.to_string())];
    let mut parts = vec![format!("{}\n{}", view.summary.name(), tables::fields(ids))];
    for (layer, fields) in json!(view.record).as_object().into_iter().flatten() {
        let Some(fields) = fields.as_object().filter(|all| !all.is_empty()) else { continue };
        let shown = |value| match words(value) {
            long if long.chars().nth(VALUE_CHARS).is_some() => format!("{long:.VALUE_CHARS$}..."),
            short => short,
        };
        parts.push(format!(
            "{layer}\n{}",
            tables::fields(fields.iter().map(|(name, value)| (&**name, shown(value))))
        ));
    }
    let version = |it: &VersionNote| {
        [
            it.version.to_string(),
            tables::time(it.registered_at),
            it.state.to_string(),
            it.changes.clone().unwrap_or_default(),
        ]
    };
    parts.push(tables::columns(
        [">version", "registered", "state", "changes"],
        view.versions.iter().map(version),
    ));
    let revision = |(number, it): (usize, &Revision)| {
        let fields = Vec::from_iter(it.patch.keys().map(String::as_str)).join(", ");
        [
            number.to_string(),
            tables::time(it.time),
            it.by.clone().unwrap_or_default(),
            format!("{fields:.60}"),
            it.reason.clone().unwrap_or_default(),
        ]
    };
    parts.extend((!view.revisions.is_empty()).then(|| {
        tables::columns(
            [">revision", "time", "by", "fields", "reason"],
            (1..).zip(&view.revisions).map(revision),
        )
    }));
    parts.join("\n\n")
}

fn words(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Array(items) => Vec::from_iter(items.iter().map(words)).join(", "),
        Value::Object(fields) if fields.contains_key("name") => {
            Vec::from_iter(fields.values().map(words)).join(" ")
        }
        Value::Object(fields) => {
            Vec::from_iter(fields.iter().map(|(key, value)| format!("{key}: {}", words(value))))
                .join(", ")
        }
        other => other.to_string(),
    }
}
