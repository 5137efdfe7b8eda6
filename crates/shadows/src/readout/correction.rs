//! Undoing readout error, and what the calibration's own noise does to the result.
//!
//! A matching shot scores f(reading) in place of its sign, with f chosen so that readout error
//! leaves the mean score equal to the mean sign. The score is a product of factors, one for each
//! confusion matrix: a single factor over all qubits, or one for each qubit of the Pauli string.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::twirl::{Twirl, TwirledError, TwirledPauli};
use super::{CalibrationError, ConfusionMatrix, Counts, ReadoutCalibration};
use crate::PauliString;
use crate::interval::{self, Level, Moments, SummedError};

/// A calibration that has been checked and inverted.
pub(crate) struct Correction(Factors);

enum Factors {
    /// One for each subset of the qubits, indexed by its bit mask.
    Full(Vec<Arc<Factor>>),
    PerQubit(Vec<Arc<Factor>>),
    Twirled(Arc<Twirl>),
}

/// How the shots of one Pauli string are corrected.
pub(crate) enum Corrected {
    ByReading(CorrectedPauli),
    Rescaled(TwirledPauli),
}

/// The scores for one Pauli string.
#[derive(Debug)]
pub(crate) struct CorrectedPauli {
    /// The qubits whose readings decide the score. Each factor takes the next `width` of them.
    qubits: Vec<usize>,
    factors: Vec<Arc<Factor>>,
}

/// All that the estimate needs to know of the matching shots. Its size is linear in the weight.
#[derive(Clone, Debug)]
pub(crate) struct CorrectedSums {
    pub(crate) moments: Moments,
    /// For each factor and each of its readings, the sum over the shots with that reading of the
    /// other factors' product: the derivative of the total score by that one score.
    sensitivities: Vec<f64>,
}

/// The calibration's error in a sum of estimates, all of which share it.
#[derive(Default)]
pub(crate) struct SharedError {
    /// For each matrix, by its first qubit: the effect of one calibration shot, by state and reading.
    matrices: BTreeMap<usize, (Arc<ConfusionMatrix>, Vec<f64>)>,
    pub(crate) twirled: TwirledError,
}

#[derive(Debug)]
struct Factor {
    matrix: Arc<ConfusionMatrix>,
    /// The number of qubits that the matrix covers.
    width: usize,
    /// Indexed by reading.
    scores: Vec<f64>,
    /// The lowest and the highest score.
    range: [f64; 2],
    /// The mean, the variance and the third central moment of the score, by prepared state.
    moments: Vec<[f64; 3]>,
}

impl Correction {
    pub(crate) fn new(calibration: &ReadoutCalibration) -> Result<Self, CalibrationError> {
        if let Counts::Twirled(patterns) = &calibration.counts {
            calibration.check_invertible()?;
            let twirl = Twirl::new(calibration.num_qubits, patterns);
            return Ok(Self(Factors::Twirled(Arc::new(twirl))));
        }
        let matrices = calibration.matrices()?.into_iter().map(Arc::new);
        Ok(Self(if calibration.is_full() {
            let of_subsets = |matrix: Arc<ConfusionMatrix>| {
                (0..matrix.size()).map(move |subset| Factor::parity(matrix.clone(), subset))
            };
            Factors::Full(matrices.flat_map(of_subsets).collect())
        } else {
            Factors::PerQubit(matrices.map(|matrix| Factor::parity(matrix, 1)).collect())
        }))
    }

    /// `pauli` must be as wide as the calibration, and not the identity.
    pub(crate) fn of(&self, pauli: &PauliString) -> Corrected {
        let support = pauli.factors().iter().map(|&(qubit, _)| qubit);
        Corrected::ByReading(match &self.0 {
            Factors::Twirled(twirl) => return Corrected::Rescaled(twirl.of(support.collect())),
            // Under correlated errors the readings outside the support matter too. Their bases do
            // not, since readout acts on the bits after the turn into those bases.
            Factors::Full(factors) => CorrectedPauli {
                qubits: (0..pauli.num_qubits()).collect(),
                factors: vec![factors[support.map(|qubit| 1 << qubit).sum::<usize>()].clone()],
            },
            Factors::PerQubit(factors) => CorrectedPauli {
                qubits: support.clone().collect(),
                factors: support.map(|qubit| factors[qubit].clone()).collect(),
            },
        })
    }
}

