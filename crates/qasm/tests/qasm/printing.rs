//! The canonical form. Stored datasets hold its hash, so a change here breaks them.

use std::collections::BTreeMap;

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64;
use shotbook_circuit::{Builtin, Circuit, Control, Gate, Instruction, Qubit, Register};
use shotbook_qasm::{parse_str, print};

use crate::circuit;

#[test]
fn the_canonical_form_is_as_it_was() {
    let mut gates = Circuit::new(4).unwrap();
    let mut names: Vec<_> = Gate::ALL.iter().map(|gate| gate.name()).collect();
    names.sort_unstable();
    for gate in names.into_iter().filter_map(Gate::from_name) {
        let angles = &[0.1, -2.0, 1e-7, 3e20][..gate.parameters().len()];
        let qubits = &[2, 0, 1].map(Qubit)[..gate.num_qubits()];
        gates.push(Instruction::new(gate, qubits, angles).unwrap()).unwrap();
    }
    assert_eq!(print(&gates), include_str!("../canonical/gates.qasm"));
    let dynamic = include_str!("../canonical/dynamic.qasm");
    assert_eq!(print(&circuit(dynamic)), dynamic);
}

#[test]
fn any_gates_with_any_angles_read_back_equal() {
    let mut random = Pcg64::seed_from_u64(1);
    let mut original = Circuit::new(7).unwrap();
    for &gate in Gate::ALL.iter().cycle().take(5000) {
        let mut qubits: Vec<_> = (0..7).map(Qubit).collect();
        qubits.sort_by_cached_key(|_| random.next_u32());
        let (own, others) = qubits.split_at(gate.num_qubits());
        let angles = std::iter::repeat_with(|| match random.next_u32() % 3 {
            0 => f64::from_bits(random.next_u64()),
            1 => f64::from(random.next_u32()) * 1e-9 - 2.0,
            _ => (random.next_u64() >> (random.next_u32() % 64)) as f64,
        });
        let angles: Vec<_> =
            angles.filter(|a| a.is_finite()).take(gate.parameters().len()).collect();
        let controls = others[..random.next_u32() as usize % 4].iter();
        let controls =
            controls.map(|&qubit| Control { qubit, positive: random.next_u32() % 2 == 0 });
        let instruction = Instruction::new(gate, own, angles).unwrap();
        original.push(instruction.controlled(controls).unwrap()).unwrap();
    }
    assert!(parse_str(&print(&original)).unwrap() == original);
}

#[test]
fn every_builtin_reads_back_equal() {
    for &builtin in Builtin::ALL {
        let original =
            builtin.build(builtin.fixed_qubits().unwrap_or(4), &BTreeMap::new()).unwrap();
        assert_eq!(parse_str(&print(&original)).unwrap(), original, "{}", builtin.name());
    }
}

#[test]
fn a_register_is_renamed_only_if_other_readers_would_refuse_it() {
    let registers = ["measure", "cx", "pi", "état"].map(|name| Register::output(name, 1));
    let again =
        parse_str(&print(&Circuit::from_parts(1, registers.into(), vec![]).unwrap())).unwrap();
    let names: Vec<_> = again.registers().iter().map(|register| &register.name).collect();
    assert_eq!(names, ["measure_1", "cx_1", "pi_1", "état"]);
}
