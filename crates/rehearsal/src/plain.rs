//! A textbook simulator, as a second opinion. It shares only the gates' matrices with the engines.
//!
//! Bit k of an index is qubit k.

use num_complex::Complex64;
use shotbook_circuit::Instruction;
use shotbook_shadows::{Basis, Observable};

pub(crate) fn apply(state: &mut [Complex64], gate: &Instruction) -> Option<()> {
    let matrix = gate.gate().matrix(gate.params())?;
    let spread = |local: usize| -> usize {
        gate.gate_qubits().iter().enumerate().map(|(k, q)| (local >> k & 1) << q.index()).sum()
    };
    let offsets = Vec::from_iter((0..matrix.dimension()).map(spread));
    let controls = |only_positive: bool| -> usize {
        gate.controls().filter(|c| c.positive || !only_positive).map(|c| 1 << c.qubit.index()).sum()
    };
    let (fixed, wanted) = (spread(usize::MAX) | controls(false), controls(true));
    let mut before = vec![Complex64::ZERO; offsets.len()];
    for base in (0..state.len()).filter(|index| index & fixed == wanted) {
        before.iter_mut().zip(&offsets).for_each(|(old, offset)| *old = state[base | offset]);
        for (row, offset) in offsets.iter().enumerate() {
            let terms = before.iter().enumerate().map(|(column, old)| matrix[(row, column)] * old);
            state[base | offset] = terms.sum();
        }
    }
    Some(())
}

/// The part of `state` on which a signed Pauli string is +1.
pub(crate) fn project(state: &[Complex64], generator: &Observable) -> Vec<Complex64> {
    let part = |index: usize| {
        let (mut source, mut factor) = (index, Complex64::from(generator.coefficient));
        for &(qubit, basis) in generator.pauli.factors() {
            let sign = if index >> qubit & 1 == 1 { -1.0 } else { 1.0 };
            source ^= usize::from(basis != Basis::Z) << qubit;
            factor *= match basis {
                Basis::X => Complex64::ONE,
                Basis::Y => Complex64::new(0.0, -sign),
                Basis::Z => sign.into(),
            };
        }
        (state[index] + factor * state[source]) / 2.0
    };
    (0..state.len()).map(part).collect()
}
