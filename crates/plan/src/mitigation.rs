//! The methods of error mitigation, and the form in which a plan stores its own.
//!
//! Code asks for [`Plan::mitigations`], and matches on the [`MitigationMethod`]. Only this file
//! knows that the stored form tells two of them apart by a flag.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_shadows::ReadoutCalibration;
use shotbook_text::{Diagnostic, keyword};

use crate::limits::MAX_MEM_SHOTS;
use crate::{Plan, PlanError, Scheme, check_mem_shots};

/// A way to lessen the effect of errors. It is not `Copy`, so that a method can carry its options.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum MitigationMethod {
    /// Readout error is undone by the inverse of a confusion matrix.
    #[default]
    Matrix,
    /// Qubits are flipped at random while they are read, which turns readout error into one factor
    /// for each Pauli string.
    Twirled,
}

/// Measurement error mitigation (MEM).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Mitigation {
    /// Calibration shots for each basis state that is prepared.
    #[schemars(range(min = 1, max = MAX_MEM_SHOTS))]
    pub mem_shots: u64,
    /// Whether the readout is twirled, in place of being undone by a confusion matrix.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub twirled: bool,
}

impl MitigationMethod {
    /// Every method that a run's `mitigation` can name.
    pub const ALL: &'static [Self] = &[Self::Matrix, Self::Twirled];

    /// Its name in experiment files and in slugs.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Matrix => "matrix",
            Self::Twirled => "twirled",
        }
    }
}

impl Plan {
    /// The methods that it uses. A plan has at most one for readout error.
    pub fn mitigations(&self) -> Vec<MitigationMethod> {
        let readout = self.mitigation.map(|stored| match stored.twirled {
            false => MitigationMethod::Matrix,
            true => MitigationMethod::Twirled,
        });
        Vec::from_iter(readout)
    }

    /// Makes it use `method`, in place of any other for the same error. `mem_shots` replaces the
    /// method's usual number of calibration shots.
    pub fn mitigate(&mut self, method: &MitigationMethod, mem_shots: Option<u64>) {
        let usual = match method {
            MitigationMethod::Matrix => Mitigation::default(),
            // It prepares one state only, so it gets more shots of it.
            MitigationMethod::Twirled => Mitigation { mem_shots: 8192, twirled: true },
        };
        self.mitigation =
            Some(Mitigation { mem_shots: mem_shots.unwrap_or(usual.mem_shots), ..usual });
    }

    pub(crate) fn check_mitigations(&self) -> Result<(), PlanError> {
        let (num_qubits, mem_shots) = (self.num_qubits(), self.mem_shots());
        self.mitigations().iter().try_for_each(|method| match method {
            MitigationMethod::Matrix => check_mem_shots(mem_shots),
            MitigationMethod::Twirled => {
                check_mem_shots(mem_shots)?;
                if self.scheme == Scheme::Counts {
                    Err(PlanError::TwirledCounts)
                } else if mem_shots * num_qubits as u64 > ReadoutCalibration::MAX_TWIRLED_BITS {
                    Err(PlanError::TwirledSize { num_qubits, mem_shots })
                } else {
                    Ok(())
                }
            }
        })
    }

    /// Calibration shots for each prepared state, and 0 without a calibration.
    pub(crate) fn mem_shots(&self) -> u64 {
        self.mitigation.map_or(0, |stored| stored.mem_shots)
    }
}

impl Mitigation {
    /// Whether `matrix` or `twirled` names the twirled method.
    pub fn is_twirled(method: &str) -> Result<bool, Diagnostic> {
        Ok(method.parse::<MitigationMethod>()? == MitigationMethod::Twirled)
    }
}

impl Default for Mitigation {
    fn default() -> Self {
        Self { mem_shots: 512, twirled: false }
    }
}

impl FromStr for MitigationMethod {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let choices = Vec::from_iter(Self::ALL.iter().map(|method| (method.name(), method)));
        keyword::choose("mitigation", text, &choices).cloned()
    }
}

impl fmt::Display for MitigationMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
