//! Turns a run of gates into few passes over the state.
//!
//! One-qubit gates wait, multiplied together, until a wider gate touches their qubit, and are then
//! folded into its matrix. A dense two-qubit pass does the arithmetic of two one-qubit passes, but
//! reads and writes the state only once. Gates on more qubits keep their controls out of the
//! matrix, so that each control halves their cost.

use std::array;

use num_complex::Complex64;
use shotbook_circuit::{Base, Instruction};

use super::mask_of;

/// A gate gives at most one [`Unitary`], of at most 16 entries.
pub(super) const BYTES_PER_GATE: u64 = 512;

/// A matrix on some bits of the amplitude index.
pub(crate) struct Unitary {
    /// Bit `k` of a row or column number stands for the index bit `masks[k]`.
    pub(super) masks: Vec<usize>,
    /// Row by row.
    pub(super) entries: Vec<Complex64>,
    pub(super) controls: Controls,
}

/// The matrix acts on the amplitudes with `index & mask == value`.
#[derive(Clone, Copy, Default)]
pub(super) struct Controls {
    pub mask: usize,
    pub value: usize,
}

type OneQubit = [[Complex64; 2]; 2];

/// Unitaries that, in this order, have the effect of the gates.
pub(super) fn fuse(num_qubits: usize, gates: &[&Instruction]) -> Vec<Unitary> {
    let mut unitaries = Vec::new();
    let mut waiting: Vec<Option<OneQubit>> = vec![None; num_qubits];
    let alone = |qubit: usize, matrix: OneQubit| {
        Unitary::plain(vec![mask_of(qubit, num_qubits)], matrix.concat())
    };
    for instruction in gates {
        let (base, qubits) = (instruction.base(), instruction.qubits());
        let mut unitary = Unitary::of(&base, num_qubits);
        if let ([_], [_]) = (&base.controls[..], base.targets) {
            unitary = unitary.with_control_in_matrix();
        }
        for qubit in qubits.iter().map(|qubit| qubit.index()) {
            let Some(earlier) = waiting[qubit].take() else { continue };
            match unitary.masks.iter().position(|&mask| mask == mask_of(qubit, num_qubits)) {
                Some(operand) if unitary.controls.mask == 0 => {
                    unitary.precede_with(operand, earlier)
                }
                _ => unitaries.push(alone(qubit, earlier)),
            }
        }
        if let [qubit] = qubits {
            let entry = |row, column| unitary.entries[2 * row + column];
            waiting[qubit.index()] = Some(array::from_fn(|r| array::from_fn(|c| entry(r, c))));
        } else {
            unitaries.push(unitary);
        }
    }
    let left = waiting.into_iter().enumerate();
    unitaries.extend(left.filter_map(|(qubit, matrix)| Some(alone(qubit, matrix?))));
    unitaries
}

impl Unitary {
    /// A matrix without controls.
    pub(super) fn plain(masks: Vec<usize>, entries: Vec<Complex64>) -> Self {
        Self { masks, entries, controls: Controls::default() }
    }

    fn of(Base { controls: qubits, targets, matrix }: &Base, num_qubits: usize) -> Self {
        let side = matrix.dimension();
        let mut controls = Controls::default();
        for control in qubits {
            let mask = mask_of(control.qubit.index(), num_qubits);
            controls.mask |= mask;
            controls.value |= if control.positive { mask } else { 0 };
        }
        Self {
            masks: targets.iter().map(|q| mask_of(q.index(), num_qubits)).collect(),
            entries: (0..side * side).map(|at| matrix[(at / side, at % side)]).collect(),
            controls,
        }
    }

    /// The same gate, of one control and one target, as a matrix on both.
    fn with_control_in_matrix(self) -> Self {
        let active = usize::from(self.controls.value != 0);
        let entry = |row: usize, column: usize| match [row % 2, column % 2] == [active; 2] {
            true => self.entries[row / 2 * 2 + column / 2],
            false => f64::from(row == column).into(),
        };
        let entries = (0..16).map(|at| entry(at / 4, at % 4)).collect();
        Self::plain(vec![self.controls.mask, self.masks[0]], entries)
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
