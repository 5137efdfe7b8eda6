//! The stored form of a Shotbook dataset: a JSON manifest and a Parquet file of shots.
//!
//! This is `shotbook-manifest` and `shotbook-shot-file` under one name. Shotbook's own crates use
//! those two, so that only the ones that read or write shots wait for Parquet to compile.

pub use shotbook_manifest::*;
pub use shotbook_shot_file::{ShotReader, ShotWriter};
