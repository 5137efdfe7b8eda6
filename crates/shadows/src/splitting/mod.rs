//! A plan for one Hamiltonian's energy, in which each coefficient is split over many settings.
//!
//! A *group* is a setting with all the terms that it measures, and gets a `share` of the shots. A shot
//! of it scores a weighted sum of their signs. A term's weights, each times its group's share, add up
//! to its coefficient, so the mean score is the energy in every state.
//!
//! The *flat* weights are the same in all of a term's groups. A plan stores how far its own lie from
//! those, in whole steps, and whatever that rounding leaves over is spread evenly again.

mod entangler;
mod lottery;
mod masks;
mod wire;

use std::collections::BTreeMap;
use std::sync::Arc;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Basis, Observable};
pub use entangler::{CliffordGate, Connectivity, Entangler, Entangling};
pub use lottery::Lottery;
pub use masks::PauliMasks;
pub(crate) use masks::is_odd;

/// The settings of `scheme: optimized`, and how their shots are scored. Clones are cheap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "SplittingParts", into = "SplittingParts")]
pub struct Splitting(Arc<SplittingParts>);

/// What a [`Splitting`] is made of. Without groups, it is yet to be planned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SplittingParts {
    /// The guess at the state for which it is best.
    pub prior: Prior,
    /// For `prior: pilot`, the shots that are spent on the guess. They are not among the run's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pilot_shots: Option<u64>,
    /// Present if its settings may entangle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entangling: Option<Entangling>,
    /// The most groups that it may have.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_settings: Option<u32>,
    /// Tells its Hamiltonian from others.
    pub hamiltonian: String,
    /// The variance of one shot's score in the prior.
    pub variance: f64,
    /// How far the score moves in the prior, if the qubit that matters most is misread.
    pub jump: f64,
    /// The groups. Their bases all differ, and so tell which group a shot is from.
    pub groups: Vec<Group>,
    /// The run is extended until the interval, before any readout correction, reaches no further.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<f64>,
    /// The numbers of settings after which it was extended.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<u64>,
    /// In the plan of one noise factor, that factor. The entanglers are folded like the circuit.
    #[serde(skip)]
    pub noise_factor: Option<u32>,
}

/// Where the guess at the state comes from. A wrong guess widens the interval, and causes no bias.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Prior {
    /// A low state of the Hamiltonian, found among a few of its basis states.
    #[default]
    Auto,
    /// The state of the run's circuit without noise.
    Ideal,
    /// What a few shots in the Z basis show.
    Pilot,
}

/// One setting of a [`Splitting`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Group {
    /// The gates that come first.
    #[serde(default, skip_serializing_if = "Entangler::is_empty")]
    #[new(default)]
    pub entangler: Entangler,
    /// The basis in which each qubit is then read.
    #[serde(with = "wire::letters")]
    #[schemars(with = "String")]
    pub bases: Vec<Basis>,
    /// Its part of the shots, in proportion to the others'.
    pub share: f64,
    /// The mean of its score in the prior.
    #[new(default)]
    pub mean: f64,
    /// The unit of `shifts`.
    pub step: f64,
    /// For each term that it measures, in the order of the strings, its weight less the flat one.
    #[serde(with = "wire::numbers")]
    #[schemars(with = "String")]
    pub shifts: Vec<i32>,
}

/// A Hamiltonian with each string once and in order, and its constant apart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MergedTerms {
    /// The identity's coefficient.
    pub constant: f64,
    /// All others whose coefficient is not 0.
    pub terms: Vec<Observable>,
}

/// How the shots of a [`Splitting`] are scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Weights {
    /// Each group's share. They add up to 1.
    pub shares: Vec<f64>,
    /// Each term's flat weight.
    pub flat: Vec<f64>,
    /// For each group, the place of each of its terms and its weight there.
    pub planned: Vec<Vec<(usize, f64)>>,
}

impl Splitting {
    /// How often a run is extended at most.
    pub const MAX_EXTENSIONS: usize = 8;

