//! The public items of `shotbook-experiment` in release 1. Frozen: mend the crate, not this file.

use bytesize::ByteSize;
use crate::is;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use shotbook_circuit::{Circuit, CircuitError};
use shotbook_experiment::{Authorship, Backend, BoundCircuit, Bounds, Check, CheckStatus, Checks, CircuitFile, DeviceFigures, DeviceSnapshot, Diagnostic, Difference, Digest, DigestError, Environment, Expectation, Experiment, FileHash, Git, InitialState, Labels, Mitigation, NoiseSource, NpyArray, NpyError, Overrides, ParameterSet, PauliOrder, Plan, PlanError, Point, Program, RejectedRun, ReleaseKind, ReleaseRef, Run, Scheme, Simulation, SimulationRequest, Slug, SlugError, Software, Source, Sweep, SweepPoint, Texts, Variant, Versioned};
use shotbook_experiment::limits::Limits;
use shotbook_experiment::yaml::{Keys, Mapping, Node, Placed};
use shotbook_shadows::{BasisCycle, Estimator, Observable, ShotBlock, Tailoring, Target, Wanted};
use shotbook_sim::{Amplitudes, AmplitudesError, Engine, Measurement, NoiseError, NoiseModel, Prepared, Seed, SimError};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

fn keyword_fold(a: &str) -> String { shotbook_experiment::keyword::fold(a) }
fn keyword_choose<T: Clone>(a: &str, b: &str, c: &[(&str, T)]) -> Result<T, Diagnostic> { shotbook_experiment::keyword::choose::<T>(a, b, c) }
fn keyword_closest<'a>(a: &str, b: &[&'a str]) -> Option<&'a str> { shotbook_experiment::keyword::closest(a, b) }
const _: u64 = shotbook_experiment::limits::MAX_SHOTS;
const _: usize = shotbook_experiment::limits::MAX_PROMPT_BYTES;
const _: u64 = shotbook_experiment::limits::MAX_MEM_SHOTS;
const _: usize = shotbook_experiment::limits::MAX_QUBITS;
const _: u64 = shotbook_experiment::limits::MAX_FILE_BYTES;
const _: u64 = shotbook_experiment::limits::MAX_CIRCUIT_BYTES;
const _: u64 = shotbook_experiment::limits::MAX_IMPORT_BYTES;
const _: u64 = shotbook_experiment::limits::MAX_IMPORT_CELLS;
const _: usize = shotbook_experiment::limits::MAX_RUNS;
const _: usize = shotbook_experiment::limits::MAX_OBSERVABLES;
const _: f64 = shotbook_experiment::limits::MAX_HAMILTONIAN_WEIGHT;
const _: usize = shotbook_experiment::limits::MAX_TAGS;
const _: usize = shotbook_experiment::limits::MAX_LABEL_CHARS;
fn yaml_parse(a: Source) -> Result<Node, Diagnostic> { shotbook_experiment::yaml::parse(a) }
fn operation_names(a: &Circuit) -> BTreeSet<String> { shotbook_experiment::operation_names(a) }
fn read_operation_name(a: &Node) -> Result<String, Diagnostic> { shotbook_experiment::read_operation_name(a) }
fn experiment_schema(a: Value) -> Value { shotbook_experiment::experiment_schema(a) }
fn is_circuit_file(a: &Path, b: &str) -> bool { shotbook_experiment::is_circuit_file(a, b) }
fn parse_tailoring(a: &str) -> Result<Tailoring, Diagnostic> { shotbook_experiment::parse_tailoring(a) }
use shotbook_experiment::Limits as _;
fn check_noise_file(a: Source) -> Result<(), Diagnostic> { shotbook_experiment::check_noise_file(a) }
fn read_noise(a: &str, b: &Path, c: &Run) -> Result<NoiseModel, Diagnostic> { shotbook_experiment::read_noise(a, b, c) }
fn read_noise_for(a: &str, b: &Path, c: &Circuit, d: &[u64]) -> Result<NoiseModel, Diagnostic> { shotbook_experiment::read_noise_for(a, b, c, d) }
fn parse_count(a: &str) -> Option<u64> { shotbook_experiment::parse_count(a) }
fn parse_observable(a: &str, b: usize, c: PauliOrder) -> Result<Observable, Diagnostic> { shotbook_experiment::parse_observable(a, b, c) }
fn read_hamiltonian(a: &Path, b: usize, c: PauliOrder) -> Result<Vec<Observable>, Diagnostic> { shotbook_experiment::read_hamiltonian(a, b, c) }
fn read_observables(a: &Path, b: usize, c: PauliOrder) -> Result<Vec<Observable>, Diagnostic> { shotbook_experiment::read_observables(a, b, c) }
fn read_subsystems(a: &Path, b: usize) -> Result<Vec<Vec<usize>>, Diagnostic> { shotbook_experiment::read_subsystems(a, b) }
fn parse_parameter(a: &str) -> Result<(String, f64), Diagnostic> { shotbook_experiment::parse_parameter(a) }
fn escaped(a: &str) -> String { shotbook_experiment::escaped(a) }
fn quoted(a: &str) -> String { shotbook_experiment::quoted(a) }
fn check_questions(a: Wanted<'_>) -> Result<(), PlanError> { shotbook_experiment::check_questions(a) }
use shotbook_experiment::Version as _;
fn read_target(a: &str, b: usize) -> Result<Target, Diagnostic> { shotbook_experiment::read_target(a, b) }
fn lfs_pointer(a: &[u8]) -> Option<Digest> { shotbook_experiment::lfs_pointer(a) }
fn read_bytes(a: &Path, b: u64) -> Result<Vec<u8>, Diagnostic> { shotbook_experiment::read_bytes(a, b) }

const _: () = {
    fn _traits() where Limits: Send + Sync + Clone + Copy + Debug + PartialEq + Eq {}
    fn _fields(it: &Limits) { is::<ByteSize>(&it.memory); }
    fn new(a: ByteSize) -> Limits { Limits::new(a) }
    fn none() -> Limits { Limits::none() }
};

const _: () = {
    fn _traits() where Keys: Send + Sync {}
    const fn new(a: &'static str, b: &'static [&'static str]) -> Keys { Keys::new(a, b) }
};

const _: () = {
    fn _fields(it: &Mapping) { is::<Vec<(Placed<String>, Node)>>(&it.entries); let Mapping { entries: _ } = it; }
    fn written<'it>(it: &'it Mapping, b: &str) -> Option<&'it Node> { Mapping::written(it, b) }
    fn get<'it>(it: &'it Mapping, b: &str) -> Option<&'it Node> { Mapping::get(it, b) }
    fn read<T>(it: &Mapping, b: &str, c: impl FnOnce(&Node) -> Result<T, Diagnostic>) -> Result<Option<T>, Diagnostic> { Mapping::read::<T>(it, b, c) }
};

const _: () = {
    fn _traits() where Node: Clone + Debug + PartialEq {}
    fn mapping(it: &Node, b: &str) -> Result<Mapping, Diagnostic> { Node::mapping(it, b) }
    fn names(it: &Node, b: &str) -> Result<Mapping, Diagnostic> { Node::names(it, b) }
    fn fields(it: &Node, b: &Keys) -> Result<Mapping, Diagnostic> { Node::fields(it, b) }
    fn error(it: &Node, b: impl Into<String>) -> Diagnostic { Node::error(it, b) }
    fn place(it: &Node, b: impl Into<Diagnostic>) -> Diagnostic { Node::place(it, b) }
    fn expected(it: &Node, b: &str) -> Diagnostic { Node::expected(it, b) }
    fn text(it: &Node) -> Result<String, Diagnostic> { Node::text(it) }
    fn label(it: &Node) -> Result<String, Diagnostic> { Node::label(it) }
    fn keyword<T>(it: &Node, b: impl FnOnce(&str) -> Result<T, Diagnostic>) -> Result<T, Diagnostic> { Node::keyword::<T>(it, b) }
    fn whole(it: &Node) -> Result<u64, Diagnostic> { Node::whole(it) }
    fn real(it: &Node) -> Result<f64, Diagnostic> { Node::real(it) }
    fn flag(it: &Node) -> Result<bool, Diagnostic> { Node::flag(it) }
    fn to_json(it: &Node) -> Value { Node::to_json(it) }
    fn to_text_json(it: &Node) -> Value { Node::to_text_json(it) }
    fn entries(it: &Node) -> Vec<(Placed<String>, Node)> { Node::entries(it) }
    fn is_list(it: &Node) -> bool { Node::is_list(it) }
    fn list<'it>(it: &'it Node, b: &str) -> Result<&'it [Node], Diagnostic> { Node::list(it, b) }
};

