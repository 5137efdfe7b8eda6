//! The ways in which a calibration can be unfit.

use super::MAX_CONDITION_NUMBER;

/// Why a readout calibration cannot be built or used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrationError {
    /// The shots or counts do not have the shape of a calibration.
    #[error("readout calibration is malformed: {0}")]
    Malformed(String),
    /// One qubit's readings cannot be told from ones that ignore its state.
    #[error(
        "the confusion matrix is too ill-conditioned to invert: qubit {qubit} misread {:.1}% of \
         its 0s and {:.1}% of its 1s, which {shots} shots of each cannot tell from reading at random",
        100.0 * .flip_0_to_1,
        100.0 * .flip_1_to_0
    )]
    UnreadableQubit {
        /// The first such qubit.
        qubit: usize,
        /// The share of prepared 0s that read 1.
        flip_0_to_1: f64,
        /// The share of prepared 1s that read 0.
        flip_1_to_0: f64,
        /// The shots behind each share.
        shots: u64,
    },
    /// Each qubit can be read, but the full matrix is singular within its sampling error.
    #[error(
        "the confusion matrix is too ill-conditioned to invert: {shots_per_state} shots per state \
         cannot tell it from a singular one"
    )]
    NearlySingular {
        /// The shots that were spent on each prepared state.
        shots_per_state: u64,
    },
    /// The matrix is known well, but its inverse would amplify noise too much.
    #[error(
        "the confusion matrix{} is too ill-conditioned to invert: its condition number is \
         {condition_number:.1}, and the limit is {MAX_CONDITION_NUMBER}",
        .qubit.map(|qubit| format!(" of qubit {qubit}")).unwrap_or_default()
    )]
    IllConditioned {
        /// The qubit, if one alone is at fault.
        qubit: Option<usize>,
        /// In the 1-norm.
        condition_number: f64,
    },
}

impl CalibrationError {
    /// What the user can do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Malformed(_) => "calibrate again with `--force-new-calibration`",
            Self::UnreadableQubit { .. } | Self::NearlySingular { .. } => {
                "raise `mem_shots`, lower the readout error, or run without mitigation (variant v0)"
            }
            Self::IllConditioned { .. } => {
                "lower the readout error, or run without mitigation (variant v0)"
            }
        }
        .to_owned()
    }
}
