//! Between bit planes and rows with a byte per qubit.
//!
//! Eight bytes of a row, read as one integer, hold one bit of each plane for eight qubits.
//! Shifting eight such rows together gives each qubit a byte of eight shots, and an 8 x 8 byte
//! transpose turns eight of those into each qubit's word. The low two bits of ASCII `X`, `Y` and
//! `Z` are 00, 01 and 10, as are `Basis as u8`, so text and typed rows share the code.

use std::array;

use super::{ShotBlock, ShotError, Word};
use crate::Basis;

/// The lowest bit of every byte.
const LOW_BITS: u64 = 0x0101_0101_0101_0101;
/// Rows are read and written eight bytes at a time, which can pass the end of the last one.
const OVERHANG: usize = 8;

impl ShotBlock {
    /// Builds a block from row-major data: qubit `q` of shot `s` is entry `s * num_qubits + q`.
    pub fn from_rows(
        num_qubits: usize,
        bases: &[Basis],
        outcomes: &[bool],
    ) -> Result<Self, ShotError> {
        let shots = count_shots(num_qubits, bases.len(), outcomes.len())?;
        let code = |basis| basis as u8;
        Ok(Self::pack(num_qubits, shots, (bases, code), (outcomes, u8::from)))
    }

    /// Reads what [`to_text`](Self::to_text) writes.
    pub fn from_text(num_qubits: usize, bases: &[u8], outcomes: &[u8]) -> Result<Self, ShotError> {
        let shots = count_shots(num_qubits, bases.len(), outcomes.len())?;
        if let Some(at) = first_outside(bases, b'X', b'Z') {
            let (shot, qubit, found) = (at / num_qubits, at % num_qubits, bases[at]);
            return Err(ShotError::BadBasis { shot, qubit, found });
        }
        if let Some(at) = first_outside(outcomes, b'0', b'1') {
            let (shot, qubit, found) = (at / num_qubits, at % num_qubits, outcomes[at]);
            return Err(ShotError::BadOutcome { shot, qubit, found });
        }
        let code = |byte| byte;
        Ok(Self::pack(num_qubits, shots, (bases, code), (outcomes, code)))
    }

    /// The bases (`XYZ`) and the outcomes (`01`) as ASCII, `num_qubits` bytes per shot with no
    /// separator, qubit 0 first.
    pub fn to_text(&self) -> (Vec<u8>, Vec<u8>) {
        let width = self.num_qubits;
        let padded = self.words.len() * 64 + OVERHANG;
        let (mut bases, mut outcomes) = (vec![0; padded], vec![0; padded]);
        for group in 0..self.shots.div_ceil(64) {
            // Last qubits first: their overhang lands on bytes that are written afterwards.
            for (column, words) in self.group(group).chunks(8).enumerate().rev() {
                let plane = |pick: fn(&Word) -> u64| {
                    transpose_bytes(array::from_fn(|qubit| words.get(qubit).map_or(0, pick)))
                };
                let (y, z, ones) = (plane(|w| w.y), plane(|w| w.z), plane(|w| w.outcome));
                for shot in 0..64 {
                    let row = |plane: &[u64; 8]| (plane[shot / 8] >> (shot % 8)) & LOW_BITS;
                    let letters = (LOW_BITS * u64::from(b'X')) | row(&y) | (row(&z) << 1);
                    let digits = (LOW_BITS * u64::from(b'0')) | row(&ones);
                    let at = (group * 64 + shot) * width + column * 8;
                    bases[at..at + 8].copy_from_slice(&letters.to_le_bytes());
                    outcomes[at..at + 8].copy_from_slice(&digits.to_le_bytes());
                }
            }
        }
        bases.truncate(self.shots * width);
        outcomes.truncate(self.shots * width);
        (bases, outcomes)
    }

    fn pack<B: Copy, O: Copy>(
        width: usize,
        shots: usize,
        (bases, basis_code): (&[B], impl Fn(B) -> u8),
        (outcomes, outcome_code): (&[O], impl Fn(O) -> u8),
    ) -> Self {
        let mut block = Self::with_capacity(width, shots);
        block.shots = shots;
        if shots == 0 {
            return block;
        }
        let (mut letters, mut digits) = (Vec::new(), Vec::new());
        for (bases, outcomes) in bases.chunks(64 * width).zip(outcomes.chunks(64 * width)) {
            letters.clear();
            letters.extend(bases.iter().map(|&basis| basis_code(basis)));
            letters.resize(64 * width + OVERHANG, 0);
            digits.clear();
            digits.extend(outcomes.iter().map(|&outcome| outcome_code(outcome)));
            digits.resize(64 * width + OVERHANG, 0);
            for first in (0..width).step_by(8) {
                let [y, z] = gather(&letters[first..], width);
                let [outcome] = gather(&digits[first..], width);
                block.words.extend((0..8.min(width - first)).map(|q| Word {
                    y: y[q],
                    z: z[q],
                    outcome: outcome[q],
                }));
            }
        }
        block
    }
}

fn count_shots(num_qubits: usize, bases: usize, outcomes: usize) -> Result<usize, ShotError> {
    if bases == outcomes && bases.is_multiple_of(num_qubits) {
        Ok(bases.checked_div(num_qubits).unwrap_or(0))
    } else {
        Err(ShotError::Ragged { num_qubits, bases, outcomes })
    }
}

fn first_outside(text: &[u8], low: u8, high: u8) -> Option<usize> {
    // A maximum vectorises and a search does not, so search only when there is something to find.
    let offsets = text.iter().map(|byte| byte.wrapping_sub(low));
    if offsets.clone().fold(0, u8::max) <= high - low {
        return None;
    }
    offsets.into_iter().position(|offset| offset > high - low)
}

/// For each of the lowest `BITS` bits, the words of the first eight columns of 64 rows.
#[inline]
fn gather<const BITS: usize>(rows: &[u8], width: usize) -> [[u64; 8]; BITS] {
    let mut planes = [[0; 8]; BITS];
    for octet in 0..8 {
        for shot in 0..8 {
            let mut row = [0; 8];
            row.copy_from_slice(&rows[(octet * 8 + shot) * width..][..8]);
            for (bit, plane) in planes.iter_mut().enumerate() {
                plane[octet] |= ((u64::from_le_bytes(row) >> bit) & LOW_BITS) << shot;
            }
        }
    }
    planes.map(transpose_bytes)
}

/// Transposes an 8 x 8 matrix of bytes by swapping off-diagonal blocks of side 4, 2 and 1.
#[inline]
fn transpose_bytes(mut rows: [u64; 8]) -> [u64; 8] {
    let mut swap = |side: usize, mask: u64| {
        for pair in 0..4 {
            let top = pair / side * 2 * side + pair % side;
            let difference = ((rows[top] >> (8 * side)) ^ rows[top + side]) & mask;
            rows[top] ^= difference << (8 * side);
            rows[top + side] ^= difference;
        }
    };
    swap(4, 0x0000_0000_ffff_ffff);
    swap(2, 0x0000_ffff_0000_ffff);
    swap(1, 0x00ff_00ff_00ff_00ff);
    rows
}
