//! `shotbook show`

use serde_json::{Value, json};
use shotbook_client::{Client, Described, Error, StudyVersion};
use shotbook_manifest::{CalibrationUse, DatasetRef, Manifest, StudyPoint};
use shotbook_proto::registry::Stored;
use shotbook_report::words;

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

const POINTS_SHOWN: usize = 10;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    match client.describe_any(options.dataset.resolve()?).await? {
        Described::Dataset(stored) => options.format.print(&stored.manifest, || text(&stored))?,
        Described::Study(study) => {
            show_study(&study, &client.manifests(&study).await?, options.format)?
        }
    }
    Ok(Status::Done)
}

/// As JSON it is the study's manifest, and beside that each point with its estimates.
fn show_study(version: &StudyVersion, manifests: &[Manifest], format: Format) -> Result<(), Error> {
    let StudyVersion { view, study, names, .. } = version;
    let mut json: Value = serde_json::from_str(&view.manifest).map_err(Error::failed)?;
    let found = names.iter().zip(manifests).map(|(name, it)| json!({ "dataset": name, "digest": it.shot_data.digest, "estimates": it.estimates() }));
    json["slug"] = json!(view.summary.slug);
    json["digest"] = json!(view.summary.digest);
    json["is_open"] = json!(view.is_open);
    json["points"] = json!(version.at_points(found.collect()));
    format.print(&json, || {
        let open = if view.is_open {
            " so far; its ID changes until it is cited, packed or edited"
        } else {
            ""
        };
        let mut fields = vec![
            ("id", view.summary.id.to_string()),
            ("title", view.record.title().into()),
            ("state", view.record.state().to_string()),
            ("points", format!("{}{open}", names.len())),
            ("parameters", words::cut(&study.parameters.join(", "), 100)),
            ("circuit", study.circuit.clone()),
            ("shots", format!("{} of {} qubits, in all", study.shots, study.num_qubits)),
            ("registered", tables::time(view.summary.registered_at)),
            ("digest", view.summary.digest.to_string()),
        ];
        fields.extend(manifests[0].plan.as_ref().and_then(words::zne));
        let point = |(point, name): (&StudyPoint, &DatasetRef)| {
            let cells = point.cells.iter().map(|(column, cell)| format!("{column}={cell}"));
            [
                name.to_string(),
                Vec::from_iter(cells.chain([tables::place(&point.values)])).join(", "),
            ]
        };
        let mut points = tables::columns(
            ["point", "at"],
            study.points.iter().zip(names).take(POINTS_SHOWN).map(point),
        );
        if names.len() > POINTS_SHOWN {
            points += &format!("\n  `shotbook list --batch {}` has them all.", study.batch);
        }
        let mut parts =
            vec![format!("study {}\n{}", view.summary.name(), tables::fields(fields)), points];
        if manifests.iter().any(|it| !it.findings.estimates.is_empty()) {
            let mut estimates = study
                .points
                .iter()
                .zip(manifests)
                .map(|(point, it)| (&point.values, it.estimates()));
            parts.push(tables::at_points(&mut estimates, "`shotbook export`"));
        }
        parts.join("\n\n")
    })
}

fn text(Stored { listed, manifest }: &Stored) -> String {
    let (record, origin) = (&manifest.metadata.reference_dataset, &manifest.origin);
    let run = [&record.run_name, &record.experiment, &record.phase];
    let run = run.into_iter().filter(|name| !name.is_empty()).cloned().collect::<Vec<_>>();
    let circuit = manifest.circuit.as_ref().map_or("unknown".into(), |circuit| {
        let gates: usize = circuit.gate_counts.values().sum();
        let name = if circuit.name.is_empty() { "" } else { ": " };
        format!("{}{name}{gates} gates, depth {}", circuit.name, circuit.depth)
    });
    let mut fields = vec![
        ("id", manifest.id.to_string()),
        ("run", run.join(", ")),
        ("tags", manifest.tags.join(", ")),
        ("circuit", circuit),
        ("shadow size", format!("{} shots of {} qubits", record.shadow_size, record.num_qubits)),
    ];
    if let Some((plan, generator)) = manifest.plan.as_ref().zip(origin.generator.as_ref()) {
        let software = &origin.software;
        fields.extend([
            ("scheme", plan.scheme.describe()),
            ("seed", format!("{} ({generator})", plan.random_seed)),
            ("engine", format!("{} of {} {}", origin.engine, software.name, software.version)),
            ("noise", words::noise(manifest).unwrap_or("none".into())),
        ]);
        fields.extend(words::truncation(manifest));
    }
    fields.extend(manifest.plan.as_ref().and_then(words::zne));
    fields.extend(tables::listed(
        "releases",
        manifest.releases.iter().map(|(name, it)| format!("{name} {}", it.sha256)),
    ));
    fields.extend(
        manifest.sweep.iter().map(|it| ("sweep", format!("{} at {:?}", it.batch, it.values))),
    );
    fields.extend(words::provenance(&manifest.provenance));
    fields.extend([
        ("variant", manifest.calibration.as_ref().map_or(record.variant.to_string(), calibration)),
        ("registered", tables::time(record.registered_at)),
        ("last used", tables::time(record.last_used_at)),
        ("manifest", listed.manifest.clone()),
        ("shots", listed.shot_data.clone()),
        ("digest", manifest.shot_data.digest.to_string()),
        ("estimator", manifest.findings.estimator.to_string()),
    ]);
    let heading = format!("{}\n{}", manifest.name(), tables::fields(fields));
    match manifest.estimates().as_slice() {
        [] => heading,
        estimates => format!("{heading}\n\n{}", tables::estimates(estimates)),
    }
}

fn calibration(CalibrationUse { measured, .. }: &CalibrationUse) -> String {
    let matrix = if measured.readout.is_full() {
        "full confusion matrix"
    } else if measured.readout.is_twirled() {
        "twirled readout"
    } else {
        "a matrix for each qubit"
    };
    let (shots, time) = (measured.readout.total_shots(), tables::time(measured.created_at));
    format!("v1: {matrix} from {shots} shots, {time}")
}
