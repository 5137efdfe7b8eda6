//! `shotbook estimate`

use std::path::PathBuf;

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::DatasetRef;
use shotbook_experiment::{PauliOrder, parse_observable, read_observables};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::{Describe, ShotSource};
use shotbook_shadows::{Estimator, Observable};

use super::dataset::DatasetArg;
use crate::args::keyword;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    /// Observables, such as XXX or "Z0 Z2"; put -- before one that starts with a minus
    /// [default: those that the dataset was made with]
    #[arg(value_name = "PAULI")]
    paulis: Vec<String>,

    /// A file of observables, one on each line
    #[arg(long, value_name = "FILE")]
    observables: Option<PathBuf>,

    /// matched, inverse or median-of-means
    #[arg(long, value_name = "NAME", default_value_t)]
    estimator: Estimator,

    /// Which letter is qubit 0: shotbook (the leftmost; the default) or qiskit (the rightmost)
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    pauli_order: Option<PauliOrder>,

    /// Do not correct readout error, even if the dataset has a calibration
    #[arg(long)]
    no_mitigation: bool,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let manifest = bus.call(&Describe { dataset: options.dataset.resolve()? }).await?.manifest;
    let (name, width, order) =
        (manifest.name(), manifest.shot_data.num_qubits, options.pauli_order.unwrap_or_default());
    let asks_anew = !options.paulis.is_empty() || options.observables.is_some();
    let is_mirrored = |stored: &Observable| {
        parse_observable(&stored.label, width, order).is_ok_and(|ours| ours.pauli != stored.pauli)
    };
    if asks_anew
        && options.pauli_order.is_none()
        && manifest.findings.observables.iter().any(is_mirrored)
    {
        output::note(
            "the leftmost letter is qubit 0 here; pass --pauli-order qiskit for the order of the dataset's run",
        );
    }

    let parsed = options.paulis.iter().map(|text| parse_observable(text, width, order));
    let mut observables = parsed.collect::<Result<Vec<_>, _>>()?;
    match &options.observables {
        Some(file) => observables.extend(read_observables(file, width, order)?),
        None if observables.is_empty() => observables = manifest.findings.observables,
        None => {}
    }
    let calibration = manifest.calibration.filter(|_| !options.no_mitigation);
    let mitigated = calibration.is_some();
    let call = EstimateShots {
        source: ShotSource::Dataset(DatasetRef::Version(name.clone())),
        observables,
        estimator: options.estimator,
        calibration: calibration.map(|used| used.measured.readout),
    };
    let estimates = bus.call(&call).await?;

    let result = json!({
        "dataset": name.to_string(),
        "digest": manifest.shot_data.digest,
        "estimator": options.estimator,
        "mitigated": mitigated,
        "estimates": estimates,
        "entropies": [],
    });
    options.format.print(&result, || {
        let correction = if mitigated { ", readout error corrected" } else { "" };
        format!(
            "{name}: {} estimator{correction}\n{}",
            options.estimator,
            tables::estimates(&estimates)
        )
    })?;
    Ok(Status::Done)
}
