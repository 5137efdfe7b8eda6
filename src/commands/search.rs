//! `shotbook search`

use shotbook_client::{Client, Error};
use shotbook_proto::search::{FacetCount, Hit, Results, Search};

use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

const VALUES_SHOWN: usize = 5;

// Each flag is the key of the same name in the HTTP API.
macro_rules! conditions {
    ($($key:ident $value:literal $help:literal)*) => {
        #[derive(clap::Args)]
        struct Conditions {
            $(#[arg(long, value_name = $value, help = $help)] $key: Vec<String>,)*
        }

        impl Conditions {
            fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
                let lists = [$((stringify!($key), &self.$key)),*];
                lists.into_iter().flat_map(|(key, values)| values.iter().map(move |value| (key, value.as_str())))
            }
        }
    };
}

conditions! {
    provider "NAME" "Who runs the backend"
    backend "NAME" "The backend"
    hardware_model "NAME" "The kind of device"
    mode "MODE" "simulator, emulator or hardware"
    experiment_type "TYPE" "Such as classical_shadows or variational_benchmark"
    author "NAME" "An author, by their whole name"
    tag "TAG" "A keyword"
    license "SPDX" "The licence"
    visibility "LEVEL" "public, institution, invited or private"
    state "STATE" "draft, internal, validated, published or archived"
    batch "ID" "A study, whose points are then shown one by one"
    hash "HEX" "The start of a file's SHA-256, or of the shots' digest"
    qubits "RANGE" "Such as 5, 2..8 or 20.."
    shots "RANGE" "The number of shots"
    date "RANGE" "Such as 2026-01-01..2026-03-31"
    calibration_age "RANGE" "In seconds, or such as ..12h"
    gate_fidelity "RANGE" "The mean over pairs of qubits, such as 0.99.."
    readout_error "RANGE" "The mean over qubits"
    offset "N" "How many hits to pass over"
    limit "N" "How many to show, up to 100 [default: 20]"
}

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Words that must all occur, whatever their case and accents
    words: Vec<String>,
    #[command(flatten)]
    conditions: Conditions,
    /// Search another lab's registry
    #[arg(long, value_name = "URL")]
    remote: Option<String>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let words = options.words.join(" ");
    let pairs = Vec::from_iter(options.conditions.pairs().chain([("q", &*words)]));
    let results = match &options.remote {
        Some(url) => client.search_remote(url, &pairs).await?,
        None => client.search(Search::from_pairs(pairs)?).await?,
    };
    options.format.print(&results, || text(&results))?;
    Ok(Status::Done)
}

fn text(Results { total, datasets, facets, .. }: &Results) -> String {
    if *total == 0 {
        return "Nothing matches. `shotbook search` alone shows what there is.".into();
    }
    let row = |hit: &Hit| {
        let facet = |name| hit.facets.get(name).map(|all| all.join(", ")).unwrap_or_default();
        let number = |name| hit.numbers.get(name).map(f64::to_string).unwrap_or_default();
        [
            hit.points.map_or(hit.name.clone(), |points| format!("{} ({points} points)", hit.name)),
            format!("{:.50}", hit.title),
            facet("backend"),
            number("qubits"),
            number("shots"),
            facet("state"),
        ]
    };
    let counted = |values: &[FacetCount]| {
        Vec::from_iter(
            values
                .iter()
                .take(VALUES_SHOWN)
                .map(|FacetCount { value, count }| format!("{value} ({count})")),
        )
        .join(", ")
    };
    format!(
        "{} of {total}\n{}\n\n{}",
        datasets.len(),
        tables::columns(
            ["dataset", "title", "backend", ">qubits", ">shots", "state"],
            datasets.iter().map(row)
        ),
        tables::fields(facets.iter().map(|(name, values)| (&**name, counted(values)))),
    )
}
