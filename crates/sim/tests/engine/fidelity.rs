//! A state's stabilizers, and fidelities from its shadows.

use std::num::NonZeroU64;

use shotbook_circuit::{Builtin, Circuit, Gate, Instruction, Qubit};
use shotbook_shadows::{EntropyTally, FidelityTally, Observable, PauliString, ShotBlock, Target};
use shotbook_sim::{Bases, Engine, Measurement, NoiseModel, Prepared, Seed, stabilizers};

use crate::{build, prepare, prepare_noisy, readout};

fn stabilizer_target(circuit: &Circuit) -> Target {
    Target::Stabilizers(stabilizers(circuit).unwrap())
}

#[test]
fn every_string_of_the_stabilizer_group_is_certain_in_the_statevector() {
    for seed in 0..10 {
        let circuit = build(Builtin::RandomClifford, 7, &[("seed", f64::from(seed))]);
        let target = stabilizer_target(&circuit);
        target.check(7).unwrap();
        let terms = target.projector().unwrap();
        let paulis = Vec::from_iter(terms.iter().map(|term| term.pauli.clone()));
        let dense = Prepared::new(&circuit, None, &NoiseModel::default(), Engine::Statevector);
        let values = dense.unwrap().expectations(&paulis).unwrap();
        assert_eq!(std::collections::BTreeSet::from_iter(&paulis).len(), 128);
        assert!(terms.iter().zip(values).all(|(t, v)| (128.0 * t.coefficient - v).abs() < 1e-9));
    }
    assert!(stabilizers(&build(Builtin::W, 3, &[])).is_none());
}

#[test]
fn generators_that_clash_or_depend_on_each_other_are_no_target() {
    let target = |strings: [&str; 2]| {
        let generator = |text| PauliString::parse(text, 2).unwrap();
        Target::Stabilizers(strings.map(|text| Observable::new("", generator(text), 1.0)).into())
    };
    assert!(target(["XX", "ZZ"]).check(2).is_ok());
    assert!(target(["XX", "ZI"]).check(2).is_err() && target(["XX", "XX"]).check(2).is_err());
}

/// Even readout error shrinks each string by a factor for each of its qubits, so the truth is known.
#[test]
fn coverage_of_fidelities() {
    const SEEDS: u64 = 300;
    let w = build(Builtin::W, 5, &[]);
    let strings = Target::all_strings(5);
    let values = prepare(&w).expectations(&strings).unwrap();
    let strings = strings.into_iter().zip(values).filter(|(_, value)| value.abs() > 1e-12);
    let w_target = Target::Expectations(strings.map(|(p, v)| Observable::new("", p, v)).collect());
    let (ghz, random) = (build(Builtin::Ghz, 10, &[]), build(Builtin::RandomClifford, 8, &[]));
    let [ghz_target, random_target] = [&ghz, &random].map(stabilizer_target);
    for (circuit, target, flip, shots, repeats, widest) in [
        (&ghz, &ghz_target, 0.02, 5000, 1, 0.3),
        (&ghz, &ghz_target, 0.001, 1000, 1, 0.6),
        (&ghz, &ghz_target, 0.05, 100, 1, 1.1),
        (&random, &random_target, 0.03, 3000, 1, 0.2),
        (&w, &w_target, 0.03, 1000, 1, 0.27),
        (&w, &w_target, 0.03, 3000, 20, 0.4),
    ] {
        let width = circuit.num_qubits();
        let shrunk = |s: Observable| {
            s.coefficient.powi(2) * f64::powi(1.0 - 2.0 * flip, s.pauli.weight() as i32)
        };
        let truth = f64::from(1 << width)
            * target.projector().unwrap().into_iter().map(shrunk).sum::<f64>();
        let state = prepare_noisy(circuit, &readout(&vec![(flip, flip); width]));
        let mut measurement = Measurement::new(Bases::Uniform);
        measurement.shots_per_setting = NonZeroU64::new(repeats).unwrap();
        let (mut covered, mut span, mut errors) = (0, 0.0, Vec::new());
        for seed in 0..SEEDS {
            let mut tally = FidelityTally::new(target).unwrap();
            tally.try_add(&state.shots(measurement, Seed::new(seed), 0..shots).unwrap()).unwrap();
            let found = tally.finish();
            covered += u64::from(found.ci[0] <= truth && truth <= found.ci[1]);
            span += (found.ci[1] - found.ci[0]) / SEEDS as f64;
            errors.extend(found.value.map(|value| value - truth));
        }
        let bias = errors.iter().sum::<f64>() / errors.len() as f64;
        println!(
            "{width} qubits, {shots} shots, {truth:.3}: {covered}/{SEEDS}, width {span:.3}, bias {bias:+.4}"
        );
        assert!(covered * 100 >= 93 * SEEDS && span <= widest && bias.abs() < span / 10.0);
    }
}

