//! The error of a fidelity whose settings were each measured many times.
//!
//! A heavy string is matched by only a few settings, whose spread says little. But with many shots of
//! each, the error has two known parts: the shots' own noise, and how unlike each other the strings
//! are. The second is measured well on the lighter strings. That model joins each weight's own spread.

use crate::interval::Level;

/// The model counts as much as so many settings, where their own spread is larger.
const WORTH_OF_THE_MODEL: f64 = 6.0;
/// Strings are taken to differ by at least this part of what their mean lacks of the target.
const LEAST_UNLIKENESS: f64 = 0.15;

/// Sums over the shots of the matched strings of one weight.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Repeats {
    shots: f64,
    /// Of the squared expectation in the target, and in the measured state.
    in_target: f64,
    in_state: f64,
}

/// What the matches say of the strings of one weight.
pub(super) struct Sample {
    /// Its part of the fidelity of the target with itself.
    pub(super) share: f64,
    /// The measured expectations over the target's.
    pub(super) ratio: f64,
    /// The settings that had a match.
    pub(super) draws: f64,
    /// Of `share` times `ratio`, by the spread of those settings.
    pub(super) variance: f64,
    pub(super) repeats: Repeats,
}

impl Repeats {
    /// A string whose expectation c has this `square`, and the `sum` of c s over a setting's `shots`.
    pub(super) fn add(&mut self, shots: f64, square: f64, sum: f64) {
        if shots >= 2.0 && square > 0.0 {
            self.shots += shots;
            self.in_target += shots * square;
            self.in_state += (sum * sum / square - shots) / (shots - 1.0);
        }
    }
}

impl Sample {
    /// The variance of the ratio from string to string.
    fn unlikeness(&self) -> Option<f64> {
        let Repeats { in_target, in_state, .. } = self.repeats;
        let spread = in_state / in_target - self.ratio * self.ratio;
        (self.draws >= 2.0 && in_target > 0.0)
            .then(|| spread.max(0.0) * self.draws / (self.draws - 1.0))
    }

    /// That of the ratio, with one imaginary shot that disagrees.
    fn variance_from_shots(&self) -> f64 {
        let Repeats { shots, in_target, in_state } = self.repeats;
        if shots == 0.0 {
            1.0
        } else {
            ((1.0 - in_state / shots).max(0.0) + 4.0 / shots) / in_target
        }
    }
}

/// Half the 95% interval. `together` is the variance of the samples' sum by the settings' spread.
pub(super) fn reach(samples: &[Sample], together: f64) -> f64 {
    let (mut pooled, mut weights) = (0.0, 0.0);
    for sample in samples {
        if let Some(unlikeness) = sample.unlikeness() {
            let weight = (sample.draws - 1.0).min(WORTH_OF_THE_MODEL);
            (pooled, weights) = (pooled + weight * unlikeness, weights + weight);
        }
    }
    // With nothing to go by, a string may be anything.
    let pooled = if weights > 0.0 { pooled / weights } else { 1.0 };

    let covariance = together - samples.iter().map(|it| it.variance).sum::<f64>();
    let (mut variance, mut uncertainty) = (covariance.max(0.0), 0.0);
    for sample in samples {
        let least = LEAST_UNLIKENESS * (1.0 - sample.ratio).abs().min(1.0);
        let of_ratio = sample.variance_from_shots() + pooled.max(least * least) / sample.draws;
        let (model, degrees) =
            (sample.share * sample.share * of_ratio, sample.draws - 1.0 + WORTH_OF_THE_MODEL);
        let own =
            model.max((sample.draws * sample.variance + WORTH_OF_THE_MODEL * model) / degrees);
        variance += own;
        uncertainty += own * own / degrees;
    }
    // By Satterthwaite's rule.
    Level::SINGLE.student(variance * variance / uncertainty) * variance.sqrt()
}
