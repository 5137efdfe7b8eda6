//! Syntax to a circuit, by partial evaluation.
//!
//! The file is run as an interpreter would run it. Whatever is known while loading is worked out
//! and leaves no trace: constants, counters, calls, `for` loops, branches on such values. Whatever
//! depends on a measurement is left as an operation of the circuit.

mod branch;
mod budget;
mod classical;
mod file;
mod finish;
mod inputs;
mod jump;
mod loops;
mod quantum;
mod scope;
mod statement;
mod subroutine;

use std::collections::{BTreeMap, HashSet};

use shotbook_circuit::Operation;

use crate::error::{Fault, QasmError, Span, Warning};
use crate::names::Names;
use crate::syntax::{Name, Version};
use crate::{Includes, Parsed, limits};

pub(crate) fn load(
    name: &str,
    text: &str,
    parameters: &BTreeMap<String, f64>,
    includes: &mut Includes<'_>,
) -> Result<Parsed, QasmError> {
    let mut lowering = Lowering {
        parameters,
        names: Names::new(),
        version: Version::Three,
        files: Default::default(),
        budget: Default::default(),
        scopes: Default::default(),
        gates: Default::default(),
        qubits: Default::default(),
        registers: Default::default(),
        expansion: Default::default(),
        frames: Vec::new(),
        regions: 0,
        operations: Vec::new(),
        end: None,
        inputs: Vec::new(),
        missing_inputs: Vec::new(),
        first_measurement: None,
        warnings: Vec::new(),
        warned: HashSet::new(),
    };
    let read = lowering.file(name.to_owned(), text, includes);
    // A missing input stands earlier in the text than any fault met while looking for more.
    let circuit = lowering.require_inputs().and(read).and_then(|()| lowering.finish());
    let Lowering { files, warnings, inputs, qubits, .. } = lowering;
    Ok(Parsed {
        circuit: circuit.map_err(|fault| QasmError(fault.report(&files.names)))?,
        warnings: warnings.into_iter().map(|fault| Warning(fault.report(&files.names))).collect(),
        inputs,
        physical_qubits: qubits.labels.into_keys().collect(),
    })
}

struct Lowering<'a> {
    parameters: &'a BTreeMap<String, f64>,
    names: Names,
    version: Version,
    files: file::Files,
    budget: budget::Budget,
    scopes: scope::Scopes,
    gates: quantum::Gates,
    qubits: quantum::QubitTable,
    registers: classical::Registers,
    expansion: branch::Expansion,
    /// The loops and calls that are running, outermost first.
    frames: Vec<jump::Frame>,
    /// How many blocks around the current statement run only in some shots.
    regions: usize,
    /// The circuit so far. A nested block is written at its end, then split off.
    operations: Vec<Operation>,
    /// How many operations came before `end`.
    end: Option<usize>,
    inputs: Vec<String>,
    missing_inputs: Vec<Name>,
    first_measurement: Option<Span>,
    warnings: Vec<Fault>,
    warned: HashSet<String>,
}

impl Lowering<'_> {
    fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < limits::MAX_WARNINGS
            && self.warned.insert(warning.message().into())
        {
            self.warnings.push(warning);
        }
    }
}
