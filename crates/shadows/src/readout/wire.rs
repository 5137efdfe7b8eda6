//! The stored form of a calibration. Manifests keep it for good: add kinds, never change one.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::twirl::Patterns;
use super::{CalibrationError, Counts, MAX_FULL_QUBITS, ReadoutCalibration};

/// Keeps every total exact in an `f64`, and so in any JSON reader.
const MAX_SHOTS_PER_STATE: u64 = 1 << (53 - MAX_FULL_QUBITS);

const MAX_TWIRLED_BITS: usize = ReadoutCalibration::MAX_TWIRLED_BITS as usize;

type SparseCounts = BTreeMap<String, BTreeMap<String, u64>>;

/// What was read when known basis states were prepared.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Wire {
    /// Every basis state was prepared; up to 6 qubits.
    Full {
        /// The width of the register.
        num_qubits: usize,
        /// The shots that were spent on each prepared state.
        shots_per_state: u64,
        /// Prepared state, then state read, then how often. The leftmost character is qubit 0, and
        /// counts of zero are left out.
        counts: SparseCounts,
    },
    /// All-0 and all-1 were prepared; 7 qubits or more.
    PerQubit {
        /// The width of the register.
        num_qubits: usize,
        /// The shots that were spent on each prepared state.
        shots_per_state: u64,
        /// For each qubit, how often a prepared 0 read 1.
        flips_0_to_1: Vec<u64>,
        /// For each qubit, how often a prepared 1 read 0.
        flips_1_to_0: Vec<u64>,
    },
    /// All-0 was read through random flips; any width.
    Twirled {
        /// The width of the register.
        num_qubits: usize,
        /// The shots in all.
        shots_per_state: u64,
        /// How often just these qubits were misread. A key is their numbers in ascending order,
        /// with spaces between them.
        misread: BTreeMap<String, u64>,
    },
}

impl From<ReadoutCalibration> for Wire {
    fn from(calibration: ReadoutCalibration) -> Self {
        let (num_qubits, shots_per_state) = (calibration.num_qubits, calibration.shots_per_state);
        match calibration.counts {
            Counts::Full(rows) => {
                let keys = || (0..).map(|state| bit_string(state, num_qubits));
                let sparse = |row: Vec<u64>| keys().zip(row).filter(|(_, n)| *n > 0).collect();
                Self::Full {
                    num_qubits,
                    shots_per_state,
                    counts: keys().zip(rows.into_iter().map(sparse)).collect(),
                }
            }
            Counts::Twirled(patterns) => {
                let key = |qubits: &[usize]| {
                    Vec::from_iter(qubits.iter().map(usize::to_string)).join(" ")
                };
                let misread = patterns.iter().map(|(qubits, &count)| (key(qubits), count));
                Self::Twirled { num_qubits, shots_per_state, misread: misread.collect() }
            }
            Counts::PerQubit(flips) => Self::PerQubit {
                num_qubits,
                shots_per_state,
                flips_0_to_1: flips.iter().map(|flips| flips[0]).collect(),
                flips_1_to_0: flips.iter().map(|flips| flips[1]).collect(),
            },
        }
    }
}

impl TryFrom<Wire> for ReadoutCalibration {
    type Error = CalibrationError;

    fn try_from(wire: Wire) -> Result<Self, CalibrationError> {
        let (Wire::Full { num_qubits, shots_per_state, .. }
        | Wire::PerQubit { num_qubits, shots_per_state, .. }
        | Wire::Twirled { num_qubits, shots_per_state, .. }) = wire;
        let counts = match wire {
            _ if !(1..=MAX_SHOTS_PER_STATE).contains(&shots_per_state) => {
                Err(format!("{shots_per_state} shots per state are out of range"))
            }
            Wire::Full { counts, .. } => read_full(num_qubits, shots_per_state, &counts),
            Wire::Twirled { misread, .. } => read_twirled(num_qubits, shots_per_state, &misread),
            Wire::PerQubit { flips_0_to_1, flips_1_to_0, .. } => {
                read_per_qubit(num_qubits, shots_per_state, [flips_0_to_1, flips_1_to_0])
            }
        };
        Ok(Self {
            num_qubits,
            shots_per_state,
            counts: counts.map_err(CalibrationError::Malformed)?,
        })
    }
}

fn read_full(num_qubits: usize, shots: u64, counts: &SparseCounts) -> Result<Counts, String> {
    if !(1..=MAX_FULL_QUBITS).contains(&num_qubits) {
        return Err(format!("a full matrix has 1 to {MAX_FULL_QUBITS} qubits, not {num_qubits}"));
    }
    let mut rows = vec![vec![0; 1 << num_qubits]; 1 << num_qubits];
    for (prepared, readings) in counts {
        let row = &mut rows[state_index(prepared, num_qubits)?];
        for (read, &count) in readings {
            row[state_index(read, num_qubits)?] = count;
        }
    }
    let total = |row: &[u64]| row.iter().copied().fold(0, u64::saturating_add);
    match rows.iter().position(|row| total(row) != shots) {
        Some(state) => Err(format!(
            "the counts of state {} do not add up to {shots}",
            bit_string(state, num_qubits)
        )),
        None => Ok(Counts::Full(rows)),
    }
}

fn read_per_qubit(num_qubits: usize, shots: u64, flips: [Vec<u64>; 2]) -> Result<Counts, String> {
    if num_qubits == 0 {
        return Err("a calibration needs a qubit".into());
    }
    if flips.iter().any(|counts| counts.len() != num_qubits) {
        return Err(format!("each list of flips needs {num_qubits} counts, one per qubit"));
    }
    if flips.iter().flatten().any(|&count| count > shots) {
        return Err(format!("a qubit has more flips than its {shots} shots"));
    }
    let of_qubit = |qubit: usize| [flips[0][qubit], flips[1][qubit]];
    Ok(Counts::PerQubit((0..num_qubits).map(of_qubit).collect()))
}

fn read_twirled(
    num_qubits: usize,
    shots: u64,
    misread: &BTreeMap<String, u64>,
) -> Result<Counts, String> {
    if num_qubits == 0 || num_qubits.saturating_mul(misread.len().max(64)) > MAX_TWIRLED_BITS {
        return Err(format!("{} patterns of {num_qubits} qubits are out of range", misread.len()));
    }
    let pattern = |(key, &count): (&String, &u64)| {
        let qubits =
            key.split_whitespace().map(|word| word.parse().ok().filter(|&q| q < num_qubits));
        let qubits =
            qubits.collect::<Option<Vec<usize>>>().filter(|q| q.is_sorted_by(|a, b| a < b));
        Ok((qubits.ok_or("a pattern is not an ascending list of the qubits")?, count))
    };
    let patterns: Patterns = misread.iter().map(pattern).collect::<Result<_, &str>>()?;
    if patterns.values().copied().fold(0, u64::saturating_add) != shots {
        return Err(format!("the counts do not add up to {shots}"));
    }
    Ok(Counts::Twirled(patterns))
}

fn bit_string(state: usize, num_qubits: usize) -> String {
    (0..num_qubits).map(|qubit| ['0', '1'][(state >> qubit) & 1]).collect()
}

fn state_index(bits: &str, num_qubits: usize) -> Result<usize, String> {
    if bits.len() != num_qubits || bits.contains(|c| c != '0' && c != '1') {
        return Err(format!("`{bits}` is not a string of {num_qubits} bits"));
    }
    Ok(bits.bytes().rfold(0, |state, bit| 2 * state + usize::from(bit == b'1')))
}
