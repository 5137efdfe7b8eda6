//! Exact expectation values of Pauli strings.
//!
//! With Y = iXZ, a string is i^y X^flips Z^signs, where y counts its Y factors. It maps |k> to
//! i^y (-1)^|k & signs| |k ^ flips>, so its expectation value takes one pass and no copy.

use std::ops::Range;

use num_complex::Complex64;
use shotbook_shadows::{Basis, PauliString};

use super::mask_of;

/// The longest run of the sum that is not split further, whatever the number of threads.
const LEAF: usize = 1 << 14;

pub(super) fn expectation(state: &[Complex64], pauli: &PauliString) -> f64 {
    let mask_without = |skipped: Basis| -> usize {
        let factors = pauli.factors().iter().filter(|(_, basis)| *basis != skipped);
        factors.map(|&(q, _)| mask_of(q, pauli.num_qubits())).sum()
    };
    let (flips, signs) = (mask_without(Basis::Z), mask_without(Basis::X));
    let term = |k: usize| {
        let sign = 1.0 - 2.0 * f64::from((k & signs).count_ones() % 2);
        state[k ^ flips].conj() * state[k] * sign
    };
    let phase = Complex64::I.powu((flips & signs).count_ones());
    // Rounding can carry a sum just past the eigenvalues.
    (phase * sum(0..state.len(), &term)).re.clamp(-1.0, 1.0)
}

fn sum(range: Range<usize>, term: &(impl Fn(usize) -> Complex64 + Sync)) -> Complex64 {
    if range.len() <= LEAF {
        return range.map(term).sum();
    }
    let middle = range.start.midpoint(range.end);
    let (front, back) =
        rayon::join(|| sum(range.start..middle, term), || sum(middle..range.end, term));
    front + back
}
