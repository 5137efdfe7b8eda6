//! The public items of `shotbook-metadata` in release 1. Frozen: mend the crate, not this file.

use chrono::{DateTime, Utc};
use crate::is;
use schemars::{JsonSchema, SchemaGenerator};
use semver::Version;
use serde::{Deserialize, Serialize};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use shotbook_experiment::Diagnostic;
use shotbook_experiment::yaml::Node;
use shotbook_metadata::{Access, Caller, Citation, CitationFormat, Descriptive, Doi, Email, ExperimentType, Fraction, Governance, Grant, Identity, Mode, NotedFile, Orcid, Origins, Patch, Person, Reading, Record, Retention, Right, Rng, Role, Rules, Sdk, State, Technical, Time, Visibility};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};

fn without_nulls(a: Value) -> Value { shotbook_metadata::without_nulls(a) }
fn read(a: &Node) -> Reading { shotbook_metadata::read(a) }
fn read_assignment(a: &str) -> Result<Reading, Diagnostic> { shotbook_metadata::read_assignment(a) }
fn _patch(it: &Patch) { is::<Map<String, Value>>(it) }
fn merge(a: &mut Patch, b: &Patch) { shotbook_metadata::merge(a, b) }
fn patch_schema(a: &mut SchemaGenerator) -> Value { shotbook_metadata::patch_schema(a) }
fn searchable(a: &str) -> String { shotbook_metadata::searchable(a) }

const _: () = {
    fn _traits() where Caller: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Caller) { is::<Option<Identity>>(&it.identity); is::<Option<Role>>(&it.role); let Caller { identity: _, role: _ } = it; }
    const _: Caller = Caller::KEEPER;
    fn is_(it: &Caller, b: Role) -> bool { Caller::is(it, b) }
    fn name(it: &Caller) -> Option<String> { Caller::name(it) }
};

const _: () = {
    fn _traits() where Grant: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Grant) { is::<String>(&it.lab); is::<Option<String>>(&it.user); is::<BTreeSet<Right>>(&it.rights); is::<Option<Time>>(&it.until); }
};

const _: () = {
    fn _traits() where Identity: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Identity) { is::<String>(&it.user); is::<String>(&it.lab); let Identity { user: _, lab: _ } = it; }
};

