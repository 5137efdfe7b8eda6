//! The classical registers at the end of each shot, and how often each value of them occurs.

use std::collections::{BTreeMap, HashMap};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ShotError;

/// One key for each shot, written as Qiskit keys its counts: the last-declared register first, a
/// space between registers, and bit 0 rightmost.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Unchecked")]
pub struct RegisterRows {
    widths: Vec<u32>,
    #[serde(with = "serde_bytes")]
    #[schemars(with = "Vec<u8>")]
    keys: Vec<u8>,
}

/// The classical registers of consecutive shots.
#[derive(Deserialize, JsonSchema)]
struct Unchecked {
    /// The width of each register, in the order of declaration.
    widths: Vec<u32>,
    /// Each shot's key in ASCII, with nothing between shots. A key has the last-declared register
    /// first, a space between registers, and bit 0 rightmost.
    #[serde(with = "serde_bytes")]
    #[schemars(with = "Vec<u8>")]
    keys: Vec<u8>,
}

/// How often each key occurs.
#[derive(Clone, Debug, Default)]
pub struct Counts(HashMap<Box<[u8]>, u64>);

impl RegisterRows {
    /// No shots yet, of registers with these widths in the order of declaration.
    pub fn new(widths: Vec<u32>) -> Self {
        Self { widths, keys: Vec::new() }
    }

    /// Reads what [`text`](Self::text) gives.
    pub fn from_text(widths: Vec<u32>, keys: Vec<u8>) -> Result<Self, ShotError> {
        let rows = Self { widths, keys };
        let is_key = |key: &[u8]| {
            let registers = key.split(|&byte| byte == b' ');
            key.iter().all(|byte| matches!(byte, b'0' | b'1' | b' '))
                && registers.map(<[u8]>::len).eq(rows.widths.iter().rev().map(|&w| w as usize))
        };
        if rows.keys.chunks(rows.key_len().max(1)).all(is_key) {
            Ok(rows)
        } else {
            Err(ShotError::Registers)
        }
    }

    /// Adds a shot from all its bits: registers in the order of declaration, and bit 0 first.
    /// Missing bits are 0.
    pub fn push(&mut self, bits: impl IntoIterator<Item = bool>) {
        let (start, mut bits) = (self.keys.len(), bits.into_iter());
        for (k, &width) in self.widths.iter().enumerate() {
            self.keys.extend((k > 0).then_some(b' '));
            self.keys.extend((0..width).map(|_| b'0' + u8::from(bits.next().unwrap_or(false))));
        }
        self.keys[start..].reverse();
    }

    /// The width of each register, in the order of declaration. Empty if there are none.
    pub fn widths(&self) -> &[u32] {
        &self.widths
    }

    /// The length of each key, which is 0 if there are no registers.
    pub fn key_len(&self) -> usize {
        self.widths.iter().map(|&width| width as usize + 1).sum::<usize>().saturating_sub(1)
    }

    /// All keys, with nothing between them.
    pub fn text(&self) -> &[u8] {
        &self.keys
    }

    pub(super) fn slice(&self, shots: std::ops::Range<usize>) -> Self {
        let keys = &self.keys[shots.start * self.key_len()..shots.end * self.key_len()];
        Self { widths: self.widths.clone(), keys: keys.into() }
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.widths.clone_from(&other.widths);
        self.keys.extend_from_slice(&other.keys);
    }
}

impl TryFrom<Unchecked> for RegisterRows {
    type Error = ShotError;

    fn try_from(Unchecked { widths, keys }: Unchecked) -> Result<Self, ShotError> {
        Self::from_text(widths, keys)
    }
}

impl Counts {
    /// The most different keys that a command counts.
    pub const MAX_DISTINCT: usize = 1 << 20;

    /// Counts more shots.
    pub fn add(&mut self, rows: &RegisterRows) {
        for key in rows.keys.chunks(rows.key_len().max(1)) {
            match self.0.get_mut(key) {
                Some(count) => *count += 1,
                None => drop(self.0.insert(key.into(), 1)),
            }
        }
    }

    /// The number of different keys so far.
    pub fn distinct(&self) -> usize {
        self.0.len()
    }

    /// The counts, in the order of their keys.
    pub fn finish(self) -> BTreeMap<String, u64> {
        self.0
            .into_iter()
            .map(|(key, count)| (String::from_utf8_lossy(&key).into(), count))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_has_the_last_register_first_and_bit_zero_rightmost() {
        let mut rows = RegisterRows::new(vec![3, 1]);
        for bits in
            [[true, false, false, false], [false, true, true, true], [true, false, false, false]]
        {
            rows.push(bits);
        }
        let mut counts = Counts::default();
        counts.add(&rows);
        assert_eq!(counts.finish(), BTreeMap::from([("0 001".into(), 2), ("1 110".into(), 1)]));
        assert_eq!(RegisterRows::from_text(vec![3, 1], rows.text().into()), Ok(rows));
    }

    #[test]
    fn text_that_does_not_fit_the_widths_is_refused() {
        for keys in ["001 0", "0 00", "0 002"] {
            assert!(RegisterRows::from_text(vec![3, 1], keys.into()).is_err(), "{keys}");
        }
        assert!(RegisterRows::from_text(vec![], "0".into()).is_err());
    }
}
