//! Short ways to write the operations of a test circuit.

use shotbook_circuit::classical::{Expr, RegisterRef, Type};
use shotbook_circuit::{
    Circuit, Clbit, Gate, Instruction, Operation, Qubit, Register, RegisterId, Target,
};

/// The output register of [`circuit`], of four bits.
pub(crate) const C: RegisterRef = RegisterRef { id: RegisterId(0), ty: Type::Uint(4) };

/// Its working variable.
pub(crate) const COUNTER: RegisterRef = RegisterRef { id: RegisterId(1), ty: Type::Uint(32) };

pub(crate) fn circuit(width: usize, parts: impl IntoIterator<Item = Vec<Operation>>) -> Circuit {
    let registers = vec![Register::output("c", 4), Register::variable("counter", COUNTER.ty)];
    Circuit::from_parts(width, registers, parts.into_iter().flatten().collect()).unwrap()
}

pub(crate) fn bit(index: u32) -> Clbit {
    C.id.bit(index)
}

/// Steps such as `cx 0 1; rz 1 0.3; reset 0; measure 1 2`: a name, qubits, and angles or a bit.
pub(crate) fn run(steps: &str) -> Vec<Operation> {
    let step = |step: &str| {
        let words: Vec<_> = step.split_whitespace().collect();
        let qubit = |word: &&str| Qubit(word.parse().unwrap());
        match &words[..] {
            ["measure", q, b] => {
                Operation::Measure { qubit: qubit(q), bit: Some(bit(b.parse().unwrap())) }
            }
            ["reset", q] => Operation::Reset(qubit(q)),
            ["break"] => Operation::Break,
            ["continue"] => Operation::Continue,
            ["count"] => Operation::Store {
                target: Target::Register(COUNTER.id),
                value: Expr::wrapping_add(COUNTER, 1).unwrap(),
            },
            _ => {
                let gate = Gate::from_name(words[0]).unwrap();
                let (qubits, angles) = words[1..].split_at(gate.num_qubits());
                let qubits: Vec<_> = qubits.iter().map(qubit).collect();
                let angles: Vec<_> = angles.iter().map(|a| a.parse().unwrap()).collect();
                Instruction::new(gate, qubits, angles).unwrap().into()
            }
        }
    };
    steps.split(';').map(step).collect()
}

pub(crate) fn when(condition: impl Into<Expr>, then: Vec<Operation>) -> Vec<Operation> {
    vec![Operation::If { condition: condition.into(), then, otherwise: Vec::new() }]
}

pub(crate) fn repeat(condition: impl Into<Expr>, body: Vec<Operation>) -> Vec<Operation> {
    vec![Operation::While { condition: condition.into(), body }]
}

pub(crate) fn not(index: u32) -> Expr {
    Expr::logic_not(bit(index)).unwrap()
}

pub(crate) fn fewer_than(turns: u64) -> Expr {
    Expr::less(COUNTER, turns).unwrap()
}
