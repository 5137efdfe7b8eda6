//! A gate as a map of operators on its own qubits, by plain matrix arithmetic.

use num_complex::Complex64;
use shotbook_circuit::{Base, Instruction};

/// Replaces M by U M U†. Entry (row, column) is at `row + (column << k)` for a gate on k qubits, and
/// bit j of a row or column stands for the gate's j-th qubit.
pub(crate) fn conjugate(gate: &Instruction, matrix: &mut [Complex64]) {
    let base = gate.base();
    act(&base, matrix, 0, |row, column| base.matrix[(row, column)]);
    act(&base, matrix, gate.qubits().len(), |row, column| base.matrix[(row, column)].conj());
}

/// Replaces M by U† M U. The gate's own inverse would not do: it may order the qubits differently.
pub(crate) fn conjugate_back(gate: &Instruction, matrix: &mut [Complex64]) {
    let base = gate.base();
    act(&base, matrix, 0, |row, column| base.matrix[(column, row)].conj());
    act(&base, matrix, gate.qubits().len(), |row, column| base.matrix[(column, row)]);
}

/// Applies a matrix like the gate's to the index bits from `shift` on: its controls, then its targets.
fn act(
    base: &Base,
    values: &mut [Complex64],
    shift: usize,
    entry: impl Fn(usize, usize) -> Complex64,
) {
    let (side, first_target) = (base.matrix.dimension(), shift + base.controls.len());
    let met: usize =
        (shift..).zip(&base.controls).map(|(bit, c)| usize::from(c.positive) << bit).sum();
    let own_bits = (side << first_target) - (1 << shift);
    for start in (0..values.len()).filter(|index| index & own_bits == met) {
        let at = |k: usize| start + (k << first_target);
        let old: [_; 4] = std::array::from_fn(|k| values[at(k % side)]);
        for row in 0..side {
            values[at(row)] = (0..side).map(|column| entry(row, column) * old[column]).sum();
        }
    }
}
