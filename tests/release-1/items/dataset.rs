//! The public items of `shotbook-dataset` in release 1. Frozen: mend the crate, not this file.

use chrono::{DateTime, Utc};
use crate::is;
use schemars::JsonSchema;
use semver::Version;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shotbook_audit::Signed;
use shotbook_dataset::{Analysis, Artifact, Bump, Calibration, CalibrationUse, Change, ChangelogEntry, CircuitSummary, ContentDigest, Curve, DatasetError, DatasetRef, DatasetRefError, Deposit, Design, DeviceJob, DeviceRun, Draft, Endorsement, Findings, Holding, Id, Imported, Manifest, Metadata, Origin, Provenance, ReferenceDataset, Release, Revision, Revisions, ShotFile, ShotReader, ShotWriter, StoredFile, Summary, Transform, VersionName, VersionNote, View};
use shotbook_experiment::{Authorship, Check, DeviceFigures, Digest, FileHash, Labels, NoiseSource, Plan, ReleaseRef, Run, Slug, Software, SweepPoint, Texts, Variant};
use shotbook_metadata::{CitationFormat, Patch, Record, Right, State};
use shotbook_shadows::{Estimate, Estimator, Observable, ReadoutCalibration, ShotBlock};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::path::Path;
use std::str::FromStr;

const _: usize = shotbook_dataset::MAX_FILES;
fn hash_file(a: &Path) -> std::io::Result<Digest> { shotbook_dataset::hash_file(a) }
fn is_plain_path(a: &str) -> bool { shotbook_dataset::is_plain_path(a) }
fn prov_json(a: &[Manifest]) -> Value { shotbook_dataset::prov_json(a) }
fn markdown(a: &str) -> String { shotbook_dataset::markdown(a) }
const _: u32 = shotbook_dataset::FORMAT_VERSION;

const _: () = {
    fn _traits() where Analysis: Send + Sync + Clone + Debug + Default + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Analysis) { is::<Vec<f64>>(&it.exact); is::<Vec<Estimate>>(&it.raw); is::<Vec<(u64, Vec<Estimate>)>>(&it.convergence); is::<Vec<(String, u64)>>(&it.counts); }
    fn leading(a: &[Estimate], b: usize) -> Vec<usize> { Analysis::leading(a, b) }
};

const _: () = {
    fn _traits() where Curve: Send + Sync + Clone + Debug + Default + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Curve) { is::<Vec<(BTreeMap<String, f64>, Vec<Estimate>)>>(&it.points); is::<bool>(&it.is_cut); }
};

const _: () = {
    fn _traits() where Calibration: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Calibration) { is::<u32>(&it.format_version); is::<Digest>(&it.key); is::<Id>(&it.run_id); is::<DateTime<Utc>>(&it.created_at); is::<String>(&it.random_seed); is::<ReadoutCalibration>(&it.readout); }
    fn new(a: &Plan, b: Id, c: ReadoutCalibration) -> Result<Calibration, DatasetError> { Calibration::new(a, b, c) }
    fn imported(a: Digest, b: DateTime<Utc>, c: ReadoutCalibration) -> Calibration { Calibration::imported(a, b, c) }
    fn key_for(a: &Plan) -> Result<Digest, DatasetError> { Calibration::key_for(a) }
    fn to_json(it: &Calibration) -> Result<Vec<u8>, DatasetError> { Calibration::to_json(it) }
    fn from_json(a: &[u8]) -> Result<Calibration, DatasetError> { Calibration::from_json(a) }
};

const _: () = {
    fn _traits() where CalibrationUse: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &CalibrationUse) { is::<bool>(&it.reused); is::<Calibration>(&it.measured); let CalibrationUse { reused: _, measured: _ } = it; }
};

const _: () = {
    fn _traits() where CircuitSummary: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &CircuitSummary) { is::<String>(&it.name); is::<Digest>(&it.sha256); is::<BTreeMap<String, f64>>(&it.parameters); is::<usize>(&it.depth); is::<BTreeMap<String, usize>>(&it.gate_counts); is::<Vec<String>>(&it.registers); is::<Vec<u64>>(&it.physical_qubits); }
};

