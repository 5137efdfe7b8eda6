//! Gates, circuits, typed classical expressions and the built-in circuit families of Shotbook.
//!
//! A [`Circuit`] is valid by construction, whether it was built in code or read from a file, so
//! an engine can run it without further checks.
//!
//! ```
//! use shotbook_circuit::{Circuit, Gate, Instruction, Qubit};
//!
//! let mut bell = Circuit::new(2)?;
//! bell.push(Instruction::new(Gate::H, [Qubit(0)], [])?)?;
//! bell.push(Instruction::new(Gate::Cx, [Qubit(0), Qubit(1)], [])?)?;
//! assert_eq!(bell.depth(), 2);
//! # Ok::<(), shotbook_circuit::CircuitError>(())
//! ```

mod builtin;
mod circuit;
pub mod classical;
pub mod diff;
mod duration;
mod error;
mod gate;
mod instruction;
mod matrix;
mod operation;

pub use builtin::{Builtin, BuiltinError, Parameter, ParameterKind};
pub use circuit::Circuit;
pub use classical::{Clbit, Register, RegisterId, RegisterKind, Target};
pub use duration::{Duration, TimeUnit};
pub use error::CircuitError;
// For the messages of the OpenQASM reader.
#[doc(hidden)]
pub use error::counted;
pub use gate::Gate;
pub use instruction::{Base, Control, Instruction, Qubit};
pub use matrix::Matrix;
pub use operation::{Case, Operation};
