//! Turns a circuit into few passes over the state.
//!
//! One-qubit gates wait, multiplied together, until a wider gate touches their qubit, and are then
//! folded into its matrix. A dense two-qubit pass does the arithmetic of two one-qubit passes, but
//! reads and writes the state only once.

use std::array;

use num_complex::Complex64;
use shotbook_circuit::{Circuit, Instruction};

use super::mask_of;

/// A matrix on some bits of the amplitude index.
pub(super) struct Unitary {
    /// Bit `k` of a row or column number stands for the index bit `masks[k]`.
    pub masks: Vec<usize>,
    /// Row by row.
    pub entries: Vec<Complex64>,
}

type OneQubit = [[Complex64; 2]; 2];

/// Calls `apply` with unitaries that, in this order, have the effect of the circuit.
pub(super) fn for_each_unitary(circuit: &Circuit, mut apply: impl FnMut(&Unitary)) {
    let num_qubits = circuit.num_qubits();
    let mut waiting: Vec<Option<OneQubit>> = vec![None; num_qubits];
    for instruction in circuit.instructions() {
        let mut unitary = Unitary::of(instruction, num_qubits);
        for (operand, qubit) in instruction.qubits().iter().enumerate() {
            if let Some(earlier) = waiting[qubit.index()].take() {
                unitary.precede_with(operand, earlier);
            }
        }
        if let [qubit] = instruction.qubits() {
            let entry = |row, column| unitary.entries[2 * row + column];
            waiting[qubit.index()] = Some(array::from_fn(|r| array::from_fn(|c| entry(r, c))));
        } else {
            apply(&unitary);
        }
    }
    for (qubit, matrix) in waiting.iter().enumerate() {
        if let Some(matrix) = matrix {
            apply(&Unitary { masks: vec![mask_of(qubit, num_qubits)], entries: matrix.concat() });
        }
    }
}

impl Unitary {
    fn of(instruction: &Instruction, num_qubits: usize) -> Self {
        let matrix = instruction.matrix();
        let side = matrix.dimension();
        let qubits = instruction.qubits().iter();
        Self {
            masks: qubits.map(|q| mask_of(q.index(), num_qubits)).collect(),
            entries: (0..side * side).map(|at| matrix[(at / side, at % side)]).collect(),
        }
    }

    /// Multiplies from the right by `earlier` on one operand, which mixes pairs of columns.
    fn precede_with(&mut self, operand: usize, earlier: OneQubit) {
        let stride = 1 << operand;
        for columns in self.entries.chunks_exact_mut(2 * stride) {
            let (zeros, ones) = columns.split_at_mut(stride);
            for (zero, one) in zeros.iter_mut().zip(ones) {
                [*zero, *one] = array::from_fn(|c| *zero * earlier[0][c] + *one * earlier[1][c]);
            }
        }
    }
}