const _: () = {
    fn _traits() where ContentDigest: Send + Sync + Clone + Default {}
    fn add(it: &mut ContentDigest, b: &ShotBlock) { ContentDigest::add(it, b) }
    fn finish(it: ContentDigest) -> Digest { ContentDigest::finish(it) }
};

const _: () = {
    fn _traits() where Draft: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema + From<Run> {}
    fn _fields(it: &Draft) { is::<Slug>(&it.slug); is::<Labels>(&it.labels); is::<Option<Plan>>(&it.plan); is::<Findings>(&it.findings); is::<Option<CalibrationUse>>(&it.calibration); is::<Provenance>(&it.provenance); }
    fn new(a: Slug, b: Labels, c: Vec<Observable>) -> Draft { Draft::new(a, b, c) }
    fn design(it: &Draft) -> Option<Design> { Draft::design(it) }
};

const _: () = {
    fn _traits() where DatasetError: Send + Sync + Debug + std::error::Error + Display + From<std::io::Error> + From<serde_json::Error> {}
    fn _variants(it: &DatasetError) { match it {
        DatasetError::Io(a) => is::<std::io::Error>(a),
        DatasetError::Malformed(a) => is::<String>(a),
        DatasetError::LfsPointer => {}
        DatasetError::TooNew(a) => is::<u64>(a),
        DatasetError::Mismatch { what, found, recorded } => { is::<&'static str>(what); is::<Digest>(found); is::<Digest>(recorded) }
        _ => {}
    } }
    fn compare(a: &'static str, b: Digest, c: Digest) -> Result<(), DatasetError> { DatasetError::compare(a, b, c) }
};

const _: () = {
    fn _traits() where Deposit: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Deposit) { is::<u32>(&it.format_version); is::<Id>(&it.id); is::<Id>(&it.dataset_id); is::<Slug>(&it.slug); is::<u32>(&it.version); is::<DateTime<Utc>>(&it.registered_at); is::<Vec<FileHash>>(&it.files); }
    fn new(a: Slug, b: Vec<FileHash>) -> Deposit { Deposit::new(a, b) }
};

const _: () = {
    fn _traits() where Holding: Send + Sync + Clone + Debug + PartialEq {}
    fn _variants(it: &Holding) { match it {
        Holding::Shots(a) => is::<Box<Manifest>>(a),
        Holding::Files(a) => is::<Deposit>(a),
    } }
    fn from_json(a: &[u8]) -> Result<Holding, DatasetError> { Holding::from_json(a) }
    fn to_json(it: &Holding) -> Result<Vec<u8>, DatasetError> { Holding::to_json(it) }
    fn manifest(it: &Holding) -> Option<&Manifest> { Holding::manifest(it) }
    fn summary(it: &Holding) -> Summary { Holding::summary(it) }
    fn files(it: &Holding) -> Vec<StoredFile> { Holding::files(it) }
    fn described(it: &Holding) -> Patch { Holding::described(it) }
    fn record(it: &Holding, b: &Patch) -> Result<Record, DatasetError> { Holding::record(it, b) }
    fn renamed(it: Holding, b: VersionName, c: Id) -> Holding { Holding::renamed(it, b, c) }
};

const _: () = {
    fn _traits() where StoredFile: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &StoredFile) { is::<String>(&it.name); is::<String>(&it.path); is::<Digest>(&it.sha256); is::<Option<u64>>(&it.bytes); }
};

const _: () = {
    fn _traits() where Id: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display + FromStr<Err = String> + TryFrom<String, Error = String>, String: From<Id> {}
    fn random() -> Id { Id::random() }
};

const _: () = {
    fn _traits() where Findings: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Findings) { is::<Estimator>(&it.estimator); is::<Vec<Observable>>(&it.observables); is::<Vec<Observable>>(&it.hamiltonian); is::<Vec<Estimate>>(&it.estimates); }
};

