//! The answer for one observable.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Extrapolation;
use crate::interval::Level;

/// An expectation value with its uncertainty, coefficient included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Unchecked")]
#[non_exhaustive]
pub struct Estimate {
    /// The observable as the user wrote it.
    pub observable: String,
    /// The factor in front of it.
    pub coefficient: f64,
    /// The estimate, never clipped; null where there is no data.
    pub value: Option<f64>,
    /// The standard error; null where there is no data. It can be 0 when every shot agrees, so
    /// judge a value by its interval.
    pub stderr: Option<f64>,
    /// A 95% confidence interval, low end first. It contains the value.
    pub ci: [f64; 2],
    /// The number of shots that were measured in the observable's bases.
    pub shots: u64,
    /// For an energy, the terms behind it. Its `shots` are those that measured any of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub terms: Option<TermCount>,
    /// Why the value may be far from the truth though its standard error is small, or why there is
    /// none though there are shots. Show it beside the value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// Set if the value is extrapolated to zero noise. Its `shots` are then those of all factors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extrapolation: Option<Box<Extrapolation>>,
}

/// How much of a Hamiltonian the shots have measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TermCount {
    /// The Hamiltonian's terms.
    pub total: usize,
    /// Those without data, which count as 0.
    pub unmeasured: usize,
    /// The sum of their absolute coefficients, by which the interval is wider at each end.
    pub unmeasured_weight: f64,
}

impl Estimate {
    /// How often an interval may miss the truth.
    pub const MISS_RATE: f64 = 0.05;

    pub(crate) const NO_MEDIAN: &'static str =
        "too few shots match for a median of means; use `matched`";

    /// What is known without data: a Pauli string's expectation lies between -1 and 1.
    pub(crate) fn no_data(observable: String, coefficient: f64, shots: u64) -> Self {
        Self {
            observable,
            coefficient,
            value: None,
            stderr: None,
            ci: [0.0 - coefficient.abs(), coefficient.abs()],
            shots,
            terms: None,
            warning: None,
            extrapolation: None,
        }
    }

    /// A value from elsewhere, whose error is taken to be normal. It has no shots.
    pub fn normal(observable: &str, value: f64, stderr: f64) -> Self {
        let reach = Level::SINGLE.z * stderr;
        Self {
            value: Some(value),
            stderr: Some(stderr),
            ci: [value - reach, value + reach],
            ..Self::no_data(observable.into(), 1.0, 0)
        }
    }

    /// Its observable, after its coefficient unless that is 1.
    pub fn term(&self) -> String {
        let Self { coefficient, observable, .. } = self;
        if *coefficient == 1.0 { observable.clone() } else { format!("{coefficient} {observable}") }
    }

    /// With an interval that also holds if each Pauli string is off by `bias`. `weight` is the sum of
    /// the absolute coefficients.
    #[must_use]
    pub fn widened(mut self, bias: f64, weight: f64) -> Self {
        if bias > 0.0 && self.value.is_some() {
            let [low, high] = self.ci;
            self.ci = [
                (low - bias * weight).max(low.min(-weight)),
                (high + bias * weight).min(high.max(weight)),
            ];
        }
        self
    }

    pub(crate) fn with_unmeasured_warning(mut self) -> Self {
        let weight = self.terms.map_or(0.0, |terms| terms.unmeasured_weight);
        if self.extrapolation.is_none() && self.stderr.is_some_and(|stderr| weight > stderr) {
            let decimals = (2.0 - weight.log10().floor()).clamp(0.0, 15.0) as usize;
            self.warning = Some(format!(
                "unmeasured terms of weight {weight:.decimals$} exceed the standard error"
            ));
        }
        self
    }

    pub(crate) fn is_finite(&self) -> bool {
        let numbers = self.value.iter().chain(&self.stderr).chain(&self.ci);
        numbers.copied().all(f64::is_finite)
    }
}

/// An expectation value with its uncertainty, coefficient included.
#[derive(Deserialize, JsonSchema)]
struct Unchecked {
    /// The observable as the user wrote it.
    observable: String,
    /// The factor in front of it.
    coefficient: f64,
    /// The estimate, never clipped; null where there is no data.
    value: Option<f64>,
    /// The standard error; null where there is no data.
    stderr: Option<f64>,
    /// A 95% confidence interval, low end first.
    ci: [f64; 2],
    /// The number of shots that were measured in the observable's bases.
    shots: u64,
    /// For an energy, the terms behind it.
    #[serde(default)]
    terms: Option<TermCount>,
    /// What a reader of the value must know.
    #[serde(default)]
    warning: Option<String>,
    /// How it was extrapolated to zero noise.
    #[serde(default)]
    extrapolation: Option<Box<Extrapolation>>,
}

impl TryFrom<Unchecked> for Estimate {
    type Error = &'static str;

    fn try_from(fields: Unchecked) -> Result<Self, Self::Error> {
        let estimate = Self {
            observable: fields.observable,
            coefficient: fields.coefficient,
            value: fields.value,
            stderr: fields.stderr,
            ci: fields.ci,
            shots: fields.shots,
            terms: fields.terms,
            warning: fields.warning,
            extrapolation: fields.extrapolation,
        };
        if !estimate.is_finite() {
            Err("an estimate's numbers must be finite")
        } else if estimate.ci[0] > estimate.ci[1] {
            Err("an interval's low end must come first")
        } else if estimate.stderr.is_some_and(|stderr| stderr < 0.0) {
            Err("a standard error cannot be negative")
        } else {
            // Release 1 stored no warning.
            Ok(estimate.with_unmeasured_warning())
        }
    }
}
