//! Tries a run out on the simulator before any shots are spent on it. Nothing here is stored.

mod compare;

pub use compare::{Comparison, Score, Trial};
