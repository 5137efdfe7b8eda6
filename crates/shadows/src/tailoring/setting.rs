//! Settings and terms as bit masks, so that 64 qubits are compared at once.

use crate::Basis;

/// A Pauli letter for each of 64 qubits. A qubit with neither bit is open.
#[derive(Clone, Copy, Default)]
struct Letters {
    x: u64,
    z: u64,
}

/// The words in which a term has letters, each with its place.
pub(super) struct Masks(Vec<(usize, Letters)>);

/// A setting in the making, in which some qubits are still open.
#[derive(Clone)]
pub(super) struct Setting(Vec<Letters>);

/// On how many qubits a term asks for another basis than a setting has.
pub(super) enum Clashes {
    None,
    One(usize, Basis),
    Several,
}

impl Masks {
    pub(super) fn of(factors: &[(usize, Basis)]) -> Self {
        let word = |factors: &[(usize, Basis)]| {
            let mut letters = Letters::default();
            factors.iter().for_each(|&(qubit, basis)| letters.set(qubit % 64, basis));
            (factors[0].0 / 64, letters)
        };
        Self(factors.chunk_by(|a, b| a.0 / 64 == b.0 / 64).map(word).collect())
    }
}

impl Setting {
    pub(super) fn open(num_qubits: usize) -> Self {
        Self(vec![Letters::default(); num_qubits.div_ceil(64)])
    }

    pub(super) fn of(bases: &[Basis]) -> Self {
        let mut setting = Self::open(bases.len());
        bases.iter().enumerate().for_each(|(qubit, &basis)| setting.set(qubit, basis));
        setting
    }

    /// An open qubit is measured in Z.
    pub(super) fn basis(&self, qubit: usize) -> Basis {
        self.0[qubit / 64].get(qubit % 64)
    }

    pub(super) fn bases(&self, num_qubits: usize) -> Vec<Basis> {
        (0..num_qubits).map(|qubit| self.basis(qubit)).collect()
    }

    pub(super) fn set(&mut self, qubit: usize, basis: Basis) {
        self.0[qubit / 64].set(qubit % 64, basis);
    }

    /// Takes on the term's bases, unless a qubit has another, and says whether it did.
    pub(super) fn admit(&mut self, term: &Masks) -> bool {
        let is_admitted = term.0.iter().all(|&(word, letters)| self.0[word].clashes(letters) == 0);
        if is_admitted {
            for &(word, letters) in &term.0 {
                self.0[word].x |= letters.x;
                self.0[word].z |= letters.z;
            }
        }
        is_admitted
    }

    pub(super) fn clashes(&self, term: &Masks) -> Clashes {
        let mut found = Clashes::None;
        for &(word, letters) in &term.0 {
            match self.0[word].clashes(letters) {
                0 => {}
                bits if bits.is_power_of_two() && matches!(found, Clashes::None) => {
                    let bit = bits.trailing_zeros() as usize;
                    found = Clashes::One(64 * word + bit, letters.get(bit));
                }
                _ => return Clashes::Several,
            }
        }
        found
    }
}

impl Letters {
    /// Two letters differ, and neither is open, exactly if they anticommute.
    fn clashes(self, other: Self) -> u64 {
        (self.x & other.z) ^ (self.z & other.x)
    }

    fn get(self, bit: usize) -> Basis {
        match (self.x >> bit & 1, self.z >> bit & 1) {
            (1, 0) => Basis::X,
            (1, _) => Basis::Y,
            _ => Basis::Z,
        }
    }

    fn set(&mut self, bit: usize, basis: Basis) {
        self.x = self.x & !(1 << bit) | u64::from(basis != Basis::Z) << bit;
        self.z = self.z & !(1 << bit) | u64::from(basis != Basis::X) << bit;
    }
}
