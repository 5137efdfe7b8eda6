//! Plans a [`Splitting`]: the settings, shares and weights that give an energy the least variance.
//!
//! This is coefficient splitting (Yen, Ganeshram and Izmaylov, arXiv 2201.01471), with the splits and
//! the shares found together. `prior` guesses the state, `search` chooses the groups, `balance` finds
//! their shares and weights, and `rounding` makes those short enough to store. Entangling settings come
//! from `commuting`, and their gates from `synthesis`.
//!
//! A plan's digest depends on the result, so it has the same bits on every machine: no sum depends on
//! the number of threads, on the CPU's vectors, or on the order of a hash table.

mod balance;
mod commuting;
mod group;
mod low_state;
mod masks;
mod prior;
mod rounding;
mod search;
mod synthesis;

use derive_new::new;
use num_complex::Complex64;
use shotbook_shadows::{
    Connectivity, Entangling, MergedTerms, Observable, PauliMasks, Prior, ShotBlock, Splitting,
};

use masks::Term;
use prior::{PriorState, SparseState};
use search::Problem;
use synthesis::Hardware;

/// The widest Hamiltonian.
pub const MAX_QUBITS: usize = PauliMasks::MAX_QUBITS;
/// The widest one whose settings may entangle.
pub const MAX_ENTANGLING_QUBITS: usize = 64;
/// The most different Pauli strings in one.
pub const MAX_TERMS: usize = 30_000;

/// How much the fully mixed state counts beside a prior that is only a guess. See `balance`.
const CAUTION: f64 = 2.0;
/// The same beside a pilot, and where settings entangle: those lose less to a wrong guess.
const LESSER_CAUTION: f64 = 0.5;

/// What is to be planned.
#[derive(Clone, Copy, Debug, new)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The terms, all of one width.
    pub hamiltonian: &'a [Observable],
    /// What is known of the state.
    #[new(default)]
    pub state: Knowledge<'a>,
    /// The chance that noise flips a qubit's outcome.
    #[new(default)]
    pub flip_chance: f64,
    /// The most different settings.
    #[new(default)]
    pub max_settings: Option<u32>,
    /// Present if settings may entangle. A connectivity that is not settled allows every pair.
    #[new(default)]
    pub entangling: Option<&'a Entangling>,
    /// The chance that one of their two-qubit gates spoils a shot.
    #[new(default)]
    pub gate_error: f64,
}

/// Where the prior comes from.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Knowledge<'a> {
    /// It is taken to be a low state of the Hamiltonian.
    #[default]
    None,
    /// Its amplitudes, with bit k of an index for qubit k.
    Amplitudes(&'a [Complex64]),
    /// Shots of it in the Z basis.
    Pilot(&'a ShotBlock),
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
    /// Settings are to entangle, and it is past [`MAX_ENTANGLING_QUBITS`].
    #[error("`entangling` takes up to {MAX_ENTANGLING_QUBITS} qubits")]
    TooWideToEntangle,
    /// The connectivity has this pair, which is not two of the circuit's qubits.
    #[error("`connectivity` has the pair {0:?}, which is not two of the circuit's qubits")]
    Pair([u32; 2]),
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
            Self::TooWideToEntangle => "leave out `entangling`",
            Self::Pair(_) => "count the circuit's qubits from 0",
            Self::TooFewSettings(_) => {
                "raise it; or leave it out and raise `shots_per_setting`, so that fewer are drawn"
            }
        }
    }
}

impl Request<'_> {
    /// Fails if no prior could make a plan of it.
    pub fn check(&self) -> Result<(), SplittingError> {
        self.checked(&MergedTerms::of(self.hamiltonian)).map(drop)
    }

    /// The Hamiltonian's width.
    fn checked(&self, merged: &MergedTerms) -> Result<usize, SplittingError> {
        let width = merged.terms.first().ok_or(SplittingError::NoTerms)?.pauli.num_qubits();
        if width > MAX_QUBITS || merged.terms.len() > MAX_TERMS {
            return Err(SplittingError::TooLarge);
        }
        let is_wrong = |&&[a, b]: &&[u32; 2]| a == b || a.max(b) as usize >= width;
        match self.entangling.map(|it| &it.connectivity) {
            Some(_) if width > MAX_ENTANGLING_QUBITS => Err(SplittingError::TooWideToEntangle),
            Some(Connectivity::Pairs(pairs)) => {
                pairs.iter().find(is_wrong).map_or(Ok(width), |&it| Err(SplittingError::Pair(it)))
            }
            _ => Ok(width),
        }
    }
}

/// Plans the shots for an energy. The result suits any number of them.
pub fn plan(request: Request) -> Result<Splitting, SplittingError> {
    let merged = MergedTerms::of(request.hamiltonian);
    let width = request.checked(&merged)?;
    let (terms, unit) = Term::largest_first(&merged);
    let noisy = |state| PriorState::new(&state, request.flip_chance);
    let (mut prior, source, caution) = match request.state {
        Knowledge::Amplitudes(all) => (noisy(SparseState::of_largest(all)), Prior::Ideal, 0.0),
        Knowledge::Pilot(shots) => (PriorState::of_pilot(shots), Prior::Pilot, LESSER_CAUTION),
        Knowledge::None => {
            let caution = if request.entangling.is_some() { LESSER_CAUTION } else { CAUTION };
            (noisy(low_state::find(&terms, width)), Prior::Auto, caution)
        }
    };
    prior.gate_error = request.gate_error;
    let Request { max_settings, entangling, .. } = request;
    let hardware = entangling.map(|it| Hardware::new(it, width));
    let problem = Problem { terms: &terms, width, prior: &prior, caution, max_settings, hardware };
    let mut parts = rounding::parts(&merged, &terms, unit, &search::groups(&problem)?)?;
    (parts.prior, parts.max_settings, parts.entangling) =
        (source, max_settings, entangling.cloned());
    Splitting::new(parts).map_err(|_| SplittingError::Coefficients)
}
