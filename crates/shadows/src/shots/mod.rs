//! Shots as bit planes: one bit per shot, so that a word operation handles 64 shots.

mod registers;
mod rows;
mod wire;

use serde::Deserialize;

use crate::Basis;

pub use registers::{Counts, RegisterRows};

/// A run of consecutive shots: for each, the basis and the outcome of every qubit.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "wire::Wire")]
pub struct ShotBlock {
    num_qubits: usize,
    shots: usize,
    /// Shot `s` of qubit `q` is bit `s % 64` of `words[s / 64 * num_qubits + q]`, so a block
    /// grows at its end only. Bits past the last shot are zero.
    words: Vec<Word>,
    registers: RegisterRows,
}

/// Why some data are not a block of shots.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShotError {
    /// The bases and outcomes do not make the same whole number of shots.
    #[error("{bases} bases and {outcomes} outcomes do not make whole shots of {num_qubits} qubits")]
    Ragged {
        /// The width of a shot.
        num_qubits: usize,
        /// How many bases were given.
        bases: usize,
        /// How many outcomes were given.
        outcomes: usize,
    },
    /// A basis is none of `X`, `Y` and `Z`.
    #[error("shot {shot} has the basis `{}` on qubit {qubit}; expected X, Y or Z", .found.escape_ascii())]
    BadBasis {
        /// The shot, counted from the start of the text.
        shot: usize,
        /// The position in that shot.
        qubit: usize,
        /// The byte that stood there.
        found: u8,
    },
    /// An outcome is neither `0` nor `1`.
    #[error("shot {shot} has the outcome `{}` on qubit {qubit}; expected 0 or 1", .found.escape_ascii())]
    BadOutcome {
        /// The shot, counted from the start of the text.
        shot: usize,
        /// The position in that shot.
        qubit: usize,
        /// The byte that stood there.
        found: u8,
    },
    /// The classical registers are not those of the shots.
    #[error("the classical registers do not fit the shots")]
    Registers,
    /// Shots of two widths were to be combined.
    #[error("expected shots of {expected} qubits, found shots of {found}")]
    WrongWidth {
        /// The width so far.
        expected: usize,
        /// The width of the new shots.
        found: usize,
    },
}

/// 64 shots of one qubit. `y` and `z` share no bit, and a shot in neither was measured in X.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Word {
    pub(crate) y: u64,
    pub(crate) z: u64,
    pub(crate) outcome: u64,
}

impl ShotBlock {
    /// A block with no shots.
    pub fn new(num_qubits: usize) -> Self {
        Self::with_capacity(num_qubits, 0)
    }

    /// A block with no shots, and room for `shots` of them.
    pub fn with_capacity(num_qubits: usize, shots: usize) -> Self {
        let words = Vec::with_capacity(shots.div_ceil(64) * num_qubits);
        Self { num_qubits, shots: 0, words, registers: RegisterRows::default() }
    }

    /// These shots with the classical registers that each of them ended with.
    pub fn with_registers(self, registers: RegisterRows) -> Result<Self, ShotError> {
        match self.shots.checked_mul(registers.key_len()) == Some(registers.text().len()) {
            true => Ok(Self { registers, ..self }),
            false => Err(ShotError::Registers),
        }
    }

    /// The classical registers of each shot. The shadows of a static circuit have none.
    pub fn registers(&self) -> &RegisterRows {
        &self.registers
    }

    /// The number of shots.
    pub fn len(&self) -> usize {
        self.shots
    }

    /// Whether there are no shots.
    pub fn is_empty(&self) -> bool {
        self.shots == 0
    }

    /// The width of each shot.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The basis that `qubit` was measured in.
    ///
    /// # Panics
    /// If `shot` or `qubit` is out of range.
    pub fn basis(&self, shot: usize, qubit: usize) -> Basis {
        let (word, bit) = self.locate(shot, qubit);
        match (word.y & bit != 0, word.z & bit != 0) {
            (true, _) => Basis::Y,
            (_, true) => Basis::Z,
            _ => Basis::X,
        }
    }

    /// Whether `qubit` read 1, which is the eigenvalue -1.
    ///
    /// # Panics
    /// If `shot` or `qubit` is out of range.
    pub fn outcome(&self, shot: usize, qubit: usize) -> bool {
        let (word, bit) = self.locate(shot, qubit);
        word.outcome & bit != 0
    }

