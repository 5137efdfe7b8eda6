//! `shotbook list`

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use serde_json::json;
use shotbook_client::{Client, Error, ListFilter};
use shotbook_manifest::{Id, Summary};
use shotbook_names::Slug;
use shotbook_proto::registry::Listed;

use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Only datasets with this tag; repeat it to ask for several
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,
    /// Only the points of this sweep or study, one by one
    #[arg(long, value_name = "ID", value_parser = Slug::parse_qualified)]
    batch: Option<Slug>,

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

#[derive(Serialize)]
struct StudyRow<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    points: &'a [Id],
    is_open: bool,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let mut filter = ListFilter::default();
    filter.tags = options.tags;
    filter.batch = options.batch;
    let listing = client.list(&filter).await?;
    let rows: Vec<_> = listing
        .datasets
        .iter()
        .map(|Listed { summary, manifest, shot_data, .. }| Row { summary, manifest, shot_data })
        .collect();
    let studies = Vec::from_iter(listing.studies.iter().map(|it| StudyRow {
        summary: &it.summary,
        points: &it.points,
        is_open: it.is_open,
    }));
    let unreadable: Vec<_> = listing.unreadable.iter().map(|fault| &fault.message).collect();
    options.format.print(
        &json!({ "datasets": rows, "studies": studies, "unreadable": unreadable }),
        || text(&rows, &studies, filter.batch.is_none()),
    )?;
    unreadable
        .iter()
        .for_each(|cause| output::note(&format!("left out: {cause}; restore or delete it")));
    Ok(Status::Done)
}

fn text(rows: &[Row], studies: &[StudyRow], joins_points: bool) -> String {
    if rows.is_empty() && studies.is_empty() {
        return "No datasets here. `shotbook run` makes some; --data-dir chooses another folder.\n\
                On a cluster, SHOTBOOK_TOKEN decides what you see."
            .into();
    }
    // Points that the caller sees without their study are joined by their sweep's name.
    let held: HashSet<_> =
        studies.iter().filter(|_| joins_points).flat_map(|it| it.points).collect();
    let held: HashSet<_> = rows
        .iter()
        .filter(|row| held.contains(&row.summary.id))
        .map(|row| row.summary.slug.key())
        .collect();
    let mut lines = BTreeMap::new();
    for Row { summary, .. } in rows.iter().filter(|row| !held.contains(&row.summary.slug.key())) {
        match summary.batch.as_ref().filter(|_| joins_points) {
            Some(batch) => {
                lines
                    .entry((batch.key(), 0))
                    .or_insert(Line { name: batch.to_string(), summary, points: 0 })
                    .points += 1
            }
            None => _ = lines.insert((summary.slug.key(), summary.version), Line::of(summary, 0)),
        }
    }
    for StudyRow { summary, points, .. } in studies.iter().filter(|_| joins_points) {
        lines.insert((summary.slug.key(), summary.version), Line::of(summary, points.len()));
    }
    let cells = |Line { name, summary, points }: Line| {
        // A dataset of files has no shots, and so no variant or width.
        let of_shots = |text: String| if summary.shots == 0 { String::new() } else { text };
        [
            match points {
                0 => name,
                1 => format!("{name} (1 point)"),
                _ => format!("{name} ({points} points)"),
            },
            summary.circuit.clone(),
            of_shots(summary.variant.to_string()),
            of_shots(summary.num_qubits.to_string()),
            of_shots(summary.shots.to_string()),
            summary.last_used_at.format("%Y-%m-%d %H:%M").to_string(),
            summary.tags.join(", "),
        ]
    };
    let header = ["dataset", "circuit", "variant", ">qubits", ">shots", "last used (UTC)", "tags"];
    tables::columns(header, lines.into_values().map(cells))
}

struct Line<'a> {
    name: String,
    summary: &'a Summary,
    /// 0 for a dataset.
    points: usize,
}

impl<'a> Line<'a> {
    fn of(summary: &'a Summary, points: usize) -> Self {
        Self { name: summary.name().to_string(), summary, points }
    }
}
