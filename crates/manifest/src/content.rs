//! The digest that names a dataset's shots, whatever file holds them.

use sha2::{Digest as _, Sha256};
use shotbook_names::Digest;
use shotbook_shadows::ShotBlock;

/// The SHA-256 of the lines `BASES OUTCOMES\n`, in shot order. Shots with classical registers have
/// the lines `BASES OUTCOMES REGISTERS\n`.
#[derive(Clone, Default)]
pub struct ContentDigest(Sha256);

/// Lines are hashed in pieces that stay in the cache.
const PIECE: usize = 32 << 10;

impl ContentDigest {
    /// Adds the next shots.
    pub fn add(&mut self, block: &ShotBlock) {
        let (bases, outcomes) = block.to_text();
        self.add_columns(block.len(), &[&bases, &outcomes, block.registers().text()]);
    }

    /// The digest of all shots so far.
    pub fn finish(self) -> Digest {
        Digest::from(<[u8; 32]>::from(self.0.finalize()))
    }

    /// Adds shots that are text already: their bases, outcomes and registers.
    ///
    /// Each column has cells of one length, one for each shot. An empty column is left out.
    pub fn add_columns(&mut self, shots: usize, columns: &[&[u8]]) {
        let filled = columns.iter().filter(|column| !column.is_empty());
        let mut columns: Vec<_> =
            filled.map(|column| column.chunks(column.len() / shots)).collect();
        let mut lines = Vec::with_capacity(2 * PIECE);
        for _ in 0..shots {
            for cell in columns.iter_mut().filter_map(Iterator::next) {
                lines.extend_from_slice(cell);
                lines.push(b' ');
            }
            lines.pop();
            lines.push(b'\n');
            if lines.len() >= PIECE {
                self.0.update(&lines);
                lines.clear();
            }
        }
        self.0.update(&lines);
    }
}