const _: () = {
    fn _traits() where Right: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Right) { match it {
        Right::View => {}
        Right::Download => {}
        Right::Cite => {}
        Right::Edit => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Role: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Role) { match it {
        Role::Reader => {}
        Role::Contributor => {}
        Role::Member => {}
        Role::Admin => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Rules<'static>: Send + Sync + Clone + Debug + Serialize + Deserialize<'static> {}
    fn _fields<'a>(it: &Rules<'a>) { is::<Visibility>(&it.visibility); }
    fn is_owned_by(it: &Rules<'_>, b: &Caller) -> bool { Rules::is_owned_by(it, b) }
    fn allow(it: &Rules<'_>, b: &Caller, c: Right, d: DateTime<Utc>) -> bool { Rules::allow(it, b, c, d) }
};

const _: () = {
    fn _traits() where Visibility: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Visibility) { match it {
        Visibility::Public => {}
        Visibility::Institution => {}
        Visibility::Invited => {}
        Visibility::Private => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Citation<'static>: Send + Sync + Clone + Copy + Debug {}
    fn _fields<'a>(it: &Citation<'a>) { is::<&'a Record>(&it.record); is::<&'a str>(&it.name); is::<&'a str>(&it.id); let Citation { record: _, name: _, id: _ } = it; }
    fn write(it: Citation<'_>, b: CitationFormat) -> String { Citation::write(it, b) }
    fn identifier(it: Citation<'_>) -> String { Citation::identifier(it) }
};

const _: () = {
    fn _traits() where CitationFormat: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &CitationFormat) { match it {
        CitationFormat::Text => {}
        CitationFormat::Bibtex => {}
        CitationFormat::Datacite => {}
        CitationFormat::Cff => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Reading: Default {}
    fn _fields(it: &Reading) { is::<Patch>(&it.patch); is::<Vec<Diagnostic>>(&it.errors); is::<Vec<Diagnostic>>(&it.warnings); }
};

const _: () = {
    fn _traits() where Access: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Access) { is::<Option<Visibility>>(&it.visibility); is::<Option<BTreeSet<Right>>>(&it.rights); is::<Option<Time>>(&it.embargo_until); is::<Option<Vec<Grant>>>(&it.invited); is::<Option<String>>(&it.owner); is::<Option<String>>(&it.lab); }
    fn rules(it: &Access) -> Rules<'_> { Access::rules(it) }
};

const _: () = {
    fn _traits() where Descriptive: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Descriptive) { is::<Option<String>>(&it.title); is::<Option<String>>(&it.description); is::<Option<String>>(&it.usage); is::<Option<Vec<Person>>>(&it.authors); is::<Option<Person>>(&it.principal_investigator); is::<Option<Vec<Person>>>(&it.contributors); is::<Option<String>>(&it.institution); is::<Option<Email>>(&it.contact); is::<Option<Vec<String>>>(&it.keywords); is::<Option<ExperimentType>>(&it.experiment_type); is::<Option<String>>(&it.algorithm); is::<Option<Time>>(&it.created_at); is::<Option<Version>>(&it.dataset_version); is::<Option<Doi>>(&it.doi); is::<Option<String>>(&it.external_id); is::<Option<Vec<String>>>(&it.related); is::<Option<String>>(&it.preferred_citation); is::<Option<String>>(&it.bibtex); }
};

const _: () = {
    fn _traits() where Governance: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Governance) { is::<Option<State>>(&it.state); is::<Option<Time>>(&it.published_at); is::<Option<String>>(&it.license); is::<Option<String>>(&it.changes); is::<Option<bool>>(&it.comparable); is::<Option<Retention>>(&it.retention_class); is::<Option<Time>>(&it.retain_until); is::<Option<String>>(&it.deprecation_reason); is::<Option<String>>(&it.successor); is::<Option<String>>(&it.export_restrictions); is::<Option<String>>(&it.encryption); is::<Option<String>>(&it.transfer_method); }
};

const _: () = {
    fn _traits() where Origins: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Origins) { is::<Option<String>>(&it.experiment_id); is::<Option<Vec<String>>>(&it.source_job_ids); is::<Option<Time>>(&it.job_wallclock_start); is::<Option<Time>>(&it.job_wallclock_end); is::<Option<String>>(&it.provenance_log); is::<Option<String>>(&it.source_notebook); is::<Option<String>>(&it.code_commit); is::<Option<String>>(&it.container_digest); is::<Option<Vec<String>>>(&it.input_datasets); is::<Option<String>>(&it.merge_policy); is::<Option<Vec<String>>>(&it.preprocessing_steps); is::<Option<Patch>>(&it.post_processing); is::<Option<Value>>(&it.augmentation); }
};

const _: () = {
    fn _traits() where Record: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Record) { is::<String>(&it.schema_version); is::<Descriptive>(&it.descriptive); is::<Technical>(&it.technical); is::<Origins>(&it.provenance); is::<Governance>(&it.governance); is::<Access>(&it.access); is::<Patch>(&it.extensions); }
    fn to_qmeta(it: &Record, b: &str) -> Patch { Record::to_qmeta(it, b) }
    fn from_fields(a: &Patch) -> Result<Record, String> { Record::from_fields(a) }
    fn fields(it: &Record) -> Patch { Record::fields(it) }
    fn check_patch(a: &Patch) -> Result<(), String> { Record::check_patch(a) }
    fn layer_of(a: &str) -> Option<&'static str> { Record::layer_of(a) }
    fn title(it: &Record) -> &str { Record::title(it) }
    fn state(it: &Record) -> State { Record::state(it) }
    fn doubts(it: &Record) -> Vec<(&'static str, String)> { Record::doubts(it) }
    fn requirements(it: &Record) -> Vec<(&'static str, bool)> { Record::requirements(it) }
    fn contact(it: &Record) -> Option<&Email> { Record::contact(it) }
    fn gate_fidelity(it: &Record) -> Option<f64> { Record::gate_fidelity(it) }
    fn readout_error(it: &Record) -> Option<f64> { Record::readout_error(it) }
    fn expiry(it: &Record) -> Option<DateTime<Utc>> { Record::expiry(it) }
};

const _: () = {
    fn _traits() where Technical: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Technical) { is::<Option<Mode>>(&it.mode); is::<Option<String>>(&it.provider); is::<Option<String>>(&it.backend); is::<Option<String>>(&it.hardware_model); is::<Option<u64>>(&it.qubit_count); is::<Option<Vec<u64>>>(&it.active_qubits); is::<Option<Value>>(&it.topology); is::<Option<Vec<String>>>(&it.gate_set); is::<Option<String>>(&it.control_firmware_version); is::<Option<f64>>(&it.cryostat_temperature_k); is::<Option<String>>(&it.co_located_noise_sources); is::<Option<String>>(&it.calibration_id); is::<Option<Time>>(&it.calibration_timestamp); is::<Option<Vec<String>>>(&it.calibration_files); is::<Option<Patch>>(&it.calibration_summary); is::<Option<String>>(&it.calibration_raw); is::<Option<i64>>(&it.calibration_age_seconds); is::<Option<BTreeMap<String, f64>>>(&it.t1_seconds); is::<Option<BTreeMap<String, f64>>>(&it.t2_seconds); is::<Option<BTreeMap<String, Fraction>>>(&it.single_qubit_gate_fidelity); is::<Option<BTreeMap<String, Fraction>>>(&it.two_qubit_gate_fidelity); is::<Option<BTreeMap<String, Fraction>>>(&it.readout_error); is::<Option<Fraction>>(&it.spam_error); is::<Option<Value>>(&it.crosstalk_matrix); is::<Option<String>>(&it.noise_model_reference); is::<Option<String>>(&it.mitigation); is::<Option<Sdk>>(&it.sdk); is::<Option<String>>(&it.runtime); is::<Option<Value>>(&it.transpiler); is::<Option<u64>>(&it.shots); is::<Option<u64>>(&it.circuit_count); is::<Option<Rng>>(&it.seed_rng); is::<Option<String>>(&it.format); is::<Option<String>>(&it.compression); is::<Option<u64>>(&it.file_count); is::<Option<u64>>(&it.size_bytes); is::<Option<BTreeMap<String, String>>>(&it.checksums); is::<Option<Vec<NotedFile>>>(&it.files); is::<Option<String>>(&it.canonical_file); is::<Option<String>>(&it.record_schema); }
};

const _: () = {
    fn _traits() where Doi: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + TryFrom<String, Error = &'static str> + Display {}
};

const _: () = {
    fn _traits() where Email: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + TryFrom<String, Error = &'static str> + Display {}
};

const _: () = {
    fn _traits() where ExperimentType: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &ExperimentType) { match it {
        ExperimentType::ClassicalShadows => {}
        ExperimentType::Sampling => {}
        ExperimentType::VariationalBenchmark => {}
        ExperimentType::Tomography => {}
        ExperimentType::RandomizedBenchmarking => {}
        ExperimentType::Calibration => {}
        ExperimentType::AlgorithmComparison => {}
        ExperimentType::NoiseStudy => {}
        ExperimentType::Other => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Fraction: Send + Sync + Clone + Copy + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema + TryFrom<f64, Error = &'static str> {}
    fn _fields(it: &Fraction) { is::<f64>(&it.0); let Fraction(_) = it; }
};

const _: () = {
    fn _traits() where Mode: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Mode) { match it {
        Mode::Simulator => {}
        Mode::Emulator => {}
        Mode::Hardware => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where NotedFile: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &NotedFile) { is::<String>(&it.path); is::<String>(&it.sha256); is::<Patch>(&it.other); }
};

const _: () = {
    fn _traits() where Orcid: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + TryFrom<String, Error = &'static str> + Display {}
};

const _: () = {
    fn _traits() where Person: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Person) { is::<String>(&it.name); is::<Option<String>>(&it.affiliation); is::<Option<Orcid>>(&it.orcid); is::<Option<Email>>(&it.email); is::<bool>(&it.is_organization); is::<Patch>(&it.other); }
    fn parts(it: &Person) -> Option<(&str, &str)> { Person::parts(it) }
};

const _: () = {
    fn _traits() where Retention: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Retention) { match it {
        Retention::Temporary => {}
        Retention::Standard => {}
        Retention::Permanent => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Rng: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Rng) { is::<Option<u64>>(&it.seed); is::<Patch>(&it.other); }
};

const _: () = {
    fn _traits() where Sdk: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Sdk) { is::<String>(&it.name); is::<String>(&it.version); is::<Patch>(&it.other); }
};

const _: () = {
    fn _traits() where State: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &State) { match it {
        State::Draft => {}
        State::Internal => {}
        State::Validated => {}
        State::Published => {}
        State::Archived => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Time: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + TryFrom<String, Error = &'static str> {}
    fn _fields(it: &Time) { is::<DateTime<Utc>>(&it.0); let Time(_) = it; }
};