const _: () = {
    fn _fields<T>(it: &Placed<T>) { is::<T>(&it.value); is::<Node>(&it.node); let Placed { value: _, node: _ } = it; }
    fn _clone_1<T: Clone>() { fn has<T: Clone, It: Clone>() {} has::<T, Placed<T>>() }
    fn _debug_2<T: Debug>() { fn has<T: Debug, It: Debug>() {} has::<T, Placed<T>>() }
};

const _: () = {
    fn _traits() where Authorship: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Authorship) { is::<Option<String>>(&it.agent); is::<Option<String>>(&it.model); is::<Option<String>>(&it.prompt); is::<Option<String>>(&it.parent); is::<Vec<FileHash>>(&it.sources); is::<Option<Git>>(&it.git); is::<Option<Environment>>(&it.environment); }
    fn check(it: &Authorship) -> Result<(), PlanError> { Authorship::check(it) }
};

const _: () = {
    fn _traits() where Environment: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Environment) { is::<Vec<Software>>(&it.software); is::<String>(&it.architecture); is::<Option<String>>(&it.container_digest); is::<Digest>(&it.fingerprint); }
    fn new(a: Vec<Software>, b: String, c: Option<String>, d: Digest) -> Environment { Environment::new(a, b, c, d) }
};

const _: () = {
    fn _traits() where FileHash: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &FileHash) { is::<String>(&it.name); is::<Digest>(&it.sha256); is::<u64>(&it.bytes); let FileHash { name: _, sha256: _, bytes: _ } = it; }
    fn of(a: &Path, b: &[u8]) -> FileHash { FileHash::of(a, b) }
};

