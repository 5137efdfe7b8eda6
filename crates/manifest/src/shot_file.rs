//! Shots as Parquet: one row per shot, readable without a decoder.

mod reader;
mod writer;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_experiment::{Digest, Slug};

pub use reader::ShotReader;
pub use writer::ShotWriter;

const SHADOW_INDEX: &str = "shadow_index";
const NUM_QUBITS: &str = "num_qubits";
const BASES: &str = "measurement_bases";
const OUTCOMES: &str = "measurement_outcomes";
const REGISTERS: &str = "classical_registers";

/// What a manifest records about its shot file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ShotFile {
    /// Relative to the data folder, with `/` between the parts.
    pub path: String,
    /// The hash of the file.
    pub sha256: Digest,
    /// The size of the file.
    pub bytes: u64,
    /// The hash of the shots in it, which does not depend on Parquet.
    pub digest: Digest,
    /// The number of rows.
    pub shots: u64,
    /// The width of a shot.
    pub num_qubits: usize,
    /// The widths of the classical registers beside each shot, in the order of declaration.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub register_widths: Vec<u32>,
}

impl ShotFile {
    /// A shot file is named after its bytes, so writing one can only ever repair another.
    pub fn path_for(slug: &Slug, sha256: Digest) -> String {
        format!("shots/{}-{:.16}.parquet", slug.key(), sha256.hex())
    }
}
