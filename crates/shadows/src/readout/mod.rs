//! Readout calibration: the measured counts, and the correction that follows from them.

mod confusion;
mod correction;
mod error;
mod twirl;
mod wire;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ShotBlock;
use confusion::ConfusionMatrix;
pub(crate) use correction::{Corrected, CorrectedPauli, CorrectedSums, Correction, SharedError};
pub use error::CalibrationError;
pub(crate) use twirl::TwirledPauli;

/// The widest register whose full confusion matrix is measured.
const MAX_FULL_QUBITS: usize = 6;
/// Beyond this a correction would cost up to 10^4 times the shots.
const MAX_CONDITION_NUMBER: f64 = 100.0;
/// How many standard errors a qubit's contrast must be from 0. A qubit that reads at random then
/// passes less than once in 10^4 calibrations.
const MIN_CONTRAST_SIGMAS: f64 = 4.0;
/// The most that [`ConfusionMatrix::relative_noise`] may be; at 1 the true matrix may be singular.
const MAX_RELATIVE_NOISE: f64 = 1.0 / 3.0;

/// What was read when known basis states were prepared.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "wire::Wire", into = "wire::Wire")]
pub struct ReadoutCalibration {
    num_qubits: usize,
    /// At least 1.
    shots_per_state: u64,
    counts: Counts,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Counts {
    /// `[prepared][read]`, where bit q of an index is qubit q. Each row sums to `shots_per_state`.
    Full(Vec<Vec<u64>>),
    /// For each qubit, the wrong readings of a prepared 0 and of a prepared 1.
    PerQubit(Vec<[u64; 2]>),
    /// All-0 was read through random flips. The counts sum to `shots_per_state`.
    Twirled(twirl::Patterns),
}

impl ReadoutCalibration {
    /// The most shots times qubits of a twirled calibration, which every manifest holds whole.
    pub const MAX_TWIRLED_BITS: u64 = 1 << 26;

    /// The basis states to prepare, each with one entry per qubit: all of them up to 6 qubits
    /// (qubit q of state i is bit q of i), and all-0 and all-1 above.
    pub fn preparations(num_qubits: usize) -> Vec<Vec<bool>> {
        if num_qubits > MAX_FULL_QUBITS {
            return vec![vec![false; num_qubits], vec![true; num_qubits]];
        }
        let bits = |state: usize| (0..num_qubits).map(|q| (state >> q) & 1 == 1).collect();
        (0..1 << num_qubits).map(bits).collect()
    }

    /// Counts one block of Z-basis shots for each of the [`preparations`](Self::preparations), in
    /// that order and all of one length.
    pub fn from_shots(num_qubits: usize, blocks: &[ShotBlock]) -> Result<Self, CalibrationError> {
        let shots = check_blocks(num_qubits, blocks).map_err(CalibrationError::Malformed)?;
        let counts = if num_qubits <= MAX_FULL_QUBITS {
            Counts::Full(blocks.iter().map(histogram).collect())
        } else {
            let flips = |q| [ones(&blocks[0], q), shots - ones(&blocks[1], q)];
            Counts::PerQubit((0..num_qubits).map(flips).collect())
        };
        Ok(Self { num_qubits, shots_per_state: shots, counts })
    }

    /// From the counts of all 2^n states by `[prepared][read]`, where bit q of an index is qubit q.
    /// Above 6 qubits only each qubit's own errors are kept.
    pub fn from_counts(rows: Vec<Vec<u64>>) -> Result<Self, CalibrationError> {
        let total = |row: &Vec<u64>| row.iter().copied().fold(0, u64::saturating_add);
        let (size, shots) = (rows.len(), rows.first().map_or(0, total));
        let is_even = rows.iter().all(|row| row.len() == size && total(row) == shots);
        if size < 2 || !size.is_power_of_two() || !(1..1 << 32).contains(&shots) || !is_even {
            let cause = "it needs 2^n rows of 2^n counts, all with the same sum";
            return Err(CalibrationError::Malformed(cause.into()));
        }
        let num_qubits = size.ilog2() as usize;
        let (shots_per_state, counts) = if num_qubits <= MAX_FULL_QUBITS {
            (shots, Counts::Full(rows))
        } else {
            let flips = (0..num_qubits).map(|qubit| marginal(&rows, qubit)).collect();
            (shots * size as u64 / 2, Counts::PerQubit(flips))
        };
        Ok(Self { num_qubits, shots_per_state, counts })
    }

    /// From each qubit's wrong readings of a prepared 0 and of a prepared 1, out of so many `shots` of each.
    pub fn from_flips(shots: u64, flips: Vec<[u64; 2]>) -> Result<Self, CalibrationError> {
        if flips.is_empty()
            || !(1..1 << 32).contains(&shots)
            || flips.iter().flatten().any(|&it| it > shots)
        {
            return Err(CalibrationError::Malformed(
                "it needs a qubit, and no more flips than shots".into(),
            ));
        }
        Ok(Self {
            num_qubits: flips.len(),
            shots_per_state: shots,
            counts: Counts::PerQubit(flips),
        })
    }