const _: () = {
    fn _traits() where Git: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Git) { is::<Option<String>>(&it.commit); is::<bool>(&it.dirty); let Git { commit: _, dirty: _ } = it; }
};

const _: () = {
    fn _traits() where Software: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Software) { is::<String>(&it.name); is::<String>(&it.version); }
    fn new(a: impl Into<String>, b: impl Into<String>) -> Software { Software::new(a, b) }
};

const _: () = {
    fn _traits() where Bounds: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _fields(it: &Bounds) { is::<Option<f64>>(&it.min); is::<Option<f64>>(&it.max); let Bounds { min: _, max: _ } = it; }
    fn meets(it: Bounds, b: [f64; 2]) -> bool { Bounds::meets(it, b) }
};

const _: () = {
    fn _traits() where Check: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Check) { is::<String>(&it.name); is::<CheckStatus>(&it.status); is::<String>(&it.detail); let Check { name: _, status: _, detail: _ } = it; }
    fn new(a: impl Into<String>, b: CheckStatus, c: impl Into<String>) -> Check { Check::new(a, b, c) }
    fn that(a: impl Into<String>, b: bool, c: impl Into<String>) -> Check { Check::that(a, b, c) }
};

const _: () = {
    fn _traits() where CheckStatus: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &CheckStatus) { match it {
        CheckStatus::Passed => {}
        CheckStatus::Skipped => {}
        CheckStatus::Flagged => {}
        CheckStatus::Failed => {}
    } }
};

const _: () = {
    fn _traits() where Checks: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Checks) { is::<Option<Bounds>>(&it.qubits); is::<Option<Bounds>>(&it.gates); is::<Option<Bounds>>(&it.two_qubit_gates); is::<Option<Bounds>>(&it.depth); is::<BTreeMap<String, Bounds>>(&it.gate_counts); is::<Option<BTreeSet<String>>>(&it.allowed_gates); is::<BTreeMap<String, Bounds>>(&it.parameters); is::<Vec<Expectation>>(&it.expect); is::<NoiseModel>(&it.noise); is::<Option<f64>>(&it.max_noise_distance); }
};

const _: () = {
    fn _traits() where Expectation: Send + Sync + Clone + Copy + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Expectation) { is::<usize>(&it.estimate); is::<Bounds>(&it.bounds); }
};

const _: () = {
    fn _traits() where Diagnostic: Send + Sync + Clone + Debug + PartialEq + Eq + Display + std::error::Error + From<PlanError> {}
    fn new(a: impl Into<String>) -> Diagnostic { Diagnostic::new(a) }
    fn with_help(it: Diagnostic, b: impl Into<String>) -> Diagnostic { Diagnostic::with_help(it, b) }
    fn message(it: &Diagnostic) -> &str { Diagnostic::message(it) }
    fn in_one_line(it: &Diagnostic) -> String { Diagnostic::in_one_line(it) }
    fn place(it: &Diagnostic) -> Option<(&str, usize)> { Diagnostic::place(it) }
    fn help(it: &Diagnostic) -> Option<&str> { Diagnostic::help(it) }
};

