//! The limits of the built-in families. The states that they prepare are tested in `shotbook-sim`.

use serde_json::json;
use shotbook_circuit::{Builtin, BuiltinError, Circuit, Gate, Instruction, Operation};

fn build(builtin: Builtin, width: usize, values: &[(&str, f64)]) -> Result<Circuit, BuiltinError> {
    let values = values.iter().map(|&(name, value)| (name.to_owned(), value));
    builtin.build(width, &values.collect())
}

fn gates(circuit: &Circuit) -> impl Iterator<Item = &Instruction> {
    circuit.operations().iter().map(|operation| match operation {
        Operation::Gate(instruction) => instruction,
        other => panic!("{other:?} in a built-in circuit"),
    })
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
    let pairs: Vec<_> = gates(&circuit)
        .filter(|instruction| instruction.gate() == Gate::Cx)
        .map(|instruction| instruction.qubits())
        .collect();
    assert_eq!(json!(pairs), json!([[0, 1], [2, 3], [1, 2], [3, 4], [0, 1], [2, 3]]));
    assert_eq!(json!(circuit.gate_counts()), json!({"cx": 6, "ry": 15, "rz": 15}));
}

/// Stored plans depend on these choices, so neither this crate nor its dependencies may move them.
#[test]
fn random_families_are_frozen_and_follow_their_seed() {
    let spell = |builtin, width, seed| {
        let circuit = build(builtin, width, &[("layers", 1.0), ("seed", seed)]).unwrap();
        let steps = gates(&circuit);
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