const _: () = {
    fn _traits() where Manifest: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Manifest) { is::<u32>(&it.format_version); is::<Id>(&it.id); is::<Option<Id>>(&it.dataset_id); is::<Slug>(&it.slug); is::<u32>(&it.version); is::<Vec<String>>(&it.tags); is::<Metadata>(&it.metadata); is::<Origin>(&it.origin); is::<ShotFile>(&it.shot_data); is::<Findings>(&it.findings); is::<Option<CalibrationUse>>(&it.calibration); is::<NoiseSource>(&it.noise_source); is::<Option<CircuitSummary>>(&it.circuit); is::<BTreeMap<String, ReleaseRef>>(&it.releases); is::<Option<SweepPoint>>(&it.sweep); is::<Option<Digest>>(&it.plan_digest); is::<Option<Plan>>(&it.plan); is::<Patch>(&it.described); is::<Provenance>(&it.provenance); }
    fn new(a: Id, b: Draft, c: u32, d: ShotFile) -> Result<Manifest, DatasetError> { Manifest::new(a, b, c, d) }
    fn name(it: &Manifest) -> VersionName { Manifest::name(it) }
    fn own_plan(it: &Manifest) -> Option<&Plan> { Manifest::own_plan(it) }
    fn design(it: &Manifest) -> Option<Design> { Manifest::design(it) }
    fn summary(it: &Manifest) -> Summary { Manifest::summary(it) }
    fn to_json(it: &Manifest) -> Result<Vec<u8>, DatasetError> { Manifest::to_json(it) }
    fn from_json(a: &[u8]) -> Result<Manifest, DatasetError> { Manifest::from_json(a) }
    fn checksum_of(a: &[u8]) -> Result<Digest, DatasetError> { Manifest::checksum_of(a) }
    fn touch_json(a: &[u8], b: DateTime<Utc>) -> Result<Vec<u8>, DatasetError> { Manifest::touch_json(a, b) }
};

const _: () = {
    fn _traits() where Metadata: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Metadata) { is::<ReferenceDataset>(&it.reference_dataset); }
};

const _: () = {
    fn _traits() where Origin: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Origin) { is::<Id>(&it.run_id); is::<String>(&it.engine); is::<Option<String>>(&it.generator); is::<Software>(&it.software); }
};

const _: () = {
    fn _traits() where ReferenceDataset: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReferenceDataset) { is::<Slug>(&it.slug); is::<String>(&it.phase); is::<String>(&it.experiment); is::<String>(&it.run_name); is::<Variant>(&it.variant); is::<String>(&it.backend_descriptor); is::<u64>(&it.shadow_size); is::<usize>(&it.num_qubits); is::<usize>(&it.observable_count); is::<u64>(&it.calibration_shots); is::<DateTime<Utc>>(&it.registered_at); is::<DateTime<Utc>>(&it.last_used_at); is::<Vec<String>>(&it.tags); }
};

const _: () = {
    fn _traits() where Summary: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Summary) { is::<Id>(&it.id); is::<Id>(&it.dataset_id); is::<Slug>(&it.slug); is::<u32>(&it.version); is::<String>(&it.circuit); is::<Variant>(&it.variant); is::<usize>(&it.num_qubits); is::<u64>(&it.shots); is::<String>(&it.engine); is::<Digest>(&it.digest); is::<Option<Slug>>(&it.batch); is::<Vec<String>>(&it.tags); is::<DateTime<Utc>>(&it.registered_at); is::<DateTime<Utc>>(&it.last_used_at); }
    fn name(it: &Summary) -> VersionName { Summary::name(it) }
};

const _: () = {
    fn _traits() where Design: Send + Sync + Clone + Copy + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Design) { is::<bool>(&it.uniform); is::<f64>(&it.shots_per_setting); let Design { uniform: _, shots_per_setting: _ } = it; }
    fn of(a: &Plan) -> Design { Design::of(a) }
};

const _: () = {
    fn _traits() where DeviceJob: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &DeviceJob) { is::<String>(&it.id); is::<u64>(&it.shots); is::<Digest>(&it.reply); }
    fn new(a: String, b: u64, c: Digest) -> DeviceJob { DeviceJob::new(a, b, c) }
};

