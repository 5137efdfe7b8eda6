//! The metadata that nobody has to type.

use serde_json::{Value, json};
use shotbook_metadata::{Mode, Patch, Record, State, Time, merge};
use shotbook_names::Digest;
use shotbook_plan::{Backend, Scheme};

use crate::{Holding, Manifest};

/// No citation can do without these, so taking one away brings back what was captured.
const CITED: [&str; 3] = ["title", "created_at", "dataset_version"];

pub(crate) fn record(holding: &Holding, given: &Patch) -> Result<Record, String> {
    let (summary, files) = (holding.summary(), holding.files());
    let mut fields = Patch::new();
    let mut add = |json: Value| merge(&mut fields, json.as_object().unwrap_or(&Patch::new()));
    add(json!({
        "title": summary.slug.short(),
        "created_at": summary.registered_at,
        "dataset_version": format!("{}.0.0", summary.version),
        "canonical_file": files.first().map(|file| &file.name),
        "state": "draft",
        "visibility": "institution",
    }));
    holding.manifest().into_iter().flat_map(of_shots).for_each(&mut add);
    if let Some(study) = holding.study() {
        // A manifest may come from anywhere, and must not choose its own access or state this way.
        let is_fact = |(name, _): &(String, Value)| {
            !matches!(Record::layer_of(name), Some("access" | "governance"))
        };
        add(study.captured.clone().into_iter().filter(is_fact).collect());
        add(json!({ "shots": study.shots, "circuit_count": study.points.len() }));
    }
    let is_void = |value: &Value| value.as_str().map_or(value.is_null(), |it| it.trim().is_empty());
    let counts = |(name, value): &(String, Value)| !CITED.contains(&&**name) || !is_void(value);
    add(given.clone().into_iter().filter(counts).collect());
    // What the files are is not a matter of opinion.
    add(json!({
        "file_count": files.len(),
        "size_bytes": files.iter().filter_map(|file| file.bytes).fold(0, u64::saturating_add),
        "checksums": Patch::from_iter(files.iter().map(|file| (file.name.clone(), file.sha256.hex().into()))),
    }));
    if let Some(study) = holding.study() {
        let checksums = json!({ "points": Digest::of_json(&study.points).hex() });
        add(
            json!({ "file_count": study.points.len(), "size_bytes": study.bytes, "checksums": checksums }),
        );
    }
    let mut record = Record::from_fields(&fields)?;
    if record.state() == State::Published {
        record.governance.published_at.get_or_insert(Time(summary.registered_at));
    }
    let it = &mut record.technical;
    // The day on which files were registered says nothing of when their data were taken.
    let is_dated = summary.shots > 0 || given.get("created_at").is_some_and(|it| !is_void(it));
    let age = record
        .descriptive
        .created_at
        .filter(|_| is_dated)
        .zip(it.calibration_timestamp)
        .map(|(run, calibration)| (run.0 - calibration.0).num_seconds());
    it.calibration_age_seconds = it.calibration_age_seconds.or(age);
    it.mode = it.mode.or(it
        .hardware_model
        .as_ref()
        .and(it.calibration_timestamp)
        .map(|_| Mode::Hardware));
    Ok(record)
}

/// What a study takes over from a typical point.
pub(crate) fn shared_by_a_study(typical: &Manifest) -> Patch {
    let mut fields = Patch::new();
    for part in of_shots(typical) {
        merge(&mut fields, part.as_object().unwrap_or(&Patch::new()));
    }
    let own =
        ["title", "input_datasets", "source_job_ids", "job_wallclock_end", "calibration_files"];
    fields.retain(|name, value| !value.is_null() && !own.contains(&name.as_str()));
    fields
}

fn of_shots(manifest: &Manifest) -> Vec<Value> {
    let (labels, provenance, origin) =
        (&manifest.metadata.reference_dataset, &manifest.provenance, &manifest.origin);
    let (authorship, plan) = (&provenance.authorship, manifest.plan.as_ref());
    let environment = authorship.environment.as_ref();
    let is_text = |text: &&String| !text.is_empty();
    let mut parts = vec![json!({
        "title": if labels.run_name.is_empty() || manifest.sweep.is_some() { manifest.slug.short().into() } else { labels.run_name.clone() },
        "keywords": labels.tags,
        "experiment_id": Some(&labels.experiment).filter(is_text),
        "experiment_type": if plan.is_some_and(|it| it.scheme == Scheme::Counts) { "sampling" } else { "classical_shadows" },
        "algorithm": manifest.circuit.as_ref().map(|it| &it.name).filter(is_text),
        "gate_set": manifest.circuit.as_ref().map(|it| Vec::from_iter(it.gate_counts.keys())),
        "qubit_count": labels.num_qubits,
        "shots": labels.shadow_size,
        "circuit_count": plan.map(|_| 1),
        "mitigation": manifest.calibration.as_ref().map(|it| if it.measured.readout.is_twirled() { "twirled readout" } else { "readout confusion matrix" }),
        "noise_model_reference": manifest.noise_source.profile.clone().or(manifest.noise_source.device.as_ref().map(|it| it.sha256.to_string())),
        "sdk": provenance.imported.as_ref().map_or(Some(&origin.software), |it| it.software.first()),
        "runtime": environment.map(|it| it.fingerprint),
        "seed_rng": plan.zip(origin.generator.as_ref()).map(|(plan, algorithm)| {
            json!({ "algorithm": algorithm, "library": origin.software.name, "version": origin.software.version, "seed": plan.random_seed })
        }),
        "format": "parquet",
        "compression": "zstd",
        "code_commit": authorship.git.as_ref().map(|git| &git.commit),
        "container_digest": environment.map(|it| &it.container_digest),
        "input_datasets": provenance.parent.map(|id| [id]),
        "preprocessing_steps": Vec::from_iter(provenance.transforms.iter().map(|step| &step.name)),
    })];
    let backend = labels.backend_descriptor.parse().ok();
    parts.extend(backend.map(|backend| match backend {
        Backend::Device(name) => {
            let (provider, model) = name.split_once(':').unwrap_or_default();
            json!({ "mode": if model.starts_with("fake_") { "emulator" } else { "hardware" }, "provider": provider, "hardware_model": model, "backend": name })
        }
        _ => json!({
            "mode": if manifest.noise_source.device.is_some() { "emulator" } else { "simulator" },
            "provider": provenance.imported.as_ref().map_or("shotbook", |it| &it.format),
            "hardware_model": manifest.noise_source.device.as_ref().and_then(|it| it.name.as_deref()).unwrap_or("simulator"),
            "backend": origin.engine,
        }),
    }));
    if let Some(readout) = plan.map(|plan| plan.noise.readout()).filter(|all| !all.is_empty()) {
        let mean = readout.iter().map(|it| (it.flip_0_to_1.get() + it.flip_1_to_0.get()) / 2.0);
        parts.push(json!({ "readout_error": Patch::from_iter(mean.enumerate().map(|(qubit, it)| (qubit.to_string(), it.into()))) }));
    }
    if let Some(device) = &provenance.device {
        parts.push(json!({
            "source_job_ids": Vec::from_iter(device.jobs.iter().map(|job| &job.id)),
            "job_wallclock_end": labels.registered_at,
            "transpiler": device.transpiler,
        }));
        parts.extend(device.calibration.iter().map(|figures| {
            let mut json = json!(figures);
            json["calibration_timestamp"] = json!(
                figures.calibration_timestamp.clone().and_then(|text| Time::try_from(text).ok())
            );
            json["calibration_files"] = json!([device.preparation]);
            json
        }));
    }
    parts
}
