//! The public items of `shotbook-sim` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_circuit::{Circuit, Instruction};
use shotbook_circuit::classical::EvalError;
use shotbook_shadows::{Basis, BasisCycle, Observable, PauliString, ShotBlock};
use shotbook_sim::{Amplitudes, AmplitudesError, Bases, Engine, GateNoise, JointFlip, Measurement, NoiseError, NoiseModel, Prepared, Probability, Rates, ReadoutError, Seed, SimError, Thermal};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroU64;
use std::ops::Range;

fn use_portable_kernels(a: bool) { shotbook_sim::use_portable_kernels(a) }
fn calibration_shots(a: &NoiseModel, b: &[bool], c: bool, d: Seed, e: Range<u64>) -> ShotBlock { shotbook_sim::calibration_shots(a, b, c, d, e) }
fn stabilizers(a: &Circuit) -> Option<Vec<Observable>> { shotbook_sim::stabilizers(a) }
const _: &str = shotbook_sim::GENERATOR;

const _: () = {
    fn _traits() where Amplitudes: Send + Sync + Clone + PartialEq + Debug {}
    fn new(a: Vec<Complex64>) -> Result<Amplitudes, AmplitudesError> { Amplitudes::new(a) }
    fn num_qubits(it: &Amplitudes) -> usize { Amplitudes::num_qubits(it) }
    fn values(it: &Amplitudes) -> &[Complex64] { Amplitudes::values(it) }
};

const _: () = {
    fn _traits() where AmplitudesError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display {}
    fn _variants(it: &AmplitudesError) { match it {
        AmplitudesError::Length { found } => is::<usize>(found),
        AmplitudesError::NotFinite { index } => is::<usize>(index),
        AmplitudesError::Norm { norm } => is::<f64>(norm),
        _ => {}
    } }
    fn help(it: &AmplitudesError) -> String { AmplitudesError::help(it) }
};

const _: () = {
    fn _traits() where Engine: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Engine) { match it {
        Engine::Statevector => {}
        Engine::Stabilizer => {}
        Engine::DensityMatrix => {}
        _ => {}
    } }
    const _: &'static [Engine] = Engine::ALL;
    fn choose(a: &Circuit, b: bool, c: &NoiseModel) -> Engine { Engine::choose(a, b, c) }
    fn check(it: Engine, b: &Circuit, c: bool, d: &NoiseModel) -> Result<(), SimError> { Engine::check(it, b, c, d) }
    fn name(it: Engine) -> &'static str { Engine::name(it) }
    fn memory_needed(it: Engine, b: &Circuit, c: &NoiseModel) -> u64 { Engine::memory_needed(it, b, c) }
};

const _: () = {
    fn _traits() where SimError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display + From<NoiseError> + From<EvalError> {}
    fn _variants(it: &SimError) { match it {
        SimError::Noise(a) => is::<NoiseError>(a),
        SimError::Unsuited { engine, what } => { is::<Engine>(engine); is::<String>(what) }
        SimError::InitialStateWidth { found, num_qubits } => { is::<usize>(found); is::<usize>(num_qubits) }
        SimError::ObservableWidth { found, num_qubits } => { is::<usize>(found); is::<usize>(num_qubits) }
        SimError::BasesWidth { found, num_qubits } => { is::<usize>(found); is::<usize>(num_qubits) }
        SimError::TooManyTurns { limit } => is::<u32>(limit),
        SimError::TooManyBranches { limit } => is::<usize>(limit),
        SimError::Classical(a) => is::<EvalError>(a),
        SimError::OutOfMemory { engine, num_qubits } => { is::<Engine>(engine); is::<usize>(num_qubits) }
        _ => {}
    } }
    fn is_the_circuits_fault(it: &SimError) -> bool { SimError::is_the_circuits_fault(it) }
    fn help(it: &SimError) -> String { SimError::help(it) }
};

const _: () = {
    fn _traits() where Bases<'static>: Send + Sync + Clone + Copy + Debug + PartialEq {}
    fn _variants<'a>(it: &Bases<'a>) { match it {
        Bases::Uniform => {}
        Bases::Cycle(a) => is::<&'a BasisCycle>(a),
        Bases::AsWritten => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Measurement<'static>: Send + Sync + Clone + Copy + Debug + PartialEq {}
    fn _fields<'a>(it: &Measurement<'a>) { is::<Bases<'a>>(&it.bases); is::<NonZeroU64>(&it.shots_per_setting); is::<bool>(&it.twirled); }
    fn new<'a>(a: Bases<'a>) -> Measurement<'a> { Measurement::new(a) }
    fn bases_of<'a>(it: &Measurement<'a>, b: Seed, c: usize, d: impl Iterator<Item = u64>) -> Option<Vec<Basis>> { Measurement::bases_of(it, b, c, d) }
    fn flips_of<'a>(it: &Measurement<'a>, b: Seed, c: usize, d: Range<u64>) -> Vec<bool> { Measurement::flips_of(it, b, c, d) }
    fn calibration_flips_of<'a>(it: &Measurement<'a>, b: Seed, c: usize, d: Range<u64>) -> Vec<bool> { Measurement::calibration_flips_of(it, b, c, d) }
};

const _: () = {
    fn _traits() where GateNoise: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &GateNoise) { is::<Rates>(&it.depolarizing); is::<BTreeMap<String, Rates>>(&it.pauli); is::<Rates>(&it.amplitude_damping); is::<Rates>(&it.phase_damping); is::<Option<Thermal>>(&it.thermal); is::<bool>(&it.virtual_z); }
};