const _: () = {
    fn _traits() where Digest: Send + Sync + Clone + Copy + PartialEq + Eq + Hash + PartialOrd + Ord + Serialize + DeserializeOwned + From<[u8; 32]> + FromStr<Err = DigestError> + TryFrom<String, Error = DigestError> + Display + Debug + JsonSchema, String: From<Digest> {}
    fn of(a: &[u8]) -> Digest { Digest::of(a) }
    fn of_json(a: &impl Serialize) -> Digest { Digest::of_json(a) }
    fn bytes(it: &Digest) -> &[u8; 32] { Digest::bytes(it) }
    fn hex(it: &Digest) -> String { Digest::hex(it) }
};

const _: () = {
    fn _traits() where DigestError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
};

const _: () = {
    fn _traits() where Experiment: Clone + Debug + Default + PartialEq {}
    fn _fields(it: &Experiment) { is::<Vec<Result<Run, RejectedRun>>>(&it.runs); is::<BTreeMap<usize, Sweep>>(&it.sweeps); is::<Vec<(PathBuf, Arc<Versioned>)>>(&it.releases); is::<Option<Node>>(&it.metadata); is::<Vec<Diagnostic>>(&it.unseeded); is::<Vec<String>>(&it.notes); }
    fn load(a: &Path, b: &Overrides, c: &Limits) -> Result<Experiment, Diagnostic> { Experiment::load(a, b, c) }
    fn reference(a: &Overrides, b: &Limits) -> Result<Experiment, Diagnostic> { Experiment::reference(a, b) }
};

const _: () = {
    fn _traits() where RejectedRun: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields(it: &RejectedRun) { is::<String>(&it.name); is::<Option<Slug>>(&it.slug); is::<Diagnostic>(&it.error); }
};

const _: () = {
    fn _traits() where DeviceFigures: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &DeviceFigures) { is::<Vec<u64>>(&it.active_qubits); is::<Option<String>>(&it.calibration_timestamp); is::<BTreeMap<String, f64>>(&it.t1_seconds); is::<BTreeMap<String, f64>>(&it.t2_seconds); is::<BTreeMap<String, f64>>(&it.single_qubit_gate_fidelity); is::<BTreeMap<String, f64>>(&it.two_qubit_gate_fidelity); is::<BTreeMap<String, f64>>(&it.readout_error); }
    fn read(a: &str, b: &[u64]) -> Result<DeviceFigures, Diagnostic> { DeviceFigures::read(a, b) }
};

const _: () = {
    fn _traits() where DeviceSnapshot: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &DeviceSnapshot) { is::<Option<String>>(&it.name); is::<Option<String>>(&it.calibrated_at); is::<Vec<u64>>(&it.qubits); is::<Digest>(&it.sha256); is::<String>(&it.snapshot); }
};

const _: () = {
    fn _traits() where NoiseSource: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &NoiseSource) { is::<Option<String>>(&it.profile); is::<Option<DeviceSnapshot>>(&it.device); is::<Vec<usize>>(&it.clamped_t2); }
};

