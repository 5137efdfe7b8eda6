//! Integers, bits and booleans, known or measured, with one arithmetic for both.
//!
//! A circuit has only unsigned operations, so signed ones are built from those, in two's complement.
//! The trees made here are in a normal form, which is what lets a printed circuit read back equal:
//! every cast is explicit and changes the type, and no operator has only literals under it.

use std::fmt;

use num_bigint::{BigInt, BigUint, Sign};
use shotbook_circuit::classical::{BinaryOp, Expr, ExprKind, Leaf, Type, TypeError};

use crate::error::{Fault, Result, Span};
use crate::limits::MAX_WIDTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lower) enum Kind {
    /// A number as written, which is exact and takes the type of what it meets. It is always known.
    Literal,
    Bool,
    Bits(u32),
    Uint(u32),
    Int(u32),
    /// A fraction of a turn, in units of 2^-width.
    Angle(u32),
}

#[derive(Clone, PartialEq)]
pub(in crate::lower) enum Raw {
    Known(BigInt),
    /// The bit pattern, of the type [`Kind::ty`].
    Measured(Expr),
}

#[derive(Clone, PartialEq)]
pub(in crate::lower) struct Integer {
    pub(in crate::lower) raw: Raw,
    pub(in crate::lower) kind: Kind,
}

impl Kind {
    /// The width of `int` and `uint` where none is given.
    pub(super) const MACHINE: u32 = 64;

    pub(super) fn width(self) -> u32 {
        match self {
            Self::Literal => Self::MACHINE,
            Self::Bool => 1,
            Self::Bits(width) | Self::Uint(width) | Self::Int(width) | Self::Angle(width) => width,
        }
    }

    pub(in crate::lower) fn ty(self) -> Type {
        if self == Self::Bool { Type::Bool } else { Type::Uint(self.width()) }
    }

    pub(super) fn is_signed(self) -> bool {
        matches!(self, Self::Int(_))
    }

    pub(in crate::lower) fn holds(self, value: &BigInt) -> bool {
        match self {
            Self::Literal => true,
            Self::Int(width) if value.sign() == Sign::Minus => (!value).bits() < width.into(),
            Self::Int(width) => value.bits() < width.into(),
            _ => value.sign() != Sign::Minus && value.bits() <= self.width().into(),
        }
    }

    /// The value of this kind that has the same low bits.
    pub(in crate::lower) fn wrap(self, value: BigInt) -> BigInt {
        if self.holds(&value) {
            return value;
        }
        let low = BigInt::from(self.pattern(&value));
        if self.holds(&low) { low } else { low - power_of_two(self.width()) }
    }

    pub(in crate::lower) fn pattern(self, value: &BigInt) -> BigUint {
        let mask: BigInt = power_of_two(self.width()) - 1;
        (value & mask).into_parts().1
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal => f.write_str("an integer"),
            Self::Bool => f.write_str("`bool`"),
            Self::Bits(width) => write!(f, "`bit[{width}]`"),
            Self::Uint(width) => write!(f, "`uint[{width}]`"),
            Self::Int(width) => write!(f, "`int[{width}]`"),
            Self::Angle(width) => write!(f, "`angle[{width}]`"),
        }
    }
}

impl Integer {
    pub(in crate::lower) fn literal(value: impl Into<BigInt>) -> Self {
        Self { raw: Raw::Known(value.into()), kind: Kind::Literal }
    }

    pub(super) fn known(value: impl Into<BigInt>, kind: Kind) -> Self {
        Self { raw: Raw::Known(kind.wrap(value.into())), kind }
    }

    pub(super) fn truth(value: bool) -> Self {
        Self::known(u8::from(value), Kind::Bool)
    }

    pub(in crate::lower) fn measured(expr: Expr, kind: Kind) -> Self {
        Self { raw: Raw::Measured(expr), kind }
    }

    pub(super) fn value(&self) -> Option<&BigInt> {
        match &self.raw {
            Raw::Known(value) => Some(value),
            Raw::Measured(_) => None,
        }
    }

    pub(in crate::lower) fn is_measured(&self) -> bool {
        self.value().is_none()
    }

    /// The bit pattern as an expression of the circuit.
    pub(in crate::lower) fn expr(&self, span: Span) -> Result<Expr> {
        match &self.raw {
            Raw::Measured(expr) => Ok(expr.clone()),
            Raw::Known(value) if self.kind == Kind::Bool => Ok((*value != BigInt::ZERO).into()),
            Raw::Known(value) => {
                Expr::value_as(self.kind.pattern(value), self.kind.ty()).map_err(beyond(span))
            }
        }
    }

    /// A cast. Narrowing keeps the low bits, and widening keeps the value.
    pub(in crate::lower) fn convert(self, kind: Kind, span: Span) -> Result<Self> {
        let expr = match self.raw {
            Raw::Known(value) if kind == Kind::Bool => {
                return Ok(Self::truth(value != BigInt::ZERO));
            }
            Raw::Known(value) => return Ok(Self::known(value, kind)),
            Raw::Measured(expr) if expr.ty() == kind.ty() => return Ok(Self::measured(expr, kind)),
            Raw::Measured(expr) => Expr::cast(expr, kind.ty()).map_err(beyond(span))?,
        };
        let cast = Self::measured(expr, kind);
        if !self.kind.is_signed() || kind.width() <= self.kind.width() {
            return Ok(cast);
        }
        // (x ^ m) - m copies the sign bit m into every bit above it.
        let sign = Self::known(power_of_two(self.kind.width() - 1), kind);
        cast.plain(BinaryOp::BitXor, &sign, span)?.plain(BinaryOp::Subtract, &sign, span)
    }

