//! What can go wrong in a simulated device.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The errors of a simulated device. The default is noiseless.
///
/// The serialised form is hashed into plan digests, so it is canonical: a part that has no effect
/// is left out, and a noiseless model is `{}`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "UncheckedNoiseModel")]
pub struct NoiseModel {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readout: Vec<ReadoutError>,
}

impl NoiseModel {
    /// Sets the readout errors, one per qubit. Errors that are all zero are the same as none.
    #[must_use]
    pub fn with_readout(mut self, readout: Vec<ReadoutError>) -> Self {
        let perfect = readout.iter().all(|&error| error == ReadoutError::NONE);
        self.readout = if perfect { Vec::new() } else { readout };
        self
    }

    /// The readout error of each qubit; empty if readout is perfect.
    pub fn readout(&self) -> &[ReadoutError] {
        &self.readout
    }

    /// Whether the model has no effect.
    pub fn is_noiseless(&self) -> bool {
        self.readout.is_empty()
    }

    /// Checks that the model describes a device of this width.
    pub fn check(&self, num_qubits: usize) -> Result<(), NoiseError> {
        match self.readout.len() {
            found if found == 0 || found == num_qubits => Ok(()),
            found => Err(NoiseError::ReadoutWidth { found, num_qubits }),
        }
    }
}

/// The errors of a simulated device.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct UncheckedNoiseModel {
    /// One entry per qubit; absent if readout is perfect.
    #[serde(default)]
    readout: Vec<ReadoutError>,
}

impl From<UncheckedNoiseModel> for NoiseModel {
    fn from(unchecked: UncheckedNoiseModel) -> Self {
        Self::default().with_readout(unchecked.readout)
    }
}

/// How often one qubit's outcome is misread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ReadoutError {
    /// The chance that a 0 is read as 1.
    pub flip_0_to_1: Probability,
    /// The chance that a 1 is read as 0.
    pub flip_1_to_0: Probability,
}

impl ReadoutError {
    /// Perfect readout.
    pub const NONE: Self = Self { flip_0_to_1: Probability::ZERO, flip_1_to_0: Probability::ZERO };
}

/// A number from 0 to 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize, JsonSchema,
)]
#[serde(try_from = "f64")]
#[schemars(extend("minimum" = 0, "maximum" = 1))]
pub struct Probability(f64);

impl Probability {
    /// Never.
    pub const ZERO: Self = Self(0.0);

    /// Refuses anything outside 0 to 1, NaN included.
    pub fn new(value: f64) -> Result<Self, NoiseError> {
        if (0.0..=1.0).contains(&value) {
            // `abs` turns -0 into 0: equal models must serialise, and so hash, alike.
            Ok(Self(value.abs()))
        } else {
            Err(NoiseError::NotAProbability { value })
        }
    }

    /// The number itself.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Probability {
    type Error = NoiseError;

    fn try_from(value: f64) -> Result<Self, NoiseError> {
        Self::new(value)
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A noise model that cannot be, or that does not fit its circuit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NoiseError {
    /// A number is outside 0 to 1.
    #[error("{value} is not a probability")]
    NotAProbability {
        /// The number that was given.
        value: f64,
    },
    /// The list of readout errors is not as long as the circuit is wide.
    #[error(
        "the list of readout errors has length {found}, but the circuit has width {num_qubits}"
    )]
    ReadoutWidth {
        /// The length of the list.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
}

impl NoiseError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::NotAProbability { .. } => "use a number from 0 to 1: 2% is 0.02".into(),
            Self::ReadoutWidth { .. } => "give one readout error for each qubit".into(),
        }
    }
}
