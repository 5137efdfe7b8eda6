//! The built-in circuits prepare the states that their names promise.

use std::f64::consts::TAU;

use shotbook_circuit::{Builtin, Operation};
use shotbook_shadows::{Basis, PauliString};

use crate::{assert_expectations, build, expectation, prepare};

#[test]
fn ghz_and_bell_have_their_stabilizers() {
    let ghz = [("XXX", 1.0), ("XYY", -1.0), ("ZZI", 1.0), ("IZZ", 1.0), ("ZII", 0.0)];
    assert_expectations(&build(Builtin::Ghz, 3, &[]), &ghz);
    assert_expectations(&build(Builtin::Bell, 2, &[]), &[("XX", 1.0), ("YY", -1.0), ("ZZ", 1.0)]);
}

#[test]
fn w_shares_one_excitation_evenly_and_in_phase() {
    let expected = [
        ("ZZZZZ", -1.0),
        ("Z0", 0.6),
        ("Z2", 0.6),
        ("Z4", 0.6),
        ("X0 X4", 0.4),
        ("X2 X3", 0.4),
        ("Y1 Y2", 0.4),
    ];
    assert_expectations(&build(Builtin::W, 5, &[]), &expected);
    assert_expectations(&build(Builtin::W, 1, &[]), &[("Z", -1.0)]);
}

#[test]
fn qft_turns_each_qubit_by_its_binary_fraction() {
    for input in [0.0, 1.0, 11.0, 22.0] {
        let circuit = build(Builtin::Qft, 5, &[("input", input)]);
        for qubit in 0..5 {
            let (sin, cos) = (TAU * input * f64::from(1 << qubit) / 32.0).sin_cos();
            assert_expectations(
                &circuit,
                &[(&format!("X{qubit}"), cos), (&format!("Y{qubit}"), sin)],
            );
        }
    }
}

/// Half of |00> is the eigenstate |00> - |11>. The other half swings between |00> + |11> and
/// |01> + |10> at w = sqrt(J^2 + 4h^2), so with s = sin^2(wt) / w^2, <ZZ> = 1 - 4h^2 s and
/// <X> = 2hJ s.
#[test]
fn ising_converges_to_the_exact_evolution_of_two_spins() {
    let (coupling, field, time) = (0.7f64, 0.4f64, 1.3);
    let values = [("coupling", coupling), ("field", field), ("time", time), ("steps", 2000.0)];
    let state = prepare(&build(Builtin::Ising, 2, &values));
    let value = |pauli| expectation(&state, &PauliString::parse(pauli, 2).unwrap());
    let frequency = coupling.hypot(2.0 * field);
    let swing = ((frequency * time).sin() / frequency).powi(2);
    assert!((value("ZZ") - (1.0 - 4.0 * field * field * swing)).abs() < 1e-3);
    assert!((value("XI") - 2.0 * field * coupling * swing).abs() < 1e-3);
    // The direction of time shows in <Y> of a free spin.
    let free = build(Builtin::Ising, 1, &[("field", field), ("time", time)]);
    assert_expectations(&free, &[("Y", (2.0 * field * time).sin())]);
}

#[test]
fn one_qaoa_layer_cuts_the_known_share_of_a_ring() {
    assert_expectations(&build(Builtin::Qaoa, 6, &[]), &[("Z0 Z1", -0.5)]);
    let (gamma, beta) = (0.4f64, 0.3f64);
    let edge = -(4.0 * beta).sin() * (2.0 * gamma).sin() / 2.0;
    let circuit = build(Builtin::Qaoa, 5, &[("gamma", gamma), ("beta", beta)]);
    assert_expectations(&circuit, &[("Z0 Z1", edge), ("Z1 Z2", edge), ("Z0 Z4", edge)]);
}

#[test]
fn one_ansatz_layer_is_a_product_state_under_cx() {
    let circuit = build(Builtin::HardwareEfficient, 3, &[("layers", 1.0)]);
    let angle = |step: usize| match &circuit.operations()[step] {
        Operation::Gate(gate) => gate.params()[0],
        other => panic!("{other:?} is no gate"),
    };
    let expected = [
        ("ZII", angle(0).cos()),
        ("IZI", angle(0).cos() * angle(2).cos()),
        ("IIY", angle(4).sin() * angle(5).sin()),
    ];
    assert_expectations(&circuit, &expected);
}

#[test]
fn a_random_clifford_state_has_a_full_stabilizer_group() {
    for seed in 0..5 {
        let state = prepare(&build(Builtin::RandomClifford, 4, &[("seed", seed.into())]));
        let values = (0..256usize).map(|code| {
            let factors = (0..4).filter_map(|q| Some((q, *Basis::ALL.get(code >> (2 * q) & 3)?)));
            expectation(&state, &PauliString::from_factors(4, factors).unwrap())
        });
        assert_eq!(values.filter(|value| value.abs() > 1.0 - 1e-12).count(), 16);
    }
}
