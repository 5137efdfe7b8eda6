//! `shotbook health` and `shotbook gc`

use bytesize::ByteSize;
use serde_json::json;
use shotbook_client::{Client, Error};
use shotbook_proto::catalogue::Waste;

use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

const LINES_SHOWN: usize = 10;

#[derive(clap::Args)]
pub(crate) struct HealthOptions {
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub(crate) struct GcOptions {
    /// Delete them, instead of only listing them
    #[arg(long)]
    delete: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn health(client: &Client, options: HealthOptions) -> Result<Status, Error> {
    let health = client.health().await?;
    options.format.print(&health, || {
        let mut fields = vec![
            ("datasets", health.datasets.to_string()),
            ("completeness", format!("{:.0}%", 100.0 * health.completeness)),
        ];
        fields.extend(tables::listed(
            "lacking",
            health.lacking.iter().map(|(need, count)| format!("{need}: {count}")),
        ));
        for (name, lines) in [
            ("validation failures", &health.validation_failures),
            ("warnings", &health.warnings),
            ("duplicate IDs", &health.duplicate_ids),
            ("orphaned files", &health.orphaned_files),
        ] {
            fields.extend(tables::listed(
                name,
                [lines.len().to_string()]
                    .into_iter()
                    .chain(lines.iter().take(LINES_SHOWN).cloned()),
            ));
        }
        fields.extend([
            ("downloads", health.downloads.to_string()),
            ("citation exports", health.citation_exports.to_string()),
        ]);
        tables::fields(fields)
    })?;
    Ok(Status::done_if(health.validation_failures.is_empty() && health.duplicate_ids.is_empty()))
}

pub(super) async fn gc(client: &Client, options: GcOptions) -> Result<Status, Error> {
    let files = client.collect_garbage(options.delete).await?;
    let total = ByteSize(files.iter().map(|file| file.bytes).sum());
    options.format.print(&json!({ "deleted": options.delete, "files": files }), || {
        let row = |it: &Waste| [it.path.clone(), ByteSize(it.bytes).to_string(), it.reason.clone()];
        let table = tables::columns(["file", ">size", "why"], files.iter().map(row));
        match options.delete {
            _ if files.is_empty() => "Every file is needed.".into(),
            true => format!("{table}\n\nThese {total} are deleted."),
            false => format!(
                "{table}\n\nNothing is deleted yet. `shotbook gc --delete` frees these {total}."
            ),
        }
    })?;
    Ok(Status::Done)
}
