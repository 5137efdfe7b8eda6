//! Writing `qmeta/1.0.0`. It is read as our own metadata are.

use serde_json::{Value, json};

use crate::{Patch, Record, Visibility};

pub(crate) const VERSION: &str = "qmeta/1.0.0";
pub(crate) const REQUIRED: [&str; 5] =
    ["dataset_id", "title", "created_at", "provider", "hardware_model"];

/// Its fields in its own spelling, which ours folds.
const FIELDS: &str = "title description created_at source_job_ids provenance_log provider hardware_model \
    qubit_count active_qubits topology control_firmware_version cryostat_temperature_k co-located_noise_sources \
    calibration_id calibration_timestamp calibration_files calibration_summary calibration_raw \
    calibration_age_seconds T1_seconds T2_seconds single_qubit_gate_fidelity two_qubit_gate_fidelity \
    readout_error SPAM_error crosstalk_matrix noise_model_reference sdk runtime job_wallclock_start \
    job_wallclock_end shots seed_rng post_processing format compression file_count record_schema checksums \
    size_bytes license doi";

impl Record {
    /// `id` is for a dataset that has none from another catalogue. Extensions go at the top.
    pub fn to_qmeta(&self, id: &str) -> Patch {
        let (ours, about) = (self.fields(), &self.descriptive);
        let mut qmeta = Patch::from_iter([(
            "dataset_id".into(),
            about.external_id.as_deref().unwrap_or(id).into(),
        )]);
        for name in FIELDS.split_whitespace() {
            let unknown = REQUIRED.contains(&name).then(|| "unknown".into());
            qmeta.extend(
                ours.get(&shotbook_text::keyword::fold(name))
                    .cloned()
                    .or(unknown)
                    .map(|value| (name.into(), value)),
            );
        }
        let creator = about.authors.iter().flatten().next().map(|first| {
            let mut creator = first.other.clone();
            creator.insert("name".into(), first.name.clone().into());
            creator.extend(
                first
                    .affiliation
                    .as_ref()
                    .or(about.institution.as_ref())
                    .map(|it| ("organization".into(), json!(it))),
            );
            creator.extend(
                first
                    .email
                    .as_ref()
                    .or(about.contact.as_ref())
                    .map(|it| ("contact_email".into(), json!(it))),
            );
            Value::from(creator)
        });
        let visibility = self.access.visibility.map(|level| match level {
            Visibility::Public | Visibility::Private => json!(level),
            _ => "restricted".into(),
        });
        let others = [
            ("creator", creator),
            ("visibility", visibility),
            ("version", ours.get("dataset_version").cloned()),
            ("schema_version", Some(VERSION.into())),
        ];
        qmeta.extend(others.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
        for (name, value) in &self.extensions {
            qmeta.entry(name).or_insert(value.clone());
        }
        qmeta
    }
}
