//! `shotbook export`

use std::path::PathBuf;

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::{ContentDigest, DatasetRef, Manifest};
use shotbook_experiment::Diagnostic;
use shotbook_experiment::limits::MAX_IMPORT_CELLS;
use shotbook_proto::registry::{Describe, OpenShots, ReadShots, ShotSource};
use shotbook_shadows::ShotBlock;

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::results::{Results, TableFile};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    /// A .npz file for the shots as PennyLane's bits and recipes, or .csv or .parquet for the estimates
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let manifest = bus.call(&Describe { dataset: options.dataset.resolve()? }).await?.manifest;
    let (name, out) = (manifest.name(), &options.out);
    let (what, rows) = if out.extension().is_some_and(|end| end.eq_ignore_ascii_case("npz")) {
        output::save(out, shotbook_exchange::to_npz(&shots(bus, &manifest).await?), None)?;
        if !manifest.design().is_some_and(|design| design.uniform) {
            output::note(
                "these bases are not uniformly random, so PennyLane's estimates from them will be biased",
            );
        }
        if manifest.calibration.is_some() {
            output::note(
                "the arrays hold the shots as they were read, without the readout correction",
            );
        }
        ("shots", manifest.shot_data.shots)
    } else {
        let file = TableFile::new(out).map_err(|error| {
            error
                .with_help("end it in .npz for the shots, or in .csv or .parquet for the estimates")
        })?;
        let estimates = &manifest.findings.estimates;
        if estimates.is_empty() {
            let error = Diagnostic::new(format!("{name} was stored with no estimates"));
            return Err(error.with_help("use `shotbook estimate` with --out").into());
        }
        let mitigated = manifest.calibration.is_some();
        let estimator = manifest.findings.estimator;
        file.save(
            &Results { manifest: &manifest, estimator, mitigated, estimates, entropies: &[] }
                .table(),
        )?;
        ("estimates", estimates.len() as u64)
    };
    let result = json!({ "dataset": name.to_string(), "out": out.to_string_lossy(), what: rows });
    options.format.print(&result, || format!("{name}: {rows} {what} are in {}", out.display()))?;
    Ok(Status::Done)
}

async fn shots(bus: &Endpoint, manifest: &Manifest) -> Result<Vec<ShotBlock>, Failure> {
    let file = &manifest.shot_data;
    if file.shots.saturating_mul(file.num_qubits as u64) > MAX_IMPORT_CELLS {
        let error =
            Diagnostic::new(format!("the arrays would have more than {MAX_IMPORT_CELLS} entries"));
        return Err(error.with_help(format!("read {} with pandas or DuckDB", file.path)).into());
    }
    let source = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
    let opened = bus.call(&OpenShots { source }).await?;
    let (mut blocks, mut content) = (Vec::new(), ContentDigest::default());
    for group in 0..opened.groups {
        let block = bus.call(&ReadShots { source: opened.source.clone(), group }).await?;
        content.add(&block);
        blocks.push(block);
    }
    opened.check(content)?;
    Ok(blocks)
}