const _: () = {
    fn _traits() where JointFlip: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &JointFlip) { is::<BTreeSet<usize>>(&it.qubits); is::<Probability>(&it.chance); let JointFlip { qubits: _, chance: _ } = it; }
};

const _: () = {
    fn _traits() where NoiseError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display, SimError: From<NoiseError> {}
    fn _variants(it: &NoiseError) { match it {
        NoiseError::NotAProbability { value } => is::<f64>(value),
        NoiseError::NotATime { value } => is::<f64>(value),
        NoiseError::T2TooLong { qubit, t1, t2 } => { is::<usize>(qubit); is::<f64>(t1); is::<f64>(t2) }
        NoiseError::NotAPauliError { letters } => is::<String>(letters),
        NoiseError::PaulisExceedOne { total } => is::<f64>(total),
        NoiseError::NoSuchPair { pair, num_qubits } => { is::<[u32; 2]>(pair); is::<usize>(num_qubits) }
        NoiseError::NoSuchQubit { qubit, num_qubits } => { is::<usize>(qubit); is::<usize>(num_qubits) }
        NoiseError::ListWidth { found, num_qubits } => { is::<usize>(found); is::<usize>(num_qubits) }
        NoiseError::ReadoutWidth { found, num_qubits } => { is::<usize>(found); is::<usize>(num_qubits) }
        _ => {}
    } }
    fn help(it: &NoiseError) -> String { NoiseError::help(it) }
};

const _: () = {
    fn _traits() where NoiseModel: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn with_gates(it: NoiseModel, b: GateNoise) -> NoiseModel { NoiseModel::with_gates(it, b) }
    fn gates(it: &NoiseModel) -> Option<&GateNoise> { NoiseModel::gates(it) }
    fn gate_fidelity(it: &NoiseModel, b: &Instruction) -> f64 { NoiseModel::gate_fidelity(it, b) }
    fn with_readout(it: NoiseModel, b: Vec<ReadoutError>) -> NoiseModel { NoiseModel::with_readout(it, b) }
    fn readout(it: &NoiseModel) -> &[ReadoutError] { NoiseModel::readout(it) }
    fn with_joint_flips(it: NoiseModel, b: Vec<JointFlip>) -> NoiseModel { NoiseModel::with_joint_flips(it, b) }
    fn joint_flips(it: &NoiseModel) -> &[JointFlip] { NoiseModel::joint_flips(it) }
    fn is_noiseless(it: &NoiseModel) -> bool { NoiseModel::is_noiseless(it) }
    fn check(it: &NoiseModel, b: usize) -> Result<(), NoiseError> { NoiseModel::check(it, b) }
};

const _: () = {
    fn _traits() where Probability: Send + Sync + Clone + Copy + Debug + Default + PartialEq + PartialOrd + Serialize + DeserializeOwned + JsonSchema + TryFrom<f64, Error = NoiseError> + Display {}
    fn new(a: f64) -> Result<Probability, NoiseError> { Probability::new(a) }
    fn get(it: Probability) -> f64 { Probability::get(it) }
};

const _: () = {
    fn _traits() where Rates: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Rates) { is::<Vec<f64>>(&it.one_qubit); is::<f64>(&it.two_qubit); is::<Vec<([u32; 2], f64)>>(&it.pairs); let Rates { one_qubit: _, two_qubit: _, pairs: _ } = it; }
};

const _: () = {
    fn _traits() where ReadoutError: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &ReadoutError) { is::<Probability>(&it.flip_0_to_1); is::<Probability>(&it.flip_1_to_0); let ReadoutError { flip_0_to_1: _, flip_1_to_0: _ } = it; }
};

const _: () = {
    fn _traits() where Thermal: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Thermal) { is::<Vec<f64>>(&it.t1_seconds); is::<Vec<f64>>(&it.t2_seconds); is::<Rates>(&it.gate_seconds); let Thermal { t1_seconds: _, t2_seconds: _, gate_seconds: _ } = it; }
};

const _: () = {
    fn _traits() where Prepared: Send + Sync + Debug {}
    fn new(a: &Circuit, b: Option<&Amplitudes>, c: &NoiseModel, d: Engine) -> Result<Prepared, SimError> { Prepared::new(a, b, c, d) }
    fn num_qubits(it: &Prepared) -> usize { Prepared::num_qubits(it) }
    fn shadows(it: &Prepared, b: Seed, c: Range<u64>) -> Result<ShotBlock, SimError> { Prepared::shadows(it, b, c) }
    fn counts(it: &Prepared, b: Seed, c: Range<u64>) -> Result<ShotBlock, SimError> { Prepared::counts(it, b, c) }
    fn expectations(it: &Prepared, b: &[PauliString]) -> Result<Vec<f64>, SimError> { Prepared::expectations(it, b) }
    fn exact(it: &Prepared, b: &[Observable], c: &[Observable]) -> Result<Vec<f64>, SimError> { Prepared::exact(it, b, c) }
    fn amplitudes(it: &Prepared) -> Option<Vec<Complex64>> { Prepared::amplitudes(it) }
    fn shots(it: &Prepared, b: Measurement<'_>, c: Seed, d: Range<u64>) -> Result<ShotBlock, SimError> { Prepared::shots(it, b, c, d) }
};

const _: () = {
    fn _traits() where Seed: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + JsonSchema {}
    fn new(a: u64) -> Seed { Seed::new(a) }
    fn at_point(it: Seed, b: u64) -> Seed { Seed::at_point(it, b) }
};
