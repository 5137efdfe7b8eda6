//! Plans a [`Splitting`]: the settings, shares and weights that give an energy the least variance.
//!
//! This is coefficient splitting (Yen, Ganeshram and Izmaylov, arXiv 2201.01471), with the splits and
//! the shares found together. `prior` guesses the state, `search` chooses the groups, `balance` finds
//! their shares and weights, and `rounding` makes those short enough to store.
//!
//! A plan's digest depends on the result, so it has the same bits on every machine: no sum depends on
//! the number of threads, on the CPU's vectors, or on the order of a hash table.

mod balance;
mod group;
mod low_state;
mod masks;
mod prior;
mod rounding;
mod search;

use derive_new::new;
use num_complex::Complex64;
use shotbook_shadows::{MergedTerms, Observable, Prior, Splitting};

use masks::Term;
use prior::{PriorState, SparseState};

/// The widest Hamiltonian.
pub const MAX_QUBITS: usize = 128;
/// The most different Pauli strings in one.
pub const MAX_TERMS: usize = 30_000;

/// How much the fully mixed state counts beside a prior that is only a guess. See `balance`.
const CAUTION: f64 = 2.0;

/// What is to be planned.
#[derive(Clone, Copy, Debug, new)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The terms, all of one width.
    pub hamiltonian: &'a [Observable],
    /// The amplitudes of the expected state, with bit k of an index for qubit k. Without them it is a
    /// low state of the Hamiltonian.
    #[new(default)]
    pub state: Option<&'a [Complex64]>,
    /// The chance that noise flips a qubit's outcome.
    #[new(default)]
    pub flip_chance: f64,
    /// The most different settings.
    #[new(default)]
    pub max_settings: Option<u32>,
}

/// Why there is no plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SplittingError {
    /// The Hamiltonian is a constant, or there is none.
    #[error("`scheme: optimized` needs a Hamiltonian that is more than a constant")]
    NoTerms,
    /// It is past [`MAX_QUBITS`] or [`MAX_TERMS`].
    #[error("`scheme: optimized` takes up to {MAX_QUBITS} qubits and {MAX_TERMS} terms")]
    TooLarge,
    /// So many settings are needed to measure every term, and fewer are allowed.
    #[error("it takes {0} settings to measure every term, which is more than `max_settings`")]
    TooFewSettings(usize),
    /// The coefficients are too large, or too far apart, to compute with.
    #[error("the coefficients are too large, or too far apart, for `scheme: optimized`")]
    Coefficients,
}

impl SplittingError {
    /// What the user can do about it.
    pub fn help(&self) -> &'static str {
        match self {
            Self::NoTerms => "give the run a `hamiltonian`, or use `scheme: tailored`",
            Self::TooLarge | Self::Coefficients => "use `scheme: tailored`",
            Self::TooFewSettings(_) => {
                "raise it; or leave it out and raise `shots_per_setting`, so that fewer are drawn"
            }
        }
    }
}

/// Plans the shots for an energy. The result suits any number of them.
pub fn plan(request: Request) -> Result<Splitting, SplittingError> {
    let merged = MergedTerms::of(request.hamiltonian);
    let width = merged.terms.first().ok_or(SplittingError::NoTerms)?.pauli.num_qubits();
    if width > MAX_QUBITS || merged.terms.len() > MAX_TERMS {
        return Err(SplittingError::TooLarge);
    }
    let (terms, unit) = Term::largest_first(&merged);
    let (state, source, caution) = match request.state {
        Some(amplitudes) => (SparseState::of_largest(amplitudes), Prior::Ideal, 0.0),
        None => (low_state::find(&terms, width), Prior::Auto, CAUTION),
    };
    let prior = PriorState::new(&state, request.flip_chance);
    let found = search::groups(&terms, width, &prior, caution, request.max_settings)?;
    let mut parts = rounding::parts(&merged, &terms, unit, &found, &prior)?;
    (parts.prior, parts.max_settings) = (source, request.max_settings);
    Splitting::new(parts).map_err(|_| SplittingError::Coefficients)
}