    /// Whether it has a matrix for each qubit, though [`preparations`](Self::preparations) would give a full one.
    pub fn is_narrow_and_per_qubit(&self) -> bool {
        matches!(self.counts, Counts::PerQubit(_)) && self.num_qubits <= MAX_FULL_QUBITS
    }

    /// The states to prepare: [`preparations`](Self::preparations), or all-0 alone if `twirled`.
    pub fn states(num_qubits: usize, twirled: bool) -> Vec<Vec<bool>> {
        if twirled { vec![vec![false; num_qubits]] } else { Self::preparations(num_qubits) }
    }

    /// From one block for each of those [`states`](Self::states), if the result can be inverted.
    pub fn from_states(
        num_qubits: usize,
        twirled: bool,
        blocks: &[ShotBlock],
    ) -> Result<Self, CalibrationError> {
        let calibration = match blocks {
            [only] if twirled && only.num_qubits() == num_qubits => Self::from_twirled_shots(only)?,
            _ => Self::from_shots(num_qubits, blocks)?,
        };
        calibration.check_invertible().map(|()| calibration)
    }

    /// Counts shots of the all-0 state that were read through random flips, with the flips undone.
    pub fn from_twirled_shots(block: &ShotBlock) -> Result<Self, CalibrationError> {
        let num_qubits = block.num_qubits();
        if num_qubits == 0 || block.is_empty() {
            return Err(CalibrationError::Malformed("it needs a qubit and a shot".into()));
        }
        let mut patterns = twirl::Patterns::new();
        for shot in 0..block.len() {
            let misread = (0..num_qubits).filter(|&qubit| block.outcome(shot, qubit));
            *patterns.entry(misread.collect()).or_default() += 1;
        }
        let (shots_per_state, counts) = (block.len() as u64, Counts::Twirled(patterns));
        Ok(Self { num_qubits, shots_per_state, counts })
    }

    /// Whether it is for shots that were twirled.
    pub fn is_twirled(&self) -> bool {
        matches!(self.counts, Counts::Twirled(_))
    }

    /// The width of the calibrated register.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The shots that were spent on each prepared state.
    pub fn shots_per_state(&self) -> u64 {
        self.shots_per_state
    }

    /// The shots that were spent on all prepared states together.
    pub fn total_shots(&self) -> u64 {
        let states = match &self.counts {
            Counts::Full(rows) => rows.len(),
            Counts::PerQubit(_) => 2,
            Counts::Twirled(_) => 1,
        };
        self.shots_per_state * states as u64
    }

    /// Whether this is the full confusion matrix, which also holds correlated errors, as opposed to
    /// one matrix per qubit.
    pub fn is_full(&self) -> bool {
        matches!(self.counts, Counts::Full(_))
    }

    /// The condition number in the 1-norm, of the full matrix or of the worst qubit's: 1 for
    /// perfect readout, and infinite for a singular matrix.
    pub fn condition_number(&self) -> f64 {
        let condition = |matrix: Option<ConfusionMatrix>| {
            matrix.map_or(f64::INFINITY, |matrix| matrix.condition_number())
        };
        match &self.counts {
            Counts::Full(counts) => condition(ConfusionMatrix::new(counts, self.shots_per_state)),
            Counts::PerQubit(_) | Counts::Twirled(_) => (self.flips().into_iter())
                .map(|flips| condition(ConfusionMatrix::of_qubit(flips, self.shots_per_state)))
                .fold(1.0, f64::max),
        }
    }

    /// Refuses a matrix that is ill-conditioned, or that its own sampling error could make singular.
    pub fn check_invertible(&self) -> Result<(), CalibrationError> {
        self.matrices().map(drop)
    }

    /// The counts by `[prepared][read]`, where bit q of an index is qubit q, if it [`is_full`](Self::is_full).
    pub fn full_counts(&self) -> Option<&[Vec<u64>]> {
        if let Counts::Full(counts) = &self.counts { Some(counts) } else { None }
    }

    /// For each qubit, how often it misreads a 0, and a 1.
    pub fn flip_rates(&self) -> Vec<[f64; 2]> {
        let states = self.full_counts().map_or(1, |rows| rows.len() as u64 / 2);
        let rate = |flips| flips as f64 / (states * self.shots_per_state) as f64;
        self.flips().into_iter().map(|flips| flips.map(rate)).collect()
    }

    /// For each qubit, its wrong readings of 0 and of 1. Twirling makes the two alike.
    fn flips(&self) -> Vec<[u64; 2]> {
        match &self.counts {
            Counts::Full(counts) => (0..self.num_qubits).map(|q| marginal(counts, q)).collect(),
            Counts::PerQubit(flips) => flips.clone(),
            Counts::Twirled(patterns) => {
                let mut flips = vec![[0; 2]; self.num_qubits];
                for (qubits, count) in patterns {
                    qubits.iter().for_each(|&qubit| flips[qubit] = [flips[qubit][0] + count; 2]);
                }
                flips
            }
        }
    }