const _: () = {
    fn _traits() where DeviceRun: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &DeviceRun) { is::<Id>(&it.request); is::<Endorsement>(&it.requested); is::<Vec<Endorsement>>(&it.approvals); is::<Vec<Check>>(&it.checks); is::<Digest>(&it.dossier); is::<Digest>(&it.preparation); is::<Value>(&it.transpiler); is::<Vec<Software>>(&it.software); is::<Option<DeviceFigures>>(&it.calibration); is::<Vec<DeviceJob>>(&it.jobs); }
    fn new(a: Id, b: Endorsement, c: Vec<Endorsement>, d: Digest, e: Digest) -> DeviceRun { DeviceRun::new(a, b, c, d, e) }
};

const _: () = {
    fn _traits() where Endorsement: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Endorsement) { is::<String>(&it.by); is::<DateTime<Utc>>(&it.time); is::<Signed>(&it.signed); let Endorsement { by: _, time: _, signed: _ } = it; }
};

const _: () = {
    fn _traits() where Imported: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Imported) { is::<String>(&it.format); is::<Vec<FileHash>>(&it.files); is::<Design>(&it.design); is::<Vec<Software>>(&it.software); is::<Option<String>>(&it.manifest); }
    fn new(a: String, b: Vec<FileHash>, c: Design) -> Imported { Imported::new(a, b, c) }
};

const _: () = {
    fn _traits() where Provenance: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Provenance) { is::<Option<Id>>(&it.parent); is::<Authorship>(&it.authorship); is::<Vec<Transform>>(&it.transforms); is::<Option<DeviceRun>>(&it.device); is::<Option<Imported>>(&it.imported); }
};

const _: () = {
    fn _traits() where DatasetRef: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + FromStr<Err = DatasetRefError> + Display + TryFrom<String, Error = DatasetRefError>, String: From<DatasetRef> {}
    fn _variants(it: &DatasetRef) { match it {
        DatasetRef::Latest(a) => is::<Slug>(a),
        DatasetRef::Version(a) => is::<VersionName>(a),
        DatasetRef::Id(a) => is::<Id>(a),
    } }
};

const _: () = {
    fn _traits() where DatasetRefError: Send + Sync + Clone + Debug + std::error::Error + Display {}
};

const _: () = {
    fn _traits() where VersionName: Send + Sync + Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Display {}
    fn _fields(it: &VersionName) { is::<Slug>(&it.slug); is::<u32>(&it.version); let VersionName { slug: _, version: _ } = it; }
    fn file_name(it: &VersionName) -> String { VersionName::file_name(it) }
    fn from_file_name(a: &str) -> Option<VersionName> { VersionName::from_file_name(a) }
};

const _: () = {
    fn _traits() where Bump: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Bump) { match it {
        Bump::None => {}
        Bump::Patch => {}
        Bump::Minor => {}
        Bump::Major => {}
    } }
    fn between(a: &Version, b: &Version) -> Bump { Bump::between(a, b) }
    fn applied_to(it: Bump, b: &Version) -> Version { Bump::applied_to(it, b) }
};

const _: () = {
    fn _traits() where Change: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _fields(it: &Change) { is::<String>(&it.kind); is::<Option<String>>(&it.subject); is::<Option<String>>(&it.old); is::<Option<String>>(&it.new); is::<String>(&it.consequence); is::<Bump>(&it.bump); let Change { kind: _, subject: _, old: _, new: _, consequence: _, bump: _ } = it; }
    fn title(it: &Change) -> String { Change::title(it) }
};

const _: () = {
    fn _traits() where ChangelogEntry: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ChangelogEntry) { is::<ReleaseRef>(&it.id); is::<DateTime<Utc>>(&it.time); is::<Option<String>>(&it.note); is::<Option<Version>>(&it.previous); is::<Bump>(&it.bump); is::<Vec<Change>>(&it.changes); let ChangelogEntry { id: _, time: _, note: _, previous: _, bump: _, changes: _ } = it; }
    fn to_markdown(it: &ChangelogEntry) -> String { ChangelogEntry::to_markdown(it) }
};

const _: () = {
    fn _traits() where Release: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Release) { is::<u32>(&it.format_version); is::<ChangelogEntry>(&it.entry); is::<Texts>(&it.texts); }
    fn new(a: ChangelogEntry, b: Texts) -> Release { Release::new(a, b) }
    fn to_json(it: &Release) -> Result<Vec<u8>, DatasetError> { Release::to_json(it) }
    fn from_json(a: &[u8]) -> Result<Release, DatasetError> { Release::from_json(a) }
};

