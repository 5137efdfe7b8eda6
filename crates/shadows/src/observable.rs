//! A Pauli string with a coefficient and a name.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::PauliString;

/// What to estimate: `coefficient * <pauli>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Observable {
    /// The observable as the user wrote it. Its estimate carries the same text.
    pub label: String,
    /// The operator.
    pub pauli: PauliString,
    /// A finite factor of either sign.
    #[serde(deserialize_with = "finite")]
    pub coefficient: f64,
}

impl Observable {
    /// Names a weighted Pauli string.
    pub fn new(label: impl Into<String>, pauli: PauliString, coefficient: f64) -> Self {
        Self { label: label.into(), pauli, coefficient }
    }

    /// The most that a sum of these terms can differ from its constant part.
    pub fn varying_weight(terms: &[Self]) -> f64 {
        let varying = terms.iter().filter(|term| term.pauli.weight() > 0);
        varying.map(|term| term.coefficient.abs()).sum::<f64>() + 0.0
    }
}

/// MessagePack can carry NaN and infinities, which JSON would later store as `null`.
fn finite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let number = f64::deserialize(deserializer)?;
    if number.is_finite() {
        Ok(number)
    } else {
        Err(de::Error::custom("a coefficient must be a finite number"))
    }
}
