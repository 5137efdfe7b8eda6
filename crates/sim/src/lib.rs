//! The simulation engines and noise models of Shotbook.

mod engine;
mod noise;
mod stream;

pub use engine::Engine;
pub use noise::{NoiseError, NoiseModel, Probability, ReadoutError};
pub use stream::{GENERATOR, Seed};
