//! Circuits, their serialised form and the limits of the built-in families. The states that the
//! families prepare are tested in `shotbook-sim`.

use std::collections::BTreeMap;

use num_complex::Complex64;
use serde_json::{Value, json};
use shotbook_circuit::{Builtin, BuiltinError, Circuit, Gate};

fn build(builtin: Builtin, width: usize, values: &[(&str, f64)]) -> Result<Circuit, BuiltinError> {
    let values = values.iter().map(|&(name, value)| (name.to_owned(), value));
    builtin.build(width, &values.collect())
}

#[test]
fn every_gate_is_unitary_on_its_qubits() {
    for &gate in Gate::ALL {
        assert_eq!(Gate::from_name(gate.name()), Some(gate));
        assert_eq!(json!(gate), gate.name());
        assert_eq!(gate.matrix(&[0.0; 4]), None);
        for angles in [[0.3, -1.1, 2.5], [f64::MAX; 3]] {
            let matrix = gate.matrix(&angles[..gate.parameters().len()]).unwrap();
            let side = matrix.dimension();
            assert_eq!(side, 1 << gate.num_qubits());
            for (a, b) in (0..side * side).map(|at| (at / side, at % side)) {
                let dot: Complex64 =
                    (0..side).map(|k| matrix[(a, k)] * matrix[(b, k)].conj()).sum();
                assert!((dot - f64::from(a == b)).norm() < 1e-15, "{gate}");
            }
        }
    }
}

#[test]
fn the_handwritten_form_reads_and_writes_back() {
    let written = json!({"num_qubits": 3, "instructions": [
        {"gate": "h", "qubits": [0]},
        {"gate": "rz", "qubits": [1], "params": [0.3]},
        {"gate": "cx", "qubits": [0, 2]},
        {"gate": "h", "qubits": [2]},
    ]});
    let circuit: Circuit = serde_json::from_value(written.clone()).unwrap();
    assert_eq!(json!(circuit), written);
    assert_eq!(circuit.depth(), 3);
    assert_eq!(circuit.gate_counts(), BTreeMap::from([("cx", 1), ("h", 2), ("rz", 1)]));
}

#[test]
fn malformed_circuits_are_refused_with_their_cause() {
    #[track_caller]
    fn check(num_qubits: u64, instruction: Value, cause: &str) {
        let circuit = json!({"num_qubits": num_qubits, "instructions": [instruction]});
        let error = serde_json::from_value::<Circuit>(circuit).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let on = |gate: &str, qubits: &[u32]| json!({"gate": gate, "qubits": qubits});
    check(0, on("h", &[0]), "cannot have 0 qubits");
    check(1 << 31, on("h", &[0]), "cannot have 2147483648 qubits");
    check(2, on("h", &[2]), "qubit 2, but the circuit has 2 qubits");
    check(2, on("cx", &[0]), "acts on 2 qubits, but was given 1");
    check(2, on("cx", &[1, 1]), "names qubit 1 twice");
    check(2, on("rz", &[0]), "takes 1 angle, but was given 0");
    check(2, on("hadamard", &[0]), "unknown variant `hadamard`");
    check(2, json!({"gate": "h", "qubits": [0], "if": 1}), "unknown field `if`");
}

#[test]
fn names_are_found_in_any_case_and_with_hyphens() {
    for &builtin in Builtin::ALL {
        let shouted = builtin.name().to_uppercase().replace('_', "-");
        assert_eq!(Builtin::from_name(&shouted), Some(builtin));
        assert_eq!(json!(builtin), builtin.name());
    }
    assert_eq!(Builtin::from_name("ghzz"), None);
}

#[test]
fn stating_the_defaults_changes_nothing() {
    for &builtin in Builtin::ALL {
        let defaults: Vec<_> = builtin.parameters().iter().map(|p| (p.name, p.default)).collect();
        for width in [1, 2, 3, 70] {
            let width = builtin.fixed_qubits().unwrap_or(width);
            assert_eq!(
                build(builtin, width, &defaults).unwrap(),
                build(builtin, width, &[]).unwrap()
            );
        }
    }
}

#[test]
fn a_refusal_names_the_parameter_at_fault() {
    #[track_caller]
    fn check(builtin: Builtin, width: usize, values: &[(&str, f64)], help: &str) {
        let error = build(builtin, width, values).unwrap_err();
        assert_eq!(error.parameter(), values.first().map(|&(name, _)| name));
        assert!(error.help().contains(help), "{}", error.help());
    }
    check(Builtin::Bell, 3, &[], "qubits to 2");
    check(Builtin::Ghz, 0, &[], "1 to 65536");
    check(Builtin::Ghz, usize::MAX, &[], "1 to 65536");
    check(Builtin::Qft, 60_000, &[], "fewer qubits");
    check(Builtin::Ghz, 3, &[("layers", 1.0)], "takes no parameters");
    check(Builtin::Qaoa, 3, &[("gama", 1.0)], "`gamma`");
    check(Builtin::Qaoa, 3, &[("beta", f64::NAN)], "a number from");
    check(Builtin::Qaoa, 3, &[("layers", 1.5)], "whole number");
    check(Builtin::Qaoa, 3, &[("layers", 1e300)], "lower `layers`");
    check(Builtin::Ising, 3, &[("steps", 0.0)], "at least 1");
    check(Builtin::Qft, 3, &[("input", 8.0)], "from 0 to 7");
    check(Builtin::RandomClifford, 3, &[("seed", -1.0)], "whole number from 0");
}

#[test]
fn the_ansatz_entangles_alternating_neighbours() {
    let circuit = build(Builtin::HardwareEfficient, 5, &[("layers", 3.0)]).unwrap();
    let pairs: Vec<_> = (circuit.instructions().iter())
        .filter(|instruction| instruction.gate() == Gate::Cx)
        .map(|instruction| instruction.qubits())
        .collect();
    assert_eq!(json!(pairs), json!([[0, 1], [2, 3], [1, 2], [3, 4], [0, 1], [2, 3]]));
    assert_eq!(circuit.gate_counts(), BTreeMap::from([("cx", 6), ("ry", 15), ("rz", 15)]));
}

/// Stored plans depend on these choices, so neither this crate nor its dependencies may move them.
#[test]
fn random_families_are_frozen_and_follow_their_seed() {
    let spell = |builtin, width, seed| {
        let circuit = build(builtin, width, &[("layers", 1.0), ("seed", seed)]).unwrap();
        let steps = circuit.instructions().iter();
        let steps = steps.map(|i| format!("{}{}{:?}", i.gate(), json!(i.qubits()), i.params()));
        steps.collect::<Vec<_>>().join(" ").replace("[]", "")
    };
    let both = |seed| {
        [spell(Builtin::HardwareEfficient, 1, seed), spell(Builtin::RandomClifford, 4, seed)]
    };
    assert_eq!(
        both(0.0),
        [
            "ry[0][0.4369781755635729] rz[0][6.197689786725131]",
            "z[0] h[2] x[2] y[3] cx[2,3] cx[1,0]"
        ]
    );
    assert!(both(0.0).iter().zip(&both(1.0)).all(|(a, b)| a != b));
}
