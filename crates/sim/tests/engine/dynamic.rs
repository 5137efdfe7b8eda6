//! Measurement, reset and control flow against analytic values, and at their limits.

use sha2::{Digest, Sha256};
use shotbook_circuit::classical::Expr;
use shotbook_circuit::{Builtin, Case, Circuit, Operation, Register, Target};
use shotbook_shadows::PauliString;
use shotbook_sim::{Engine, NoiseModel, Prepared, Seed, SimError};

use crate::script::{C, COUNTER, bit, circuit, fewer_than, not, repeat, run, when};
use crate::{assert_expectations, assert_rate, build, lines, prepare, prepare_noisy, readout};

fn counts(circuit: &Circuit, noise: &NoiseModel) -> Vec<String> {
    lines(&prepare_noisy(circuit, noise).counts(Seed::new(1), 0..20_000).unwrap())
}

/// Moves the state of qubit `from` to qubit `to`, through qubit 1.
fn teleport(from: u32, to: u32) -> Vec<Operation> {
    let bell = format!("reset 1; reset {to}; h 1; cx 1 {to}; cx {from} 1; h {from}");
    let measure = run(&format!("{bell}; measure {from} 0; measure 1 1"));
    [measure, when(bit(1), run(&format!("x {to}"))), when(bit(0), run(&format!("z {to}")))].concat()
}

#[test]
fn teleportation_moves_a_state() {
    let (sin, cos) = 0.7f64.sin_cos();
    let once = circuit(3, [run("rx 0 0.7"), teleport(0, 2)]);
    assert_expectations(&once, &[("IIY", -sin), ("IIZ", cos), ("ZII", 0.0), ("IZZ", 0.0)]);
    let shots = counts(&once, &NoiseModel::default());
    assert_rate(shots.iter().map(|line| line.ends_with("11")), 0.25);
    assert_rate(shots.iter().map(|line| &line[6..7] == "1"), (1.0 - cos) / 2.0);

    // These have 4^100 branches, unless equal ones merge.
    let there_and_back = [teleport(0, 2), teleport(2, 0)].concat();
    let unrolled = circuit(3, [run("rx 0 0.7"), vec![there_and_back.clone(); 50].concat()]);
    let body = [there_and_back, run("count")].concat();
    let looped = circuit(3, [run("rx 0 0.7"), repeat(fewer_than(50), body)]);
    for circuit in [unrolled, looped] {
        assert_expectations(&circuit, &[("YII", -sin), ("ZII", cos)]);
    }
}

/// Turn k comes with probability 2^-k, so <Z> + i<X> = sum of (w/2)^k = w / (2 - w) for w = e^0.3i.
#[test]
fn repeat_until_success_sums_the_geometric_series() {
    let until = circuit(2, [repeat(not(0), run("reset 0; h 0; ry 1 0.3; measure 0 0"))]);
    let turn = num_complex::Complex64::cis(0.3);
    let sum = turn / (2.0 - turn);
    assert_expectations(&until, &[("IZ", sum.re), ("IX", sum.im), ("ZI", -1.0)]);
    let shots = counts(&until, &NoiseModel::default());
    assert_rate(shots.iter().map(|line| line == "ZZ 11 0001"), (1.0 - sum.re) / 2.0);

    let rarely = circuit(1, [repeat(not(0), run("ry 0 0.1; measure 0 0"))]);
    assert!((value(&rarely, "Z").unwrap() + 1.0).abs() < 1e-12);
}

#[test]
fn resetting_half_of_a_pair_leaves_the_other_half_mixed() {
    let reset = circuit(2, [run("reset 0; reset 1; ry 0 1; cx 0 1; reset 0")]);
    assert_expectations(&reset, &[("ZI", 1.0), ("IZ", 1f64.cos()), ("IX", 0.0), ("XX", 0.0)]);
}

#[test]
fn a_switch_runs_one_case() {
    let case = |values: &[u64], steps| Case {
        values: values.iter().map(|&value| value.into()).collect(),
        body: run(steps),
    };
    let cases = vec![case(&[0, 3], "x 2"), case(&[1], "x 3")];
    let switch = Operation::Switch { target: Expr::value(C).unwrap(), cases, default: run("h 3") };
    let circuit = circuit(4, [run("h 0; h 1; measure 0 0; measure 1 1"), vec![switch]]);
    assert_expectations(&circuit, &[("ZZZI", -1.0), ("IIIZ", 0.25), ("IZIX", -0.25)]);
}

