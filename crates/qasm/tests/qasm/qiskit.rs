//! What Qiskit exports beyond the language.

use crate::errors::check;
use crate::{circuit, load};

#[test]
fn a_gate_may_reset() {
    let text = "OPENQASM 2.0; gate initialize(p) a, b { reset a; reset b; h a; } qreg q[2];
        initialize(1) q[1], q[0];";
    assert_eq!(circuit(text), circuit("qubit[2] q; reset q[1]; reset q[0]; h q[1];"));
    // The reset has no matrix, so it must keep a definition from passing for our own gate.
    let text = "gate x a { reset a; U(pi, 0, pi) a; } qubit q; x q;";
    assert_eq!(circuit(text), circuit("qubit q; reset q; U(pi, 0, pi) q;"));
    check(&[
        ("gate g a { reset a; } inv @ g q[0];", "inv @ g q[0]", "unitary"),
        (
            "gate g a { reset a; } gate f a { g a; } ctrl @ f q[0], q[1];",
            "ctrl @ f q[0], q[1]",
            "`reset`",
        ),
        ("gate g a { reset q; }", "q", "not one of the qubits"),
    ]);
}

#[test]
fn an_unused_argument_need_not_be_real() {
    let gates = "gate g(p, t) a { rz(t) a; } gate f(p) a { g(p, 1) a; g(2j, 2) a; } qubit q;";
    for argument in ["0.5j", "(0.1+0.2j)", "-1e-05-3j", "2im", "XYZ", "+", "-"] {
        let text = format!("{gates} g({argument}, 0.5) q; f({argument}) q;");
        assert_eq!(circuit(&text), circuit("qubit q; rz(0.5) q; rz(1) q; rz(2) q;"));
    }
}

#[test]
fn a_used_argument_must_be_real() {
    check(&[
        ("rz(1 + 0.5j) q;", "0.5j", "`complex`"),
        ("rz(-) q;", "-", "expected a value"),
        ("gate g(p) a { rz(p) a; } g(XYZ) q;", "XYZ", "not declared"),
        ("gate g(p) a { pow(p) @ x a; } g(1j) q;", "1j", "`complex`"),
        ("gate g(p) a { for int i in [0:int(p)] { x a; } } g(1j) q;", "1j", "`complex`"),
        ("gate g(p) a { x a; } g(2 * thetta) q;", "thetta", "not declared"),
    ]);
}

#[test]
fn a_truncating_division_says_what_qiskit_means() {
    let warnings = load("qubit q; for int i in [0:2] { rx(i / 2) q; }").unwrap().warnings;
    let help = warnings[0].help().unwrap();
    assert!(help.contains("Qiskit") && help.contains("`i / 2.0`"), "{help}");
}