const _: () = {
    fn _traits() where Revision: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Revision) { is::<DateTime<Utc>>(&it.time); is::<Option<String>>(&it.by); is::<Option<String>>(&it.reason); is::<Patch>(&it.patch); let Revision { time: _, by: _, reason: _, patch: _ } = it; }
};

const _: () = {
    fn _traits() where Revisions: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Revisions) { is::<u32>(&it.format_version); is::<Id>(&it.id); is::<Vec<Revision>>(&it.revisions); }
    fn none(a: Id) -> Revisions { Revisions::none(a) }
    fn to_json(it: &Revisions) -> Result<Vec<u8>, DatasetError> { Revisions::to_json(it) }
    fn from_json(a: &[u8]) -> Result<Revisions, DatasetError> { Revisions::from_json(a) }
};

const _: () = {
    fn _traits() where ShotFile: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ShotFile) { is::<String>(&it.path); is::<Digest>(&it.sha256); is::<u64>(&it.bytes); is::<Digest>(&it.digest); is::<u64>(&it.shots); is::<usize>(&it.num_qubits); is::<Vec<u32>>(&it.register_widths); }
    fn path_for(a: &Slug, b: Digest) -> String { ShotFile::path_for(a, b) }
};

const _: () = {
    fn _traits() where ShotReader: Send + Sync {}
    fn open(a: &Path, b: &ShotFile) -> Result<ShotReader, DatasetError> { ShotReader::open(a, b) }
    fn path(it: &ShotReader) -> &Path { ShotReader::path(it) }
    fn groups(it: &ShotReader) -> usize { ShotReader::groups(it) }
    fn read(it: &ShotReader, b: usize) -> Result<ShotBlock, DatasetError> { ShotReader::read(it, b) }
};

const _: () = {
    fn new<W: Write + Send>(a: W, b: &ShotBlock) -> Result<ShotWriter<W>, DatasetError> { ShotWriter::<W>::new(a, b) }
    fn write<W: Write + Send>(it: &mut ShotWriter<W>, b: &ShotBlock) -> Result<(), DatasetError> { ShotWriter::<W>::write(it, b) }
    fn finish<W: Write + Send>(it: ShotWriter<W>, b: impl FnOnce(Digest) -> String) -> Result<ShotFile, DatasetError> { ShotWriter::<W>::finish(it, b) }
    fn _send_3<W>() where W: std::io::Write + Send { fn has<W, It: Send>() where W: std::io::Write + Send {} has::<W, ShotWriter<W>>() }
};

const _: () = {
    fn _traits() where Artifact: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Artifact) { is::<String>(&it.name); is::<Digest>(&it.digest); }
};

const _: () = {
    fn _traits() where Transform: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Transform) { is::<String>(&it.name); is::<Vec<Artifact>>(&it.inputs); is::<Vec<Artifact>>(&it.outputs); }
};

const _: () = {
    fn _traits() where VersionNote: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &VersionNote) { is::<u32>(&it.version); is::<Id>(&it.id); is::<DateTime<Utc>>(&it.registered_at); is::<State>(&it.state); is::<Option<String>>(&it.changes); let VersionNote { version: _, id: _, registered_at: _, state: _, changes: _ } = it; }
};

const _: () = {
    fn _traits() where View: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &View) { is::<Summary>(&it.summary); is::<Record>(&it.record); is::<Patch>(&it.given); is::<Vec<Revision>>(&it.revisions); is::<Vec<StoredFile>>(&it.files); is::<String>(&it.manifest); is::<Vec<VersionNote>>(&it.versions); is::<BTreeSet<Right>>(&it.rights); }
    fn new(a: Summary, b: Record, c: Patch, d: String) -> View { View::new(a, b, c, d) }
    fn holding(it: &View) -> Result<Holding, DatasetError> { View::holding(it) }
    fn citation(it: &View, b: CitationFormat) -> String { View::citation(it, b) }
    fn schema_org(it: &View) -> Value { View::schema_org(it) }
};
