//! What is kept of the shots that match one observable.

use super::tile::{Selection, Tile};
use crate::interval::{self, Level, Moments};
use crate::readout::{Corrected, CorrectedPauli, CorrectedSums, SharedError, TwirledPauli};

/// The most qubits whose readings get a histogram, of 2^6 counts.
const MAX_HISTOGRAM_QUBITS: usize = 6;

#[derive(Debug)]
pub(super) enum Counter {
    /// Without mitigation, or with twirling: how many shots had the sign +1 and -1.
    Signs { plus: u64, minus: u64, twirled: Option<TwirledPauli> },
    /// With mitigation: how often each reading came up.
    Histogram(CorrectedPauli, Vec<u64>),
    /// With mitigation and too many readings for a histogram. These sums are floating-point, but
    /// one thread adds one shot at a time in shot order, so block sizes cannot change their bits.
    Running(CorrectedPauli, CorrectedSums),
    /// With a correction that overflows, or that may be infinite. There is nothing to learn from the shots.
    Swamped,
}

/// The scores of the matching shots, for a coefficient of 1.
pub(super) struct Summary {
    pub(super) moments: Moments,
    /// The interval of the expectation value, inside [-1, 1].
    pub(super) interval: [f64; 2],
    pub(super) calibration_variance: f64,
}

impl Counter {
    pub(super) fn new(correction: Option<Corrected>) -> Self {
        let signs = |twirled| Self::Signs { plus: 0, minus: 0, twirled };
        match correction {
            None => signs(None),
            Some(Corrected::Rescaled(pauli)) if pauli.is_readable() => signs(Some(pauli)),
            Some(Corrected::Rescaled(_)) => Self::Swamped,
            Some(Corrected::ByReading(pauli)) if !pauli.is_representable() => Self::Swamped,
            Some(Corrected::ByReading(pauli)) if pauli.qubits().len() <= MAX_HISTOGRAM_QUBITS => {
                let histogram = vec![0; 1 << pauli.qubits().len()];
                Self::Histogram(pauli, histogram)
            }
            Some(Corrected::ByReading(pauli)) => {
                let sums = pauli.empty_sums();
                Self::Running(pauli, sums)
            }
        }
    }

    /// Counts the selected shots, of which there are `selected`.
    #[inline(always)]
    pub(super) fn add(&mut self, tile: &Tile, selection: &mut Selection, selected: u64) {
        match self {
            Self::Signs { plus, minus, .. } => {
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

    pub(super) fn is_swamped(&self) -> bool {
        matches!(self, Self::Swamped)
    }

    /// The sums of the scores so far.
    pub(super) fn moments(&self) -> Moments {
        match self {
            Self::Signs { plus, minus, .. } => Moments {
                count: (plus + minus) as f64,
                sum: self.scale() * (*plus as f64 - *minus as f64),
                sum_of_squares: self.scale() * self.scale() * (plus + minus) as f64,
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
            None => self.scale() * selection.sign(word, bit),
        }
    }

    /// The lowest and the highest score.
    pub(super) fn range(&self) -> [f64; 2] {
        self.correction().map_or([-self.scale(), self.scale()], CorrectedPauli::range)
    }

    /// Adds the calibration's effect on `coefficient` times the mean score.
    pub(super) fn share_calibration_error(&self, coefficient: f64, error: &mut SharedError) {
        match self {
            Self::Histogram(pauli, histogram) => {
                error.add(pauli, &sum_histogram(pauli, histogram), coefficient);
            }
            Self::Running(pauli, sums) => error.add(pauli, sums, coefficient),
            Self::Signs { twirled: Some(pauli), .. } => {
                error.twirled.add(pauli, coefficient * self.moments().mean());
            }
            Self::Signs { .. } | Self::Swamped => {}
        }
    }

    /// The size of a score that is a sign.
    fn scale(&self) -> f64 {
        match self {
            Self::Signs { twirled: Some(pauli), .. } => pauli.scale(),
            _ => 1.0,
        }
    }

    fn correction(&self) -> Option<&CorrectedPauli> {
        match self {
            Self::Histogram(pauli, _) | Self::Running(pauli, _) => Some(pauli),
            Self::Signs { .. } | Self::Swamped => None,
        }
    }

    /// `None` if nothing was counted.
    pub(super) fn summary(&self, level: Level) -> Option<Summary> {
        let moments = Some(self.moments()).filter(|moments| moments.count > 0.0)?;
        let (interval, calibration_variance) = match self {
            Self::Signs { plus, minus, twirled: None } => {
                (interval::clopper_pearson(*plus, *minus, level), 0.0)
            }
            Self::Signs { plus, minus, twirled: Some(pauli) } => {
                pauli.uncertainty(*plus, *minus, level)
            }
            Self::Histogram(pauli, histogram) => {
                pauli.uncertainty(&sum_histogram(pauli, histogram), level)
            }
            Self::Running(pauli, sums) => pauli.uncertainty(sums, level),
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
