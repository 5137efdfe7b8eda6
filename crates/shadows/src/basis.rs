//! The three single-qubit measurement bases.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Pauli operator whose eigenbasis a qubit is measured in. Outcome 0 is eigenvalue +1.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[repr(u8)]
pub enum Basis {
    /// Outcome 0 is (|0> + |1>) / sqrt 2.
    X = 0,
    /// Outcome 0 is (|0> + i|1>) / sqrt 2.
    Y = 1,
    /// The computational basis.
    Z = 2,
}

impl Basis {
    /// Every basis, in the order of `basis as usize`.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The basis that a letter of either case names.
    pub fn from_letter(letter: char) -> Option<Self> {
        match letter {
            'X' | 'x' => Some(Self::X),
            'Y' | 'y' => Some(Self::Y),
            'Z' | 'z' => Some(Self::Z),
            _ => None,
        }
    }

    /// `X`, `Y` or `Z`.
    pub fn letter(self) -> char {
        char::from(b'X' + self as u8)
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letter().fmt(f)
    }
}
