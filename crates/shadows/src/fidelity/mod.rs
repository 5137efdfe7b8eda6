//! The fidelity with a pure target state.
//!
//! It is the sum over all Pauli strings of the target's expectation times the measured one, over
//! 2^n. `docs/statistics.md` says when each of the three ways to get at that sum is taken.

mod group;
mod repeats;
mod strata;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Basis, Estimate, Observable, PauliString};
use group::Group;
pub use strata::FidelityTally;

/// A pure state, by its Pauli strings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Target {
    /// Each string whose expectation is not 0, with that as its coefficient. Up to 8 qubits.
    Expectations(Vec<Observable>),
    /// The generators of a stabilizer state, one for each qubit, with their signs as coefficients.
    Stabilizers(Vec<Observable>),
}

/// Why some Pauli strings are not a [`Target`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the target is not a pure state of {0} qubits")]
pub struct TargetError(usize);

impl Target {
    /// The name of the fidelity among other estimates.
    pub const LABEL: &'static str = "fidelity";
    /// The widest target that is not a stabilizer state.
    pub const MAX_DENSE_QUBITS: usize = 8;
    /// The widest stabilizer state whose strings are listed.
    const MAX_LISTED_QUBITS: usize = 16;

    /// Every Pauli string on at most [`Self::MAX_DENSE_QUBITS`] qubits.
    pub fn all_strings(num_qubits: usize) -> Vec<PauliString> {
        let string = |index: usize| {
            let letter = |qubit: usize| {
                Some((qubit, Basis::ALL[(index >> (2 * qubit) & 3).checked_sub(1)?]))
            };
            PauliString::from_factors(num_qubits, (0..num_qubits).filter_map(letter)).ok()
        };
        (0..1 << (2 * num_qubits)).filter_map(string).collect()
    }

    /// The strings that define it.
    pub fn strings(&self) -> &[Observable] {
        let (Self::Expectations(strings) | Self::Stabilizers(strings)) = self;
        strings
    }

    /// Fails unless it has the form of a pure state of this width. The other methods need that.
    pub fn check(&self, num_qubits: usize) -> Result<(), TargetError> {
        let strings = self.strings();
        let is_sound = strings.iter().all(|string| string.pauli.num_qubits() == num_qubits)
            && match self {
                Self::Expectations(_) => {
                    let squares: f64 = strings.iter().map(|s| s.coefficient * s.coefficient).sum();
                    num_qubits <= Self::MAX_DENSE_QUBITS
                        && (squares / f64::from(1 << num_qubits) - 1.0).abs() < 1e-6
                }
                Self::Stabilizers(_) => {
                    strings.len() == num_qubits
                        && strings.iter().all(|s| s.coefficient.abs() == 1.0)
                        && (num_qubits > Group::MAX_QUBITS || Group::new(strings).is_some())
                }
            };
        is_sound.then_some(()).ok_or(TargetError(num_qubits))
    }

    /// The Hamiltonian whose energy is the fidelity, if its terms are few enough to list.
    pub fn projector(&self) -> Option<Vec<Observable>> {
        let num_qubits = self.strings().first()?.pauli.num_qubits();
        let mut terms = match self {
            Self::Expectations(strings) => strings.clone(),
            Self::Stabilizers(_) if num_qubits > Self::MAX_LISTED_QUBITS => return None,
            Self::Stabilizers(generators) => Group::new(generators)?.strings(),
        };
        terms.iter_mut().for_each(|term| term.coefficient /= f64::from(1 << num_qubits));
        Some(terms)
    }

    /// The fidelity, from the energy of [`Self::projector`]. With unmeasured terms it has no value.
    pub fn from_energy(energy: Estimate) -> Estimate {
        let is_whole = energy.terms.is_none_or(|terms| terms.unmeasured == 0);
        let value = energy.value.filter(|_| is_whole);
        labelled(value, energy.stderr.filter(|_| is_whole), energy.ci, energy.shots)
    }

    /// Bounds on the fidelity with a stabilizer state, from the energy of its generators as a
    /// Hamiltonian and from their simultaneous estimates.
    ///
    /// The fidelity is the chance that all generators read +1. That is at most the chance for any
    /// one, and at least 1 less the chances of each to read -1.
    pub fn bounds(sum: &Estimate, each: &[Estimate]) -> Estimate {
        let low = 1.0 - (each.len() as f64 - sum.ci[0]) / 2.0;
        let high = each.iter().map(|one| (1.0 + one.ci[1]) / 2.0).fold(1.0, f64::min);
        labelled(None, None, [low.min(high), high], sum.shots)
    }
}

fn labelled(value: Option<f64>, stderr: Option<f64>, ci: [f64; 2], shots: u64) -> Estimate {
    let [low, high] = ci.map(|end| end.clamp(0.0, 1.0));
    let ci = value.map_or([low, high], |value| [low.min(value), high.max(value)]);
    let observable = Target::LABEL.into();
    Estimate { value, stderr, ci, ..Estimate::no_data(observable, 1.0, shots) }
}
