//! The types of classical values, their order, and the casts between them.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::TypeError;

/// The type of an expression.
///
/// Types are partially ordered: `a < b` says that `a` is a strict subtype of `b`. Integers are
/// ordered by width, and `Bool` is unrelated to all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    /// True or false.
    Bool,
    /// An unsigned integer of this many bits. Expressions take 1 to [`Type::MAX_WIDTH`].
    Uint(u32),
}

/// What it takes to turn a value of one type into another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CastKind {
    /// Nothing: the types are the same.
    Equal,
    /// An integer is tested against zero, which any logical context does by itself.
    Implicit,
    /// Every value survives, so constructors insert the cast, marked as explicit.
    Lossless,
    /// High bits are dropped, so only [`Expr::cast`](super::Expr::cast) does it.
    Lossy,
}

impl Type {
    /// The widest integer: enough for one bit from each qubit of the widest circuit.
    pub const MAX_WIDTH: u32 = 65_536;

    /// The number of bits in a value; 1 for `Bool`.
    pub fn width(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Uint(width) => width,
        }
    }

    /// Whether `self <= other`. Use `<` for the strict test.
    pub fn is_subtype(self, other: Self) -> bool {
        self <= other
    }

    /// Whether `self >= other`. Use `>` for the strict test.
    pub fn is_supertype(self, other: Self) -> bool {
        self >= other
    }

    /// The one of the two that is a supertype of the other, or `None` if they are unrelated.
    pub fn greater(self, other: Self) -> Option<Self> {
        self.partial_cmp(&other).map(|order| if order.is_gt() { self } else { other })
    }

    /// How a value of this type becomes one of type `to`.
    pub fn cast_kind(self, to: Self) -> CastKind {
        match (self, to) {
            _ if self == to => CastKind::Equal,
            (_, Self::Bool) => CastKind::Implicit,
            _ if self > to => CastKind::Lossy,
            _ => CastKind::Lossless,
        }
    }

    /// The integer type of `width` bits, if that is a width that expressions take.
    pub(crate) fn uint(width: u64) -> Result<Self, TypeError> {
        match u32::try_from(width) {
            Ok(width @ 1..=Self::MAX_WIDTH) => Ok(Self::Uint(width)),
            _ => Err(TypeError::Width { width }),
        }
    }

    pub(crate) fn checked(self) -> Result<Self, TypeError> {
        Self::uint(self.width().into()).map(|_| self)
    }
}

impl PartialOrd for Type {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Bool, Self::Bool) => Some(Ordering::Equal),
            (Self::Uint(left), Self::Uint(right)) => Some(left.cmp(right)),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Uint(width) => write!(f, "uint[{width}]"),
        }
    }
}
