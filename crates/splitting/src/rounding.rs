//! From the best weights to ones that are short to store, and to what the prior says of those.

use std::collections::HashSet;

use shotbook_shadows::{
    self as shadows, Basis, CliffordGate, MergedTerms, Splitting, SplittingParts,
};

use crate::SplittingError;
use crate::balance::Balance;
use crate::group::{Group, dot};
use crate::masks::Term;

/// What rounding the weights may add to the variance, as a part of it.
const ROUNDING_COST: f64 = 0.005;

/// `unit` is that of the `terms` and of the `balance`.
pub(crate) fn parts(
    merged: &MergedTerms,
    terms: &[Term],
    unit: f64,
    balance: &Balance,
) -> Result<SplittingParts, SplittingError> {
    let (width, coverage) = (merged.terms[0].pauli.num_qubits(), balance.coverage());
    // Each weight gets an equal part of the cost. Rounding to a step has a variance of a twelfth its square.
    let count: usize = balance.groups.iter().map(|group| group.members.len()).sum();
    let each = 12.0 * ROUNDING_COST * balance.variance / count as f64;
    let round = |group: &Group| {
        let step = short(unit * (each / group.share).sqrt());
        let weights = group.members.iter().zip(balance.weights(group));
        let mut shifts = Vec::from_iter(weights.map(|(&term, weight)| {
            let shift = unit * (weight - terms[term].coefficient / coverage[term]);
            (terms[term].place, libm::round(shift / step) as i32)
        }));
        shifts.sort_unstable();
        let shifts = shifts.into_iter().map(|(_, steps)| steps).collect();
        let bases = (0..width).filter_map(|qubit| group.setting.bases.on(qubit)).collect();
        let mut rounded = shadows::Group::new(bases, short(group.share), step, shifts);
        rounded.entangler = group.setting.entangler.clone();
        rounded
    };
    let mut parts = SplittingParts::default();
    parts.hamiltonian = merged.fingerprint();
    parts.groups = balance.groups.iter().map(round).collect();
    tell_apart(&mut parts.groups);

    let rounded = Splitting::new(parts.clone()).ok().and_then(|it| it.weights(merged));
    let rounded = rounded.ok_or(SplittingError::Coefficients)?;
    // For each qubit, the mean square of what misreading it does to a shot's score.
    let mut jumps = vec![0.0; width];
    for (place, group) in balance.groups.iter().enumerate() {
        let (planned, share) = (&rounded.planned[place], rounded.shares[place]);
        let weight_of =
            |&term: &usize| planned[planned.partition_point(|it| it.0 < terms[term].place)].1;
        let (weights, means) = (Vec::from_iter(group.members.iter().map(weight_of)), &group.means);
        let read_on = |&term: &usize| group.setting.entangler.image(terms[term].masks).0.support();
        let supports = Vec::from_iter(group.members.iter().map(read_on));
        parts.groups[place].mean = short(dot(&weights, means));
        parts.variance += share * dot(&weights, &group.covariance.times(&weights));
        for (qubit, jump) in jumps.iter_mut().enumerate() {
            let on_qubit = |(support, &weight): (&u128, &f64)| {
                if support >> qubit & 1 == 1 { 2.0 * weight } else { 0.0 }
            };
            let change = Vec::from_iter(supports.iter().zip(&weights).map(on_qubit));
            let mean = dot(&change, means);
            *jump += share * (mean * mean + dot(&change, &group.covariance.times(&change)));
        }
    }
    parts.variance = short(parts.variance);
    parts.jump = short(jumps.into_iter().fold(0.0, f64::max).sqrt());
    Ok(parts)
}

/// A stored shot has only its bases to say which group it is from. So where two groups have the same,
/// the one with gates turns a few qubits into other bases.
fn tell_apart(groups: &mut [shadows::Group]) {
    let (plain, entangling): (Vec<_>, Vec<_>) =
        groups.iter_mut().partition(|it| it.entangler.is_empty());
    let mut taken = HashSet::new();
    for group in plain.into_iter().chain(entangling) {
        // Each digit of `turns`, in base 3, moves a qubit on by so many bases.
        let turned = |mut turns: usize| {
            let turn = |&basis: &Basis| {
                let turned = Basis::ALL[(basis as usize + turns) % 3];
                turns /= 3;
                turned
            };
            Vec::from_iter(group.bases.iter().map(turn))
        };
        let Some(bases) = (0..=taken.len()).map(turned).find(|it| !taken.contains(it)) else {
            return;
        };
        for (qubit, (from, to)) in group.bases.iter().zip(&bases).enumerate() {
            // `h` exchanges Z and X, and `s` exchanges Y and X.
            let with_x = |basis: &Basis| match basis {
                Basis::X => None,
                Basis::Y => Some(CliffordGate::S(qubit)),
                Basis::Z => Some(CliffordGate::H(qubit)),
            };
            group
                .entangler
                .gates
                .extend([from, to].into_iter().filter(|_| from != to).filter_map(with_x));
        }
        taken.insert(bases.clone());
        group.bases = bases;
    }
}

/// To five digits.
fn short(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}
