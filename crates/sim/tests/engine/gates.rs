//! Each gate against its definition, and the kernels against a dense matrix product.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;
use shotbook_circuit::{Builtin, Circuit, Control, Gate, Instruction, Qubit};
use shotbook_shadows::{Basis, PauliString};

use crate::plain::State;
use crate::script::run;
use crate::{assert_expectations, build, expectation, prepare};

fn extend(mut circuit: Circuit, steps: &str) -> Circuit {
    run(steps).into_iter().for_each(|step| circuit.push(step).unwrap());
    circuit
}

#[test]
fn the_basic_gates_move_the_bloch_vector_as_defined() {
    let check = |steps, expected: &[_]| {
        assert_expectations(&extend(Circuit::new(2).unwrap(), steps), expected);
    };
    let (sin, cos) = 0.3f64.sin_cos();
    check("h 0", &[("XI", 1.0), ("IZ", 1.0), ("II", 1.0)]);
    check("rx 0 0.3", &[("YI", -sin), ("ZI", cos)]);
    check("ry 0 0.3", &[("XI", sin), ("ZI", cos)]);
    check("h 0; rz 0 0.3", &[("XI", cos), ("YI", sin)]);
    check("x 0; cx 0 1", &[("ZI", -1.0), ("IZ", -1.0)]);
    check("x 1; cx 0 1", &[("ZI", 1.0), ("IZ", -1.0)]);
}

#[test]
fn the_other_gates_equal_their_decompositions() {
    let toffoli = "h 2; cx 1 2; tdg 2; cx 0 2; t 2; cx 1 2; tdg 2; cx 0 2; t 1; t 2; h 2; \
                   cx 0 1; t 0; tdg 1; cx 0 1";
    let identities: &[(&str, &str)] = &[
        ("id 0", "h 0; h 0"),
        ("p 0 0.3", "rz 0 0.3"),
        ("s 0", &format!("rz 0 {FRAC_PI_2}")),
        ("t 0", &format!("rz 0 {FRAC_PI_4}")),
        ("z 0", "s 0; s 0"),
        ("x 0", "h 0; z 0; h 0"),
        ("y 0", "z 0; x 0"),
        ("sdg 0", "s 0; z 0"),
        ("tdg 0", "t 0; sdg 0"),
        ("sx 0", "h 0; s 0; h 0"),
        ("sxdg 0", "h 0; sdg 0; h 0"),
        ("u 0 0.3 0.7 1.9", "rz 0 1.9; ry 0 0.3; rz 0 0.7"),
        ("cy 0 1", "sdg 1; cx 0 1; s 1"),
        ("cz 0 1", "h 1; cx 0 1; h 1"),
        ("ch 0 1", &format!("ry 1 -{FRAC_PI_4}; cz 0 1; ry 1 {FRAC_PI_4}")),
        ("crz 0 1 0.6", "rz 1 0.3; cx 0 1; rz 1 -0.3; cx 0 1"),
        ("cry 0 1 0.6", "ry 1 0.3; cx 0 1; ry 1 -0.3; cx 0 1"),
        ("crx 0 1 0.6", "h 1; crz 0 1 0.6; h 1"),
        ("cp 0 1 0.6", "crz 0 1 0.6; p 0 0.3"),
        ("swap 0 1", "cx 0 1; cx 1 0; cx 0 1"),
        ("iswap 0 1", "s 0; s 1; cz 0 1; swap 0 1"),
        ("rzz 0 1 0.3", "cx 0 1; rz 1 0.3; cx 0 1"),
        ("rxx 0 1 0.3", "h 0; h 1; rzz 0 1 0.3; h 0; h 1"),
        ("ryy 0 1 0.3", "sdg 0; sdg 1; rxx 0 1 0.3; s 0; s 1"),
        ("ccx 0 1 2", toffoli),
        ("cswap 0 1 2", "cx 2 1; ccx 0 1 2; cx 2 1"),
    ];
    let generic = build(Builtin::HardwareEfficient, 3, &[("layers", 4.0)]);
    for (gate, decomposition) in identities {
        let [a, b] = [gate, decomposition].map(|steps| State::of(&extend(generic.clone(), steps)));
        let overlap: Complex64 = a.0.iter().zip(&b.0).map(|(a, b)| a.conj() * b).sum();
        assert!((overlap.norm() - 1.0).abs() < 1e-12, "{gate}");
    }
}

/// At 16 qubits a gate's targets and controls can fall inside a SIMD vector, inside a tile or across tiles.
#[test]
fn random_circuits_agree_with_the_dense_product() {
    let mut generator = Pcg32::seed_from_u64(1);
    let mut below = |bound: usize| generator.next_u32() as usize % bound;
    for width in [1, 2, 3, 3, 4, 4, 6, 14, 16] {
        let mut circuit = build(Builtin::HardwareEfficient, width, &[("layers", 1.0)]);
        for (turn, &gate) in Gate::ALL.iter().filter(|gate| gate.num_qubits() <= width).enumerate()
        {
            // Half of the qubits are taken from the ends, where the kernels change their ways.
            let mut free: Vec<_> = (0..width as u32).map(Qubit).collect();
            let mut pick = |_| {
                free.remove([0, free.len() - 1, below(free.len()), below(free.len())][below(4)])
            };
            let qubits: Vec<_> = (0..gate.num_qubits()).map(&mut pick).collect();
            let extra = [0, 1, 2, 5][(width + turn) % 4].min(width - qubits.len());
            let controls: Vec<_> = (0..extra).map(&mut pick).collect();
            let controls: Vec<_> = controls
                .into_iter()
                .map(|qubit| Control { qubit, positive: below(2) == 0 })
                .collect();
            let angles: Vec<_> =
                gate.parameters().iter().map(|_| below(628) as f64 / 100.0).collect();
            let instruction = Instruction::new(gate, qubits, angles).unwrap();
            circuit.push(instruction.controlled(controls).unwrap()).unwrap();
        }
        if width == 16 {
            circuit = extend(circuit, "cswap 2 0 1; ccx 1 15 0; cry 2 3 0.4; h 0; h 15");
        }
        let (engine, plain) = (prepare(&circuit), State::of(&circuit));
        for qubit in 0..width {
            let factors = [qubit, below(width)].into_iter().enumerate();
            let factors = factors.filter(|&(k, q)| k == 0 || q != qubit);
            let factors = factors.map(|(_, q)| (q, Basis::ALL[below(3)]));
            let pauli = PauliString::from_factors(width, factors).unwrap();
            let (found, expected) = (expectation(&engine, &pauli), plain.expectation(&pauli));
            assert!((found - expected).abs() < 1e-12, "<{pauli}> is {found}, not {expected}");
        }
    }
}
