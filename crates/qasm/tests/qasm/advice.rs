//! Warnings and help for slips that would otherwise puzzle their author.

use crate::errors::check;
use crate::load;

#[track_caller]
fn warnings(text: &str) -> Vec<String> {
    load(text).unwrap().warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn an_error_for_one_measured_value_says_that_all_are_tried() {
    check(&[
        ("if (c < 2) x q[int(c)];", "int(c)", "every value of those bits is tried"),
        ("x q[int(c) - 3];", "int(c) - 3", "every value of those bits is tried"),
    ]);
    let error = load("qubit[2] q; bit a; bit b; x q[int(a) + int(b)];").unwrap_err();
    assert_eq!(error.help().unwrap().matches("every value").count(), 1);
    let error = load("qubit[2] q; bit a; cx q[int(a)], nowhere;").unwrap_err();
    assert!(!error.help().unwrap_or_default().contains("every value"));
}

#[test]
fn measuring_with_no_output_bits_warns() {
    for text in ["qubit q; x q; measure q;", "qubit q; { bit b = measure q; }"] {
        assert!(matches!(&warnings(text)[..], [w] if w.contains("no output bits")), "{text}");
    }
    for text in ["qubit q; x q;", "qubit q; bit b; measure q; b = measure q;"] {
        assert!(warnings(text).is_empty(), "{text}");
    }
}

#[test]
fn an_empty_range_warns_unless_a_variable_bounds_it() {
    for text in ["x q[3:0];", "for int i in [3:0] x q;", "const int n = 4; x q[0:-1:n - 1];"] {
        let warnings = warnings(&format!("qubit[4] q; {text}"));
        assert!(matches!(&warnings[..], [w] if w.contains("is empty")), "{text}");
    }
    let text = "qubit[4] q; x q[3:-1:0]; for int i in [0:3] for int j in [0:i - 1] x q[j];";
    assert!(warnings(text).is_empty());
}

#[test]
fn all_missing_inputs_are_named() {
    let text = "input float a; qubit q; rz(a) q; input int b; input float c; rz(";
    let error = load(text).unwrap_err();
    assert_eq!((error.message(), &text[error.span()]), ("the input `a` has no value", "a"));
    assert!(error.help().unwrap().ends_with("also missing: `b`, `c`"));
}

#[test]
fn membership_is_refused_by_name() {
    check(&[("int i; if (i in {1, 2}) x q;", "in", "with `in` is not supported")]);
}
