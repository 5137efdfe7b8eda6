//! Tries a run out on the simulator before any shots are spent on it. Nothing here is stored.

mod assertions;
mod check;
mod compare;
mod engines;
mod exact;
mod noise;
mod plain;
mod prediction;
mod questions;
mod sampling;
mod values;
mod wide;

pub use assertions::{assertions, expectations};
pub use check::{FALSE_ALARM_RATE, MAX_NOISE_DISTANCE, Rehearsal};
pub use compare::{Comparison, Score, Trial};
pub use exact::{exact, exact_estimates};
pub use prediction::predict;
pub use values::{Computed, combine, strings_of};
