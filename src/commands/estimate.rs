//! `shotbook estimate`

use std::path::PathBuf;

use serde_json::json;
use shotbook_bus::Endpoint;
use shotbook_dataset::{DatasetRef, Findings, Manifest};
use shotbook_experiment::{Diagnostic, PauliOrder, parse_observable, read_subsystems, read_target};
use shotbook_proto::estimator::{EstimateEntropies, EstimateFidelity, EstimateShots};
use shotbook_proto::registry::{Describe, ShotSource};
use shotbook_shadows::{Estimate, Estimator, Observable, Target};

use super::dataset::DatasetArg;
use super::observables::{ObservableArgs, Questions};
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::results::{Results, TableFile};
use crate::{client, tables};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    asked: ObservableArgs,

    /// A file of subsystems whose Renyi-2 entropy is wanted, with the qubits of one on each line
    #[arg(long, value_name = "FILE")]
    entropies: Option<PathBuf>,

    /// The fidelity with this state: an OpenQASM or .npy file, a built-in circuit, or `ideal` for the dataset's own circuit
    #[arg(long, value_name = "TARGET")]
    fidelity: Option<String>,

    /// Widen the intervals of the observables and the energy, so that all hold together 95% of the time
    #[arg(long)]
    simultaneous: bool,

    /// Also write the results to this .csv or .parquet file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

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
    let out = options.out.as_deref().map(TableFile::new).transpose()?;
    let manifest = bus.call(&Describe { dataset: options.dataset.resolve()? }).await?.manifest;
    let (name, width) = (manifest.name(), manifest.shot_data.num_qubits);
    let Questions { observables, hamiltonian } = questions(&options, &manifest)?;
    let subsystems = options.entropies.map(|file| read_subsystems(&file, width)).transpose()?;
    let target = match &options.fidelity {
        Some(name) => Some(target(bus, name, &manifest).await?),
        None => None,
    };
    let calibration = manifest.calibration.as_ref().filter(|_| !options.no_mitigation);
    let calibration = calibration.map(|used| used.measured.readout.clone());
    let (dataset, mitigated) = (DatasetRef::Version(name.clone()), calibration.is_some());
    let (estimator, count) = (options.estimator, observables.len() + hamiltonian.len().min(1));

    let (mut estimates, mut entropies, mut fidelity) = (Vec::new(), Vec::new(), None);
    if count > 0 {
        let mut call = EstimateShots::new(ShotSource::Dataset(dataset.clone()), observables);
        call.hamiltonian = hamiltonian;
        call.estimator = estimator;
        call.calibration = calibration.clone();
        // Bonferroni's bound, which holds however the estimates are correlated.
        call.miss_rate = options.simultaneous.then(|| Estimate::MISS_RATE / count as f64);
        estimates = bus.call(&call).await?;
    }
    if let Some(subsystems) = subsystems {
        entropies = bus.call(&EstimateEntropies::new(dataset.clone(), subsystems)).await?;
        if mitigated {
            output::note("entropies are not corrected for readout error");
        }
    }
    if let Some(target) = target {
        fidelity = Some(bus.call(&EstimateFidelity::new(dataset, target, calibration)).await?);
    }

    let result = json!({
        "dataset": name.to_string(),
        "digest": manifest.shot_data.digest,
        "estimator": estimator,
        "mitigated": mitigated,
        "simultaneous": options.simultaneous,
        "estimates": estimates,
        "entropies": entropies,
        "fidelity": fidelity,
    });
    estimates.extend(fidelity);
    if let Some(out) = out {
        let (manifest, estimates, entropies) = (&manifest, &estimates, &entropies);
        out.save(&Results { manifest, estimator, mitigated, estimates, entropies }.table())?;
    }
    options.format.print(&result, || {
        let correction = if mitigated { ", readout error corrected" } else { "" };
        let together = if options.simultaneous { ", simultaneous intervals" } else { "" };
        let tables = [
            (!estimates.is_empty()).then(|| tables::estimates(&estimates)),
            (!entropies.is_empty()).then(|| tables::entropies(&entropies)),
        ];
        let tables = Vec::from_iter(tables.into_iter().flatten()).join("\n\n");
        format!("{name}: {estimator} estimator{correction}{together}\n{tables}")
    })?;
    Ok(Status::Done)
}

/// Those that were asked. If nothing at all was, those of the dataset's run.
fn questions(options: &Options, manifest: &Manifest) -> Result<Questions, Diagnostic> {
    let width = manifest.shot_data.num_qubits;
    let Findings { observables, hamiltonian, .. } = &manifest.findings;
    let is_mirrored = |stored: &Observable| {
        let ours = parse_observable(&stored.label, width, PauliOrder::default());
        ours.is_ok_and(|ours| ours.pauli != stored.pauli)
    };
    if let Some(asked) = options.asked.read(width)? {
        if options.asked.pauli_order.is_none()
            && observables.iter().chain(hamiltonian).any(is_mirrored)
        {
            output::note(
                "the leftmost letter is qubit 0 here; pass --pauli-order qiskit for the order of the dataset's run",
            );
        }
        Ok(asked)
    } else if options.entropies.is_some() || options.fidelity.is_some() {
        Ok(Questions { observables: Vec::new(), hamiltonian: Vec::new() })
    } else if observables.is_empty() && hamiltonian.is_empty() {
        Err(Diagnostic::new(format!("{} has no observables of its own", manifest.name()))
            .with_help("name one, such as Z0, or pass --observables, --hamiltonian, --entropies or --fidelity"))
    } else {
        Ok(Questions { observables: observables.clone(), hamiltonian: hamiltonian.clone() })
    }
}

async fn target(bus: &Endpoint, name: &str, manifest: &Manifest) -> Result<Target, Failure> {
    if !name.eq_ignore_ascii_case("ideal") {
        return Ok(read_target(name, manifest.shot_data.num_qubits)?);
    }
    let plan = manifest.plan.clone().ok_or_else(|| {
        Diagnostic::new(format!("the circuit of {} is not known", manifest.name()))
            .with_help("give the target as an OpenQASM or .npy file")
    })?;
    Ok(client::with_amplitudes(bus, manifest.name(), plan)
        .await?
        .target()
        .map_err(Diagnostic::from)?)
}
