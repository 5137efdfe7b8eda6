//! Zero-noise extrapolation: from the estimates at several noise factors to one at none.
//!
//! Every fit is tried. One of them gives the value, and the others widen its interval by how far
//! they disagree. Choices go by standard errors and widths by intervals, so asking for another level
//! of confidence never changes a value. `docs/extrapolation.md` states the rules for users.

mod exponential;
mod polynomial;
#[cfg(test)]
mod tests;

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Estimate, Observable};

/// The 99% quantiles of chi-squared, for 1 to 6 degrees of freedom.
const MOST_MISFIT: [f64; 6] = [6.635, 9.210, 11.345, 13.277, 15.086, 16.812];
/// A value within so many standard errors of its range may be right.
const SIGMAS_BEYOND_RANGE: f64 = 2.0;

/// The curve that is laid through the values at each noise factor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fit {
    /// The first of exponential, linear, quadratic and polynomial that is stable and fits the values.
    #[default]
    Auto,
    /// A straight line.
    Linear,
    /// A parabola.
    Quadratic,
    /// The polynomial that passes through every value, which is Richardson's extrapolation.
    Polynomial,
    /// A decay towards the value in the fully mixed state.
    Exponential,
}

/// What is known of a quantity without measuring it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Physical {
    /// Its value in the fully mixed state, towards which noise draws it.
    pub mixed: f64,
    /// The least and the most that it can be.
    pub range: [f64; 2],
}

/// How an estimate was extrapolated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Extrapolation {
    /// The fit behind the value; null if none could be used.
    pub fit: Option<Fit>,
    /// The value in the fully mixed state, which an exponential fit approaches.
    pub asymptote: f64,
    /// The distance to the farthest other plausible fit. The interval is wider by it at each end.
    pub disagreement: f64,
    /// By how much more it is wider, for noise that folds amplify unevenly.
    #[serde(default)]
    pub allowance: f64,
    /// The estimate at each noise factor, the lowest first.
    pub raw: Vec<RawEstimate>,
}

/// An estimate at one noise factor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RawEstimate {
    /// 1 is the circuit as it was written.
    pub factor: f64,
    /// Null where there is no data.
    pub value: Option<f64>,
    /// Its standard error.
    pub stderr: Option<f64>,
    /// Its interval, low end first.
    pub ci: [f64; 2],
    /// The shots behind it.
    pub shots: u64,
}

/// A raw estimate that has data.
#[derive(Clone, Copy)]
struct Sample {
    factor: f64,
    value: f64,
    /// Above 0, even where every shot agrees.
    stderr: f64,
    /// How far its interval goes down and up.
    reach: [f64; 2],
}

/// What one fit makes of the samples.
#[derive(Clone, Copy)]
struct Candidate {
    fit: Fit,
    value: f64,
    stderr: f64,
    ci: [f64; 2],
    /// Whether chance explains how far the samples lie from its curve.
    fits: bool,
    /// Whether the samples pin it down, at a value that can be.
    is_stable: bool,
}