impl CorrectedPauli {
    pub(crate) fn qubits(&self) -> &[usize] {
        &self.qubits
    }

    pub(crate) fn empty_sums(&self) -> CorrectedSums {
        let readings = self.factors.iter().map(|factor| factor.scores.len()).sum();
        CorrectedSums { moments: Moments::default(), sensitivities: vec![0.0; readings] }
    }

    /// The score of a shot in which `qubits()[i]` read `bit(i)`.
    pub(crate) fn score(&self, bit: impl Fn(usize) -> bool) -> f64 {
        self.readings(bit).map(|(_, score)| score).product()
    }

    /// For each factor, its reading's place among the sensitivities, and its score.
    fn readings(&self, bit: impl Fn(usize) -> bool) -> impl Iterator<Item = (usize, f64)> {
        self.factors.iter().enumerate().map(move |(index, factor)| {
            let bits = (0..factor.width).map(|i| usize::from(bit(index * factor.width + i)) << i);
            let reading: usize = bits.sum();
            (index * factor.scores.len() + reading, factor.scores[reading])
        })
    }

    /// Adds `count` shots in which `qubits()[i]` read `bit(i)`.
    pub(crate) fn record(&self, sums: &mut CorrectedSums, count: f64, bit: impl Fn(usize) -> bool) {
        let score = self.score(&bit);
        sums.moments.count += count;
        sums.moments.sum += count * score;
        sums.moments.sum_of_squares += count * score * score;
        for (slot, own) in self.readings(&bit) {
            // A full matrix may score a reading 0. One qubit's scores are about 1 or more in size.
            let others = if self.factors.len() == 1 { 1.0 } else { score / own };
            sums.sensitivities[slot] += count * others;
        }
    }

    /// The interval of the mean score, not yet cut to [-1, 1], and the variance that the
    /// calibration adds. The two sources of error are independent, so at each end their distances
    /// from the mean add in quadrature.
    pub(crate) fn uncertainty(&self, sums: &CorrectedSums, level: Level) -> ([f64; 2], f64) {
        let mean = sums.moments.mean();
        let [low, high] = interval::bounded_mean(sums.moments, self.range(), level);
        let error = self.calibration_error(sums);
        let [down, up] = error.reach(level);
        let scale_variance: f64 = self.factors.iter().map(|f| f.scale_variance()).sum();
        let relative = level.z * scale_variance.sqrt();
        let ends = [
            mean - interval::fieller(-mean, libm::hypot(mean - low, down), relative),
            mean + interval::fieller(mean, libm::hypot(high - mean, up), relative),
        ];
        (ends, error.variance)
    }

    /// Whether the scores are small enough for sums of their squares and cubes to be finite.
    pub(crate) fn is_representable(&self) -> bool {
        self.range().iter().all(|end| end.abs() < 1e90)
    }

    /// The truth minus the estimate, as far as the calibration causes it. If the mean score of
    /// state x is really higher by e_x than in the calibration, that is -sum_x p_x e_x, with p the
    /// unfolded sensitivities. The states were sampled independently.
    fn calibration_error(&self, sums: &CorrectedSums) -> SummedError {
        let mut error = SummedError::default();
        for (index, factor) in self.factors.iter().enumerate() {
            let shots = factor.matrix.shots_per_state();
            for (per_shot, &moments) in factor.effects(index, sums).zip(&factor.moments) {
                add_state(&mut error, shots, per_shot, moments, factor.range);
            }
        }
        error
    }

    /// The lowest and the highest score.
    pub(crate) fn range(&self) -> [f64; 2] {
        self.factors.iter().fold([1.0, 1.0], |[low, high], factor| {
            let [min, max] = factor.range;
            extremes(&[low * min, low * max, high * min, high * max])
        })
    }
}

