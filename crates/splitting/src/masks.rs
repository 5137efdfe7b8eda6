//! Pauli strings and settings as two words of bits, with bit k for qubit k.

use num_complex::Complex64;
use shotbook_shadows::{Basis, MergedTerms, PauliString};

/// A hash table whose order is never used.
pub(crate) type Table<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;

/// X has its bit in `flips`, Z in `signs`, and Y in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Masks {
    pub(crate) flips: u128,
    pub(crate) signs: u128,
}

/// A term, in units of the largest coefficient.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) masks: Masks,
    pub(crate) coefficient: f64,
    /// Its place among the merged terms.
    pub(crate) place: usize,
}

impl Masks {
    pub(crate) fn of(pauli: &PauliString) -> Self {
        let mut masks = Self::default();
        for &(qubit, basis) in pauli.factors() {
            masks.flips |= u128::from(basis != Basis::Z) << qubit;
            masks.signs |= u128::from(basis != Basis::X) << qubit;
        }
        masks
    }

    pub(crate) fn support(self) -> u128 {
        self.flips | self.signs
    }

    /// Whether they have the same letter wherever both have one.
    pub(crate) fn agrees_with(self, other: Self) -> bool {
        self.times(other).support() & self.support() & other.support() == 0
    }

    /// The product of strings that agree, which has no phase.
    pub(crate) fn times(self, other: Self) -> Self {
        Self { flips: self.flips ^ other.flips, signs: self.signs ^ other.signs }
    }

    /// With the letters of `other` wherever it has none of its own.
    pub(crate) fn over(self, other: Self) -> Self {
        let free = !self.support();
        Self { flips: self.flips | other.flips & free, signs: self.signs | other.signs & free }
    }

    /// With Z on each of so many qubits that has no letter.
    pub(crate) fn filled(self, width: usize) -> Self {
        self.over(Self { flips: 0, signs: all_qubits(width) })
    }

    pub(crate) fn bases(self, width: usize) -> Vec<Basis> {
        let basis = |qubit| match (self.flips >> qubit & 1, self.signs >> qubit & 1) {
            (1, 0) => Basis::X,
            (1, _) => Basis::Y,
            _ => Basis::Z,
        };
        (0..width).map(basis).collect()
    }

    /// The string takes a basis state to the one with `flips` changed, times this and its `sign_on` it.
    pub(crate) fn phase(self) -> Complex64 {
        let quarter_turns = (self.flips & self.signs).count_ones() % 4;
        [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I][quarter_turns as usize]
    }

    pub(crate) fn sign_on(self, basis_state: u128) -> f64 {
        let bits = self.signs & basis_state;
        let is_odd = ((bits >> 64) as u64 ^ bits as u64).count_ones() % 2;
        1.0 - 2.0 * f64::from(is_odd)
    }
}

impl Term {
    /// The terms, and the size of the largest coefficient.
    pub(crate) fn largest_first(merged: &MergedTerms) -> (Vec<Self>, f64) {
        let unit = merged.terms.iter().map(|it| it.coefficient.abs()).fold(0.0, f64::max);
        let mut terms = Vec::from_iter(merged.terms.iter().enumerate().map(|(place, term)| Self {
            masks: Masks::of(&term.pauli),
            coefficient: term.coefficient / unit,
            place,
        }));
        terms.sort_by(|a, b| b.coefficient.abs().total_cmp(&a.coefficient.abs()));
        (terms, unit)
    }
}

pub(crate) fn all_qubits(width: usize) -> u128 {
    u128::MAX >> (128 - width)
}
