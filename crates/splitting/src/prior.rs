//! The guess at the state: a few basis states with their amplitudes, blurred by noise and by doubt.

use num_complex::Complex64;

use shotbook_shadows::ShotBlock;

use crate::masks::{Masks, Table, phase};

/// The most basis states in a prior. Its table has an entry for each pair of them.
pub(crate) const MAX_BASIS_STATES: usize = 768;
/// The least part of a prior that is the fully mixed state. It keeps weights from growing without
/// bound on terms that the prior takes for certain.
const LEAST_DOUBT: f64 = 3e-4;

/// The largest amplitudes of a state.
pub(crate) struct SparseState {
    /// Their squares add up to 1.
    pub(crate) amplitudes: Vec<(u128, Complex64)>,
    /// About how much of the state was left out.
    pub(crate) missing: f64,
}

pub(crate) struct PriorState {
    /// For the qubits that a string flips: each pair of basis states that differ in just those, as one
    /// of the two and the product of their amplitudes.
    pairs: Table<u128, Vec<(u128, Complex64)>>,
    /// By a string's weight, what noise leaves of its expectation.
    kept: Vec<f64>,
    /// 1 less the doubt.
    trust: f64,
    /// The chance that a two-qubit gate of a setting spoils a shot.
    pub(crate) gate_error: f64,
}

/// The expectations in a prior, each computed once. Groups share most of theirs.
pub(crate) struct Expectations<'a> {
    prior: &'a PriorState,
    known: Table<Masks, f64>,
}

impl SparseState {
    pub(crate) fn of_largest(amplitudes: &[Complex64]) -> Self {
        let mut kept = Vec::new();
        for (index, &amplitude) in amplitudes.iter().enumerate() {
            // Engines differ in their last digits from one CPU to another, and a plan must not.
            let rounded = |part: f64| libm::round(part * 65_536.0) / 65_536.0;
            let amplitude = Complex64::new(rounded(amplitude.re), rounded(amplitude.im));
            kept.extend((amplitude != Complex64::ZERO).then_some((index as u128, amplitude)));
        }
        Self::new(kept, 0.0)
    }

    /// Keeps the largest of these, which lack `missing` of the whole already.
    pub(crate) fn new(mut amplitudes: Vec<(u128, Complex64)>, missing: f64) -> Self {
        let weight =
            |all: &[(u128, Complex64)]| all.iter().map(|(_, it)| it.norm_sqr()).sum::<f64>();
        amplitudes.sort_by(|a, b| b.1.norm_sqr().total_cmp(&a.1.norm_sqr()));
        let whole = weight(&amplitudes);
        amplitudes.truncate(MAX_BASIS_STATES);
        let kept = weight(&amplitudes);
        amplitudes.iter_mut().for_each(|(_, amplitude)| *amplitude /= kept.sqrt());
        Self { amplitudes, missing: (missing + 1.0 - kept / whole).min(1.0) }
    }
}

impl PriorState {
    pub(crate) fn new(state: &SparseState, flip_chance: f64) -> Self {
        let mut pairs = Table::<_, Vec<_>>::default();
        for (place, &(first, amplitude)) in state.amplitudes.iter().enumerate() {
            for &(second, other) in &state.amplitudes[..=place] {
                let orders = if first == second { 1.0 } else { 2.0 };
                pairs
                    .entry(first ^ second)
                    .or_default()
                    .push((first, orders * other.conj() * amplitude));
            }
        }
        Self::blurred(pairs, state.missing, flip_chance)
    }

    /// The mixture of the basis states that some shots in Z have shown. They have had their noise.
    pub(crate) fn of_pilot(shots: &ShotBlock) -> Self {
        let mut counts = std::collections::BTreeMap::<u128, usize>::new();
        for shot in 0..shots.len() {
            let ones = (0..shots.num_qubits()).map(|it| u128::from(shots.outcome(shot, it)) << it);
            *counts.entry(ones.sum()).or_default() += 1;
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts.truncate(MAX_BASIS_STATES);
        let kept = counts.iter().map(|(_, count)| count).sum::<usize>() as f64;
        let chances =
            counts.into_iter().map(|(state, count)| (state, (count as f64 / kept).into()));
        // One more shot could have shown anything.
        let missing = 1.0 - kept / (shots.len() + 1) as f64;
        Self::blurred(Table::from_iter([(0, chances.collect())]), missing, 0.0)
    }

    fn blurred(pairs: Table<u128, Vec<(u128, Complex64)>>, missing: f64, flip_chance: f64) -> Self {
        let (trust, contrast) = (1.0 - missing.max(LEAST_DOUBT), 1.0 - 2.0 * flip_chance.min(0.5));
        let kept = std::iter::successors(Some(1.0), |kept| Some(kept * contrast));
        Self { pairs, kept: kept.take(crate::MAX_QUBITS + 1).collect(), trust, gate_error: 0.0 }
    }

    pub(crate) fn expectations(&self) -> Expectations<'_> {
        Expectations { prior: self, known: Table::default() }
    }
}

impl Expectations<'_> {
    /// How much they count after so many two-qubit gates. For the rest, all signs are taken as unrelated.
    pub(crate) fn trust(&self, gates: usize) -> f64 {
        self.prior.trust * libm::pow(1.0 - self.prior.gate_error, gates as f64)
    }

    pub(crate) fn of(&mut self, string: Masks) -> f64 {
        let Some(pairs) = self.prior.pairs.get(&string.flips) else { return 0.0 };
        let compute = || {
            let sum: Complex64 = pairs.iter().map(|&(state, it)| it * string.sign_on(state)).sum();
            (sum * phase(string)).re * self.prior.kept[string.support().count_ones() as usize]
        };
        // A short sum is quicker than a look into the table.
        if pairs.len() < 16 { compute() } else { *self.known.entry(string).or_insert_with(compute) }
    }
}
