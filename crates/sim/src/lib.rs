//! The simulation engines and noise models of Shotbook.
//!
//! A shot depends on the circuit, the noise, the seed and its own index, and on nothing else.
//! `docs/sampling.md` states the rule; everything here is a fast way to follow it.
//!
//! ```
//! use shotbook_circuit::Builtin;
//! use shotbook_sim::{Engine, NoiseModel, Prepared, Seed};
//!
//! let circuit = Builtin::Ghz.build(3, &Default::default())?;
//! let noise = NoiseModel::default();
//! let state = Prepared::new(&circuit, None, &noise, Engine::choose(&circuit, false, &noise))?;
//!
//! let mut shots = state.shadows(Seed::new(42), 0..100)?;
//! shots.append(&state.shadows(Seed::new(42), 100..500)?);
//! assert_eq!(shots, state.shadows(Seed::new(42), 0..500)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod amplitudes;
mod batch;
mod blocks;
mod cpu;
mod density;
mod dynamic;
mod ending;
mod engine;
mod engine_options;
mod entangled;
mod error;
mod exact;
mod job;
mod local;
mod measurement;
mod mps;
mod noise;
mod outputs;
mod prepared;
mod propagation;
mod readout;
mod stabilizer;
mod state;
mod statevector;
mod stream;

pub use amplitudes::{Amplitudes, AmplitudesError};
pub use cpu::use_portable_kernels;
pub use engine::{Engine, entangled_width};
pub use engine_options::{EngineOption, EngineOptions};
pub use entangled::with_entangler;
pub use error::SimError;
pub use exact::{Accuracy, Exact, Expectation, Method};
pub use measurement::{Bases, Measurement};
pub use noise::{
    GateNoise, Idle, JointFlip, NamedError, NoiseError, NoiseModel, Probability, Rates,
    ReadoutError, Schedule, Thermal,
};
pub use prepared::Prepared;
pub use readout::calibration_shots;
pub use stabilizer::stabilizers;
pub use stream::{GENERATOR, Seed};
