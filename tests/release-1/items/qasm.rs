//! The public items of `shotbook-qasm` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use shotbook_circuit::Circuit;
use shotbook_qasm::{Includes, Parsed, QasmError, Warning};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::ops::Range;

const _: usize = shotbook_qasm::limits::MAX_FILE_BYTES;
const _: usize = shotbook_qasm::limits::MAX_BLOCK_NESTING;
const _: usize = shotbook_qasm::limits::MAX_EXPRESSION_NESTING;
const _: usize = shotbook_qasm::limits::MAX_QUBITS;
fn print(a: &Circuit) -> String { shotbook_qasm::print(a) }
fn print_version2(a: &Circuit) -> Option<String> { shotbook_qasm::print_version2(a) }
fn _includes<'a>(it: &Includes<'a>) { is::<dyn FnMut(&str, &str) -> Result<(String, String), String> + 'a>(it) }
fn parse(a: &str, b: &str, c: &BTreeMap<String, f64>, d: &mut Includes<'_>) -> Result<Parsed, QasmError> { shotbook_qasm::parse(a, b, c, d) }
fn declared_inputs(a: &str) -> Vec<(&str, bool)> { shotbook_qasm::declared_inputs(a) }
fn parse_str(a: &str) -> Result<Circuit, QasmError> { shotbook_qasm::parse_str(a) }

const _: () = {
    fn _traits() where QasmError: Send + Sync + Clone + Debug + PartialEq + Eq + Display + std::error::Error {}
    fn file(it: &QasmError) -> &str { QasmError::file(it) }
    fn span(it: &QasmError) -> Range<usize> { QasmError::span(it) }
    fn message(it: &QasmError) -> &str { QasmError::message(it) }
    fn help(it: &QasmError) -> Option<&str> { QasmError::help(it) }
};

const _: () = {
    fn _traits() where Warning: Send + Sync + Clone + Debug + PartialEq + Eq + Display {}
    fn file(it: &Warning) -> &str { Warning::file(it) }
    fn span(it: &Warning) -> Range<usize> { Warning::span(it) }
    fn message(it: &Warning) -> &str { Warning::message(it) }
    fn help(it: &Warning) -> Option<&str> { Warning::help(it) }
};

const _: () = {
    fn _traits() where Parsed: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields(it: &Parsed) { is::<Circuit>(&it.circuit); is::<Vec<Warning>>(&it.warnings); is::<Vec<String>>(&it.inputs); is::<Vec<u64>>(&it.physical_qubits); }
};
