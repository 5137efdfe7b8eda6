//! The record of a Parquet file of shots.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::{Digest, Slug};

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
    /// For an extrapolation, its noise factors. Each has an equal share of the rows, in this order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub noise_factors: Vec<u32>,
}

impl ShotFile {
    /// The record of the file with the hash `sha256`, whose shots have `digest`. Its counts are
    /// zero until they are set.
    pub fn new(path: String, sha256: Digest, digest: Digest) -> Self {
        Self {
            path,
            sha256,
            bytes: 0,
            digest,
            shots: 0,
            num_qubits: 0,
            register_widths: Vec::new(),
            noise_factors: Vec::new(),
        }
    }

    /// The rows of each noise factor, the lowest first. Without any, it is all rows as one part.
    pub fn parts(&self) -> Vec<std::ops::Range<u64>> {
        let count = self.noise_factors.len().max(1) as u64;
        let each = self.shots / count;
        (0..count).map(|part| part * each..(part + 1) * each).collect()
    }

    /// A shot file is named after its bytes, so writing one can only ever repair another.
    pub fn path_for(slug: &Slug, sha256: Digest) -> String {
        format!("shots/{}-{:.16}.parquet", slug.short().key(), sha256.hex())
    }
}