const _: () = {
    fn _traits() where PauliOrder: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + FromStr<Err = Diagnostic> {}
    fn _variants(it: &PauliOrder) { match it {
        PauliOrder::Shotbook => {}
        PauliOrder::Qiskit => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Overrides: Send + Sync + Clone + Debug + Default + PartialEq {}
    fn _fields(it: &Overrides) { is::<Option<String>>(&it.backend); is::<Option<String>>(&it.noise); is::<Option<Scheme>>(&it.scheme); is::<Option<Slug>>(&it.slug); is::<Option<Variant>>(&it.variant); is::<Option<u64>>(&it.shadow_size); is::<Option<f64>>(&it.precision); is::<Option<NonZeroU64>>(&it.shots_per_setting); is::<Option<Tailoring>>(&it.tailoring); is::<Option<bool>>(&it.twirled); is::<Option<u64>>(&it.mem_shots); is::<Option<u64>>(&it.seed); is::<BTreeMap<String, f64>>(&it.parameters); is::<Option<Estimator>>(&it.estimator); }
};

const _: () = {
    fn _traits() where Backend: Send + Sync + Clone + Debug + Default + PartialEq + FromStr<Err = Diagnostic> + Display + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Backend) { match it {
        Backend::Simulator => {}
        Backend::Engine(a) => is::<Engine>(a),
        Backend::Device(a) => is::<String>(a),
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Difference: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + JsonSchema + DeserializeOwned {}
    fn _fields(it: &Difference) { is::<&'static str>(&it.field); is::<String>(&it.ours); is::<String>(&it.theirs); let Difference { field: _, ours: _, theirs: _ } = it; }
};

const _: () = {
    fn _traits() where InitialState: Send + Sync + Clone + Serialize + DeserializeOwned + JsonSchema + PartialEq + Debug {}
    fn from_npy(a: &[u8]) -> Result<InitialState, PlanError> { InitialState::from_npy(a) }
    fn sha256(it: &InitialState) -> Digest { InitialState::sha256(it) }
    fn npy(it: &InitialState) -> Option<&[u8]> { InitialState::npy(it) }
    fn amplitudes(it: &InitialState) -> Result<Amplitudes, PlanError> { InitialState::amplitudes(it) }
};

const _: () = {
    fn _traits() where Mitigation: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Default {}
    fn _fields(it: &Mitigation) { is::<u64>(&it.mem_shots); is::<bool>(&it.twirled); }
    fn is_twirled(a: &str) -> Result<bool, Diagnostic> { Mitigation::is_twirled(a) }
};

const _: () = {
    fn _traits() where NpyArray<'static>: Send + Sync {}
    fn read<'a>(a: &'a [u8]) -> Result<NpyArray<'a>, NpyError> { NpyArray::read(a) }
    fn header<'a>(a: &str, b: &[usize]) -> Vec<u8> { NpyArray::header(a, b) }
    fn shape<'it, 'a>(it: &'it NpyArray<'a>) -> &'it [usize] { NpyArray::shape(it) }
    fn real<'a>(it: &NpyArray<'a>, b: &[usize]) -> f64 { NpyArray::real(it, b) }
};

const _: () = {
    fn _traits() where NpyError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display, PlanError: From<NpyError> {}
    fn _variants(it: &NpyError) { match it {
        NpyError::NotNpy => {}
        NpyError::Archive => {}
        NpyError::Pickle => {}
        NpyError::Header => {}
        NpyError::Type(a) => is::<String>(a),
        NpyError::Square(a) => is::<u64>(a),
        NpyError::Shape(a) => is::<String>(a),
        NpyError::Length(a) => is::<u64>(a),
        NpyError::TooWide(a) => is::<u32>(a),
        NpyError::Size { expected, found } => { is::<usize>(expected); is::<usize>(found) }
        _ => {}
    } }
    fn help(it: &NpyError) -> &'static str { NpyError::help(it) }
};

const _: () = {
    fn _traits() where Plan: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Plan) { is::<Program>(&it.circuit); is::<Option<InitialState>>(&it.initial_state); is::<Scheme>(&it.scheme); is::<u64>(&it.shadow_size); is::<NonZeroU64>(&it.shots_per_setting); is::<u64>(&it.random_seed); is::<u64>(&it.point); is::<NoiseModel>(&it.noise); is::<Backend>(&it.backend); is::<Vec<u64>>(&it.layout); is::<Option<Mitigation>>(&it.mitigation); }
    fn digest(it: &Plan) -> Digest { Plan::digest(it) }
    fn differences(it: &Plan, b: &Plan) -> Vec<Difference> { Plan::differences(it, b) }
    fn settle(it: Plan, b: &Limits) -> Result<Plan, PlanError> { Plan::settle(it, b) }
    fn engine(it: &Plan) -> Engine { Plan::engine(it) }
    fn device(it: &Plan) -> Option<&str> { Plan::device(it) }
    fn backend_name(it: &Plan) -> &str { Plan::backend_name(it) }
    fn calibration_shots(it: &Plan) -> Result<Vec<ShotBlock>, PlanError> { Plan::calibration_shots(it) }
    fn total_shots(it: &Plan) -> u64 { Plan::total_shots(it) }
    fn memory_needed(it: &Plan) -> Result<u64, PlanError> { Plan::memory_needed(it) }
    fn prepare(it: &Plan) -> Result<Prepared, PlanError> { Plan::prepare(it) }
    fn target(it: &Plan) -> Result<Target, PlanError> { Plan::target(it) }
    fn prepares_same_state(it: &Plan, b: &Plan) -> bool { Plan::prepares_same_state(it, b) }
    fn noiseless(it: &Plan) -> Plan { Plan::noiseless(it) }
    const _: u64 = Plan::DEFAULT_SEED;
    fn new(a: impl Into<Program>, b: u64) -> Plan { Plan::new(a, b) }
    fn num_qubits(it: &Plan) -> usize { Plan::num_qubits(it) }
    fn variant(it: &Plan) -> Variant { Plan::variant(it) }
    fn measurement(it: &Plan) -> Measurement<'_> { Plan::measurement(it) }
    fn seed(it: &Plan) -> Seed { Plan::seed(it) }
    fn without_amplitudes(it: &Plan) -> Plan { Plan::without_amplitudes(it) }
};

const _: () = {
    fn _traits() where PlanError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display + From<CircuitError> + From<NpyError> + From<AmplitudesError> + From<SimError> + From<NoiseError>, Diagnostic: From<PlanError> {}
    fn _variants(it: &PlanError) { match it {
        PlanError::NoShots => {}
        PlanError::TooManyShots(a) => is::<u64>(a),
        PlanError::MemShots(a) => is::<u64>(a),
        PlanError::Qasm { line, message, help } => { is::<usize>(line); is::<String>(message); is::<Option<String>>(help) }
        PlanError::Width { declared, actual } => { is::<usize>(declared); is::<usize>(actual) }
        PlanError::TextTooLong(a) => is::<u64>(a),
        PlanError::Circuit(a) => is::<CircuitError>(a),
        PlanError::Npy(a) => is::<NpyError>(a),
        PlanError::Amplitudes(a) => is::<AmplitudesError>(a),
        PlanError::NoAmplitudes(a) => is::<Digest>(a),
        PlanError::StateHash(a) => is::<Digest>(a),
        PlanError::StateWidth { width, num_qubits } => { is::<usize>(width); is::<usize>(num_qubits) }
        PlanError::Sim(a) => is::<SimError>(a),
        PlanError::Noise(a) => is::<NoiseError>(a),
        PlanError::TooBig { engine, num_qubits, needed, limit } => { is::<Engine>(engine); is::<usize>(num_qubits); is::<u64>(needed); is::<u64>(limit) }
        PlanError::Estimator(a) => is::<Estimator>(a),
        PlanError::NotSimulated => {}
        PlanError::OnlySimulated => {}
        PlanError::DeviceShots(a) => is::<u64>(a),
        PlanError::Malformed(a) => is::<&'static str>(a),
        PlanError::TwirledCounts => {}
        PlanError::TwirledSize { num_qubits, mem_shots } => { is::<usize>(num_qubits); is::<u64>(mem_shots) }
        PlanError::WideTarget(a) => is::<usize>(a),
        PlanError::MixedTarget => {}
        PlanError::PhysicalQubits { labels, num_qubits } => { is::<usize>(labels); is::<usize>(num_qubits) }
        PlanError::TooManyObservables => {}
        PlanError::HamiltonianWeight => {}
        PlanError::ObservableWidth { label, width, num_qubits } => { is::<String>(label); is::<usize>(width); is::<usize>(num_qubits) }
        PlanError::Coefficient(a) => is::<String>(a),
        PlanError::Parameter(a) => is::<String>(a),
        PlanError::LongLabel(a) => is::<String>(a),
        PlanError::ControlCharacter(a) => is::<String>(a),
        PlanError::LongPrompt => {}
        PlanError::TooManyTags => {}
        _ => {}
    } }
    fn help(it: &PlanError) -> String { PlanError::help(it) }
};

const _: () = {
    fn _traits() where Program: Send + Sync + Clone + From<Circuit> + PartialEq + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn new(a: Circuit) -> Program { Program::new(a) }
    fn parse(a: &str) -> Result<Program, PlanError> { Program::parse(a) }
    fn num_qubits(it: &Program) -> usize { Program::num_qubits(it) }
    fn qasm(it: &Program) -> &str { Program::qasm(it) }
    fn sha256(it: &Program) -> Digest { Program::sha256(it) }
    fn circuit(it: &Program) -> Result<&Circuit, PlanError> { Program::circuit(it) }
};

const _: () = {
    fn _traits() where Scheme: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema + FromStr<Err = Diagnostic> {}
    fn _variants(it: &Scheme) { match it {
        Scheme::Uniform => {}
        Scheme::Tailored(a) => is::<BasisCycle>(a),
        Scheme::Counts => {}
        _ => {}
    } }
    fn name(it: &Scheme) -> &'static str { Scheme::name(it) }
};

const _: () = {
    fn _traits() where Variant: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned + JsonSchema + FromStr<Err = Diagnostic> + Display {}
    fn _variants(it: &Variant) { match it {
        Variant::V0 => {}
        Variant::V1 => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where BoundCircuit: Send + Sync + Clone + Debug {}
    fn _fields(it: &BoundCircuit) { is::<Program>(&it.program); is::<BTreeMap<String, f64>>(&it.parameters); is::<Vec<u64>>(&it.physical_qubits); is::<BTreeMap<String, String>>(&it.includes); is::<Vec<String>>(&it.notes); }
};

const _: () = {
    fn _traits() where CircuitFile: Send + Sync + Clone + Debug {}
    fn read(a: &Path) -> Result<CircuitFile, Diagnostic> { CircuitFile::read(a) }
    fn from_bytes(a: &Path, b: &[u8]) -> Result<CircuitFile, Diagnostic> { CircuitFile::from_bytes(a, b) }
    fn released(a: &Versioned) -> Result<CircuitFile, Diagnostic> { CircuitFile::released(a) }
    fn text(it: &CircuitFile) -> &str { CircuitFile::text(it) }
    fn defaults(it: &CircuitFile) -> &BTreeMap<String, f64> { CircuitFile::defaults(it) }
    fn trial_values(it: &CircuitFile) -> BTreeMap<String, f64> { CircuitFile::trial_values(it) }
    fn bind(it: &CircuitFile, b: &BTreeMap<String, f64>) -> Result<BoundCircuit, Diagnostic> { CircuitFile::bind(it, b) }
    fn versioned(it: &CircuitFile, b: &BoundCircuit) -> Result<Option<Arc<Versioned>>, Diagnostic> { CircuitFile::versioned(it, b) }
};

const _: () = {
    fn _traits() where ReleaseKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &ReleaseKind) { match it {
        ReleaseKind::Circuit => {}
        ReleaseKind::Parameters => {}
    } }
};

const _: () = {
    fn _traits() where ReleaseRef: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _fields(it: &ReleaseRef) { is::<ReleaseKind>(&it.kind); is::<Slug>(&it.name); is::<semver::Version>(&it.version); is::<Digest>(&it.sha256); let ReleaseRef { kind: _, name: _, version: _, sha256: _ } = it; }
};

const _: () = {
    fn _traits() where Texts: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Texts) { is::<String>(&it.text); is::<BTreeMap<String, String>>(&it.others); let Texts { text: _, others: _ } = it; }
    fn sha256(it: &Texts) -> Digest { Texts::sha256(it) }
};

const _: () = {
    fn _traits() where Versioned: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Versioned) { is::<ReleaseRef>(&it.id); is::<Option<String>>(&it.note); is::<Texts>(&it.texts); let Versioned { id: _, note: _, texts: _ } = it; }
};

