//! The public items of `shotbook-shadows` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_shadows::{Basis, BasisCycle, Budget, CalibrationError, Counts, Demand, EnergyTally, Entropy, EntropyTally, Estimate, EstimateError, Estimator, FidelityTally, Observable, PauliError, PauliString, ReadoutCalibration, RegisterRows, ShotBlock, ShotError, SubsystemError, Tailoring, Tally, Target, TargetError, TermCount, UnknownEstimator, Wanted};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

const _: () = {
    fn _traits() where Basis: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Basis) { match it {
        Basis::X => {}
        Basis::Y => {}
        Basis::Z => {}
    } }
    const _: &[Basis] = &Basis::ALL;
    fn from_letter(a: char) -> Option<Basis> { Basis::from_letter(a) }
    fn letter(it: Basis) -> char { Basis::letter(it) }
};

const _: () = {
    fn _traits() where Entropy: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Entropy) { is::<Vec<usize>>(&it.qubits); is::<Option<f64>>(&it.value); is::<[f64; 2]>(&it.ci); is::<Option<f64>>(&it.purity); is::<[f64; 2]>(&it.purity_ci); }
};

const _: () = {
    fn _traits() where EntropyTally: Send + Sync + Debug {}
    const _: usize = EntropyTally::MAX_QUBITS;
    const _: usize = EntropyTally::MAX_STRINGS;
    fn new(a: &[Vec<usize>], b: usize) -> Result<EntropyTally, SubsystemError> { EntropyTally::new(a, b) }
    fn check(a: &[usize], b: usize) -> Result<(), SubsystemError> { EntropyTally::check(a, b) }
    fn try_add(it: &mut EntropyTally, b: &ShotBlock) -> Result<(), SubsystemError> { EntropyTally::try_add(it, b) }
    fn finish(it: EntropyTally, b: bool) -> Vec<Entropy> { EntropyTally::finish(it, b) }
};

const _: () = {
    fn _traits() where SubsystemError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &SubsystemError) { match it {
        SubsystemError::Size(a) => is::<usize>(a),
        SubsystemError::NoSuchQubit(a) => is::<usize>(a),
        SubsystemError::Repeated(a) => is::<usize>(a),
        SubsystemError::TooMany => {}
        _ => {}
    } }
    fn help(it: &SubsystemError) -> String { SubsystemError::help(it) }
};

const _: () = {
    fn _traits() where Estimate: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Estimate) { is::<String>(&it.observable); is::<f64>(&it.coefficient); is::<Option<f64>>(&it.value); is::<Option<f64>>(&it.stderr); is::<[f64; 2]>(&it.ci); is::<u64>(&it.shots); is::<Option<TermCount>>(&it.terms); }
    const _: f64 = Estimate::MISS_RATE;
};

const _: () = {
    fn _traits() where TermCount: Send + Sync + Clone + Copy + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &TermCount) { is::<usize>(&it.total); is::<usize>(&it.unmeasured); is::<f64>(&it.unmeasured_weight); }
};

const _: () = {
    fn _traits() where Estimator: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned + JsonSchema + Display + FromStr<Err = UnknownEstimator> {}
    fn _variants(it: &Estimator) { match it {
        Estimator::Matched => {}
        Estimator::Inverse => {}
        Estimator::MedianOfMeans => {}
        _ => {}
    } }
    const _: &[Estimator] = &Estimator::ALL;
    fn name(it: Estimator) -> &'static str { Estimator::name(it) }
};

const _: () = {
    fn _traits() where UnknownEstimator: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
};

const _: () = {
    fn _traits() where FidelityTally: Send + Sync + Debug {}
    fn new(a: &Target) -> Option<FidelityTally> { FidelityTally::new(a) }
    fn try_add(it: &mut FidelityTally, b: &ShotBlock) -> Result<(), EstimateError> { FidelityTally::try_add(it, b) }
    fn finish(it: FidelityTally) -> Estimate { FidelityTally::finish(it) }
};

const _: () = {
    fn _traits() where Target: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _variants(it: &Target) { match it {
        Target::Expectations(a) => is::<Vec<Observable>>(a),
        Target::Stabilizers(a) => is::<Vec<Observable>>(a),
        _ => {}
    } }
    const _: &'static str = Target::LABEL;
    const _: usize = Target::MAX_DENSE_QUBITS;
    fn all_strings(a: usize) -> Vec<PauliString> { Target::all_strings(a) }
    fn strings(it: &Target) -> &[Observable] { Target::strings(it) }
    fn check(it: &Target, b: usize) -> Result<(), TargetError> { Target::check(it, b) }
    fn projector(it: &Target) -> Option<Vec<Observable>> { Target::projector(it) }
    fn from_energy(a: Estimate) -> Estimate { Target::from_energy(a) }
    fn bounds(a: &Estimate, b: &[Estimate]) -> Estimate { Target::bounds(a, b) }
};

