//! The table of fields. Adding a row adds the field to the record, its reader and its schema.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use schemars::{JsonSchema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use shotbook_names::Version;

use crate::values::*;
use crate::{Grant, Right, Visibility};

/// Fields by their names, without their layers. A null takes a field's value away.
pub type Patch = Map<String, Value>;

pub(crate) const SCHEMA_VERSION: &str = "shotbook-metadata/1";
pub(crate) const EXTENSIONS: &str = "extensions";
/// A record as JSON.
const MAX_BYTES: usize = 1 << 21;

pub(crate) struct Field {
    pub layer: &'static str,
    pub name: &'static str,
    /// Gives the value in its one form, or says what is wrong with it.
    pub check: fn(&Value) -> Result<Value, String>,
}

macro_rules! layers {
    ($(#[$doc:meta] $layer:ident: $Layer:ident { $(#[$about:meta] $name:ident: $type:ty,)* })*) => {
        /// All that describes one version of a dataset.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct Record {
            /// `shotbook-metadata/1`.
            pub schema_version: String,
            $(#[$doc] pub $layer: $Layer,)*
            /// Fields that Shotbook does not know. They are kept as they are.
            pub extensions: Patch,
        }

        $(#[$doc]
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $Layer {
            $(#[$about] #[serde(skip_serializing_if = "Option::is_none")] pub $name: Option<$type>,)*
        })*

        pub(crate) const FIELDS: &[Field] =
            &[$($(Field { layer: stringify!($layer), name: stringify!($name), check: check::<$type> },)*)*];

        fn layer_schemas(types: &mut SchemaGenerator) -> Vec<Value> {
            vec![$($Layer::json_schema(types).into()),*]
        }
    };
}

layers! {
    /// What it is.
    descriptive: Descriptive {
        /// Its name for people.
        title: String,
        /// Its abstract.
        description: String,
        /// What it is good for, and how to use it.
        usage: String,
        /// Who is to be cited, in order.
        authors: Vec<Person>,
        /// Who leads the work.
        principal_investigator: Person,
        /// Who else has helped.
        contributors: Vec<Person>,
        /// Who publishes it.
        institution: String,
        /// Where to ask about it.
        contact: Email,
        /// Its tags.
        keywords: Vec<String>,
        /// The kind of experiment.
        experiment_type: ExperimentType,
        /// The family of circuits or algorithms.
        algorithm: String,
        /// When the data were taken.
        created_at: Time,
        /// Its semantic version.
        dataset_version: Version,
        /// Its DOI. Shotbook does not register one.
        doi: Doi,
        /// Its ID in another catalogue.
        external_id: String,
        /// Papers and other links.
        related: Vec<String>,
        /// How its authors want it cited.
        preferred_citation: String,
        /// The same as BibTeX.
        bibtex: String,
    }
    /// How it was run, and how it is stored.
    technical: Technical {
        /// A simulator, an emulator or hardware.
        mode: Mode,
        /// Who runs the backend.
        provider: String,
        /// The backend's name.
        backend: String,
        /// The kind of device.
        hardware_model: String,
        /// The number of qubits.
        qubit_count: u64,
        /// The device's qubits that were used.
        active_qubits: Vec<u64>,
        /// A name, or a list of coupled pairs.
        topology: Value,
        /// The gates of its circuits.
        gate_set: Vec<String>,
        /// The version of the control electronics.
        control_firmware_version: String,
        /// In kelvin.
        cryostat_temperature_k: f64,
        /// What else may have disturbed it.
        co_located_noise_sources: String,
        /// The calibration's ID.
        calibration_id: String,
        /// When the device was calibrated.
        calibration_timestamp: Time,
        /// The calibration's files, as links or hashes.
        calibration_files: Vec<String>,
        /// Its headline figures.
        calibration_summary: Patch,
        /// A link to its raw data.
        calibration_raw: String,
        /// From the calibration to the experiment.
        calibration_age_seconds: i64,
        /// By qubit.
        t1_seconds: BTreeMap<String, f64>,
        /// By qubit.
        t2_seconds: BTreeMap<String, f64>,
        /// By qubit.
        single_qubit_gate_fidelity: BTreeMap<String, Fraction>,
        /// By pair, such as `0-1`.
        two_qubit_gate_fidelity: BTreeMap<String, Fraction>,
        /// By qubit.
        readout_error: BTreeMap<String, Fraction>,
        /// Preparation and measurement together.
        spam_error: Fraction,
        /// A sparse matrix, or a link to one.
        crosstalk_matrix: Value,
        /// The noise model under which it is replayed.
        noise_model_reference: String,
        /// How errors were mitigated.
        mitigation: String,
        /// The program that ran it.
        sdk: Sdk,
        /// The image or the machine that it ran on.
        runtime: String,
        /// The transpiler's settings.
        transpiler: Value,
        /// The number of shots.
        shots: u64,
        /// The number of circuits.
        circuit_count: u64,
        /// The generator and the seed.
        seed_rng: Rng,
        /// The format of its files.
        format: String,
        /// Their compression.
        compression: String,
        /// Their number.
        file_count: u64,
        /// Their size.
        size_bytes: u64,
        /// Their SHA-256, by name.
        checksums: BTreeMap<String, String>,
        /// The same, as another catalogue lists them.
        files: Vec<NotedFile>,
        /// The one to cite.
        canonical_file: String,
        /// A link to the schema of its rows, or that schema's hash.
        record_schema: String,
    }
    /// Where it came from.
    provenance: Origins {
        /// The experiment that it is part of.
        experiment_id: String,
        /// The provider's jobs.
        source_job_ids: Vec<String>,
        /// When the first began.
        job_wallclock_start: Time,
        /// When the last ended.
        job_wallclock_end: Time,
        /// A link to the raw logs, or their hash.
        provenance_log: String,
        /// The notebook that made it.
        source_notebook: String,
        /// The commit of that code.
        code_commit: String,
        /// The digest of its container's image.
        container_digest: String,
        /// The datasets that it builds on.
        input_datasets: Vec<String>,
        /// How they were joined.
        merge_policy: String,
        /// The steps that made it, in order.
        preprocessing_steps: Vec<String>,
        /// The `scripts` that ran on it, with their `version` and `checksum`.
        post_processing: Patch,
        /// If it holds synthetic data, how they were made.
        augmentation: Value,
    }
    /// What may be done with it, and for how long.
    governance: Governance {
        /// Where it stands.
        state: State,
        /// When it was first published.
        published_at: Time,
        /// An SPDX expression, such as `CC-BY-4.0`.
        license: String,
        /// What this version has changed, and why.
        changes: String,
        /// Whether its results can be compared with those of the version before.
        comparable: bool,
        /// How long its files are kept.
        retention_class: Retention,
        /// The earliest day on which they may go.
        retain_until: Time,
        /// Why it should no longer be used.
        deprecation_reason: String,
        /// The dataset to use instead.
        successor: String,
        /// Rules on where it may be sent. They are not enforced.
        export_restrictions: String,
        /// How its files are encrypted, and who has the keys.
        encryption: String,
        /// How it is to be moved.
        transfer_method: String,
    }
    /// Who may do what.
    access: Access {
        /// Who its audience is.
        visibility: Visibility,
        /// What that audience may do.
        rights: BTreeSet<Right>,
        /// Until then, `public` counts as `institution`.
        embargo_until: Time,
        /// Further users and labs.
        invited: Vec<Grant>,
        /// The user who may do anything with it, and decides who else may.
        owner: String,
        /// That user's lab.
        lab: String,
    }
}

fn check<T: Serialize + DeserializeOwned>(value: &Value) -> Result<Value, String> {
    T::deserialize(value).map(|typed| json!(typed)).map_err(|error| error.to_string())
}

/// Lays `over` on `under`. Extensions are merged one by one.
pub fn merge(under: &mut Patch, over: &Patch) {
    for (name, value) in over {
        match (under.get_mut(name), value) {
            (Some(Value::Object(old)), Value::Object(new)) if name == EXTENSIONS => {
                old.extend(new.clone())
            }
            _ => drop(under.insert(name.clone(), value.clone())),
        }
    }
}

/// The schema of a `metadata` block, in which a name alone may stand for a person.
pub fn patch_schema(types: &mut SchemaGenerator) -> Value {
    let layers = layer_schemas(types);
    let mut properties = Map::from_iter(
        layers.iter().flat_map(|it| it["properties"].as_object().cloned().unwrap_or_default()),
    );
    let person = json!({ "anyOf": [{ "type": "string" }, types.subschema_for::<Person>()] });
    properties["principal_investigator"] = person.clone();
    for name in ["authors", "contributors"] {
        properties[name]["items"] = person.clone();
    }
    properties.insert(EXTENSIONS.into(), json!({ "type": "object" }));
    json!({ "type": "object", "properties": properties, "patternProperties": { "^x-": {} }, "additionalProperties": false })
}

impl Record {
    /// The record with these fields. A field of a later release becomes an extension.
    pub fn from_fields(fields: &Patch) -> Result<Self, String> {
        let mut json = json!({ "schema_version": SCHEMA_VERSION, EXTENSIONS: {} });
        for (name, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
            match (FIELDS.iter().find(|field| field.name == name), value) {
                (Some(field), _) => {
                    json[field.layer][name] =
                        (field.check)(value).map_err(|why| format!("`{name}`: {why}"))?
                }
                (None, Value::Object(own)) if name == EXTENSIONS => {
                    own.iter()
                        .filter(|(_, value)| !value.is_null())
                        .for_each(|(name, value)| json[EXTENSIONS][name] = value.clone());
                }
                (None, _) => json[EXTENSIONS][name] = value.clone(),
            }
        }
        serde_json::from_value(json).map_err(|error| error.to_string())
    }

    /// Its fields, without their layers.
    pub fn fields(&self) -> Patch {
        let mut json = json!(self);
        let known = FIELDS.iter().filter_map(|field| {
            Some((field.name.into(), json[field.layer].get_mut(field.name)?.take()))
        });
        known
            .chain(
                (!self.extensions.is_empty())
                    .then(|| (EXTENSIONS.into(), self.extensions.clone().into())),
            )
            .collect()
    }

    /// Fails unless a patch that may have come from anywhere is of a size to keep, and every value is sound.
    pub fn check_patch(patch: &Patch) -> Result<(), String> {
        if json!(patch).to_string().len() > MAX_BYTES {
            return Err(format!("metadata have at most {MAX_BYTES} bytes"));
        }
        Self::from_fields(patch).map(drop)
    }

    /// The layer of the field with this name.
    pub fn layer_of(name: &str) -> Option<&'static str> {
        FIELDS.iter().find(|field| field.name == name).map(|field| field.layer)
    }

    /// Its title.
    pub fn title(&self) -> &str {
        self.descriptive.title.as_deref().unwrap_or_default()
    }

    /// Its state.
    pub fn state(&self) -> State {
        self.governance.state.unwrap_or(State::Draft)
    }

    /// Whether its retention has ended, so that its files may be deleted.
    pub fn has_expired(&self) -> bool {
        Self::expiry_has_passed(self.expiry())
    }

    /// The same, for whoever has kept only a record's [`expiry`](Self::expiry).
    pub fn expiry_has_passed(expiry: Option<DateTime<Utc>>) -> bool {
        expiry.is_some_and(|end| end <= Utc::now())
    }
}
