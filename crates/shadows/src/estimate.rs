//! The answer for one observable.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
        }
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
        };
        if !estimate.is_finite() {
            Err("an estimate's numbers must be finite")
        } else if estimate.ci[0] > estimate.ci[1] {
            Err("an interval's low end must come first")
        } else if estimate.stderr.is_some_and(|stderr| stderr < 0.0) {
            Err("a standard error cannot be negative")
        } else {
            Ok(estimate)
        }
    }
}