const _: () = {
    fn _traits() where TargetError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
};

const _: () = {
    fn _traits() where Observable: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Observable) { is::<String>(&it.label); is::<PauliString>(&it.pauli); is::<f64>(&it.coefficient); }
    fn new(a: impl Into<String>, b: PauliString, c: f64) -> Observable { Observable::new(a, b, c) }
};

const _: () = {
    fn _traits() where PauliError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &PauliError) { match it {
        PauliError::Empty => {}
        PauliError::UnknownLetter(a) => is::<char>(a),
        PauliError::WrongLength { letters, num_qubits } => { is::<usize>(letters); is::<usize>(num_qubits) }
        PauliError::MissingQubit(a) => is::<char>(a),
        PauliError::NoSuchQubit { qubit, num_qubits } => { is::<String>(qubit); is::<usize>(num_qubits) }
        PauliError::RepeatedQubit(a) => is::<usize>(a),
        _ => {}
    } }
    fn help(it: &PauliError) -> String { PauliError::help(it) }
};

const _: () = {
    fn _traits() where PauliString: Send + Sync + Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + Serialize + DeserializeOwned + JsonSchema {}
    fn parse(a: &str, b: usize) -> Result<PauliString, PauliError> { PauliString::parse(a, b) }
    fn from_factors(a: usize, b: impl IntoIterator<Item = (usize, Basis)>) -> Result<PauliString, PauliError> { PauliString::from_factors(a, b) }
    fn num_qubits(it: &PauliString) -> usize { PauliString::num_qubits(it) }
    fn factors(it: &PauliString) -> &[(usize, Basis)] { PauliString::factors(it) }
    fn weight(it: &PauliString) -> usize { PauliString::weight(it) }
    fn reversed(it: &PauliString) -> PauliString { PauliString::reversed(it) }
};

const _: () = {
    fn _traits() where CalibrationError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display, EstimateError: From<CalibrationError> {}
    fn _variants(it: &CalibrationError) { match it {
        CalibrationError::Malformed(a) => is::<String>(a),
        CalibrationError::UnreadableQubit { qubit, flip_0_to_1, flip_1_to_0, shots } => { is::<usize>(qubit); is::<f64>(flip_0_to_1); is::<f64>(flip_1_to_0); is::<u64>(shots) }
        CalibrationError::NearlySingular { shots_per_state } => is::<u64>(shots_per_state),
        CalibrationError::IllConditioned { qubit, condition_number } => { is::<Option<usize>>(qubit); is::<f64>(condition_number) }
        _ => {}
    } }
    fn help(it: &CalibrationError) -> String { CalibrationError::help(it) }
};

const _: () = {
    fn _traits() where ReadoutCalibration: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    const _: u64 = ReadoutCalibration::MAX_TWIRLED_BITS;
    fn preparations(a: usize) -> Vec<Vec<bool>> { ReadoutCalibration::preparations(a) }
    fn from_shots(a: usize, b: &[ShotBlock]) -> Result<ReadoutCalibration, CalibrationError> { ReadoutCalibration::from_shots(a, b) }
    fn from_counts(a: Vec<Vec<u64>>) -> Result<ReadoutCalibration, CalibrationError> { ReadoutCalibration::from_counts(a) }
    fn states(a: usize, b: bool) -> Vec<Vec<bool>> { ReadoutCalibration::states(a, b) }
    fn from_states(a: usize, b: bool, c: &[ShotBlock]) -> Result<ReadoutCalibration, CalibrationError> { ReadoutCalibration::from_states(a, b, c) }
    fn from_twirled_shots(a: &ShotBlock) -> Result<ReadoutCalibration, CalibrationError> { ReadoutCalibration::from_twirled_shots(a) }
    fn is_twirled(it: &ReadoutCalibration) -> bool { ReadoutCalibration::is_twirled(it) }
    fn num_qubits(it: &ReadoutCalibration) -> usize { ReadoutCalibration::num_qubits(it) }
    fn shots_per_state(it: &ReadoutCalibration) -> u64 { ReadoutCalibration::shots_per_state(it) }
    fn total_shots(it: &ReadoutCalibration) -> u64 { ReadoutCalibration::total_shots(it) }
    fn is_full(it: &ReadoutCalibration) -> bool { ReadoutCalibration::is_full(it) }
    fn condition_number(it: &ReadoutCalibration) -> f64 { ReadoutCalibration::condition_number(it) }
    fn check_invertible(it: &ReadoutCalibration) -> Result<(), CalibrationError> { ReadoutCalibration::check_invertible(it) }
    fn full_counts(it: &ReadoutCalibration) -> Option<&[Vec<u64>]> { ReadoutCalibration::full_counts(it) }
    fn flip_rates(it: &ReadoutCalibration) -> Vec<[f64; 2]> { ReadoutCalibration::flip_rates(it) }
};

