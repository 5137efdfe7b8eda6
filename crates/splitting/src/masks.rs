//! Terms and settings as words of bits.

use num_complex::Complex64;
pub(crate) use shotbook_shadows::PauliMasks as Masks;
use shotbook_shadows::{Entangler, MergedTerms};

/// A hash table whose order is never used.
pub(crate) type Table<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;

/// A term, in units of the largest coefficient.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) masks: Masks,
    pub(crate) coefficient: f64,
    /// Its place among the merged terms.
    pub(crate) place: usize,
}

/// Gates, and then a basis for every qubit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub(crate) entangler: Entangler,
    pub(crate) bases: Masks,
}

impl Setting {
    /// The qubits that `bases` leaves free go to the first terms that can use them, and the rest to Z.
    pub(crate) fn extended<'a>(
        entangler: Entangler,
        bases: Masks,
        terms: impl Iterator<Item = &'a Term>,
        width: usize,
    ) -> Self {
        let mut bases = bases;
        for term in terms {
            if bases.support() == all_qubits(width) {
                break;
            }
            let (image, _) = entangler.image(term.masks);
            if bases.agrees_with(image) {
                bases = bases.over(image);
            }
        }
        Self { entangler, bases: bases.over(Masks { flips: 0, signs: all_qubits(width) }) }
    }

    /// The places of the terms that it measures.
    pub(crate) fn members(&self, terms: &[Term]) -> Vec<usize> {
        let is_measured = self.entangler.measures(self.bases);
        (0..terms.len()).filter(|&it| is_measured(terms[it].masks)).collect()
    }
}

/// i for each Y. It completes [`Masks::sign_on`].
pub(crate) fn phase(string: Masks) -> Complex64 {
    [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I][count_y(string) as usize % 4]
}

/// The sign of the product of two strings that commute.
pub(crate) fn sign_of_product(a: Masks, b: Masks) -> f64 {
    if a.agrees_with(b) {
        return 1.0;
    }
    let swaps = (a.signs & b.flips).count_ones();
    let quarter_turns = count_y(a) + count_y(b) + 3 * count_y(a.times(b)) + 2 * swaps;
    if quarter_turns.is_multiple_of(4) { 1.0 } else { -1.0 }
}

fn count_y(string: Masks) -> u32 {
    (string.flips & string.signs).count_ones()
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
