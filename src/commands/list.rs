//! `shotbook list`

use serde::Serialize;
use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::Summary;
use shotbook_proto::registry::{List, Listed};

use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Only datasets with this tag; repeat it to ask for several
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,

    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    manifest: &'a str,
    shot_data: &'a str,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let mut listing = bus.call(&List {}).await?;
    listing
        .datasets
        .retain(|found| options.tags.iter().all(|tag| found.summary.tags.contains(tag)));
    let rows: Vec<_> = listing
        .datasets
        .iter()
        .map(|Listed { summary, manifest, shot_data }| Row { summary, manifest, shot_data })
        .collect();
    let unreadable: Vec<_> = listing.unreadable.iter().map(|fault| &fault.message).collect();
    options.format.print(&json!({ "datasets": rows, "unreadable": unreadable }), || text(&rows))?;
    unreadable
        .iter()
        .for_each(|cause| output::note(&format!("left out: {cause}; restore or delete it")));
    Ok(Status::Done)
}

fn text(rows: &[Row]) -> String {
    if rows.is_empty() {
        return "No datasets here. `shotbook run` makes some; --data-dir chooses another folder."
            .into();
    }
    let cells = |Row { summary, .. }: &Row| {
        [
            summary.name().to_string(),
            summary.circuit.clone(),
            summary.variant.to_string(),
            summary.num_qubits.to_string(),
            summary.shots.to_string(),
            summary.last_used_at.format("%Y-%m-%d %H:%M").to_string(),
            summary.tags.join(", "),
        ]
    };
    let header = ["dataset", "circuit", "variant", ">qubits", ">shots", "last used (UTC)", "tags"];
    tables::columns(header, rows.iter().map(cells))
}
