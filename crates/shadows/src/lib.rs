//! Pauli strings, shot blocks, estimators and intervals for classical shadows.

mod basis;
mod observable;
mod pauli;
mod shots;

pub use basis::Basis;
pub use observable::Observable;
pub use pauli::{PauliError, PauliString};
pub use shots::{ShotBlock, ShotError};
