//! The constructors of expressions: they size literals and insert the casts that lose nothing.

use super::opcode::Family;
use super::{
    BigUint, BinaryOp, CastKind, Clbit, Expr, ExprKind, Leaf, RegisterRef, Type, TypeError,
    UnaryOp, Value,
};

/// What a constructor takes: an expression, or a bare `bool`, integer, bit or register.
///
/// A bare integer has no width yet, so it can take that of the other operand. Once it is an
/// [`Expr`], its width is fixed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A finished expression.
    Expr(Expr),
    /// A bare value.
    Leaf(Leaf),
}

/// Defines the shorthand for each operator.
macro_rules! shorthands {
    ($($name:ident $op:ident $symbol:literal;)*) => {$(
        #[doc = concat!("`left ", $symbol, " right`, by the rules of [`Self::binary`].")]
        pub fn $name(
            left: impl Into<Operand>,
            right: impl Into<Operand>,
        ) -> Result<Self, TypeError> {
            Self::binary(BinaryOp::$op, left, right)
        }
    )*};
}

impl Expr {
    /// A leaf of its narrowest type: 5 is a `Uint(3)`, and 0 a `Uint(1)`.
    pub fn value(leaf: impl Into<Leaf>) -> Result<Self, TypeError> {
        Self::node(ExprKind::Leaf(leaf.into()), None)
    }

    /// A leaf of type `ty`, which must be a supertype of its narrowest type.
    pub fn value_as(leaf: impl Into<Leaf>, ty: Type) -> Result<Self, TypeError> {
        Self::node(ExprKind::Leaf(leaf.into()), Some(ty))
    }

    /// An explicit cast, which is kept even if it changes nothing. A narrower integer keeps the low
    /// bits, and a `Bool` is true unless the value is zero.
    pub fn cast(operand: impl Into<Operand>, ty: Type) -> Result<Self, TypeError> {
        Self::node(ExprKind::Cast { operand: operand.into().lift()?, implicit: false }, Some(ty))
    }

    /// The operand as a `ty`, under a cast if it needs one. A [`CastKind::Lossy`] cast is refused.
    pub fn coerce(operand: impl Into<Operand>, ty: Type) -> Result<Self, TypeError> {
        let operand = operand.into().lift()?;
        let implicit = match operand.ty().cast_kind(ty.checked()?) {
            CastKind::Equal => return Ok(operand),
            CastKind::Implicit => true,
            CastKind::Lossless => false,
            CastKind::Lossy => return Err(TypeError::NeedsCast { from: operand.ty(), to: ty }),
        };
        Self::node(ExprKind::Cast { operand, implicit }, Some(ty))
    }

    /// An operator on one operand. `~` keeps the type, and `!` first makes the operand a `Bool`.
    pub fn unary(op: UnaryOp, operand: impl Into<Operand>) -> Result<Self, TypeError> {
        let operand = match op {
            UnaryOp::BitNot => operand.into().lift()?,
            UnaryOp::LogicNot => Self::coerce(operand, Type::Bool)?,
        };
        Self::node(ExprKind::Unary { op, operand }, None)
    }

