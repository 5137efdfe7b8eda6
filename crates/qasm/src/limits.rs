//! The bounds on what a file may ask for. They keep time, memory and stack finite for any input.

use shotbook_circuit::Circuit;
use shotbook_circuit::classical::Type;

use crate::error::{Fault, Span};

/// The most bytes in a file, together with all that it includes.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The longest chain of files that include each other.
pub(crate) const MAX_INCLUDE_DEPTH: usize = 16;

/// The most times that a file is read for an `include`.
pub(crate) const MAX_INCLUDES: usize = 1024;

/// The most blocks around a statement, in the file and in the circuit that comes of it.
pub const MAX_BLOCK_NESTING: usize = 64;

/// The most brackets and pending operators around a value. A long sum is one level.
pub const MAX_EXPRESSION_NESTING: usize = 128;

/// The most statements, expressions and calls that are inside each other once calls are inlined.
pub(crate) const MAX_INLINED_NESTING: usize = 256;

/// The most gates and other operations, once definitions are inlined and loops unrolled.
pub(crate) const MAX_OPERATIONS: usize = 4_000_000;

/// The most turns of all unrolled loops together.
pub(crate) const MAX_LOOP_TURNS: usize = 2_000_000;

/// The most steps of evaluation beyond the two that each byte of a file is granted. A step is a
/// statement, an operator, or an item of a list.
pub(crate) const MAX_STEPS: usize = 100_000_000;

/// The most measured bits that the angles and indices of one statement may depend on.
pub(crate) const MAX_EXPANDED_BITS: u32 = 8;

/// The most qubits of a gate that is raised to a fractional power by way of its matrix.
pub(crate) const MAX_ROOT_QUBITS: usize = 4;

/// The most dimensions of an array.
pub(crate) const MAX_DIMENSIONS: usize = 7;

/// The most elements of an array.
pub(crate) const MAX_ARRAY_ELEMENTS: usize = 1 << 20;

/// The most bits in a register or an integer.
pub(crate) const MAX_WIDTH: u32 = Type::MAX_WIDTH;

/// The most qubits.
pub const MAX_QUBITS: usize = Circuit::MAX_QUBITS;

/// The most warnings kept for one file.
pub(crate) const MAX_WARNINGS: usize = 100;

pub(crate) fn blocks_too_deep(span: Span) -> Fault {
    span.fault(format!("blocks are nested past the limit of {MAX_BLOCK_NESTING} levels"))
}

pub(crate) fn expression_too_deep(span: Span) -> Fault {
    let limit = MAX_EXPRESSION_NESTING;
    span.fault(format!("the expression is nested past the limit of {limit} levels"))
        .help("store parts of it in variables")
}