impl Fit {
    /// Every fit that can be asked for.
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Linear, Self::Quadratic, Self::Polynomial, Self::Exponential];
    /// The most noise factors.
    pub const MAX_FACTORS: usize = MOST_MISFIT.len() + 2;

    /// Its name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Linear => "linear",
            Self::Quadratic => "quadratic",
            Self::Polynomial => "polynomial",
            Self::Exponential => "exponential",
        }
    }

    /// Whether it is the default, which stored files leave out.
    pub fn is_auto(&self) -> bool {
        *self == Self::Auto
    }

    /// The estimate without noise, from one at each factor. The factors rise, and are above 0.
    ///
    /// # Panics
    /// If there are none, or more than [`Self::MAX_FACTORS`].
    pub fn extrapolate(self, raw: &[(f64, Estimate)], physical: Physical) -> Estimate {
        let mut estimate = raw[0].1.clone();
        let mut how = Extrapolation {
            fit: None,
            asymptote: physical.mixed,
            disagreement: 0.0,
            allowance: 0.0,
            raw: raw.iter().map(|(factor, it)| RawEstimate::of(*factor, it)).collect(),
        };
        estimate.shots = raw.iter().map(|(_, it)| it.shots).sum();
        let samples = how.samples(physical);
        let is_constant = physical.range[0] == physical.range[1];
        let candidates = if is_constant { Vec::new() } else { candidates(&samples, physical) };

        let mut warning = None;
        if let Some(chosen) = self.choose(&candidates) {
            let ([low, high], disagreement) = interval(chosen, &candidates);
            let [least, most] = physical.range;
            let [low, high] = [low, high].map(|end| end.clamp(least, most));
            estimate.value = Some(chosen.value);
            estimate.stderr = Some(chosen.stderr);
            estimate.ci = [low.min(chosen.value), high.max(chosen.value)];
            (how.fit, how.disagreement) = (Some(chosen.fit), disagreement);
            warning = self.fallback(chosen, &candidates);
        } else if !is_constant {
            (estimate.value, estimate.stderr, estimate.ci) = (None, None, physical.range);
            warning = (!samples.is_empty()).then(|| match samples.len() {
                1 => "only one noise factor has data".into(),
                _ => "no fit gives a value in the physical range".into(),
            });
        }
        let warnings = Vec::from_iter(estimate.warning.take().into_iter().chain(warning));
        estimate.warning = (!warnings.is_empty()).then(|| warnings.join("; "));
        estimate.extrapolation = Some(Box::new(how));
        estimate
    }

    /// The candidates come in the order that [`Self::Auto`] prefers.
    fn choose(self, candidates: &[Candidate]) -> Option<&Candidate> {
        let stable = || candidates.iter().filter(|it| it.is_stable);
        let named = stable().find(|it| it.fit == self);
        named.or_else(|| stable().find(|it| it.fits)).or_else(|| stable().next())
    }

    /// What the user must know if the value is not from the fit that they would expect.
    fn fallback(self, chosen: &Candidate, candidates: &[Candidate]) -> Option<String> {
        let expected = match self {
            Self::Auto => candidates.first().filter(|it| !it.is_stable && it.fits)?.fit,
            named => named,
        };
        let is_short =
            expected == Self::Quadratic && candidates.iter().all(|it| it.fit != expected);
        let fault = if is_short { "needs three noise factors" } else { "is unstable" };
        (expected != chosen.fit)
            .then(|| format!("the {expected} fit {fault}, so this is the {} one", chosen.fit))
    }
}