    /// An operator on two operands.
    ///
    /// | Operators | Operands | Result |
    /// | --- | --- | --- |
    /// | `&` `\|` `^` | of one type | that type |
    /// | `+` `-` `*` `/` `%` | integers of one width | that type |
    /// | `&&` `\|\|` | any; each is made a `Bool` | `Bool` |
    /// | `==` `!=` | two `Bool`s, or two integers; the narrower is widened | `Bool` |
    /// | `<` `<=` `>` `>=` | two integers; the narrower is widened | `Bool` |
    /// | `<<` `>>` | two integers | the type of the left |
    ///
    /// In the first two rows a bare integer takes the width of the other operand, which it must
    /// fit, and two bare integers take the wider of their widths.
    pub fn binary(
        op: BinaryOp,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Result<Self, TypeError> {
        let (left, right) = (left.into(), right.into());
        let common = left.ty()?.greater(right.ty()?);
        let (left, right) = match (op.family(), common) {
            (Family::Logical, _) => {
                (Self::coerce(left, Type::Bool)?, Self::coerce(right, Type::Bool)?)
            }
            (Family::Equality | Family::Order, Some(ty)) => {
                (Self::coerce(left, ty)?, Self::coerce(right, ty)?)
            }
            (Family::Bitwise | Family::Arithmetic, Some(wider)) => {
                let ty = match (left.is_bare_integer(), right.is_bare_integer()) {
                    (true, false) => right.ty()?,
                    (false, true) => left.ty()?,
                    _ => wider,
                };
                (left.sized(ty)?, right.sized(ty)?)
            }
            _ => (left.lift()?, right.lift()?),
        };
        Self::node(ExprKind::Binary { op, left, right }, None)
    }

    /// Bit `index` of the integer `target`, as a `Bool`. The range is checked on evaluation.
    pub fn index(target: impl Into<Operand>, index: impl Into<Operand>) -> Result<Self, TypeError> {
        let (target, index) = (target.into().lift()?, index.into().lift()?);
        Self::node(ExprKind::Index { target, index }, None)
    }

    /// The condition that a pair `(register, value)` or `(bit, value)` stands for, as in the
    /// `if (c == 3)` of OpenQASM 2.
    ///
    /// A bit becomes itself, or its negation if `value` is zero. A register is compared with the
    /// value, under an implicit widening if the value does not fit it.
    pub fn lift_legacy(
        target: impl Into<Leaf>,
        value: impl Into<Value>,
    ) -> Result<Self, TypeError> {
        let (mut left, value) = (Self::value(target)?, value.into());
        if left.ty() == Type::Bool {
            return if value.is_true() { Ok(left) } else { Self::logic_not(left) };
        }
        let literal = Leaf::Integer(value);
        let needed = literal.narrowest_type()?;
        if needed > left.ty() {
            left = Self::node(ExprKind::Cast { operand: left, implicit: true }, Some(needed))?;
        }
        let right = Self::value_as(literal, left.ty())?;
        Self::equal(left, right)
    }

    /// `~operand`, by the rules of [`Self::unary`].
    pub fn bit_not(operand: impl Into<Operand>) -> Result<Self, TypeError> {
        Self::unary(UnaryOp::BitNot, operand)
    }

    /// `!operand`, by the rules of [`Self::unary`].
    pub fn logic_not(operand: impl Into<Operand>) -> Result<Self, TypeError> {
        Self::unary(UnaryOp::LogicNot, operand)
    }

    shorthands! {
        bit_and BitAnd "&";
        bit_or BitOr "|";
        bit_xor BitXor "^";
        logic_and LogicAnd "&&";
        logic_or LogicOr "||";
        equal Equal "==";
        not_equal NotEqual "!=";
        less Less "<";
        less_equal LessEqual "<=";
        greater Greater ">";
        greater_equal GreaterEqual ">=";
        shift_left ShiftLeft "<<";
        shift_right ShiftRight ">>";
        wrapping_add Add "+";
        wrapping_sub Subtract "-";
        wrapping_mul Multiply "*";
        divide Divide "/";
        remainder Remainder "%";
    }
}

impl Operand {
    fn ty(&self) -> Result<Type, TypeError> {
        match self {
            Self::Expr(expr) => Ok(expr.ty()),
            Self::Leaf(leaf) => leaf.narrowest_type(),
        }
    }

    fn is_bare_integer(&self) -> bool {
        matches!(self, Self::Leaf(Leaf::Integer(_)))
    }

    fn lift(self) -> Result<Expr, TypeError> {
        match self {
            Self::Expr(expr) => Ok(expr),
            Self::Leaf(leaf) => Expr::value(leaf),
        }
    }

    /// Gives a bare integer the type `ty`; anything else keeps its own.
    fn sized(self, ty: Type) -> Result<Expr, TypeError> {
        match self {
            Self::Leaf(literal @ Leaf::Integer(_)) => Expr::value_as(literal, ty),
            other => other.lift(),
        }
    }
}

impl From<Expr> for Operand {
    fn from(expr: Expr) -> Self {
        Self::Expr(expr)
    }
}

impl From<&Expr> for Operand {
    fn from(expr: &Expr) -> Self {
        Self::Expr(expr.clone())
    }
}

impl From<Leaf> for Operand {
    fn from(leaf: Leaf) -> Self {
        Self::Leaf(leaf)
    }
}

/// `u64` is the only machine integer here, so that a plain `5` needs no suffix.
macro_rules! bare_values {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Leaf {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }

        impl From<$source> for Operand {
            fn from(value: $source) -> Self {
                Self::Leaf(value.into())
            }
        }
    )*};
}

bare_values! {
    bool => Bool, u64 => Integer, BigUint => Integer, Value => Integer, Clbit => Bit,
    RegisterRef => Register
}
