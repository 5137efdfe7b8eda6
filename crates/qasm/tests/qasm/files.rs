//! Includes, inputs and physical qubits: what `parse` takes and tells beside the circuit.

use std::collections::BTreeMap;

use shotbook_qasm::{Parsed, QasmError, parse};

use crate::{circuit, load};

fn with_files(text: &str, files: &[(&str, &str)]) -> Result<Parsed, QasmError> {
    parse("main", text, &BTreeMap::new(), &mut |from, path| {
        let name = format!("{from}/{path}");
        let found = files.iter().find(|file| file.0 == name).ok_or("no such file")?;
        Ok((name, found.1.to_owned()))
    })
}

#[test]
fn an_include_is_found_from_the_file_that_names_it() {
    let files = [("main/a", "include 'b'; gate f q { g q; }"), ("main/a/b", "gate g q { x q; }")];
    let parsed = with_files("include \"a\"; include \"stdgates.inc\"; qubit q; f q;", &files);
    assert_eq!(parsed.unwrap().circuit, circuit("qubit q; x q;"));
}

#[test]
fn an_error_names_the_included_file_it_is_in() {
    let files = [("main/a", "gate f(t) q { rz(1 / t) q; }")];
    let error = with_files("include \"a\"; qubit q; f(0) q;", &files).unwrap_err();
    assert_eq!((error.file(), &files[0].1[error.span()]), ("main/a", "1 / t"));
}

#[test]
fn endless_includes_are_refused() {
    let text = "include \"a\";";
    let refusal = |name: fn(&str) -> String| {
        let mut find = |from: &str, _: &str| Ok((name(from), text.to_owned()));
        parse("a", text, &BTreeMap::new(), &mut find).unwrap_err().to_string()
    };
    assert!(refusal(str::to_owned).contains("includes itself"));
    assert!(refusal(|from| format!("./{from}")).contains("limit"));
}

#[test]
fn inputs_are_bound_and_listed() {
    let bind = |n: f64| {
        let values = BTreeMap::from([("θ".into(), 0.25), ("n".into(), n), ("spare".into(), 0.0)]);
        let text = "input float[64] θ; input uint n; qubit[n] q; rx(2 * θ) q[n - 1];";
        parse("main", text, &values, &mut |_, _| Err(String::new()))
    };
    let parsed = bind(3.0).unwrap();
    assert_eq!(parsed.inputs, ["θ", "n"]);
    assert_eq!(parsed.circuit, circuit("qubit[3] q; rx(0.5) q[2];"));
    for unfit in [2.5, -1.0, f64::NAN] {
        assert!(bind(unfit).unwrap_err().message().starts_with("the input `n` must be"));
    }
}

#[test]
fn physical_qubits_are_numbered_by_their_labels() {
    assert_eq!(load("cx $100, $7; h $12;").unwrap().physical_qubits, [7, 12, 100]);
    assert!(load("qubit q;").unwrap().physical_qubits.is_empty());
}
