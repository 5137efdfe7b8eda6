//! Recognises states that differ only by a global phase.

use num_complex::Complex64;

use crate::stream::mix;

/// The distance, in norm, that rounding can put between two computations of one state.
const TOLERANCE: f64 = 1e-13;

/// The magnitude of the overlap with a fixed random vector, to 30 binary places.
pub(super) fn fingerprint(state: &[Complex64]) -> u64 {
    let entry = |word: u64| Complex64::new(f64::from(word as i32), f64::from((word >> 32) as i32));
    let overlap: Complex64 = (1..).zip(state).map(|(k, amplitude)| entry(mix(k)) * amplitude).sum();
    (overlap.norm() / 2.0) as u64
}

pub(super) fn are_equal(a: &[Complex64], b: &[Complex64]) -> bool {
    // 1 - |<a|b>| would lose the square of the distance to rounding, so take the distance itself.
    let overlap: Complex64 = a.iter().zip(b).map(|(a, b)| a.conj() * b).sum();
    let phase = overlap / overlap.norm();
    let squared: f64 = a.iter().zip(b).map(|(a, b)| (a * phase - b).norm_sqr()).sum();
    squared <= TOLERANCE * TOLERANCE
}
