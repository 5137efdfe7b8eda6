//! One observable on its way from shots to an estimate.

use super::Method;
use super::counter::Counter;
use super::tile::{Selection, Tile};
use crate::interval::Moments;
use crate::readout::Correction;
use crate::{Estimate, Estimator, Observable};

/// The standard deviation of the median of ten normal values, over that of their mean.
pub(super) const MEDIAN_INEFFICIENCY: f64 = 1.176;

#[derive(Debug)]
pub(super) struct Term {
    pub(super) observable: Observable,
    matching: u64,
    pub(super) counter: Counter,
    /// For the median of means: the shots and the total score up to the end of each group.
    group_ends: Vec<(u64, f64)>,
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

    /// Ends a group after `shots` shots in all, unless that group would be empty.
    pub(super) fn end_group(&mut self, shots: u64) {
        if shots > self.group_ends.last().map_or(0, |&(end, _)| end) {
            self.group_ends.push((shots, self.counter.moments().sum));
        }
    }

    /// The estimate after `shots` shots in all.
    ///
    /// Every estimator gets the matched mean's interval, stretched to hold its own value. Given
    /// which shots matched, that interval already covers, and the other estimators add only the
    /// noise in how many did, which says nothing about the state.
    pub(super) fn estimate(&mut self, method: Method, shots: u64) -> Estimate {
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
                (scale * self.median_of_groups(), MEDIAN_INEFFICIENCY * inverse_stderr)
            }
        }
    }

    fn median_of_groups(&self) -> f64 {
        let starts = [(0, 0.0)].iter().chain(&self.group_ends);
        let mut means: Vec<f64> = starts
            .zip(&self.group_ends)
            .map(|(start, end)| (end.1 - start.1) / (end.0 - start.0) as f64)
            .collect();
        means.sort_by(f64::total_cmp);
        (means[(means.len() - 1) / 2] + means[means.len() / 2]) / 2.0
    }
}
