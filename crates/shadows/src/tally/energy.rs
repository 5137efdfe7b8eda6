//! The energy of a Hamiltonian, with the covariance of the terms that share shots.
//!
//! The energy is a sum over independent shots, each of which adds its matching terms' scores. A
//! term's weight in that sum depends on how often it matches in all, so its spread takes a second
//! pass. That needs no memory for pairs of terms.

use super::counter::Counter;
use super::readings::{GroupShot, Readings};
use super::term::{MEDIAN_INEFFICIENCY, Term};
use super::tile::{self, Selection, Tile};
use super::{EstimateError, Method, Tally};
use crate::interval::SummedError;
use crate::readout::SharedError;
use crate::{Estimate, Estimator, Observable, ShotBlock, TermCount};

/// The second pass over the shots that a [`Tally`] of a Hamiltonian's terms has counted.
///
/// ```
/// use shotbook_shadows::{EnergyTally, Estimator, Observable, PauliString, ShotBlock, Tally};
///
/// let shots = ShotBlock::from_text(2, b"ZZZZ", b"0011")?;
/// let term = |text, h| PauliString::parse(text, 2).map(|pauli| Observable::new(text, pauli, h));
/// let mut terms = Tally::new(&[term("ZI", 1.0)?, term("IZ", -1.0)?], Estimator::Matched, None, 2)?;
/// terms.add(&shots);
/// let mut energy = EnergyTally::new(terms);
/// energy.try_add(&shots)?;
/// // The two terms cancel in every shot.
/// assert_eq!(energy.finish().stderr, Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct EnergyTally {
    method: Method,
    num_qubits: Option<usize>,
    tile: Tile,
    readings: Option<Readings>,
    measured: Vec<Measured>,
    count: TermCount,
    /// The identity terms.
    offset: f64,
    /// The measured terms, by the estimator that was asked for.
    value: f64,
    calibration: SummedError,
    sampling: SummedError,
    /// The sum of the shots' parts in the inverse estimator, and that of their squares.
    inverse: [f64; 2],
    shots: u64,
    useful_shots: u64,
}

/// A term that is not the identity, and that has data.
#[derive(Debug)]
struct Measured {
    observable: Observable,
    counter: Counter,
    mean: f64,
    /// A shot's part in the error is `scale * (score - centre)`.
    centre: f64,
    scale: f64,
    /// A shot's part in the inverse estimator, for a score of 1.
    inverse_scale: f64,
    /// How far down and up one more matching shot could move the term.
    pull: [f64; 2],
}

/// What the terms that match one shot add up to.
#[derive(Clone, Copy, Default)]
struct Shot {
    is_useful: bool,
    error: f64,
    inverse: f64,
    pull: [f64; 2],
}

impl EnergyTally {
    /// The name of the energy among other estimates.
    pub const LABEL: &'static str = "energy";

    /// Takes the terms once they have seen every shot.
    pub fn new(terms: Tally) -> Self {
        let Tally { method, num_qubits, tile, mut readings, shots, terms, .. } = terms;
        let mut count = TermCount { total: terms.len(), unmeasured: 0, unmeasured_weight: 0.0 };
        let (mut offset, mut value, mut measured) = (0.0, 0.0, Vec::new());
        let mut calibration = SharedError::default();
        // For each term, its place among the measured ones.
        let mut places = vec![None; terms.len()];
        for (mut term, place) in terms.into_iter().zip(&mut places) {
            let coefficient = term.observable.coefficient;
            if term.observable.pauli.weight() == 0 {
                offset += coefficient;
            } else if let Some(part) = term.value(method, shots) {
                value += part;
                term.counter.share_calibration_error(coefficient, &mut calibration);
                *place = Some(measured.len());
                measured.push(Measured::new(term, shots));
            } else {
                count.unmeasured += 1;
                count.unmeasured_weight += coefficient.abs();
            }
        }
        for group in readings.iter_mut().flat_map(|it| &mut it.of_group) {
            group.retain_mut(|it| places[it.term].map(|place| it.term = place).is_some());
        }
        Self {
            method,
            num_qubits,
            tile,
            readings,
            measured,
            count,
            offset,
            value,
            calibration: calibration.sum(),
            sampling: SummedError::default(),
            inverse: [0.0; 2],
            shots,
            useful_shots: 0,
        }
    }

