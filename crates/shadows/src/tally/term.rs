//! One observable on its way from shots to an estimate.

use super::counter::Counter;
use super::tile::{Selection, Tile};
use super::{EstimateError, Method};
use crate::interval::Moments;
use crate::method::Formulas;
use crate::readout::Correction;
use crate::{Estimate, Estimator, Observable};

/// The standard deviation of the median of ten normal values, over that of their mean.
pub(super) const MEDIAN_INEFFICIENCY: f64 = 1.176;

/// A gain may differ from 1 by so many standard deviations of independent shots, and so many shots.
const SIGMAS: f64 = 5.0;
const SPARE_SHOTS: f64 = 6.0;
/// Where settings are repeated, by so many of their larger ones, but by no more than this.
const REPEATED_SIGMAS: f64 = 3.0;
const MOST_REPEATED_ERROR: f64 = 0.25;

#[derive(Debug)]
pub(super) struct Term {
    pub(super) observable: Observable,
    matching: u64,
    pub(super) counter: Counter,
    /// For the median of means.
    group_ends: Vec<GroupEnd>,
}

/// The totals up to the end of a group.
#[derive(Clone, Copy, Debug, Default)]
struct GroupEnd {
    shots: u64,
    matching: f64,
    score: f64,
}

impl Term {
    pub(super) fn new(observable: &Observable, correction: Option<&Correction>) -> Self {
        let correction = correction.filter(|_| observable.pauli.weight() > 0);
        Self {
            observable: observable.clone(),
            matching: 0,
            counter: Counter::new(correction.map(|correction| correction.of(&observable.pauli))),
            group_ends: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, tile: &Tile, selection: &mut Selection) {
        let selected = selection.select(tile, self.observable.pauli.factors());
        if selected > 0 {
            self.matching += selected;
            self.counter.add(tile, selection, selected);
        }
    }

    /// Counts a shot that is known by its group, and gives its score.
    #[inline]
    pub(super) fn add_to_image(&mut self, image: usize, ones: u128) -> Option<f64> {
        self.matching += 1;
        self.counter.add_to_image(image, ones)
    }

    /// Ends a group after `shots` shots in all, unless that group would be empty.
    pub(super) fn end_group(&mut self, shots: u64) {
        if shots > self.group_ends.last().map_or(0, |end| end.shots) {
            let (matching, score) = (self.matching as f64, self.counter.moments().sum);
            self.group_ends.push(GroupEnd { shots, matching, score });
        }
    }

    /// The estimate after `shots` shots in all.
    ///
    /// Every estimator gets the matched mean's interval, stretched to hold its own value. Given
    /// which shots matched, that interval already covers, and the other estimators add only the
    /// noise in how many did, which says nothing about the state.
    pub(super) fn estimate(&mut self, method: Method, shots: u64) -> Estimate {
        if self.lacks_median(method, shots) {
            let mut matched =
                self.estimate(Method { estimator: Estimator::Matched, ..method }, shots);
            (matched.value, matched.stderr) = (None, None);
            matched.warning = Some(Estimate::NO_MEDIAN.into());
            return matched;
        }
        let coefficient = self.observable.coefficient;
        let estimate = self.counter.summary(method.level).map(|summary| {
            let (value, stderr, interval) = if self.observable.pauli.weight() == 0 {
                (1.0, 0.0, [1.0, 1.0])
            } else {
                let (value, stderr) = self.value_and_stderr(method, summary.moments, shots);
                (value, libm::hypot(stderr, summary.calibration_variance.sqrt()), summary.interval)
            };
            // Adding 0 turns -0 into 0.
            let [value, a, b] = [value, interval[0], interval[1]].map(|x| coefficient * x + 0.0);
            Estimate {
                observable: self.observable.label.clone(),
                coefficient,
                value: Some(value),
                stderr: Some(coefficient.abs() * stderr),
                ci: [a.min(b).min(value), a.max(b).max(value)],
                shots: self.matching,
                terms: None,
                warning: None,
                extrapolation: None,
            }
        });
        // 3^weight overflows from weight 647 on.
        estimate.filter(Estimate::is_finite).unwrap_or_else(|| {
            Estimate::no_data(self.observable.label.clone(), coefficient, self.matching)
        })
    }

    /// The value alone, coefficient included, of a string that is not the identity.
    pub(super) fn value(&mut self, method: Method, shots: u64) -> Option<f64> {
        let matched = Some(self.counter.moments()).filter(|moments| moments.count > 0.0)?;
        if self.lacks_median(method, shots) {
            return None;
        }
        let (value, stderr) = self.value_and_stderr(method, matched, shots);
        Some(self.observable.coefficient * value).filter(|value| (value + stderr).is_finite())
    }

    /// For a coefficient of 1, and without the calibration's error.
    fn value_and_stderr(&mut self, method: Method, matched: Moments, shots: u64) -> (f64, f64) {
        // The inverse channel scores 0 for a shot that does not match, and scales by 3^weight.
        let all = Moments { count: shots as f64, ..matched };
        let scale = libm::pow(3.0, self.observable.pauli.weight() as f64);
        // Shots of one setting match together or not at all, which gives any two this covariance.
        let covariance = (scale - 1.0) * matched.mean() * matched.mean();
        let repeated = ((method.repeats - 1.0) * covariance / all.count).sqrt();
        let inverse_stderr = libm::hypot(scale * all.variance_of_mean().sqrt(), repeated);
        match method.estimator {
            Estimator::Matched => (matched.mean(), matched.variance_of_mean().sqrt()),
            Estimator::Inverse => (scale * all.sum / all.count, inverse_stderr),
            Estimator::MedianOfMeans => {
                self.end_group(shots);
                (
                    scale * self.median_of_groups(|end| end.score),
                    MEDIAN_INEFFICIENCY * inverse_stderr,
                )
            }
        }
    }

    /// The *gain* is what the estimator would give if every matching shot scored 1. Its value is
    /// about that multiple of the truth.
    pub(super) fn check_gain(&mut self, method: Method, shots: u64) -> Result<(), EstimateError> {
        let scale = libm::pow(3.0, self.observable.pauli.weight() as f64);
        let (gain, inefficiency) = match method.estimator {
            _ if self.matching == 0 => return Ok(()),
            Estimator::Matched => return Ok(()),
            Estimator::Inverse => (scale * self.matching as f64 / shots as f64, 1.0),
            Estimator::MedianOfMeans => {
                self.end_group(shots);
                (scale * self.median_of_groups(|end| end.matching), MEDIAN_INEFFICIENCY)
            }
        };
        let deviation = inefficiency * ((scale - 1.0) / shots as f64).sqrt();
        let independent = SIGMAS * deviation + SPARE_SHOTS * scale / shots as f64;
        let repeated = REPEATED_SIGMAS * deviation * method.repeats.sqrt();
        if (gain - 1.0).abs() > independent.max(repeated.min(MOST_REPEATED_ERROR)) {
            let (estimator, label) = (method.estimator, self.observable.label.clone());
            return Err(EstimateError::UnevenBases { estimator, label, gain });
        }
        Ok(())
    }

    /// Whether there are matches, but so few that the median would be that of empty groups. Where
    /// that is to be expected, a median that escapes it is far too large, and is withheld too.
    fn lacks_median(&mut self, method: Method, shots: u64) -> bool {
        if method.estimator != Estimator::MedianOfMeans
            || method.formulas == Formulas::First
            || self.matching == 0
        {
            return false;
        }
        self.end_group(shots);
        let empty = self.group_means(|end| end.matching).filter(|&share| share == 0.0).count();
        let groups = self.group_ends.len();
        let settings = shots as f64 / method.repeats;
        let expected = settings / libm::pow(3.0, self.observable.pauli.weight() as f64);
        2 * empty >= groups || expected < groups as f64
    }

    fn median_of_groups(&self, total: fn(&GroupEnd) -> f64) -> f64 {
        let mut means: Vec<f64> = self.group_means(total).collect();
        means.sort_by(f64::total_cmp);
        (means[(means.len() - 1) / 2] + means[means.len() / 2]) / 2.0
    }

    fn group_means(&self, total: fn(&GroupEnd) -> f64) -> impl Iterator<Item = f64> {
        let starts = std::iter::once(GroupEnd::default()).chain(self.group_ends.iter().copied());
        let groups = starts.zip(&self.group_ends);
        groups.map(move |(start, end)| {
            (total(end) - total(&start)) / (end.shots - start.shots) as f64
        })
    }
}
