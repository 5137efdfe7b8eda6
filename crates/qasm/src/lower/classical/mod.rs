//! Classical values, variables and expressions.

mod assign;
mod convert;
mod declare;
mod evaluate;
mod function;
mod index;
mod integer;
mod operator;
mod registers;
mod value;
mod variable;

pub(super) use integer::{Integer, Kind, Raw};
pub(super) use registers::{Purpose, Registers};
pub(super) use value::{Time, Ty, Value};
pub(super) use variable::{Knowledge, Variable};