    /// Adds one shot. [`from_rows`](Self::from_rows) is several times faster for many.
    ///
    /// # Panics
    /// If either slice does not have one entry per qubit, or the block has registers.
    pub fn push(&mut self, bases: &[Basis], outcomes: &[bool]) {
        assert_eq!(bases.len(), self.num_qubits, "one basis per qubit");
        assert_eq!(outcomes.len(), self.num_qubits, "one outcome per qubit");
        assert!(self.registers.widths().is_empty(), "a shot without its registers");
        let (start, bit) = (self.shots / 64 * self.num_qubits, self.shots % 64);
        self.words.resize(start + self.num_qubits, Word::default());
        for ((word, &basis), &outcome) in self.words[start..].iter_mut().zip(bases).zip(outcomes) {
            word.y |= u64::from(basis == Basis::Y) << bit;
            word.z |= u64::from(basis == Basis::Z) << bit;
            word.outcome |= u64::from(outcome) << bit;
        }
        self.shots += 1;
    }

    /// Adds the shots of `other` after these.
    ///
    /// # Panics
    /// If the widths or the registers differ. Use [`try_append`](Self::try_append) for a block from a message.
    pub fn append(&mut self, other: &Self) {
        assert_eq!(self.num_qubits, other.num_qubits, "blocks of one width");
        assert!(self.takes_registers_of(other), "blocks with the same registers");
        if other.is_empty() {
            return;
        }
        self.registers.append(&other.registers);
        let (start, shift) = (self.shots / 64 * self.num_qubits, self.shots % 64);
        self.shots += other.shots;
        if shift == 0 {
            self.words.extend_from_slice(&other.words);
            return;
        }
        let words = self.shots.div_ceil(64) * self.num_qubits;
        self.words.resize(words, Word::default());
        for (word, new) in self.words[start..].iter_mut().zip(&other.words) {
            word.y |= new.y << shift;
            word.z |= new.z << shift;
            word.outcome |= new.outcome << shift;
        }
        let next = start + self.num_qubits;
        for (word, new) in self.words[next..].iter_mut().zip(&other.words) {
            word.y |= new.y >> (64 - shift);
            word.z |= new.z >> (64 - shift);
            word.outcome |= new.outcome >> (64 - shift);
        }
    }

    /// Adds the shots of `other` after these, unless the widths or the registers differ.
    pub fn try_append(&mut self, other: &Self) -> Result<(), ShotError> {
        if self.num_qubits != other.num_qubits {
            return Err(ShotError::WrongWidth {
                expected: self.num_qubits,
                found: other.num_qubits,
            });
        }
        if !self.takes_registers_of(other) {
            return Err(ShotError::Registers);
        }
        self.append(other);
        Ok(())
    }

    /// The shots with these indices.
    ///
    /// # Panics
    /// If the range goes past the last shot.
    #[must_use]
    pub fn slice(&self, shots: std::ops::Range<usize>) -> Self {
        assert!(shots.end <= self.shots, "shots up to {} of {}", shots.end, self.shots);
        let mut part = Self::with_capacity(self.num_qubits, shots.len());
        for first in shots.clone().step_by(64) {
            let mask = u64::MAX >> (64 - (shots.end - first).min(64));
            for place in (first / 64 * self.num_qubits..).take(self.num_qubits) {
                let (low, high) = (self.words[place], self.words.get(place + self.num_qubits));
                let high = high.copied().unwrap_or_default();
                let join = |low: u64, high: u64| {
                    ((u128::from(high) << 64 | u128::from(low)) >> (first % 64)) as u64 & mask
                };
                part.words.push(Word {
                    y: join(low.y, high.y),
                    z: join(low.z, high.z),
                    outcome: join(low.outcome, high.outcome),
                });
            }
        }
        Self { shots: shots.len(), registers: self.registers.slice(shots), ..part }
    }

    fn takes_registers_of(&self, other: &Self) -> bool {
        self.is_empty() || other.is_empty() || self.registers.widths() == other.registers.widths()
    }

    /// Shots `64 * index..64 * (index + 1)`, one word per qubit.
    pub(crate) fn group(&self, index: usize) -> &[Word] {
        &self.words[index * self.num_qubits..][..self.num_qubits]
    }

    fn locate(&self, shot: usize, qubit: usize) -> (Word, u64) {
        assert!(shot < self.shots, "shot {shot} of {}", self.shots);
        (self.group(shot / 64)[qubit], 1 << (shot % 64))
    }
}
