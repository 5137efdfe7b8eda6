//! OpenQASM 2, for readers that take nothing else.

use std::collections::BTreeSet;
use std::fmt::Write;

use shotbook_circuit::{Circuit, Gate, Operation};

use super::definitions;

/// The gates that Qiskit's `qelib1.inc` has, and `stdgates.inc` lacks.
const IN_QELIB1: [Gate; 5] = [Gate::Sxdg, Gate::U, Gate::Csx, Gate::Rxx, Gate::Rzz];

/// The circuit for Qiskit's `qelib1.inc`, unless it has control flow or gates with further controls.
pub fn print_version2(circuit: &Circuit) -> Option<String> {
    let (mut body, mut used) = (String::new(), BTreeSet::new());
    for operation in circuit.operations() {
        let qubits =
            Vec::from_iter(operation.qubits().iter().map(|qubit| format!("q[{qubit}]"))).join(", ");
        match operation {
            Operation::Gate(gate) if gate.controls().len() == 0 => {
                let angles =
                    Vec::from_iter(gate.params().iter().map(|angle| format!("{angle:.17e}")))
                        .join(", ");
                used.insert(gate.gate());
                writeln!(
                    body,
                    "{}{} {qubits};",
                    gate.gate(),
                    if angles.is_empty() { angles } else { format!("({angles})") }
                )
            }
            Operation::Measure { bit: Some(bit), .. } => {
                writeln!(body, "measure {qubits} -> c{}[{}];", bit.register, bit.index)
            }
            Operation::Reset(_) | Operation::Barrier(_) => {
                writeln!(body, "{} {qubits};", operation.name())
            }
            _ => return None,
        }
        .ok()?;
    }
    let mut text = String::from("OPENQASM 2.0;\ninclude \"qelib1.inc\";\n");
    for (gate, definition) in used
        .into_iter()
        .filter(|gate| !IN_QELIB1.contains(gate))
        .filter_map(|gate| Some((gate, definitions::body(gate)?)))
    {
        let numbered =
            |letter, count| Vec::from_iter((0..count).map(|at| format!("{letter}{at}"))).join(", ");
        writeln!(
            text,
            "gate {gate}({}) {} {{ {definition} }}",
            numbered('p', gate.parameters().len()),
            numbered('q', gate.num_qubits())
        )
        .ok()?;
    }
    writeln!(text, "qreg q[{}];", circuit.num_qubits()).ok()?;
    for (id, register) in circuit.registers().iter().enumerate() {
        writeln!(text, "creg c{id}[{}];", register.width).ok()?;
    }
    Some(text + &body)
}
