//! From the best weights to ones that are short to store, and to what the prior says of those.

use shotbook_shadows::{self as shadows, MergedTerms, Splitting, SplittingParts};

use crate::SplittingError;
use crate::balance::Balance;
use crate::group::{Group, dot};
use crate::masks::Term;
use crate::prior::PriorState;

/// What rounding the weights may add to the variance, as a part of it.
const ROUNDING_COST: f64 = 0.005;

/// `unit` is that of the `terms` and of the `balance`.
pub(crate) fn parts(
    merged: &MergedTerms,
    terms: &[Term],
    unit: f64,
    balance: &Balance,
    prior: &PriorState,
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
        shadows::Group::new(group.setting.bases(width), short(group.share), step, shifts)
    };
    let mut parts = SplittingParts::default();
    parts.hamiltonian = merged.fingerprint();
    parts.groups = balance.groups.iter().map(round).collect();

    let rounded = Splitting::new(parts.clone()).ok().and_then(|it| it.weights(merged));
    let rounded = rounded.ok_or(SplittingError::Coefficients)?;
    let mut expectations = prior.expectations();
    let means = Vec::from_iter(terms.iter().map(|term| expectations.of(term.masks)));
    // For each qubit, the mean square of what misreading it does to a shot's score.
    let mut jumps = vec![0.0; width];
    for (place, group) in balance.groups.iter().enumerate() {
        let (planned, share) = (&rounded.planned[place], rounded.shares[place]);
        let weight_of =
            |&term: &usize| planned[planned.partition_point(|it| it.0 < terms[term].place)].1;
        let (weights, means) =
            (Vec::from_iter(group.members.iter().map(weight_of)), group.pick(&means));
        parts.groups[place].mean = short(dot(&weights, &means));
        parts.variance += share * dot(&weights, &group.covariance.times(&weights));
        for (qubit, jump) in jumps.iter_mut().enumerate() {
            let on_qubit = |(&term, &weight): (&usize, &f64)| {
                if terms[term].masks.support() >> qubit & 1 == 1 { 2.0 * weight } else { 0.0 }
            };
            let change = Vec::from_iter(group.members.iter().zip(&weights).map(on_qubit));
            let mean = dot(&change, &means);
            *jump += share * (mean * mean + dot(&change, &group.covariance.times(&change)));
        }
    }
    parts.variance = short(parts.variance);
    parts.jump = short(jumps.into_iter().fold(0.0, f64::max).sqrt());
    Ok(parts)
}

/// To five digits.
fn short(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}
