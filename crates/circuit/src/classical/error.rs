//! Why an expression cannot be built, or cannot be evaluated.

use super::opcode::Family;
use super::{BinaryOp, Expr, RegisterId, Type, Value};

/// An expression that cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TypeError {
    /// An integer has no bits, or too many.
    #[error("an integer cannot have {width} bits")]
    Width {
        /// The number asked for.
        width: u64,
    },
    /// A leaf was given a type that is not a supertype of its own.
    #[error("a value of type {own} does not fit the type {wanted}")]
    DoesNotFit {
        /// The narrowest type of the value.
        own: Type,
        /// The type asked for.
        wanted: Type,
    },
    /// A conversion that must be spelled out was left to happen by itself.
    #[error("{from} becomes {to} only by an explicit cast")]
    NeedsCast {
        /// The type at hand.
        from: Type,
        /// The type that is needed.
        to: Type,
    },
    /// An operator is not defined on these types.
    #[error("`{op}` is not defined between {left} and {right}")]
    Operands {
        /// The operator.
        op: BinaryOp,
        /// The type on its left.
        left: Type,
        /// The type on its right.
        right: Type,
    },
    /// One side of an indexing is not an integer.
    #[error("{target} cannot be indexed by {index}")]
    Index {
        /// The type of what is indexed.
        target: Type,
        /// The type of the index.
        index: Type,
    },
    /// The tree is deeper than [`Expr::MAX_DEPTH`].
    #[error("the expression is more than {} levels deep", Expr::MAX_DEPTH)]
    TooDeep,
    /// The tree has more than [`Expr::MAX_NODES`] nodes.
    #[error("the expression has more than {} terms and operators", Expr::MAX_NODES)]
    TooLarge,
}

impl TypeError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Width { .. } => format!("use 1 to {} bits", Type::MAX_WIDTH),
            Self::DoesNotFit { own, wanted } => {
                format!("make room for a {own}, or cast the value to {wanted}")
            }
            Self::NeedsCast { to, .. } => format!("write the cast: `{to}(...)`"),
            Self::Operands { op, .. } => {
                let rule = match op.family() {
                    Family::Bitwise => "two bools, or two integers of the same width",
                    Family::Logical => "two bools",
                    Family::Equality => "two bools or two integers",
                    Family::Order | Family::Shift => "two integers",
                    Family::Arithmetic => "two integers of the same width",
                };
                format!("`{op}` takes {rule}: add a cast")
            }
            Self::Index { .. } => "index a register or an integer, by an integer".into(),
            Self::TooDeep | Self::TooLarge => "store parts of it in variables".into(),
        }
    }
}

/// An evaluation or an access to [`Memory`](super::Memory) that has no result.
///
/// A circuit that runs in its own memory can meet only the first two.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// The right of `/` or `%` is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// A bit beyond the last was asked for.
    #[error("there is no bit {index} in a value of width {width}")]
    IndexOutOfRange {
        /// The position asked for.
        index: Value,
        /// The number of bits.
        width: u32,
    },
    /// The memory has fewer registers.
    #[error("there is no register number {register}")]
    NoSuchRegister {
        /// The missing register.
        register: RegisterId,
    },
    /// A register is read as, or given a value of, a type that it does not have.
    #[error("register number {register} is a {declared}, but is used as a {used}")]
    WrongType {
        /// The register.
        register: RegisterId,
        /// Its type in the memory.
        declared: Type,
        /// The type it was taken for.
        used: Type,
    },
}

impl EvalError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::DivisionByZero => "test the divisor with `if` before dividing".into(),
            Self::IndexOutOfRange { width, .. } => {
                format!("bits are numbered from 0, so the last is {}", width.saturating_sub(1))
            }
            Self::NoSuchRegister { .. } | Self::WrongType { .. } => {
                "use the memory of the circuit that the expression belongs to".into()
            }
        }
    }
}