    /// Takes the next of the same shots again, unless the block is not as wide as the terms.
    pub fn try_add(&mut self, block: &ShotBlock) -> Result<(), EstimateError> {
        super::check_block(block, self.num_qubits)?;
        for start in (0..block.len()).step_by(tile::MAX_SHOTS) {
            let rows = start..block.len().min(start + tile::MAX_SHOTS);
            let shots = if let Some(readings) = &self.readings {
                let sum = |shot| Ok(self.sum_group(readings, readings.shot(block, shot)?));
                rows.map(sum).collect::<Result<_, EstimateError>>()?
            } else {
                self.tile.load(block, rows);
                self.sum_tile()
            };
            for shot in shots.into_iter().filter(|shot| shot.is_useful) {
                let Shot { error, inverse, pull, .. } = shot;
                self.useful_shots += 1;
                self.sampling.variance += error * error;
                // Dirichlet weights are as skewed as exponential ones, hence the 2.
                self.sampling.third_cumulant += 2.0 * error * error * error;
                self.sampling.pull = [0, 1].map(|end| self.sampling.pull[end].max(pull[end]));
                self.inverse = [self.inverse[0] + inverse, self.inverse[1] + inverse * inverse];
            }
        }
        Ok(())
    }

    /// The energy. A term without data counts as 0, and widens the interval by its weight.
    pub fn finish(self) -> Estimate {
        let coefficient = |term: &Measured| term.observable.coefficient;
        let matched: f64 = self.measured.iter().map(|term| coefficient(term) * term.mean).sum();
        let bound: f64 = self.measured.iter().map(|term| coefficient(term).abs()).sum();
        let [sampling, calibration] =
            [self.sampling, self.calibration].map(|error| error.reach(self.method.level));
        let [low, high] = [(0, -1.0), (1, 1.0)].map(|(end, sign)| {
            let reach = libm::hypot(sampling[end], calibration[end]);
            let measured = (matched + sign * reach).max(-bound).min(bound);
            self.offset + measured + sign * self.count.unmeasured_weight
        });
        let value = self.offset + self.value;
        let stderr = libm::hypot(self.sampling_stderr(), self.calibration.variance.sqrt());
        let has_data = !self.measured.is_empty() || self.count.unmeasured == 0;
        Estimate {
            observable: Self::LABEL.into(),
            coefficient: 1.0,
            value: has_data.then_some(value),
            stderr: (has_data && stderr.is_finite()).then_some(stderr),
            ci: [low.min(value), high.max(value)],
            shots: self.useful_shots,
            terms: Some(self.count),
            warning: None,
            extrapolation: None,
        }
        .with_unmeasured_warning()
    }

    fn sampling_stderr(&self) -> f64 {
        let [sum, squares] = self.inverse;
        // At worst, the shots of one setting all have the same part.
        let inverse =
            (self.method.repeats * (squares - sum * sum / self.shots as f64)).max(0.0).sqrt();
        match self.method.estimator {
            Estimator::Matched => self.sampling.variance.sqrt(),
            Estimator::Inverse => inverse,
            Estimator::MedianOfMeans => MEDIAN_INEFFICIENCY * inverse,
        }
    }

    fn sum_tile(&self) -> Vec<Shot> {
        let tile = &self.tile;
        let mut shots = vec![Shot::default(); 64 * tile.words()];
        let mut selection = Selection::new(tile);
        for term in &self.measured {
            if selection.select(tile, term.observable.pauli.factors()) == 0 {
                continue;
            }
            selection.for_each_shot(|word, bit| {
                let score = term.counter.score(tile, &selection, word, bit);
                shots[64 * word + bit.trailing_zeros() as usize].add(term, score);
            });
        }
        shots
    }

    fn sum_group(&self, readings: &Readings, GroupShot { group, ones }: GroupShot) -> Shot {
        let mut shot = Shot::default();
        for reading in &readings.of_group[group] {
            let term = &self.measured[reading.term];
            if let Some(score) = term.counter.score_of_image(reading.image, ones) {
                shot.add(term, score);
            }
        }
        shot
    }
}

impl Shot {
    #[inline]
    fn add(&mut self, term: &Measured, score: f64) {
        self.is_useful = true;
        self.error += term.scale * (score - term.centre);
        self.inverse += term.inverse_scale * score;
        self.pull = [self.pull[0] + term.pull[0], self.pull[1] + term.pull[1]];
    }
}

impl Measured {
    fn new(Term { observable, counter, .. }: Term, shots: u64) -> Self {
        let (moments, h) = (counter.moments(), observable.coefficient);
        let (count, mean) = (moments.count, moments.mean());
        // One shot shows no spread, so the square of its score stands in for the variance.
        let (centre, scale) =
            if count > 1.0 { (mean, h / (count * (count - 1.0)).sqrt()) } else { (0.0, h) };
        let [a, b] = counter.range().map(|score| h * (score - mean) / (count + 1.0));
        let inverse_scale = h * libm::pow(3.0, observable.pauli.weight() as f64) / shots as f64;
        let pull = [-a.min(b), a.max(b)];
        Self { observable, counter, mean, centre, scale, inverse_scale, pull }
    }
}