    /// Fails unless the parts make one.
    pub fn new(parts: SplittingParts) -> Result<Self, &'static str> {
        wire::check(&parts).map(|()| Self(Arc::new(parts)))
    }

    /// One that is yet to be planned.
    pub fn wanted(prior: Prior, max_settings: Option<u32>, entangling: Option<Entangling>) -> Self {
        Self(Arc::new(SplittingParts { prior, max_settings, entangling, ..Default::default() }))
    }

    /// The same with some parts changed, unless they then make none.
    pub fn changed(&self, change: impl FnOnce(&mut SplittingParts)) -> Result<Self, &'static str> {
        let mut parts = self.parts().clone();
        change(&mut parts);
        Self::new(parts)
    }

    /// Whether any setting has gates, so that a shot's bases alone do not say what it measures.
    pub fn entangles(&self) -> bool {
        self.0.groups.iter().any(|group| !group.entangler.is_empty())
    }

    /// The most that any one setting has.
    pub fn most_two_qubit_gates(&self) -> usize {
        self.0.groups.iter().map(|group| group.entangler.two_qubit_gates()).max().unwrap_or(0)
    }

    /// What it is made of.
    pub fn parts(&self) -> &SplittingParts {
        &self.0
    }

    /// The width of its settings, or 0 until it is planned.
    pub fn num_qubits(&self) -> usize {
        self.0.groups.first().map_or(0, |group| group.bases.len())
    }

    /// `None` unless it was planned for this Hamiltonian.
    pub fn weights(&self, hamiltonian: &MergedTerms) -> Option<Weights> {
        let (groups, terms) = (&self.0.groups, &hamiltonian.terms);
        let is_as_wide = terms.iter().all(|term| term.pauli.num_qubits() == self.num_qubits());
        if !is_as_wide || self.0.hamiltonian != hamiltonian.fingerprint() {
            return None;
        }
        let total: f64 = groups.iter().map(|group| group.share).sum();
        let shares = Vec::from_iter(groups.iter().map(|group| group.share / total));
        // For each term, the shares of its groups, and the same times its shift in each.
        let (mut measured, mut shifted) = (vec![0.0; terms.len()], vec![0.0; terms.len()]);
        let mut planned = Vec::new();
        let strings = Vec::from_iter(terms.iter().map(|term| PauliMasks::of(&term.pauli)));
        for (group, share) in groups.iter().zip(&shares) {
            let members = group.members(&strings);
            if members.len() != group.shifts.len() {
                return None;
            }
            let shifts = group.shifts.iter().map(|&steps| group.step * f64::from(steps));
            for &(term, shift) in
                &*planned.push_mut(Vec::from_iter(members.into_iter().zip(shifts)))
            {
                measured[term] += share;
                shifted[term] += share * shift;
            }
        }
        for (term, weight) in planned.iter_mut().flatten() {
            *weight += (terms[*term].coefficient - shifted[*term]) / measured[*term];
        }
        let flat =
            Vec::from_iter(terms.iter().zip(&measured).map(|(it, share)| it.coefficient / share));
        flat.iter().all(|weight| weight.is_finite()).then_some(Weights { shares, flat, planned })
    }
}

impl Prior {
    /// Every prior, the default first.
    pub const ALL: &'static [Self] = &[Self::Auto, Self::Ideal, Self::Pilot];

    /// Its name in experiment files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ideal => "ideal",
            Self::Pilot => "pilot",
        }
    }
}

impl Group {
    /// The places of the strings that it measures.
    pub(crate) fn members(&self, strings: &[PauliMasks]) -> Vec<usize> {
        let is_measured = self.entangler.measures(PauliMasks::of_bases(&self.bases));
        (0..strings.len()).filter(|&place| is_measured(strings[place])).collect()
    }
}

impl MergedTerms {
    /// The same however the terms are ordered or named.
    pub fn of(hamiltonian: &[Observable]) -> Self {
        let (mut constant, mut sums) = (0.0, BTreeMap::<_, f64>::new());
        for term in hamiltonian {
            match term.pauli.weight() {
                0 => constant += term.coefficient,
                _ => *sums.entry(&term.pauli).or_default() += term.coefficient,
            }
        }
        let kept = sums.into_iter().filter(|(_, coefficient)| *coefficient != 0.0);
        let terms =
            kept.map(|(pauli, coefficient)| Observable::new("", pauli.clone(), coefficient));
        Self { constant, terms: terms.collect() }
    }

    /// FNV-1a of the strings, and of the coefficients in single precision. Two Hamiltonians that
    /// shared one would get a wider interval, and no bias.
    pub fn fingerprint(&self) -> String {
        let mut hash = 0xcbf2_9ce4_8422_2325_u64;
        let mut add = |word: u64| hash = (hash ^ word).wrapping_mul(0x100_0000_01b3);
        for term in &self.terms {
            term.pauli
                .factors()
                .iter()
                .for_each(|&(qubit, basis)| add(3 * qubit as u64 + basis as u64));
            add((term.coefficient as f32).to_bits().into());
        }
        format!("{hash:016x}")
    }
}
