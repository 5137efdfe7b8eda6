//! A stretch of shots laid out for counting: each plane contiguous, and small enough for the cache.
//!
//! Everything that loops over words is `inline(always)`, so that it is compiled into the caller's
//! run-time dispatch with that CPU's vector and popcount instructions.

use std::ops::Range;

use crate::{Basis, ShotBlock};

/// 1 KiB a plane, so that the planes of a hundred qubits fit in a level 2 cache.
const MAX_WORDS: usize = 128;
pub(super) const MAX_SHOTS: usize = 64 * MAX_WORDS;
/// Three bases and the outcome.
const PLANES: usize = 4;

#[derive(Debug)]
pub(super) struct Tile {
    /// The qubits that some observable reads, in ascending order. No others are loaded.
    qubits: Vec<usize>,
    /// The position in `qubits` of each of them.
    slots: Vec<usize>,
    /// The shots that belong to the tile.
    valid: Vec<u64>,
    planes: Vec<u64>,
}

/// The shots of a tile that match one Pauli string.
pub(super) struct Selection {
    matching: Vec<u64>,
    parity: Vec<u64>,
    /// Room for splitting `matching` by reading.
    cells: Vec<u64>,
}

impl Tile {
    pub(super) fn new(mut qubits: Vec<usize>) -> Self {
        qubits.sort_unstable();
        qubits.dedup();
        let mut slots = vec![0; qubits.last().map_or(0, |last| last + 1)];
        for (slot, &qubit) in qubits.iter().enumerate() {
            slots[qubit] = slot;
        }
        Self { qubits, slots, valid: Vec::new(), planes: Vec::new() }
    }

    /// Replaces the contents with a range of shots, which must not be empty.
    pub(super) fn load(&mut self, block: &ShotBlock, shots: Range<usize>) {
        let groups = shots.start / 64..shots.end.div_ceil(64);
        let words = groups.len();
        self.valid.clear();
        self.valid.resize(words, u64::MAX);
        self.valid[0] &= u64::MAX << (shots.start % 64);
        self.valid[words - 1] &= u64::MAX >> (groups.end * 64 - shots.end);
        self.planes.resize(self.qubits.len() * PLANES * words, 0);
        for (planes, &qubit) in self.planes.chunks_mut(PLANES * words).zip(&self.qubits) {
            for (index, group) in groups.clone().enumerate() {
                let word = block.group(group)[qubit];
                planes[index] = !(word.y | word.z);
                planes[words + index] = word.y;
                planes[2 * words + index] = word.z;
                planes[3 * words + index] = word.outcome;
            }
        }
    }

    pub(super) fn words(&self) -> usize {
        self.valid.len()
    }

    #[inline(always)]
    pub(super) fn outcomes(&self, qubit: usize) -> &[u64] {
        self.plane(qubit, PLANES - 1)
    }

    #[inline(always)]
    fn plane(&self, qubit: usize, plane: usize) -> &[u64] {
        &self.planes[(self.slots[qubit] * PLANES + plane) * self.words()..][..self.words()]
    }
}

impl Selection {
    pub(super) fn new(tile: &Tile) -> Self {
        Self { matching: vec![0; tile.words()], parity: vec![0; tile.words()], cells: Vec::new() }
    }

    /// Selects the shots that were measured in these bases, and returns their number.
    #[inline(always)]
    pub(super) fn select(&mut self, tile: &Tile, factors: &[(usize, Basis)]) -> u64 {
        self.matching.copy_from_slice(&tile.valid);
        self.parity.fill(0);
        for (index, &(qubit, basis)) in factors.iter().enumerate() {
            // Each factor keeps a third of random shots, so a long string soon has none left.
            if index % 8 == 7 && self.matching.iter().all(|&word| word == 0) {
                return 0;
            }
            combine(&mut self.matching, tile.plane(qubit, basis as usize), |a, b| a & b);
            combine(&mut self.parity, tile.outcomes(qubit), |a, b| a ^ b);
        }
        popcount(self.matching.iter().copied())
    }

    /// How many of the selected shots have the sign -1.
    #[inline(always)]
    pub(super) fn count_odd(&self) -> u64 {
        popcount(self.matching.iter().zip(&self.parity).map(|(m, p)| m & p))
    }

    /// Adds the selected shots to a histogram, in whose index bit i is the reading of `qubits[i]`.
    #[inline(always)]
    pub(super) fn count_readings(&mut self, tile: &Tile, qubits: &[usize], histogram: &mut [u64]) {
        let words = tile.words();
        if self.cells.len() < histogram.len() * words {
            self.cells.resize(histogram.len() * words, 0);
        }
        self.cells[..words].copy_from_slice(&self.matching);
        for (bit, &qubit) in qubits.iter().enumerate() {
            let (zeros, ones) = self.cells.split_at_mut(words << bit);
            for (zeros, ones) in zeros.chunks_mut(words).zip(ones.chunks_mut(words)) {
                for ((zero, one), outcome) in zeros.iter_mut().zip(ones).zip(tile.outcomes(qubit)) {
                    (*zero, *one) = (*zero & !outcome, *zero & outcome);
                }
            }
        }
        for (count, cell) in histogram.iter_mut().zip(self.cells.chunks(words)) {
            *count += popcount(cell.iter().copied());
        }
    }

    /// The sign of a shot that [`Self::for_each_shot`] visits.
    pub(super) fn sign(&self, word: usize, bit: u64) -> f64 {
        if self.parity[word] & bit == 0 { 1.0 } else { -1.0 }
    }

    /// Visits the selected shots in order, each as its word's index and its one bit in that word.
    pub(super) fn for_each_shot(&self, mut visit: impl FnMut(usize, u64)) {
        for (index, &word) in self.matching.iter().enumerate() {
            let mut left = word;
            while left != 0 {
                visit(index, 1 << left.trailing_zeros());
                left &= left - 1;
            }
        }
    }
}

#[inline(always)]
fn combine(words: &mut [u64], plane: &[u64], operation: impl Fn(u64, u64) -> u64) {
    for (word, &other) in words.iter_mut().zip(plane) {
        *word = operation(*word, other);
    }
}

#[inline(always)]
fn popcount(words: impl Iterator<Item = u64>) -> u64 {
    let mut total = 0_u64;
    for word in words {
        // It cannot overflow, and a check for that would keep debug builds from vectorising.
        total = total.wrapping_add(word.count_ones().into());
    }
    total
}
