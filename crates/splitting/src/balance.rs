//! The best weights for given shares, and the best shares for those.
//!
//! With C the covariance of a group and w its share, let F be the sum of w C^-1 over all groups, and
//! solve F x = c for the coefficients c. A group's best weights are then C^-1 x, and one shot has the
//! variance c . x. A group's *gain* is x . C^-1 x: it deserves more shots if that exceeds the variance.
//!
//! The prior may be wrong, and the estimator then falls back on flat weights. So the shares serve two
//! ends: they make least the variance in the prior, times a power of that in the fully mixed state.

use rayon::prelude::*;

use crate::group::{Group, Square, dot};
use crate::masks::Term;

/// No share falls below this, so that every term keeps a chance.
const LEAST_SHARE: f64 = 1e-7;
/// The groups of one parallel task.
const GROUPS_PER_TASK: usize = 64;

pub(crate) struct Balance {
    pub(crate) groups: Vec<Group>,
    coefficients: Vec<f64>,
    /// The x above: how much a little more of each coefficient would add to the variance.
    pub(crate) prices: Vec<f64>,
    /// Of one shot, in the prior.
    pub(crate) variance: f64,
    /// That power.
    caution: f64,
    /// What each term adds to the gain of its groups, for the sake of the fully mixed state.
    pub(crate) insurance: Vec<f64>,
}

impl Balance {
    pub(crate) fn new(groups: Vec<Group>, terms: &[Term], caution: f64) -> Self {
        let coefficients = terms.iter().map(|term| term.coefficient).collect();
        let zeros = vec![0.0; terms.len()];
        Self {
            groups,
            coefficients,
            prices: zeros.clone(),
            variance: 0.0,
            caution,
            insurance: zeros,
        }
    }

    pub(crate) fn weights(&self, group: &Group) -> Vec<f64> {
        group.inverse.times(&group.pick(&self.prices))
    }

    /// It is 1 for every group once the shares are the best.
    pub(crate) fn gain(&self, group: &Group) -> f64 {
        let in_prior = dot(&self.weights(group), &group.pick(&self.prices));
        let insured: f64 = group.pick(&self.insurance).iter().sum();
        (in_prior + insured) / ((1.0 + self.caution) * self.variance)
    }

    /// For each term, the shares of all the groups that measure it.
    pub(crate) fn coverage(&self) -> Vec<f64> {
        let mut coverage = vec![0.0; self.prices.len()];
        for group in &self.groups {
            group.members.iter().for_each(|&term| coverage[term] += group.share);
        }
        coverage
    }

    /// Moves each share towards its best, and the prices after them.
    pub(crate) fn reshare(&mut self, steps: usize) {
        let gains: Vec<f64> = self.groups.par_iter().map(|group| self.gain(group)).collect();
        for (group, gain) in self.groups.iter_mut().zip(gains) {
            group.share *= gain.max(0.0).sqrt();
        }
        self.solve(steps);
    }

    /// Improves the prices by up to so many steps of conjugate gradients.
    ///
    /// The preconditioner gives each group its part of the residual, and takes the groups for unrelated.
    pub(crate) fn solve(&mut self, steps: usize) {
        self.normalise();
        let coverage = self.coverage();
        let per_share =
            |vector: &[f64]| Vec::from_iter(vector.iter().zip(&coverage).map(|(it, all)| it / all));
        let precondition =
            |residual: &[f64]| per_share(&self.summed(|it| &it.covariance, &per_share(residual)));

        let mut prices = self.prices.clone();
        let mut residual = self.coefficients.clone();
        add(&mut residual, -1.0, &self.summed(|it| &it.inverse, &prices));
        let mut direction = precondition(&residual);
        let mut error = dot(&residual, &direction);
        for _ in 0..steps {
            // This is about what the residual adds to the variance, when it is spread over the groups.
            if error <= 1e-4 * dot(&self.coefficients, &prices) {
                break;
            }
            let image = self.summed(|it| &it.inverse, &direction);
            let length = error / dot(&direction, &image);
            add(&mut prices, length, &direction);
            add(&mut residual, -length, &image);
            let mut next = precondition(&residual);
            let next_error = dot(&residual, &next);
            add(&mut next, next_error / error, &direction);
            (direction, error) = (next, next_error);
        }
        (self.variance, self.prices) = (dot(&self.coefficients, &prices), prices);

        let flat_weights = per_share(&self.coefficients);
        let scale = self.caution * self.variance / dot(&self.coefficients, &flat_weights);
        self.insurance = flat_weights.iter().map(|weight| scale * weight * weight).collect();
    }

    /// The sum over the groups of a matrix of each, times its share, applied to a vector.
    fn summed(&self, matrix: fn(&Group) -> &Square, vector: &[f64]) -> Vec<f64> {
        let groups = self.groups.par_iter().with_min_len(GROUPS_PER_TASK);
        let parts: Vec<_> = groups.map(|group| matrix(group).times(&group.pick(vector))).collect();
        let mut sum = vec![0.0; vector.len()];
        for (group, part) in self.groups.iter().zip(parts) {
            group.members.iter().zip(part).for_each(|(&term, it)| sum[term] += group.share * it);
        }
        sum
    }

    fn normalise(&mut self) {
        let total: f64 = self.groups.iter().map(|group| group.share).sum();
        self.groups
            .iter_mut()
            .for_each(|group| group.share = (group.share / total).max(LEAST_SHARE));
    }
}

fn add(vector: &mut [f64], factor: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(it, other)| *it += factor * other);
}
