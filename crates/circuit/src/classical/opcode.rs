//! The operators. Their numbers are stored in files and messages, so none is ever changed or
//! reused.

use std::fmt;

use super::Type;

/// Each row reads `Variant = opcode, "symbol", "description";`.
macro_rules! operators {
    ($(#[$doc:meta])* $name:ident {
        $($variant:ident = $code:literal, $symbol:literal, $text:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = $text] $variant = $code,)*
        }

        impl $name {
            /// Every operator, in the order of the opcodes.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The number that stands for it in the serialised form.
            pub fn opcode(self) -> u8 {
                self as u8
            }

            /// The operator with this number.
            pub fn from_opcode(opcode: u8) -> Option<Self> {
                match opcode { $($code => Some(Self::$variant),)* _ => None }
            }

            /// How OpenQASM 3 writes it.
            pub fn symbol(self) -> &'static str {
                match self { $(Self::$variant => $symbol,)* }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.symbol())
            }
        }
    };
}

operators! {
    /// An operator with one operand.
    UnaryOp {
        BitNot = 1, "~", "Flips every bit.";
        LogicNot = 2, "!", "True where the operand is false.";
    }
}

operators! {
    /// An operator with two operands.
    BinaryOp {
        BitAnd = 1, "&", "And, bit by bit.";
        BitOr = 2, "|", "Or, bit by bit.";
        BitXor = 3, "^", "Exclusive or, bit by bit.";
        LogicAnd = 4, "&&", "Both are true. The right is evaluated only if the left is true.";
        LogicOr = 5, "||", "Either is true. The right is evaluated only if the left is false.";
        Equal = 6, "==", "The two are the same.";
        NotEqual = 7, "!=", "The two differ.";
        Less = 8, "<", "The left is smaller.";
        LessEqual = 9, "<=", "The left is not larger.";
        Greater = 10, ">", "The left is larger.";
        GreaterEqual = 11, ">=", "The left is not smaller.";
        ShiftLeft = 12, "<<", "Moves bits up; those that leave the width are lost.";
        ShiftRight = 13, ">>", "Moves bits down, and fills with zeros.";
        Add = 14, "+", "The sum, modulo 2^width.";
        Subtract = 15, "-", "The difference, modulo 2^width.";
        Multiply = 16, "*", "The product, modulo 2^width.";
        Divide = 17, "/", "The quotient, rounded down.";
        Remainder = 18, "%", "What division leaves over.";
    }
}

/// Operators that share a typing rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Bitwise,
    Logical,
    Equality,
    Order,
    Shift,
    Arithmetic,
}

impl BinaryOp {
    pub(super) fn family(self) -> Family {
        match self {
            Self::BitAnd | Self::BitOr | Self::BitXor => Family::Bitwise,
            Self::LogicAnd | Self::LogicOr => Family::Logical,
            Self::Equal | Self::NotEqual => Family::Equality,
            Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual => Family::Order,
            Self::ShiftLeft | Self::ShiftRight => Family::Shift,
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Remainder => {
                Family::Arithmetic
            }
        }
    }

    /// The type of the result, if the operands need no further cast.
    pub(super) fn result(self, left: Type, right: Type) -> Option<Type> {
        let same = left == right;
        let integers = left != Type::Bool && right != Type::Bool;
        match self.family() {
            Family::Bitwise => same.then_some(left),
            Family::Logical => (same && !integers).then_some(Type::Bool),
            Family::Equality => same.then_some(Type::Bool),
            Family::Order => (same && integers).then_some(Type::Bool),
            Family::Shift => integers.then_some(left),
            Family::Arithmetic => (same && integers).then_some(left),
        }
    }
}
