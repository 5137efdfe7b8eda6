//! `shotbook show`

use shotbook_bus::Endpoint;
use shotbook_dataset::CalibrationUse;
use shotbook_proto::registry::{Describe, Stored};

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::tables;

const TIME: &str = "%Y-%m-%d %H:%M:%S UTC";

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let stored = bus.call(&Describe { dataset: options.dataset.resolve()? }).await?;
    options.format.print(&stored.manifest, || text(&stored))?;
    Ok(Status::Done)
}

fn text(Stored { listed, manifest }: &Stored) -> String {
    let (record, origin) = (&manifest.metadata.reference_dataset, &manifest.origin);
    let (circuit, software) = (&manifest.circuit, &origin.software);
    let gates: usize = circuit.gate_counts.values().sum();
    let noise = match (&manifest.noise_source.profile, &manifest.noise_source.device) {
        _ if manifest.plan.noise.is_noiseless() => "none".into(),
        (Some(profile), _) => profile.clone(),
        (_, Some(device)) => {
            let [name, time] = [&device.name, &device.calibrated_at]
                .map(|text| text.as_deref().unwrap_or("unknown"));
            format!("qubits {:?} of {name}, calibrated {time}", device.qubits)
        }
        _ => "see `plan.noise` with --json".into(),
    };
    let fields = tables::fields([
        ("id", manifest.id.to_string()),
        ("run", format!("{} of {}, {}", record.run_name, record.experiment, record.phase)),
        ("tags", manifest.tags.join(", ")),
        (
            "circuit",
            format!(
                "{}: {} qubits, {gates} gates, depth {}",
                circuit.name, record.num_qubits, circuit.depth
            ),
        ),
        ("shadow size", record.shadow_size.to_string()),
        ("seed", format!("{} ({})", manifest.plan.random_seed, origin.generator)),
        ("engine", format!("{} of {} {}", origin.engine, software.name, software.version)),
        ("noise", noise),
        ("variant", manifest.calibration.as_ref().map_or(record.variant.to_string(), calibration)),
        ("registered", record.registered_at.format(TIME).to_string()),
        ("last used", record.last_used_at.format(TIME).to_string()),
        ("manifest", listed.manifest.clone()),
        ("shots", listed.shot_data.clone()),
        ("digest", manifest.shot_data.digest.to_string()),
        ("estimator", manifest.findings.estimator.to_string()),
    ]);
    format!("{}\n{fields}\n\n{}", manifest.name(), tables::estimates(&manifest.findings.estimates))
}

fn calibration(CalibrationUse { measured, .. }: &CalibrationUse) -> String {
    let matrix = if measured.readout.is_full() {
        "full confusion matrix"
    } else {
        "a matrix for each qubit"
    };
    let (shots, time) = (measured.readout.total_shots(), measured.created_at.format(TIME));
    format!("v1: {matrix} from {shots} shots, {time}")
}
