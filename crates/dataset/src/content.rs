//! The digest that names a dataset's shots, whatever file holds them.

use sha2::{Digest as _, Sha256};
use shotbook_experiment::Digest;
use shotbook_shadows::ShotBlock;

/// The SHA-256 of the lines `BASES OUTCOMES\n`, in shot order.
#[derive(Clone, Default)]
pub struct ContentDigest(Sha256);

/// Lines are hashed in pieces that stay in the cache.
const PIECE: usize = 32 << 10;

impl ContentDigest {
    /// Adds the next shots.
    pub fn add(&mut self, block: &ShotBlock) {
        let (bases, outcomes) = block.to_text();
        self.add_text(block.num_qubits(), &bases, &outcomes);
    }

    /// The digest of all shots so far.
    pub fn finish(self) -> Digest {
        Digest::from(<[u8; 32]>::from(self.0.finalize()))
    }

    pub(crate) fn add_text(&mut self, num_qubits: usize, bases: &[u8], outcomes: &[u8]) {
        let mut lines = Vec::with_capacity(PIECE + 2 * num_qubits + 2);
        for (bases, outcomes) in bases.chunks(num_qubits).zip(outcomes.chunks(num_qubits)) {
            lines.extend_from_slice(bases);
            lines.push(b' ');
            lines.extend_from_slice(outcomes);
            lines.push(b'\n');
            if lines.len() >= PIECE {
                self.0.update(&lines);
                lines.clear();
            }
        }
        self.0.update(&lines);
    }
}
