//! `shotbook emulate`

use serde_json::{Value, json};
use shotbook_bus::{Endpoint, FaultKind};
use shotbook_dataset::{Manifest, View};
use shotbook_experiment::{Authorship, Backend, Diagnostic, Run, Slug};
use shotbook_proto::calibrator::CalibrationPolicy;
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::planner::{Outcome, Task};

use super::dataset::DatasetArg;
use super::diff;
use crate::client::{self, Follower};
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// The name of the simulated dataset [default: the dataset's, its version, and -emulated]
    #[arg(long)]
    slug: Option<Slug>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    let view = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let (name, holding) =
        (view.summary.name(), view.holding().map_err(|error| FaultKind::Damaged.because(error))?);
    let Some((manifest, plan)) = holding.manifest().and_then(|it| Some((it, it.plan.clone()?)))
    else {
        return Err(Diagnostic::new(format!("the circuit of {name} is not known"))
            .with_help(
                "run that circuit with `noise:` set to the output of `shotbook metadata --qmeta`",
            )
            .into());
    };
    let usual = || {
        format!("{:.100}-v{}-emulated", name.slug, name.version)
            .parse()
            .expect("it is made of a slug")
    };
    let (slug, findings) = (options.slug.unwrap_or_else(usual), manifest.findings.clone());
    let mut authorship: Authorship = crate::authorship::capture("".as_ref(), settings);
    authorship.parent = Some(manifest.id.to_string());
    let mut run = Run::new(slug, client::with_amplitudes(bus, name.clone(), plan).await?);
    run.labels.run_name = run.slug.to_string();
    run.labels.experiment = manifest.metadata.reference_dataset.experiment.clone();
    run.labels.circuit = view.summary.circuit.clone();
    run.labels.backend_descriptor = Backend::default().to_string();
    run.observables = findings.observables;
    run.hamiltonian = findings.hamiltonian;
    run.estimator = findings.estimator;
    run.authorship = authorship;
    run.plan.backend = Backend::default();
    let qubits = view
        .record
        .technical
        .active_qubits
        .clone()
        .filter(|all| all.len() == run.plan.num_qubits())
        .unwrap_or_default();
    let notes = run.imitate(&calibration(bus, &view, manifest).await?, &qubits);
    let unusable = |error: Diagnostic| {
        let cause = error.message().replace("this file", "its record");
        Diagnostic::new(format!("{name} has no calibration to simulate: {cause}"))
            .with_help(format!("give it one with `shotbook edit {name} --from QMETA_FILE`"))
    };
    notes.map_err(unusable)?.iter().for_each(|note| output::note(note));

    let task = Task::Run {
        run: Box::new(run),
        force: false,
        calibration: CalibrationPolicy::default(),
        request: None,
    };
    let ended = Follower::impatient().follow(bus, client::submit(bus, task).await?.id).await?;
    let twin = match ended.outcome {
        Some(Outcome::Generated(answer) | Outcome::Replayed(answer)) => {
            answer.dataset.summary.name().to_string()
        }
        Some(Outcome::Failed(fault)) => return Err(fault.into()),
        _ => return Err(Failure::new("the simulation gave no dataset".into())),
    };
    let compared =
        diff::datasets::compare(bus, [name.to_string().as_ref(), twin.as_ref()], None).await?;
    let json = json!({ "dataset": name.to_string(), "emulated": twin, "changes": compared.changes, "notes": compared.notes });
    options.format.print(&json, || diff::print::text(&format!("{name} to {twin}"), &compared))?;
    Ok(Status::Done)
}

/// The device's own snapshot, which has the gates' lengths too, or else the metadata.
async fn calibration(bus: &Endpoint, view: &View, manifest: &Manifest) -> Result<String, Failure> {
    if let Some(device) = manifest.provenance.device.as_ref().filter(|it| it.calibration.is_some())
    {
        let record = client::whole_file(bus, manifest.name(), device.preparation).await?;
        return Ok(
            serde_json::from_slice::<Value>(&record).unwrap_or_default()["calibration"].to_string()
        );
    }
    Ok(json!(view.record.to_qmeta(&manifest.id.to_string())).to_string())
}