const _: () = {
    fn _traits() where Counts: Send + Sync + Clone + Debug + Default {}
    const _: usize = Counts::MAX_DISTINCT;
    fn add(it: &mut Counts, b: &RegisterRows) { Counts::add(it, b) }
    fn distinct(it: &Counts) -> usize { Counts::distinct(it) }
    fn finish(it: Counts) -> BTreeMap<String, u64> { Counts::finish(it) }
};

const _: () = {
    fn _traits() where RegisterRows: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn new(a: Vec<u32>) -> RegisterRows { RegisterRows::new(a) }
    fn from_text(a: Vec<u32>, b: Vec<u8>) -> Result<RegisterRows, ShotError> { RegisterRows::from_text(a, b) }
    fn push(it: &mut RegisterRows, b: impl IntoIterator<Item = bool>) { RegisterRows::push(it, b) }
    fn widths(it: &RegisterRows) -> &[u32] { RegisterRows::widths(it) }
    fn key_len(it: &RegisterRows) -> usize { RegisterRows::key_len(it) }
    fn text(it: &RegisterRows) -> &[u8] { RegisterRows::text(it) }
};

const _: () = {
    fn _traits() where ShotBlock: Send + Sync + Serialize + JsonSchema + Clone + Debug + PartialEq + Eq + DeserializeOwned {}
    fn from_rows(a: usize, b: &[Basis], c: &[bool]) -> Result<ShotBlock, ShotError> { ShotBlock::from_rows(a, b, c) }
    fn from_text(a: usize, b: &[u8], c: &[u8]) -> Result<ShotBlock, ShotError> { ShotBlock::from_text(a, b, c) }
    fn to_text(it: &ShotBlock) -> (Vec<u8>, Vec<u8>) { ShotBlock::to_text(it) }
    fn new(a: usize) -> ShotBlock { ShotBlock::new(a) }
    fn with_capacity(a: usize, b: usize) -> ShotBlock { ShotBlock::with_capacity(a, b) }
    fn with_registers(it: ShotBlock, b: RegisterRows) -> Result<ShotBlock, ShotError> { ShotBlock::with_registers(it, b) }
    fn registers(it: &ShotBlock) -> &RegisterRows { ShotBlock::registers(it) }
    fn len(it: &ShotBlock) -> usize { ShotBlock::len(it) }
    fn is_empty(it: &ShotBlock) -> bool { ShotBlock::is_empty(it) }
    fn num_qubits(it: &ShotBlock) -> usize { ShotBlock::num_qubits(it) }
    fn basis(it: &ShotBlock, b: usize, c: usize) -> Basis { ShotBlock::basis(it, b, c) }
    fn outcome(it: &ShotBlock, b: usize, c: usize) -> bool { ShotBlock::outcome(it, b, c) }
    fn push(it: &mut ShotBlock, b: &[Basis], c: &[bool]) { ShotBlock::push(it, b, c) }
    fn append(it: &mut ShotBlock, b: &ShotBlock) { ShotBlock::append(it, b) }
    fn try_append(it: &mut ShotBlock, b: &ShotBlock) -> Result<(), ShotError> { ShotBlock::try_append(it, b) }
};

const _: () = {
    fn _traits() where ShotError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &ShotError) { match it {
        ShotError::Ragged { num_qubits, bases, outcomes } => { is::<usize>(num_qubits); is::<usize>(bases); is::<usize>(outcomes) }
        ShotError::BadBasis { shot, qubit, found } => { is::<usize>(shot); is::<usize>(qubit); is::<u8>(found) }
        ShotError::BadOutcome { shot, qubit, found } => { is::<usize>(shot); is::<usize>(qubit); is::<u8>(found) }
        ShotError::Registers => {}
        ShotError::WrongWidth { expected, found } => { is::<usize>(expected); is::<usize>(found) }
        _ => {}
    } }
};

