//! `shotbook counts`

use std::collections::BTreeMap;

use serde::Serialize;
use shotbook_client::{AtPoint, Client, Described, Error};
use shotbook_manifest::DatasetRef;
use shotbook_names::escaped;

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let study = match client.describe_any(options.dataset.resolve()?).await? {
        Described::Study(study) => study,
        Described::Dataset(stored) => {
            if !stored.manifest.shot_data.noise_factors.is_empty() {
                output::note("these are the counts at the lowest noise factor");
            }
            let counts = client.counts(DatasetRef::Version(stored.manifest.name())).await?;
            options
                .format
                .print_counts(&BTreeMap::from([("counts", &counts)]), || tables::counts(&counts))?;
            return Ok(Status::Done);
        }
    };
    let counts = study.names.iter().zip(client.counts_of_points(&study).await?);
    let points =
        study.at_points(counts.map(|(dataset, counts)| Counted { dataset, counts }).collect());
    options.format.print_counts(&BTreeMap::from([("points", &points)]), || {
        let text = |it: &AtPoint<Counted>| {
            let place = escaped(&tables::place(&it.parameters));
            format!("{} at {place}\n{}", it.found.dataset, tables::counts(&it.found.counts))
        };
        Vec::from_iter(points.iter().map(text)).join("\n\n")
    })?;
    Ok(Status::Done)
}

#[derive(Serialize)]
struct Counted<'a> {
    dataset: &'a DatasetRef,
    counts: BTreeMap<String, u64>,
}