#[test]
fn feedback_follows_the_misread_bit_and_the_state_the_true_one() {
    let copy = circuit(2, [run("x 0; measure 0 0"), when(bit(0), run("x 1"))]);
    let noise = readout(&[(0.0, 0.2), (0.0, 0.0)]);
    let shots = counts(&copy, &noise);
    assert!(shots.iter().all(|line| line[4..5] == line[9..]));
    assert_rate(shots.iter().map(|line| &line[4..5] == "0"), 0.2);
    assert_rate(shots.iter().map(|line| &line[3..5] == "10"), 0.8 * 0.2);
    let pauli = PauliString::parse("IZ", 2).unwrap();
    assert_eq!(prepare_noisy(&copy, &noise).expectations(&[pauli]), Ok(vec![-1.0]));
}

#[test]
fn final_measurements_share_one_outcome_but_not_its_misreading() {
    let twice = circuit(2, [run("h 0; measure 0 0; measure 0 3")]);
    let clean = counts(&twice, &NoiseModel::default());
    assert!(clean.iter().all(|line| line == "ZZ 00 0000" || line == "ZZ 10 1001"));
    let noisy = counts(&twice, &readout(&[(0.1, 0.1); 2]));
    assert!(noisy.iter().all(|line| line[3..4] == line[9..]));
    assert_rate(noisy.iter().map(|line| line[6..7] != line[9..]), 2.0 * 0.1 * 0.9);

    let shadows = |circuit| prepare(&circuit).shadows(Seed::new(1), 0..100);
    assert_eq!(shadows(twice), shadows(circuit(2, [run("h 0")])));
}

/// The digest is the one that `tests/python/sampling_rule.py --circuit w --qubits 3 --shots 1000
/// --seed 42 --feedback --flip-0-to-1 0.1 --flip-1-to-0 0.2` prints. It must never change.
#[test]
fn a_dynamic_digest_is_that_of_the_documented_rule() {
    let w = build(Builtin::W, 3, &[]).operations().to_vec();
    let steps = [w, run("measure 0 0"), when(bit(0), run("h 1")), run("reset 0; measure 1 1; h 1")];
    let circuit = Circuit::from_parts(3, vec![Register::output("c", 2)], steps.concat()).unwrap();
    let shots = prepare_noisy(&circuit, &readout(&[(0.1, 0.2); 3])).shadows(Seed::new(42), 0..1000);
    assert_eq!(
        format!("{:x}", Sha256::digest(lines(&shots.unwrap()).join("\n") + "\n")),
        "9a7c66ca1e0aca82bad00c38c9853e107392094aca6c13c4efc525b870b9182c"
    );
}

#[test]
fn a_long_loop_needs_no_stack() {
    let long = circuit(2, [repeat(fewer_than(100_000), run("h 0; reset 0; rx 1 1e-5; count"))]);
    assert_eq!(prepare(&long).counts(Seed::new(1), 0..3).unwrap().len(), 3);
    assert!((value(&long, "IZ").unwrap() - 1f64.cos()).abs() < 1e-9);
}

fn value(circuit: &Circuit, pauli: &str) -> Result<f64, SimError> {
    let state = Prepared::new(circuit, None, &NoiseModel::default(), Engine::Statevector)?;
    Ok(state.expectations(&[PauliString::parse(pauli, circuit.num_qubits()).unwrap()])?[0])
}

#[test]
fn an_endless_loop_stops_at_the_limit_however_many_shots_are_in_it() {
    let stuck = circuit(1, [repeat(not(0), run("measure 0 0"))]);
    let random = circuit(2, [repeat(not(0), run("h 1; measure 1 1; measure 0 0"))]);
    let wrong_bit = circuit(16, [repeat(not(0), run("h 0; measure 0 1"))]);
    for circuit in [stuck, random, wrong_bit] {
        let sampled = prepare(&circuit).shadows(Seed::new(1), 0..200_000).unwrap_err();
        for error in [sampled, value(&circuit, "Z0").unwrap_err()] {
            assert!(error.is_the_circuits_fault() && error.to_string().contains("limit"));
        }
    }
}

#[test]
fn too_many_branches_are_refused_with_a_way_out() {
    let round = |k| [run("h 0; measure 0 0"), when(bit(0), run(&format!("u 1 {k} 1 2")))].concat();
    let error = value(&circuit(2, (1..=24).map(round)), "IZ").unwrap_err();
    assert!(matches!(error, SimError::TooManyBranches { .. }) && error.help().contains("run"));
}

#[test]
fn a_division_by_zero_fails_only_where_it_is_reached() {
    let divide = Expr::divide(COUNTER, COUNTER).unwrap();
    let store = vec![Operation::Store { target: Target::Register(COUNTER.id), value: divide }];
    let after = |steps| circuit(1, [run(steps), when(bit(0), store.clone())]);
    assert_expectations(&after("h 0; h 0; measure 0 0"), &[("Z", 1.0)]);
    let error = prepare(&after("h 0; measure 0 0")).counts(Seed::new(1), 0..50).unwrap_err();
    assert!(matches!(error, SimError::Classical(_)) && error.is_the_circuits_fault());
}