const _: () = {
    fn _traits() where BasisCycle: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + TryFrom<Vec<String>, Error = &'static str>, Vec<String>: From<BasisCycle> {}
    fn tailored(a: Wanted<'_>, b: Tailoring, c: u64) -> BasisCycle { BasisCycle::tailored(a, b, c) }
    fn is_empty(it: &BasisCycle) -> bool { BasisCycle::is_empty(it) }
    fn num_qubits(it: &BasisCycle) -> usize { BasisCycle::num_qubits(it) }
    fn setting(it: &BasisCycle, b: u64) -> &[Basis] { BasisCycle::setting(it, b) }
};

const _: () = {
    fn _traits() where Budget: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields(it: &Budget) { is::<u64>(&it.shots); is::<Option<BasisCycle>>(&it.cycle); is::<String>(&it.reason); }
};

const _: () = {
    fn _traits() where Demand<'static>: Send + Sync + Clone + Copy + Debug {}
    fn _fields<'a>(it: &Demand<'a>) { is::<Wanted<'a>>(&it.wanted); is::<f64>(&it.precision); is::<Option<Tailoring>>(&it.tailoring); is::<u64>(&it.shots_per_setting); is::<&'a [f64]>(&it.contrasts); let Demand { wanted: _, precision: _, tailoring: _, shots_per_setting: _, contrasts: _ } = it; }
    fn budget(it: &Demand<'_>, b: u64) -> Result<Budget, String> { Demand::budget(it, b) }
};

const _: () = {
    fn _traits() where Tailoring: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Tailoring) { match it {
        Tailoring::LeastError => {}
        Tailoring::ShadowGrouping => {}
        Tailoring::Derandomization => {}
        Tailoring::Grouped => {}
        _ => {}
    } }
    const _: &'static [Tailoring] = Tailoring::ALL;
    fn name(it: Tailoring) -> &'static str { Tailoring::name(it) }
};

const _: () = {
    fn _traits() where Wanted<'static>: Send + Sync + Clone + Copy + Debug {}
    fn _fields<'a>(it: &Wanted<'a>) { is::<usize>(&it.num_qubits); is::<&'a [Observable]>(&it.observables); is::<&'a [Observable]>(&it.hamiltonian); let Wanted { num_qubits: _, observables: _, hamiltonian: _ } = it; }
};

const _: () = {
    fn _traits() where EnergyTally: Send + Sync + Debug {}
    const _: &'static str = EnergyTally::LABEL;
    fn new(a: Tally) -> EnergyTally { EnergyTally::new(a) }
    fn try_add(it: &mut EnergyTally, b: &ShotBlock) -> Result<(), EstimateError> { EnergyTally::try_add(it, b) }
    fn finish(it: EnergyTally) -> Estimate { EnergyTally::finish(it) }
};

const _: () = {
    fn _traits() where EstimateError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display + From<CalibrationError> {}
    fn _variants(it: &EstimateError) { match it {
        EstimateError::ObservableWidth { label, found, expected } => { is::<String>(label); is::<usize>(found); is::<usize>(expected) }
        EstimateError::ShotWidth { found, expected } => { is::<usize>(found); is::<usize>(expected) }
        EstimateError::Coefficient(a) => is::<String>(a),
        EstimateError::Calibration(a) => is::<CalibrationError>(a),
        _ => {}
    } }
    fn help(it: &EstimateError) -> String { EstimateError::help(it) }
};

const _: () = {
    fn _traits() where Tally: Send + Sync + Debug {}
    fn new(a: &[Observable], b: Estimator, c: Option<&ReadoutCalibration>, d: u64) -> Result<Tally, EstimateError> { Tally::new(a, b, c, d) }
    fn missing_with(it: Tally, b: f64) -> Tally { Tally::missing_with(it, b) }
    fn repeating(it: Tally, b: f64) -> Tally { Tally::repeating(it, b) }
    fn add(it: &mut Tally, b: &ShotBlock) { Tally::add(it, b) }
    fn try_add(it: &mut Tally, b: &ShotBlock) -> Result<(), EstimateError> { Tally::try_add(it, b) }
    fn finish(it: Tally) -> Vec<Estimate> { Tally::finish(it) }
};
