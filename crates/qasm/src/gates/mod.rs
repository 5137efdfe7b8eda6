//! The mathematics of gates that the circuit's table leaves to us: other names, and modifiers.

mod dialect;
mod header;
mod modifier;
mod unitary;

pub(crate) use dialect::Builtin;
pub(crate) use header::Header;
pub(crate) use modifier::{Power, control, invert, power};
pub(crate) use unitary::Unitary;
