//! A circuit as canonical OpenQASM 3. Datasets store the hash of this text, so it must not change.

mod definitions;
mod expression;
mod register_names;
mod version2;

use std::collections::BTreeSet;
use std::fmt::{Result, Write};

use shotbook_circuit::classical::Expr;
use shotbook_circuit::{Case, Circuit, Gate, Instruction, Operation, Qubit, Target};

pub(crate) use expression::nesting;
pub(crate) use register_names::RegisterNames;
pub use version2::print_version2;

/// The annotation that keeps our reader from working out a variable's values while it loads.
pub(crate) const RUNTIME: &str = "shotbook runtime";

/// The circuit in canonical OpenQASM 3.
///
/// A circuit that [`parse`](crate::parse) gave, or one of gates alone, reads back equal. Any other
/// reads back with the same meaning, but perhaps with constants folded or registers renamed.
pub fn print(circuit: &Circuit) -> String {
    let mut free = RegisterNames::default();
    let names = circuit.registers().iter().map(|register| free.claim(&register.name)).collect();
    let mut printer = Printer { circuit, names, qubits: free.claim("q"), out: String::new() };
    printer.file().expect("writing to a string cannot fail");
    printer.out
}

struct Printer<'a> {
    circuit: &'a Circuit,
    names: Vec<String>,
    qubits: String,
    out: String,
}

impl Printer<'_> {
    fn file(&mut self) -> Result {
        self.out.push_str("OPENQASM 3.0;\ninclude \"stdgates.inc\";\n");
        let mut used = BTreeSet::new();
        for operation in self.circuit.walk() {
            if let Operation::Gate(instruction) = operation {
                used.insert(instruction.gate());
            }
        }
        // By name, so that the text does not depend on the order of the gate table.
        let mut used = Vec::from_iter(used);
        used.sort_by_key(|gate| gate.name());
        used.into_iter().try_for_each(|gate| self.definition(gate))?;

        writeln!(self.out, "qubit[{}] {};", self.circuit.num_qubits(), self.qubits)?;
        for (register, name) in self.circuit.registers().iter().zip(&self.names) {
            if register.is_output() {
                writeln!(self.out, "bit[{}] {name};", register.width)?;
            } else {
                writeln!(self.out, "@{RUNTIME}\n{} {name};", register.ty())?;
            }
        }
        self.statements(self.circuit.operations(), 0)
    }

    fn definition(&mut self, gate: Gate) -> Result {
        let Some(body) = definitions::body(gate) else { return Ok(()) };
        let numbered = |letter: char, count| {
            (0..count).map(|at| format!("{letter}{at}")).collect::<Vec<_>>().join(", ")
        };
        write!(self.out, "gate {gate}")?;
        if !gate.parameters().is_empty() {
            write!(self.out, "({})", numbered('p', gate.parameters().len()))?;
        }
        writeln!(self.out, " {} {{", numbered('q', gate.num_qubits()))?;
        for statement in body.split_inclusive(';') {
            writeln!(self.out, "  {}", statement.trim())?;
        }
        self.out.write_str("}\n")
    }

    fn statements(&mut self, operations: &[Operation], depth: usize) -> Result {
        for operation in operations {
            self.indent(depth);
            self.statement(operation, depth)?;
            self.out.push_str(if operation.blocks().next().is_some() { "\n" } else { ";\n" });
        }
        Ok(())
    }

    fn statement(&mut self, operation: &Operation, depth: usize) -> Result {
        match operation {
            Operation::Gate(instruction) => self.gate(instruction)?,
            Operation::Measure { bit: Some(bit), .. } => {
                self.bit(*bit)?;
                self.out.push_str(" = measure");
            }
            Operation::Delay { duration, .. } => {
                self.out.push_str("delay[");
                self.number(duration.value())?;
                write!(self.out, "{}]", duration.unit().symbol())?;
            }
            Operation::Store { target, value } => {
                match *target {
                    Target::Register(id) => self.out.push_str(&self.names[id.index()]),
                    Target::Bit(bit) => self.bit(bit)?,
                }
                self.out.push_str(" = ");
                self.expression(value)?;
            }
            Operation::If { condition, then, otherwise } => {
                self.head("if", condition)?;
                self.block(then, depth)?;
                if !otherwise.is_empty() {
                    self.out.push_str(" else");
                    self.block(otherwise, depth)?;
                }
            }
            Operation::While { condition, body } => {
                self.head("while", condition)?;
                self.block(body, depth)?;
            }
            Operation::Switch { target, cases, default } => {
                self.head("switch", target)?;
                self.cases(cases, default, depth)?;
            }
            Operation::Measure { bit: None, .. }
            | Operation::Reset(_)
            | Operation::Barrier(_)
            | Operation::Break
            | Operation::Continue => self.out.push_str(operation.name()),
        }
        self.operands(operation.qubits())
    }

    fn gate(&mut self, instruction: &Instruction) -> Result {
        if instruction.controls().len() == 0 {
            self.out.push_str(instruction.gate().name());
        } else {
            self.out.push_str(&instruction.label());
        }
        for (at, &angle) in instruction.params().iter().enumerate() {
            self.out.push_str(if at == 0 { "(" } else { ", " });
            self.number(angle)?;
        }
        if !instruction.params().is_empty() {
            self.out.push(')');
        }
        Ok(())
    }

    /// The fewest digits that read back as the same number.
    fn number(&mut self, value: f64) -> Result {
        if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
            write!(self.out, "{value}")
        } else {
            write!(self.out, "{value:e}")
        }
    }

    fn operands(&mut self, qubits: &[Qubit]) -> Result {
        for (at, qubit) in qubits.iter().enumerate() {
            self.out.push_str(if at == 0 { " " } else { ", " });
            self.out.push_str(&self.qubits);
            write!(self.out, "[{qubit}]")?;
        }
        Ok(())
    }

    fn head(&mut self, keyword: &str, expr: &Expr) -> Result {
        write!(self.out, "{keyword} (")?;
        self.expression(expr)?;
        self.out.write_char(')')
    }

    fn cases(&mut self, cases: &[Case], default: &[Operation], depth: usize) -> Result {
        self.out.push_str(" {\n");
        for case in cases {
            self.indent(depth + 1);
            for (at, value) in case.values.iter().enumerate() {
                write!(self.out, "{} {value}", if at == 0 { "case" } else { "," })?;
            }
            self.block(&case.body, depth + 1)?;
            self.out.push('\n');
        }
        if !default.is_empty() || cases.is_empty() {
            self.indent(depth + 1);
            self.out.push_str("default");
            self.block(default, depth + 1)?;
            self.out.push('\n');
        }
        self.indent(depth);
        self.out.write_char('}')
    }

    fn block(&mut self, operations: &[Operation], depth: usize) -> Result {
        self.out.push_str(" {\n");
        self.statements(operations, depth + 1)?;
        self.indent(depth);
        self.out.write_char('}')
    }

    fn indent(&mut self, depth: usize) {
        self.out.extend(std::iter::repeat_n("  ", depth));
    }
}