impl Factor {
    /// The factor that recovers the parity of the qubits in the bit mask `subset`.
    fn parity(matrix: Arc<ConfusionMatrix>, subset: usize) -> Arc<Self> {
        let sign = |state: usize| [1.0, -1.0][(state & subset).count_ones() as usize % 2];
        let scores = matrix.scores(&Vec::from_iter((0..matrix.size()).map(sign)));
        let moments = (0..matrix.size()).map(|state| central_moments(&matrix, state, &scores));
        Arc::new(Self {
            width: matrix.size().ilog2() as usize,
            range: extremes(&scores),
            moments: moments.collect(),
            scores,
            matrix,
        })
    }

    /// For each prepared state, how far one of its calibration shots moves the truth from the
    /// estimate, for each unit of its score. This is factor `index` of those behind `sums`.
    fn effects(&self, index: usize, sums: &CorrectedSums) -> impl Iterator<Item = f64> {
        let size = self.scores.len();
        let totals = self.matrix.unfold(&sums.sensitivities[index * size..][..size]);
        totals.into_iter().map(|total| -total / sums.moments.count / self.matrix.shots_per_state())
    }

    /// The relative variance of the amount by which this factor scales a parity up.
    fn scale_variance(&self) -> f64 {
        let states = self.scores.len() as f64;
        let total: f64 = self.moments.iter().map(|[_, variance, _]| variance).sum();
        total / (states * states * self.matrix.shots_per_state())
    }
}

impl SharedError {
    pub(crate) fn add(&mut self, pauli: &CorrectedPauli, sums: &CorrectedSums, coefficient: f64) {
        for (index, factor) in pauli.factors.iter().enumerate() {
            let size = factor.scores.len();
            let blank = || (factor.matrix.clone(), vec![0.0; size * size]);
            let (_, table) =
                self.matrices.entry(pauli.qubits[index * factor.width]).or_insert_with(blank);
            for (per_shot, row) in factor.effects(index, sums).zip(table.chunks_mut(size)) {
                for (cell, score) in row.iter_mut().zip(&factor.scores) {
                    *cell += coefficient * per_shot * score;
                }
            }
        }
    }

    pub(crate) fn sum(&self) -> SummedError {
        let mut error = self.twirled.sum();
        for (matrix, table) in self.matrices.values() {
            for (state, row) in table.chunks(matrix.size()).enumerate() {
                let moments = central_moments(matrix, state, row);
                add_state(&mut error, matrix.shots_per_state(), 1.0, moments, extremes(row));
            }
        }
        error
    }
}

/// Adds the calibration shots of one state, each of which has the effect `per_shot` times its score.
fn add_state(
    error: &mut SummedError,
    shots: f64,
    per_shot: f64,
    [mean, variance, third]: [f64; 3],
    range: [f64; 2],
) {
    error.variance += shots * per_shot * per_shot * variance;
    // Dirichlet weights are as skewed as exponential ones, hence the 2.
    error.third_cumulant += 2.0 * shots * per_shot * per_shot * per_shot * third;
    for pull in range.map(|score| per_shot * (score - mean)) {
        error.pull = [error.pull[0].max(-pull), error.pull[1].max(pull)];
    }
}

/// The mean, the variance and the third central moment of a score by reading, for one state.
fn central_moments(matrix: &ConfusionMatrix, state: usize, scores: &[f64]) -> [f64; 3] {
    let mean = matrix.mean(state, scores);
    let deviations = scores.iter().map(|score| score - mean);
    let (squares, cubes): (Vec<_>, Vec<_>) = deviations.map(|d| (d * d, d * d * d)).unzip();
    [mean, matrix.mean(state, &squares), matrix.mean(state, &cubes)]
}

fn extremes(values: &[f64]) -> [f64; 2] {
    let widen = |[min, max]: [f64; 2], &value: &f64| [min.min(value), max.max(value)];
    values.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