const _: () = {
    fn _traits() where Labels: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Labels) { is::<String>(&it.experiment); is::<String>(&it.phase); is::<String>(&it.run_name); is::<String>(&it.circuit); is::<BTreeMap<String, f64>>(&it.parameters); is::<Vec<u64>>(&it.physical_qubits); is::<NoiseSource>(&it.noise); is::<String>(&it.backend_descriptor); is::<Option<f64>>(&it.precision); is::<Vec<ReleaseRef>>(&it.releases); is::<Option<SweepPoint>>(&it.sweep); is::<Map<String, Value>>(&it.metadata); is::<Vec<String>>(&it.tags); }
    fn check(it: &Labels, b: usize) -> Result<(), PlanError> { Labels::check(it, b) }
};

const _: () = {
    fn _traits() where Run: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Run) { is::<Slug>(&it.slug); is::<Labels>(&it.labels); is::<Plan>(&it.plan); is::<Vec<Observable>>(&it.observables); is::<Vec<Observable>>(&it.hamiltonian); is::<Estimator>(&it.estimator); is::<Tailoring>(&it.tailoring); is::<Checks>(&it.checks); is::<Authorship>(&it.authorship); }
    fn imitate(it: &mut Run, b: &str, c: &[u64]) -> Result<Vec<String>, Diagnostic> { Run::imitate(it, b, c) }
    fn new(a: Slug, b: Plan) -> Run { Run::new(a, b) }
    fn settle(it: Run, b: &Limits) -> Result<Run, PlanError> { Run::settle(it, b) }
    fn wanted(it: &Run) -> Wanted<'_> { Run::wanted(it) }
};

