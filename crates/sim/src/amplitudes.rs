//! A state that the user supplies, to start from in place of |0...0>.

use std::fmt;

use num_complex::Complex64;

/// Wide enough for a state that was saved in single precision.
const NORM_TOLERANCE: f64 = 1e-6;

/// A normalised state of one or more qubits. Bit `k` of an amplitude's index is qubit `k`.
#[derive(Clone, PartialEq)]
pub struct Amplitudes(Vec<Complex64>);

impl Amplitudes {
    /// Takes 2, 4, 8, ... finite amplitudes whose norm is within 10^-6 of 1, and normalises them.
    pub fn new(mut values: Vec<Complex64>) -> Result<Self, AmplitudesError> {
        if values.len() < 2 || !values.len().is_power_of_two() {
            return Err(AmplitudesError::Length { found: values.len() });
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(AmplitudesError::NotFinite { index });
        }
        let norm = squared_norm(&values).sqrt();
        if (norm - 1.0).abs() > NORM_TOLERANCE {
            return Err(AmplitudesError::Norm { norm });
        }
        values.iter_mut().for_each(|value| *value /= norm);
        Ok(Self(values))
    }

    /// The number of qubits.
    pub fn num_qubits(&self) -> usize {
        self.0.len().ilog2() as usize
    }

    /// The amplitudes.
    pub fn values(&self) -> &[Complex64] {
        &self.0
    }
}

impl fmt::Debug for Amplitudes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Amplitudes").field("num_qubits", &self.num_qubits()).finish_non_exhaustive()
    }
}

/// Summed in halves, so that the rounding error grows with the logarithm of the length.
fn squared_norm(values: &[Complex64]) -> f64 {
    if values.len() <= 64 {
        return values.iter().map(Complex64::norm_sqr).sum();
    }
    let (front, back) = values.split_at(values.len() / 2);
    squared_norm(front) + squared_norm(back)
}

/// Why a list of numbers is not a state.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AmplitudesError {
    /// The length is not 2^n for an n of at least 1.
    #[error("a state has 2, 4, 8, ... amplitudes, but this one has {found}")]
    Length {
        /// The number of amplitudes.
        found: usize,
    },
    /// An amplitude is infinite or NaN.
    #[error("amplitude {index} is not a finite number")]
    NotFinite {
        /// The first such amplitude.
        index: usize,
    },
    /// The norm is further from 1 than rounding explains.
    #[error("the state has norm {norm}, not 1")]
    Norm {
        /// The square root of the sum of the squared magnitudes.
        norm: f64,
    },
}

impl AmplitudesError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Length { .. } => "give one amplitude for each basis state: 2^n for n qubits",
            Self::NotFinite { .. } => "look for a division by zero where the state was computed",
            Self::Norm { .. } => "divide the amplitudes by their norm",
        }
        .into()
    }
}
