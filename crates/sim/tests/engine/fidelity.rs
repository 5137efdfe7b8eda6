//! A state's stabilizers, and fidelities from its shadows.

use std::num::NonZeroU64;

use shotbook_circuit::{Builtin, Circuit};
use shotbook_shadows::{FidelityTally, Observable, Target};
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
        let generator = |text| shotbook_shadows::PauliString::parse(text, 2).unwrap();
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
