//! What is kept of the shots that match one observable.

use super::tile::{Selection, Tile};
use crate::interval::{self, Moments};
use crate::readout::{CorrectedPauli, CorrectedSums, SharedError};

/// The most qubits whose readings get a histogram, of 2^6 counts.
const MAX_HISTOGRAM_QUBITS: usize = 6;

#[derive(Debug)]
pub(super) enum Counter {
    /// Without mitigation: how many shots had the sign +1 and -1.
    Signs { plus: u64, minus: u64 },
    /// With mitigation: how often each reading came up.
    Histogram(CorrectedPauli, Vec<u64>),
    /// With mitigation and too many readings for a histogram. These sums are floating-point, but
    /// one thread adds one shot at a time in shot order, so block sizes cannot change their bits.
    Running(CorrectedPauli, CorrectedSums),
    /// With a correction so large that it overflows. There is nothing to learn from the shots.
    Swamped,
}

/// The scores of the matching shots, for a coefficient of 1.
pub(super) struct Summary {
    pub(super) moments: Moments,
    /// The 95% interval of the expectation value, inside [-1, 1].
    pub(super) interval: [f64; 2],
    pub(super) calibration_variance: f64,
}

impl Counter {
    pub(super) fn new(correction: Option<CorrectedPauli>) -> Self {
        match correction {
            None => Self::Signs { plus: 0, minus: 0 },
            Some(pauli) if !pauli.is_representable() => Self::Swamped,
            Some(pauli) if pauli.qubits().len() <= MAX_HISTOGRAM_QUBITS => {
                let histogram = vec![0; 1 << pauli.qubits().len()];
                Self::Histogram(pauli, histogram)
            }
            Some(pauli) => {
                let sums = pauli.empty_sums();
                Self::Running(pauli, sums)
            }
        }
    }

    /// Counts the selected shots, of which there are `selected`.
    #[inline(always)]
    pub(super) fn add(&mut self, tile: &Tile, selection: &mut Selection, selected: u64) {
        match self {
            Self::Signs { plus, minus } => {
                let odd = selection.count_odd();
                *plus += selected - odd;
                *minus += odd;
            }
            Self::Histogram(pauli, histogram) => {
                selection.count_readings(tile, pauli.qubits(), histogram);
            }
            Self::Running(pauli, sums) => selection.for_each_shot(|word, bit| {
                pauli.record(sums, 1.0, |i| tile.outcomes(pauli.qubits()[i])[word] & bit != 0);
            }),
            Self::Swamped => {}
        }
    }

    /// The sums of the scores so far.
    pub(super) fn moments(&self) -> Moments {
        match self {
            Self::Signs { plus, minus } => Moments {
                count: (plus + minus) as f64,
                sum: *plus as f64 - *minus as f64,
                sum_of_squares: (plus + minus) as f64,
            },
            Self::Histogram(pauli, histogram) => sum_histogram(pauli, histogram).moments,
            Self::Running(_, sums) => sums.moments,
            Self::Swamped => Moments::default(),
        }
    }

    /// The score of one selected shot.
    pub(super) fn score(&self, tile: &Tile, selection: &Selection, word: usize, bit: u64) -> f64 {
        match self.correction() {
            Some(pauli) => pauli.score(|i| tile.outcomes(pauli.qubits()[i])[word] & bit != 0),
            None => selection.sign(word, bit),
        }
    }

    /// The lowest and the highest score.
    pub(super) fn range(&self) -> [f64; 2] {
        self.correction().map_or([-1.0, 1.0], CorrectedPauli::range)
    }

    /// Adds the calibration's effect on `coefficient` times the mean score.
    pub(super) fn share_calibration_error(&self, coefficient: f64, error: &mut SharedError) {
        match self {
            Self::Histogram(pauli, histogram) => {
                error.add(pauli, &sum_histogram(pauli, histogram), coefficient);
            }
            Self::Running(pauli, sums) => error.add(pauli, sums, coefficient),
            Self::Signs { .. } | Self::Swamped => {}
        }
    }

    fn correction(&self) -> Option<&CorrectedPauli> {
        match self {
            Self::Histogram(pauli, _) | Self::Running(pauli, _) => Some(pauli),
            Self::Signs { .. } | Self::Swamped => None,
        }
    }

    /// `None` if nothing was counted.
    pub(super) fn summary(&self) -> Option<Summary> {
        let moments = Some(self.moments()).filter(|moments| moments.count > 0.0)?;
        let (interval, calibration_variance) = match self {
            Self::Signs { plus, minus } => (interval::clopper_pearson(*plus, *minus), 0.0),
            Self::Histogram(pauli, histogram) => {
                pauli.uncertainty(&sum_histogram(pauli, histogram))
            }
            Self::Running(pauli, sums) => pauli.uncertainty(sums),
            Self::Swamped => return None,
        };
        Some(Summary {
            moments,
            interval: interval.map(|end| end.clamp(-1.0, 1.0)),
            calibration_variance,
        })
    }
}

fn sum_histogram(pauli: &CorrectedPauli, histogram: &[u64]) -> CorrectedSums {
    let mut sums = pauli.empty_sums();
    for (reading, &count) in histogram.iter().enumerate().filter(|(_, count)| **count > 0) {
        pauli.record(&mut sums, count as f64, |bit| (reading >> bit) & 1 == 1);
    }
    sums
}