/// Errors that hit only some of the strings are the hard case, since few heavy ones are matched.
#[test]
fn coverage_with_repeated_settings_takes_little_more_than_the_spread() {
    const SEEDS: u64 = 300;
    let ghz = |width| build(Builtin::Ghz, width, &[]);
    let random = build(Builtin::RandomClifford, 6, &[]);
    let mut rows = Vec::new();
    for (circuit, error, flip, settings, repeats) in [
        (ghz(6), None, 0.02, 150, 40),
        (ghz(4), None, 0.03, 40, 100),
        (ghz(6), Some((Gate::Rx, 1.2)), 0.0, 150, 20),
        (ghz(6), Some((Gate::Rz, 1.2)), 0.01, 150, 20),
        (random.clone(), None, 0.02, 60, 50),
        (random, Some((Gate::Ry, 0.5)), 0.0, 100, 10),
    ] {
        let (width, target) = (circuit.num_qubits(), stabilizer_target(&circuit));
        let (terms, mut faulty) = (target.projector().unwrap(), circuit);
        if let Some((gate, angle)) = error {
            faulty.push(Instruction::new(gate, [Qubit(1)], [angle]).unwrap()).unwrap();
        }
        let state = prepare_noisy(&faulty, &readout(&vec![(flip, flip); width]));
        let values = state.exact(&terms, &[]).unwrap().into_iter().zip(&terms);
        let truth: f64 = values
            .map(|(it, term)| it * f64::powi(1.0 - 2.0 * flip, term.pauli.weight() as i32))
            .sum();
        let runs = repeated(&state, settings, repeats, SEEDS).map(|shots| {
            let mut tally = FidelityTally::new(&target).unwrap();
            tally.try_add(&shots).unwrap();
            let found = tally.finish();
            (found.value, found.ci)
        });
        rows.push(coverage_and_excess(runs, truth));
    }
    assert!(rows.iter().all(|&(covered, excess)| covered >= 0.93 && excess <= 1.5), "{rows:.3?}");
}

#[test]
fn coverage_of_purities_with_repeated_settings_takes_little_more_than_the_spread() {
    let mut rows = Vec::new();
    for (builtin, width, part, settings) in [
        (Builtin::Ghz, 6, 4, 100),
        (Builtin::Ghz, 6, 4, 50),
        (Builtin::Ghz, 3, 3, 40),
        (Builtin::W, 6, 3, 30),
        (Builtin::RandomClifford, 5, 4, 80),
    ] {
        let state = prepare(&build(builtin, width, &[]));
        let widened =
            |it: &PauliString| PauliString::from_factors(width, it.factors().to_vec()).unwrap();
        let values =
            state.expectations(&Vec::from_iter(Target::all_strings(part).iter().map(widened)));
        let truth = values.unwrap().iter().map(|it| it * it).sum::<f64>() / f64::from(1 << part);
        let runs = repeated(&state, settings, 40, 300).map(|shots| {
            let mut tally = EntropyTally::new(&[(0..part).collect()], width).unwrap();
            tally.try_add(&shots).unwrap();
            let found = tally.finish(true).remove(0);
            (found.purity, found.purity_ci)
        });
        rows.push(coverage_and_excess(runs, truth));
    }
    assert!(rows.iter().all(|&(covered, excess)| covered >= 0.93 && excess <= 1.5), "{rows:.3?}");
}

fn repeated(
    state: &Prepared,
    settings: u64,
    repeats: u64,
    seeds: u64,
) -> impl Iterator<Item = ShotBlock> {
    let mut measurement = Measurement::new(Bases::Uniform);
    measurement.shots_per_setting = NonZeroU64::new(repeats).unwrap();
    (0..seeds)
        .map(move |seed| state.shots(measurement, Seed::new(seed), 0..settings * repeats).unwrap())
}

/// How often the intervals hold, and their mean half-width over 1.96 times the values' error.
fn coverage_and_excess(
    runs: impl Iterator<Item = (Option<f64>, [f64; 2])>,
    truth: f64,
) -> (f64, f64) {
    let mean = |all: Vec<f64>| all.iter().sum::<f64>() / all.len() as f64;
    let runs = Vec::from_iter(runs);
    let holds = |[low, high]: [f64; 2]| low - 1e-9 <= truth && truth <= high + 1e-9;
    let covered = mean(runs.iter().map(|(_, ci)| f64::from(holds(*ci))).collect());
    let with_value = || runs.iter().filter_map(|(value, ci)| Some(((*value)?, ci)));
    let error = mean(with_value().map(|(value, _)| (value - truth).powi(2)).collect()).sqrt();
    let reach = mean(with_value().map(|(_, ci)| (ci[1] - ci[0]) / 2.0).collect());
    println!("{truth:.3}: {covered:.3} covered, half-width {reach:.3}, error {error:.3}");
    (covered, reach / (1.96 * error))
}