const _: () = {
    fn _traits() where Simulation: Send + Sync + Clone + Debug {}
    fn load(a: &SimulationRequest<'_>, b: &Limits) -> Result<Simulation, Diagnostic> { Simulation::load(a, b) }
    fn num_qubits(it: &Simulation) -> usize { Simulation::num_qubits(it) }
    fn output_bits(it: &Simulation) -> usize { Simulation::output_bits(it) }
    fn notes(it: &Simulation) -> &[String] { Simulation::notes(it) }
    fn engine(it: &Simulation) -> Engine { Simulation::engine(it) }
    fn measuring_all_if_none(it: Simulation) -> Simulation { Simulation::measuring_all_if_none(it) }
    fn prepare(it: &Simulation) -> Result<Prepared, Diagnostic> { Simulation::prepare(it) }
};

const _: () = {
    fn _traits() where SimulationRequest<'static>: Send + Sync + Clone + Debug + Default + PartialEq {}
    fn _fields<'a>(it: &SimulationRequest<'a>) { is::<&'a str>(&it.circuit); is::<Option<usize>>(&it.num_qubits); is::<BTreeMap<String, f64>>(&it.parameters); is::<Option<PathBuf>>(&it.initial_state); is::<Option<String>>(&it.noise); is::<Option<String>>(&it.backend); is::<bool>(&it.exact); }
    fn new<'a>(a: &'a str) -> SimulationRequest<'a> { SimulationRequest::new(a) }
};

