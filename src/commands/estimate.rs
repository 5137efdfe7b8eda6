//! `shotbook estimate`

use std::path::PathBuf;

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::DatasetRef;
use shotbook_experiment::{PauliOrder, parse_observable, read_subsystems};
use shotbook_proto::estimator::{EstimateEntropies, EstimateShots};
use shotbook_proto::registry::{Describe, ShotSource};
use shotbook_shadows::{Estimator, Observable};

use super::dataset::DatasetArg;
use super::observables::{ObservableArgs, Questions};
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    asked: ObservableArgs,

    /// A file of subsystems whose Renyi-2 entropy is wanted, with the qubits of one on each line
    #[arg(long, value_name = "FILE")]
    entropies: Option<PathBuf>,

    /// matched, inverse or median-of-means
    #[arg(long, value_name = "NAME", default_value_t)]
    estimator: Estimator,

    /// Do not correct readout error, even if the dataset has a calibration
    #[arg(long)]
    no_mitigation: bool,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let manifest = bus.call(&Describe { dataset: options.dataset.resolve()? }).await?.manifest;
    let (name, width) = (manifest.name(), manifest.shot_data.num_qubits);
    let asked = options.asked.read(width)?;
    let subsystems = options.entropies.map(|file| read_subsystems(&file, width)).transpose()?;
    let is_mirrored = |stored: &Observable| {
        let ours = parse_observable(&stored.label, width, PauliOrder::default());
        ours.is_ok_and(|ours| ours.pauli != stored.pauli)
    };
    let stored = manifest.findings;
    if asked.is_some()
        && options.asked.pauli_order.is_none()
        && stored.observables.iter().chain(&stored.hamiltonian).any(is_mirrored)
    {
        output::note(
            "the leftmost letter is qubit 0 here; pass --pauli-order qiskit for the order of the dataset's run",
        );
    }
    let Questions { observables, hamiltonian } = asked
        .unwrap_or(Questions { observables: stored.observables, hamiltonian: stored.hamiltonian });
    let calibration = manifest.calibration.filter(|_| !options.no_mitigation);
    let mitigated = calibration.is_some();
    let call = EstimateShots {
        source: ShotSource::Dataset(DatasetRef::Version(name.clone())),
        observables,
        hamiltonian,
        estimator: options.estimator,
        calibration: calibration.map(|used| used.measured.readout),
    };
    let estimates = bus.call(&call).await?;
    let mut entropies = Vec::new();
    if let Some(subsystems) = subsystems {
        let dataset = DatasetRef::Version(name.clone());
        entropies = bus.call(&EstimateEntropies { dataset, subsystems }).await?;
        if mitigated {
            output::note("entropies are not corrected for readout error");
        }
    }

    let result = json!({
        "dataset": name.to_string(),
        "digest": manifest.shot_data.digest,
        "estimator": options.estimator,
        "mitigated": mitigated,
        "estimates": estimates,
        "entropies": entropies,
    });
    options.format.print(&result, || {
        let correction = if mitigated { ", readout error corrected" } else { "" };
        let mut text = format!(
            "{name}: {} estimator{correction}\n{}",
            options.estimator,
            tables::estimates(&estimates)
        );
        if !entropies.is_empty() {
            text += &format!("\n\n{}", tables::entropies(&entropies));
        }
        text
    })?;
    Ok(Status::Done)
}