impl Estimate {
    /// With room for noise whose effect depends on where in a fold it strikes.
    ///
    /// In G G† G, the noise after G† meets the state from before the gate. If noise does the harm
    /// `a` after a gate and `b` before it, a perfect fit is off by (a - b) / 2, and corrects by
    /// (a + b) / 2. When a gate entangles one more qubit, a = 2b: the error is a third of the correction.
    #[must_use]
    pub fn allowing_for_uneven_folds(
        mut self,
        Physical { range: [least, most], .. }: Physical,
    ) -> Self {
        if let (Some(value), Some(how)) = (self.value, &mut self.extrapolation)
            && let Some(raw) = how.raw.iter().find_map(|it| it.value)
        {
            how.allowance = ((value - raw).abs() / 3.0 - how.disagreement).max(0.0);
            let [low, high] = self.ci;
            self.ci = [
                (low - how.allowance).max(least.min(low)),
                (high + how.allowance).min(most.max(high)),
            ];
        }
        self
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Physical {
    /// That of a sum of weighted Pauli strings, or of one.
    pub fn of_terms(terms: &[Observable]) -> Self {
        let constants = terms.iter().filter(|term| term.pauli.weight() == 0);
        let mixed = constants.map(|term| term.coefficient).sum::<f64>() + 0.0;
        let weight = Observable::varying_weight(terms);
        Self { mixed, range: [mixed - weight, mixed + weight] }
    }
}

impl Extrapolation {
    /// The fitted curve at a noise factor.
    pub fn curve_at(&self, factor: f64) -> Option<f64> {
        let samples = self.samples(Physical { mixed: self.asymptote, range: [0.0; 2] });
        match self.fit.filter(|_| (2..=Fit::MAX_FACTORS).contains(&samples.len()))? {
            Fit::Exponential => Some(exponential::value_at(&samples, self.asymptote, factor)),
            fit => Some(polynomial::value_at(&samples, polynomial::degree(fit, &samples), factor)),
        }
    }

    fn samples(&self, Physical { range: [least, most], .. }: Physical) -> Vec<Sample> {
        let sample = |raw: &RawEstimate| {
            let value = raw.value?;
            // One more shot could move it by about this much.
            let floor = if raw.shots > 0 { (most - least) / 2.0 / raw.shots as f64 } else { 0.0 };
            let stderr = raw.stderr?.max(floor).max(1e-100);
            let reach = [value - raw.ci[0], raw.ci[1] - value];
            Some(Sample { factor: raw.factor, value, stderr, reach })
        };
        self.raw.iter().filter_map(sample).collect()
    }
}

impl RawEstimate {
    fn of(factor: f64, Estimate { value, stderr, ci, shots, .. }: &Estimate) -> Self {
        Self { factor, value: *value, stderr: *stderr, ci: *ci, shots: *shots }
    }
}

/// Every fit that can be made, in the order that [`Fit::Auto`] prefers.
fn candidates(samples: &[Sample], physical: Physical) -> Vec<Candidate> {
    if samples.len() < 2 {
        return Vec::new();
    }
    let polynomials = [Fit::Linear, Fit::Quadratic, Fit::Polynomial];
    let polynomials = polynomials.map(|fit| polynomial::candidate(fit, samples));
    let mut all = Vec::from_iter(exponential::candidate(samples, physical.mixed));
    all.extend(polynomials.into_iter().filter(|it| it.fit != Fit::Quadratic || samples.len() > 2));
    for it in &mut all {
        let slack = SIGMAS_BEYOND_RANGE * it.stderr;
        it.is_stable &= (physical.range[0] - slack..=physical.range[1] + slack).contains(&it.value);
    }
    all
}

/// The chosen fit's interval with the others' disagreement, and that disagreement.
fn interval(chosen: &Candidate, candidates: &[Candidate]) -> ([f64; 2], f64) {
    // A polynomial through many values swings with their errors, and says little unless it is needed.
    let simpler_fits = candidates.iter().any(|it| it.fits && it.fit == Fit::Quadratic);
    let is_plausible = |it: &&Candidate| match it.fit {
        Fit::Linear => it.fits,
        Fit::Polynomial => !simpler_fits,
        _ => true,
    };
    let plausible = candidates.iter().filter(|it| it.is_stable).filter(is_plausible);
    let disagreement = plausible.map(|it| (it.value - chosen.value).abs()).fold(0.0, f64::max);
    let [mut low, mut high] = [chosen.ci[0] - disagreement, chosen.ci[1] + disagreement];
    // A decay that cannot be pinned down has no value to offer, but it cannot be ruled out.
    for open in candidates.iter().filter(|it| it.fit == Fit::Exponential && it.fits) {
        (low, high) = (low.min(open.ci[0]), high.max(open.ci[1]));
    }
    ([low, high], disagreement)
}

/// Whether chance explains the distances from a curve with so many free parameters.
fn explains(samples: &[Sample], parameters: usize, curve: impl Fn(f64) -> f64) -> bool {
    let square = |it: &Sample| ((it.value - curve(it.factor)) / it.stderr).powi(2);
    match samples.len().checked_sub(parameters + 1) {
        Some(place) => samples.iter().map(square).sum::<f64>() <= MOST_MISFIT[place],
        None => true,
    }
}

/// The standard error of a value that moves by `weights` with each sample.
fn propagated(samples: &[Sample], weights: &[f64]) -> f64 {
    samples.iter().zip(weights).map(|(it, weight)| (weight * it.stderr).powi(2)).sum::<f64>().sqrt()
}
