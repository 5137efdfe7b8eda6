//! What is kept of the shots that match one observable.

use super::tile::{Selection, Tile};
use crate::interval::{self, Level, Moments};
use crate::readout::{Corrected, CorrectedPauli, CorrectedSums, SharedError, TwirledPauli};
use crate::splitting::is_odd;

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
    /// For shots that are counted by their groups: what each of the string's images has seen.
    Images(Vec<Image>),
}

/// A string as some groups read it: the parity of these qubits, perhaps with a minus sign.
#[derive(Debug)]
pub(super) struct Image {
    pub(super) qubits: u128,
    pub(super) is_negated: bool,
    pub(super) counter: Counter,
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
            Self::Swamped | Self::Images(_) => {}
        }
    }

    /// Counts a shot of one of its images, in which the qubits `ones` read 1, and gives its score.
    #[inline]
    pub(super) fn add_to_image(&mut self, image: usize, ones: u128) -> Option<f64> {
        let Self::Images(images) = self else { return None };
        let Image { qubits, counter, .. } = &mut images[image];
        match counter {
            Self::Signs { minus, .. } if is_odd(ones & *qubits) => *minus += 1,
            Self::Signs { plus, .. } => *plus += 1,
            Self::Histogram(pauli, histogram) => {
                let bits = pauli.qubits().iter().enumerate();
                histogram[bits
                    .map(|(place, qubit)| ((ones >> qubit & 1) as usize) << place)
                    .sum::<usize>()] += 1;
            }
            Self::Running(pauli, sums) => {
                pauli.record(sums, 1.0, |i| ones >> pauli.qubits()[i] & 1 == 1);
            }
            Self::Swamped | Self::Images(_) => {}
        }
        self.score_of_image(image, ones)
    }

    /// That score alone. There is none if the correction swamps the image.
    #[inline]
    pub(super) fn score_of_image(&self, image: usize, ones: u128) -> Option<f64> {
        let image = self.images().get(image).filter(|it| !matches!(it.counter, Self::Swamped))?;
        let score = match image.counter.correction() {
            Some(pauli) => pauli.score(|i| ones >> pauli.qubits()[i] & 1 == 1),
            None if is_odd(ones & image.qubits) => -image.counter.scale(),
            None => image.counter.scale(),
        };
        Some(image.sign() * score)
    }

    pub(super) fn has_swamped_image(&self) -> bool {
        self.images().iter().any(|image| matches!(image.counter, Self::Swamped))
    }

    fn images(&self) -> &[Image] {
        if let Self::Images(images) = self { images } else { &[] }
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
            Self::Images(images) => images.iter().fold(Moments::default(), |all, image| {
                let own = image.counter.moments();
                Moments {
                    count: all.count + own.count,
                    sum: all.sum + image.sign() * own.sum,
                    sum_of_squares: all.sum_of_squares + own.sum_of_squares,
                }
            }),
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
        let own = self.correction().map_or([-self.scale(), self.scale()], CorrectedPauli::range);
        let of_images =
            self.images().iter().flat_map(|it| it.counter.range().map(|end| it.sign() * end));
        of_images.fold(own, |[low, high], score| [low.min(score), high.max(score)])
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
            Self::Images(images) => {
                let all = self.moments().count;
                for image in images {
                    let share = image.counter.moments().count / all;
                    if share > 0.0 {
                        let coefficient = image.sign() * share * coefficient;
                        image.counter.share_calibration_error(coefficient, error);
                    }
                }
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
            Self::Signs { .. } | Self::Swamped | Self::Images(_) => None,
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
            Self::Images(_) => self.pooled_uncertainty(moments, level),
            Self::Swamped => return None,
        };
        Some(Summary {
            moments,
            interval: interval.map(|end| end.clamp(-1.0, 1.0)),
            calibration_variance,
        })
    }

    /// The interval over all images, and the variance that the calibration adds. For plain signs it
    /// is Clopper and Pearson's.
    fn pooled_uncertainty(&self, moments: Moments, level: Level) -> ([f64; 2], f64) {
        let mut calibration = SharedError::default();
        self.share_calibration_error(1.0, &mut calibration);
        let (calibration, mean) = (calibration.sum(), moments.mean());
        let [low, high] = interval::bounded_mean(moments, self.range(), level);
        let [down, up] = calibration.reach(level);
        let ends = [mean - libm::hypot(mean - low, down), mean + libm::hypot(high - mean, up)];
        (ends, calibration.variance)
    }
}

impl Image {
    fn sign(&self) -> f64 {
        if self.is_negated { -1.0 } else { 1.0 }
    }
}

fn sum_histogram(pauli: &CorrectedPauli, histogram: &[u64]) -> CorrectedSums {
    let mut sums = pauli.empty_sums();
    for (reading, &count) in histogram.iter().enumerate().filter(|(_, count)| **count > 0) {
        pauli.record(&mut sums, count as f64, |bit| (reading >> bit) & 1 == 1);
    }
    sums
}
