//! Classical registers, and the ways to refer to them and to their bits.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Type;

/// The declaration of a classical register. All its bits are 0 when a shot starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Register {
    /// An identifier: letters, digits and `_`, with no digit in front.
    pub name: String,
    /// The number of bits, from 1 to [`Type::MAX_WIDTH`]. Bit 0 is the least significant.
    pub width: u32,
    /// Whether it is a result or a working variable.
    pub kind: RegisterKind,
}

/// What a register is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RegisterKind {
    /// Bits that appear in counts. A scalar `bit` is an output of width 1.
    Output,
    /// A working variable of type `Bool`, so of width 1.
    Bool,
    /// A working variable of type `Uint`.
    Uint,
}

/// The position of a register among those of its circuit, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RegisterId(pub u32);

/// One bit of a register of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clbit {
    /// The register that holds it.
    pub register: RegisterId,
    /// Its position, from 0 for the least significant.
    pub index: u32,
}

/// A whole register in an expression. It carries its type, so that an expression can be checked
/// apart from any circuit; a circuit then holds that type against the declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegisterRef {
    /// Which register.
    pub id: RegisterId,
    /// Its [`Register::ty`].
    #[serde(rename = "type")]
    pub ty: Type,
}

/// A place where a value can be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// A whole register.
    Register(RegisterId),
    /// One bit.
    Bit(Clbit),
}

impl Register {
    /// A register whose bits appear in counts.
    pub fn output(name: impl Into<String>, width: u32) -> Self {
        Self { name: name.into(), width, kind: RegisterKind::Output }
    }

    /// A working variable, which counts leave out.
    pub fn variable(name: impl Into<String>, ty: Type) -> Self {
        let kind = if ty == Type::Bool { RegisterKind::Bool } else { RegisterKind::Uint };
        Self { name: name.into(), width: ty.width(), kind }
    }

    /// Whether it appears in counts.
    pub fn is_output(&self) -> bool {
        self.kind == RegisterKind::Output
    }

    /// Its type when it is read or written whole. An output is a `Uint`, even of one bit.
    pub fn ty(&self) -> Type {
        match self.kind {
            RegisterKind::Bool => Type::Bool,
            RegisterKind::Output | RegisterKind::Uint => Type::Uint(self.width),
        }
    }
}

impl RegisterId {
    /// The position as an index into per-register lists.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// One bit of this register.
    pub fn bit(self, index: u32) -> Clbit {
        Clbit { register: self, index }
    }
}

impl fmt::Display for RegisterId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Target {
    /// The register that is, or that holds, this place.
    pub fn register(self) -> RegisterId {
        match self {
            Self::Register(register) | Self::Bit(Clbit { register, .. }) => register,
        }
    }
}

impl From<RegisterId> for Target {
    fn from(register: RegisterId) -> Self {
        Self::Register(register)
    }
}

impl From<Clbit> for Target {
    fn from(bit: Clbit) -> Self {
        Self::Bit(bit)
    }
}
