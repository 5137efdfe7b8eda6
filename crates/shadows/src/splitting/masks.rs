//! Pauli strings and settings of up to 128 qubits as two words of bits, with bit k for qubit k.

use crate::{Basis, PauliString};

/// A Pauli string without its sign. X has its bit in `flips`, Z in `signs`, and Y in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PauliMasks {
    /// The qubits with X or Y.
    pub flips: u128,
    /// The qubits with Z or Y.
    pub signs: u128,
}

impl PauliMasks {
    /// The widest string.
    pub const MAX_QUBITS: usize = 128;

    /// Of a string on at most [`Self::MAX_QUBITS`].
    pub fn of(pauli: &PauliString) -> Self {
        let letters = pauli.factors().iter().map(|&(qubit, basis)| Self::letter(qubit, basis));
        letters.fold(Self::default(), Self::times)
    }

    /// With the letter of each qubit in turn.
    pub fn of_bases(bases: &[Basis]) -> Self {
        let letters = bases.iter().enumerate().map(|(qubit, &basis)| Self::letter(qubit, basis));
        letters.fold(Self::default(), Self::times)
    }

    /// One letter on one qubit.
    pub fn letter(qubit: usize, basis: Basis) -> Self {
        Self {
            flips: u128::from(basis != Basis::Z) << qubit,
            signs: u128::from(basis != Basis::X) << qubit,
        }
    }

    /// Its letter on a qubit, unless that is the identity.
    pub fn on(self, qubit: usize) -> Option<Basis> {
        match (self.flips >> qubit & 1, self.signs >> qubit & 1) {
            (0, 0) => None,
            (1, 0) => Some(Basis::X),
            (1, _) => Some(Basis::Y),
            _ => Some(Basis::Z),
        }
    }

    /// The qubits that have a letter.
    #[inline]
    pub fn support(self) -> u128 {
        self.flips | self.signs
    }

    /// Whether they have the same letter wherever both have one.
    #[inline]
    pub fn agrees_with(self, other: Self) -> bool {
        self.times(other).support() & self.support() & other.support() == 0
    }

    /// Whether their letters differ on an even number of the qubits where both have one.
    #[inline]
    pub fn commutes_with(self, other: Self) -> bool {
        !is_odd(self.flips & other.signs ^ self.signs & other.flips)
    }

    /// Their product, without its phase.
    #[inline]
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        Self { flips: self.flips ^ other.flips, signs: self.signs ^ other.signs }
    }

    /// With the letters of `other` wherever it has none of its own.
    #[inline]
    #[must_use]
    pub fn over(self, other: Self) -> Self {
        let free = !self.support();
        Self { flips: self.flips | other.flips & free, signs: self.signs | other.signs & free }
    }

    /// The string takes a basis state to the one with `flips` changed, times this sign and i for each Y.
    #[inline]
    pub fn sign_on(self, basis_state: u128) -> f64 {
        if is_odd(self.signs & basis_state) { -1.0 } else { 1.0 }
    }
}

#[inline]
pub(crate) fn is_odd(bits: u128) -> bool {
    ((bits >> 64) as u64 ^ bits as u64).count_ones() % 2 == 1
}
