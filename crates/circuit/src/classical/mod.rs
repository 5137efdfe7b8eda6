//! Typed expressions over the bits and registers of a circuit, and the memory they are evaluated
//! in.
//!
//! An [`Expr`] can only be made by constructors that check types, so whoever receives one can print
//! or evaluate it without checking again.
//!
//! ```
//! use shotbook_circuit::classical::{Clbit, Expr, Memory, Register, RegisterId, RegisterRef};
//!
//! let syndrome = Register::output("syndrome", 3);
//! let id = RegisterId(0);
//! let whole = RegisterRef { id, ty: syndrome.ty() };
//! let condition = Expr::equal(Expr::bit_and(whole, 0b110)?, 0b100)?;
//!
//! let mut memory = Memory::new(&[syndrome])?;
//! assert!(!memory.evaluate(&condition)?.is_true());
//! memory.set_bit(Clbit { register: id, index: 2 }, true)?;
//! assert!(memory.evaluate(&condition)?.is_true());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod construct;
mod error;
mod evaluate;
mod expr;
mod memory;
mod opcode;
mod register;
mod types;
mod value;
mod wire;

pub use construct::Operand;
pub use error::{EvalError, TypeError};
pub use expr::{Expr, ExprKind, Leaf, Visitor};
pub use memory::Memory;
pub use num_bigint::BigUint;
pub use opcode::{BinaryOp, UnaryOp};
pub use register::{Clbit, Register, RegisterId, RegisterKind, RegisterRef, Target};
pub use types::{CastKind, Type};
pub use value::Value;