const _: () = {
    fn _traits() where Slug: Send + Sync + Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Serialize + DeserializeOwned + FromStr<Err = SlugError> + TryFrom<String, Error = SlugError> + Display + JsonSchema, String: From<Slug> {}
    const _: usize = Slug::MAX_LEN;
    fn as_str(it: &Slug) -> &str { Slug::as_str(it) }
    fn key(it: &Slug) -> String { Slug::key(it) }
    fn prefix_from(a: &str) -> String { Slug::prefix_from(a) }
};

const _: () = {
    fn _traits() where SlugError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &SlugError) { match it {
        SlugError::Empty => {}
        SlugError::Character(a) => is::<char>(a),
        SlugError::Start(a) => is::<char>(a),
        SlugError::TooLong(a) => is::<usize>(a),
        _ => {}
    } }
    fn help(it: &SlugError) -> String { SlugError::help(it) }
};

const _: () = {
    fn _traits() where Source: Send + Sync + Clone + Debug + PartialEq + Eq {}
    fn read(a: &Path) -> Result<Source, Diagnostic> { Source::read(a) }
    fn decode(a: impl Into<String>, b: &[u8]) -> Result<Source, Diagnostic> { Source::decode(a, b) }
    fn new(a: impl Into<String>, b: &str) -> Source { Source::new(a, b) }
    fn name(it: &Source) -> &str { Source::name(it) }
    fn text(it: &Source) -> &str { Source::text(it) }
    fn error(it: &Source, b: Range<usize>, c: impl Into<String>) -> Diagnostic { Source::error(it, b, c) }
    fn place(it: &Source, b: Range<usize>, c: Diagnostic) -> Diagnostic { Source::place(it, b, c) }
};

const _: () = {
    fn _traits() where ParameterSet: Clone + Debug {}
    fn _fields(it: &ParameterSet) { is::<Vec<Placed<String>>>(&it.names); is::<Vec<Point>>(&it.points); is::<Value>(&it.context); is::<Option<Arc<Versioned>>>(&it.release); is::<Texts>(&it.texts); }
    fn parse(a: &Path, b: Source) -> Result<ParameterSet, Diagnostic> { ParameterSet::parse(a, b) }
    fn released(a: &Versioned) -> Result<ParameterSet, Diagnostic> { ParameterSet::released(a) }
    fn values_at(it: &ParameterSet, b: &Point) -> BTreeMap<String, f64> { ParameterSet::values_at(it, b) }
};

const _: () = {
    fn _traits() where Point: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields(it: &Point) { is::<u64>(&it.key); is::<Vec<f64>>(&it.values); is::<BTreeMap<String, String>>(&it.context); }
};

const _: () = {
    fn _traits() where Sweep: Clone + Debug + PartialEq {}
    fn _fields(it: &Sweep) { is::<ParameterSet>(&it.set); }
    fn batch(it: &Sweep) -> &Slug { Sweep::batch(it) }
    fn run_at(it: &Sweep, b: &Point) -> Result<Run, Box<RejectedRun>> { Sweep::run_at(it, b) }
};

const _: () = {
    fn _traits() where SweepPoint: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &SweepPoint) { is::<Slug>(&it.batch); is::<BTreeMap<String, f64>>(&it.values); is::<Value>(&it.context); is::<BTreeMap<String, String>>(&it.cells); }
};
