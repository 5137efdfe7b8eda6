//! Shots as Parquet: one row per shot, readable without a decoder.
//!
//! What a manifest records of such a file is [`shotbook_manifest::ShotFile`].

mod chunks;
mod error;
mod reader;
mod writer;

pub use reader::ShotReader;
pub use writer::ShotWriter;

const SHADOW_INDEX: &str = "shadow_index";
const NUM_QUBITS: &str = "num_qubits";
const BASES: &str = "measurement_bases";
const OUTCOMES: &str = "measurement_outcomes";
const REGISTERS: &str = "classical_registers";
const NOISE_FACTOR: &str = "noise_factor";