    /// The full matrix alone, or the matrix of each qubit, if they are fit to invert.
    fn matrices(&self) -> Result<Vec<ConfusionMatrix>, CalibrationError> {
        let shots = self.shots_per_state;
        match &self.counts {
            Counts::PerQubit(_) | Counts::Twirled(_) => (self.flips().into_iter().enumerate())
                .map(|(qubit, flips)| qubit_matrix(qubit, flips, shots))
                .collect(),
            Counts::Full(counts) => {
                for (qubit, flips) in self.flips().into_iter().enumerate() {
                    qubit_matrix(qubit, flips, self.total_shots() / 2)?;
                }
                let matrix = ConfusionMatrix::new(counts, shots)
                    .filter(|matrix| matrix.relative_noise() <= MAX_RELATIVE_NOISE)
                    .ok_or(CalibrationError::NearlySingular { shots_per_state: shots })?;
                Ok(vec![well_conditioned(matrix, None)?])
            }
        }
    }
}

fn num_preparations(num_qubits: usize) -> usize {
    if num_qubits <= MAX_FULL_QUBITS { 1 << num_qubits } else { 2 }
}

/// The number of shots in each block.
fn check_blocks(num_qubits: usize, blocks: &[ShotBlock]) -> Result<u64, String> {
    let (expected, found) = (num_preparations(num_qubits), blocks.len());
    if found != expected {
        return Err(format!("expected shots of {expected} prepared states, found {found}"));
    }
    let shots = blocks[0].len();
    if num_qubits == 0 || shots == 0 {
        return Err("it needs at least one qubit, and one shot per state".to_owned());
    }
    for (state, block) in blocks.iter().enumerate() {
        let (length, width) = (block.len(), block.num_qubits());
        if (length, width) != (shots, num_qubits) {
            return Err(format!(
                "state {state} has {length} shots of {width} qubits, not {shots} of {num_qubits}"
            ));
        }
        let words = (0..shots.div_ceil(64)).flat_map(|group| block.group(group));
        let in_z: usize = words.map(|word| word.z.count_ones() as usize).sum();
        if in_z != shots * num_qubits {
            return Err(format!("state {state} was not measured in Z throughout"));
        }
    }
    Ok(shots as u64)
}

fn histogram(block: &ShotBlock) -> Vec<u64> {
    let mut counts = vec![0; 1 << block.num_qubits()];
    for shot in 0..block.len() {
        let bits = (0..block.num_qubits()).map(|q| usize::from(block.outcome(shot, q)) << q);
        counts[bits.sum::<usize>()] += 1;
    }
    counts
}

fn ones(block: &ShotBlock, qubit: usize) -> u64 {
    let words = (0..block.len().div_ceil(64)).map(|group| block.group(group)[qubit]);
    words.map(|word| u64::from(word.outcome.count_ones())).sum()
}

/// One qubit's wrong readings of 0 and of 1, whatever the other qubits held.
fn marginal(counts: &[Vec<u64>], qubit: usize) -> [u64; 2] {
    let mut flips = [0; 2];
    for (prepared, row) in counts.iter().enumerate() {
        for (read, count) in row.iter().enumerate() {
            if ((prepared ^ read) >> qubit) & 1 == 1 {
                flips[(prepared >> qubit) & 1] += count;
            }
        }
    }
    flips
}

fn qubit_matrix(
    qubit: usize,
    flips: [u64; 2],
    shots: u64,
) -> Result<ConfusionMatrix, CalibrationError> {
    let trials = shots as f64;
    let [flip_0_to_1, flip_1_to_0] = flips.map(|count| count as f64 / trials);
    let contrast = 1.0 - flip_0_to_1 - flip_1_to_0;
    // Two imaginary flips and two imaginary successes keep a few lucky shots from looking certain.
    let rates = flips.map(|count| (count as f64 + 2.0) / (trials + 4.0));
    let variance: f64 = rates.iter().map(|rate| rate * (1.0 - rate) / trials).sum();
    let matrix = ConfusionMatrix::of_qubit(flips, shots)
        .filter(|_| contrast.abs() >= MIN_CONTRAST_SIGMAS * variance.sqrt())
        .ok_or(CalibrationError::UnreadableQubit { qubit, flip_0_to_1, flip_1_to_0, shots })?;
    well_conditioned(matrix, Some(qubit))
}

fn well_conditioned(
    matrix: ConfusionMatrix,
    qubit: Option<usize>,
) -> Result<ConfusionMatrix, CalibrationError> {
    let condition_number = matrix.condition_number();
    if condition_number <= MAX_CONDITION_NUMBER {
        Ok(matrix)
    } else {
        Err(CalibrationError::IllConditioned { qubit, condition_number })
    }
}
