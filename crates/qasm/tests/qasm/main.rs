//! The reader and the printer, through their public interface.

mod advice;
mod classical;
mod errors;
mod files;
mod gates;
mod mutation;
mod printing;
mod programs;
mod qiskit;
mod robustness;
mod statements;

use std::collections::BTreeMap;

use shotbook_circuit::Circuit;
use shotbook_qasm::{Parsed, QasmError, parse, parse_str, print};

fn load(text: &str) -> Result<Parsed, QasmError> {
    parse("main.qasm", text, &BTreeMap::new(), &mut |_, _| Err("no such file".into()))
}

/// The circuit of a valid text, which is also checked to read back from print.
#[track_caller]
fn circuit(text: &str) -> Circuit {
    let circuit = parse_str(text)
        .unwrap_or_else(|error| panic!("{error} at `{}` in\n{text}", &text[error.span()]));
    let printed = print(&circuit);
    let again = parse_str(&printed).unwrap_or_else(|error| panic!("{error} in\n{printed}"));
    assert!(again == circuit, "{text}\nprints as\n{printed}\nand then as\n{}", print(&again));
    circuit
}
