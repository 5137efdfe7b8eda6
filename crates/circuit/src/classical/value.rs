//! Numbers of any size that cost no allocation while they fit a machine word.

use std::fmt;

use num_bigint::BigUint;

/// A whole number that is not negative. A `Bool` has the value 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(Repr);

/// `Big` is always 2^64 or more, which makes the derived comparisons those of the numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Repr {
    Word(u64),
    Big(BigUint),
}

impl Value {
    /// Whether it is anything but zero.
    pub fn is_true(&self) -> bool {
        self.0 != Repr::Word(0)
    }

    /// The number, if it is below 2^64.
    pub(crate) fn to_u64(&self) -> Option<u64> {
        match self.0 {
            Repr::Word(word) => Some(word),
            Repr::Big(_) => None,
        }
    }

    /// The fewest bits that hold it; 0 for zero.
    pub fn bit_length(&self) -> u64 {
        match &self.0 {
            Repr::Word(word) => (u64::BITS - word.leading_zeros()).into(),
            Repr::Big(big) => big.bits(),
        }
    }
}

impl From<bool> for Value {
    fn from(bit: bool) -> Self {
        Self(Repr::Word(bit.into()))
    }
}

impl From<u64> for Value {
    fn from(word: u64) -> Self {
        Self(Repr::Word(word))
    }
}

impl From<BigUint> for Value {
    fn from(big: BigUint) -> Self {
        Self(u64::try_from(&big).map_or(Repr::Big(big), Repr::Word))
    }
}

impl From<Value> for BigUint {
    fn from(value: Value) -> Self {
        match value.0 {
            Repr::Word(word) => word.into(),
            Repr::Big(big) => big,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Word(word) => fmt::Display::fmt(word, f),
            Repr::Big(big) => fmt::Display::fmt(big, f),
        }
    }
}

impl fmt::Binary for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Word(word) => fmt::Binary::fmt(word, f),
            Repr::Big(big) => fmt::Binary::fmt(big, f),
        }
    }
}