    pub(in crate::lower) fn bit(&self, at: u32, span: Span) -> Result<Self> {
        let expr = match &self.raw {
            Raw::Known(value) => return Ok(Self::truth(value.bit(at.into()))),
            Raw::Measured(expr) if self.kind == Kind::Bool => expr.clone(),
            Raw::Measured(expr) => match expr.kind() {
                ExprKind::Leaf(Leaf::Register(register)) => register.id.bit(at).into(),
                _ => Expr::index(expr, u64::from(at)).map_err(beyond(span))?,
            },
        };
        Ok(Self::measured(expr, Kind::Bool))
    }

    pub(super) fn complement(&self, span: Span) -> Result<Self> {
        let expr = match &self.raw {
            Raw::Known(value) => return Ok(Self::known(!value, self.kind)),
            Raw::Measured(expr) if self.kind == Kind::Bool => Expr::logic_not(expr),
            Raw::Measured(expr) => Expr::bit_not(expr),
        };
        Ok(Self::measured(expr.map_err(beyond(span))?, self.kind))
    }

    /// An operator on two integers of one kind. A known divisor is not 0.
    pub(super) fn apply(&self, op: BinaryOp, right: &Self, span: Span) -> Result<Self> {
        use BinaryOp::*;
        if !self.kind.is_signed() || !(self.is_measured() || right.is_measured()) {
            return self.plain(op, right, span);
        }
        let unsigned = Kind::Uint(self.kind.width());
        let (a, b) =
            (self.clone().convert(unsigned, span)?, right.clone().convert(unsigned, span)?);
        match op {
            // Flipping the sign bit turns the signed order into the unsigned one.
            Less | LessEqual | Greater | GreaterEqual => {
                let sign = Self::known(power_of_two(unsigned.width() - 1), unsigned);
                a.plain(BitXor, &sign, span)?.plain(op, &b.plain(BitXor, &sign, span)?, span)
            }
            Divide | Remainder => {
                let (sign_a, sign_b) = (a.sign_mask(span)?, b.sign_mask(span)?);
                let (a, b) = (a.negated_by(&sign_a, span)?, b.negated_by(&sign_b, span)?);
                let sign = if op == Divide { sign_a.plain(BitXor, &sign_b, span)? } else { sign_a };
                a.plain(op, &b, span)?.negated_by(&sign, span)?.convert(self.kind, span)
            }
            _ => self.plain(op, right, span),
        }
    }

    /// A shift by a number of places that is not negative.
    pub(super) fn shift(&self, op: BinaryOp, places: &Self, span: Span) -> Result<Self> {
        let most = if self.kind == Kind::Literal { MAX_WIDTH + 1 } else { self.kind.width() };
        let count = places.value().map(|count| u32::try_from(count).map_or(most, |n| n.min(most)));
        if let (Some(value), Some(count)) = (self.value(), count) {
            let moved = if op == BinaryOp::ShiftLeft { value << count } else { value >> count };
            return Ok(Self::known(moved, self.kind));
        }
        if self.kind.is_signed() && op == BinaryOp::ShiftRight {
            let bits = self.clone().convert(Kind::Uint(self.kind.width()), span)?;
            let sign = bits.sign_mask(span)?;
            let moved = bits.plain(BinaryOp::BitXor, &sign, span)?.shift(op, places, span)?;
            return moved.plain(BinaryOp::BitXor, &sign, span)?.convert(self.kind, span);
        }
        let expr = match count {
            Some(count) => Expr::binary(op, self.expr(span)?, u64::from(count)),
            None => Expr::binary(op, self.expr(span)?, places.expr(span)?),
        };
        Ok(Self::measured(expr.map_err(beyond(span))?, self.kind))
    }

    /// All ones if the top bit is set, and otherwise 0.
    fn sign_mask(&self, span: Span) -> Result<Self> {
        let top = self.shift(BinaryOp::ShiftRight, &Self::literal(self.kind.width() - 1), span)?;
        Self::known(0, self.kind).plain(BinaryOp::Subtract, &top, span)
    }

    fn negated_by(&self, sign_mask: &Self, span: Span) -> Result<Self> {
        self.plain(BinaryOp::BitXor, sign_mask, span)?.plain(BinaryOp::Subtract, sign_mask, span)
    }

    /// The operator on known values, or else on the bit patterns.
    fn plain(&self, op: BinaryOp, right: &Self, span: Span) -> Result<Self> {
        use BinaryOp::*;
        let (Some(a), Some(b)) = (self.value(), right.value()) else {
            let expr =
                Expr::binary(op, self.expr(span)?, right.expr(span)?).map_err(beyond(span))?;
            let kind = if expr.ty() == Type::Bool { Kind::Bool } else { self.kind };
            return Ok(Self::measured(expr, kind));
        };
        let value = match op {
            Equal => return Ok(Self::truth(a == b)),
            NotEqual => return Ok(Self::truth(a != b)),
            Less => return Ok(Self::truth(a < b)),
            LessEqual => return Ok(Self::truth(a <= b)),
            Greater => return Ok(Self::truth(a > b)),
            GreaterEqual => return Ok(Self::truth(a >= b)),
            ShiftLeft | ShiftRight => return self.shift(op, right, span),
            BitAnd | LogicAnd => a & b,
            BitOr | LogicOr => a | b,
            BitXor => a ^ b,
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Remainder => a % b,
        };
        Ok(Self::known(value, self.kind))
    }
}

pub(super) fn power_of_two(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

/// Types are checked before a tree is built, so only its size can be at fault.
pub(super) fn beyond(span: Span) -> impl Fn(TypeError) -> Fault {
    move |error| span.fault(format!("{error}, which is past the limit")).help(error.help())
}
