//! One half of a run's settings, which is a whole experiment by itself.

use crate::{SplittingParts, Weights};

/// A group that expects so many settings in one stage is sure to get two. Its own mean score is then used.
const SETTINGS_OF_A_LARGE_GROUP: f64 = 3.0;
/// Another blend than the plan's must lower the variance to this part of it, since the best of several
/// looks better than it is.
const GAIN_WORTH_A_CHANGE: f64 = 0.8;

/// A shot's score by the planned weights and by the flat ones.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scores {
    pub(super) planned: f64,
    pub(super) flat: f64,
}

/// The sums from which the mean and the spread of any blend of some scores follow.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    count: f64,
    sum: Scores,
    squares: Scores,
    products: f64,
}

#[derive(Debug)]
pub(super) struct Half {
    pub(super) settings: f64,
    /// Its settings in the run's longest stage.
    pub(super) most_strata: f64,
    /// For each group, of its shots.
    of_shots: Vec<Moments>,
    /// For each group, of its settings' means.
    of_settings: Vec<Moments>,
    /// For each term, how many shots have measured it, and the sum of their signs.
    signs: Vec<[f64; 2]>,
    /// For each group, the part of those sums that its own shots have added to each of its terms.
    signs_in: Vec<Vec<f64>>,
    shots_per_setting: f64,
}

/// How shots are scored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    /// From 0 for the planned weights to 1 for the flat ones.
    pub(super) flatness: f64,
    /// Whether the planned score is expected to be as in the prior, and not as the terms were measured.
    trusts_prior: bool,
}

/// An estimate that is a sum of independent parts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    pub(super) value: f64,
    pub(super) variance: f64,
    /// Half the variance of `variance`.
    uncertainty: f64,
}

impl Half {
    pub(super) fn new(weights: &Weights, shots_per_setting: u64) -> Self {
        let blank = vec![Moments::default(); weights.shares.len()];
        Self {
            settings: 0.0,
            most_strata: 0.0,
            of_shots: blank.clone(),
            of_settings: blank,
            signs: vec![[0.0; 2]; weights.flat.len()],
            signs_in: weights.planned.iter().map(|members| vec![0.0; members.len()]).collect(),
            shots_per_setting: shots_per_setting as f64,
        }
    }

    /// Of the `term` that is the group's `member`.
    pub(super) fn add_sign(&mut self, term: usize, group: usize, member: usize, sign: f64) {
        let [count, sum] = &mut self.signs[term];
        (*count, *sum) = (*count + 1.0, *sum + sign);
        self.signs_in[group][member] += sign;
    }

    pub(super) fn add_setting(&mut self, group: usize, shots: &Moments) {
        self.settings += 1.0;
        self.of_shots[group].join(shots);
        let Moments { count, sum, .. } = *shots;
        self.of_settings[group]
            .add(Scores { planned: sum.planned / count, flat: sum.flat / count });
    }

    /// The blend under which these shots vary least.
    ///
    /// Far from the prior, the planned weights of a few rare groups do most of the harm, and these
    /// shots may have missed them. So what they would add in the fully mixed state counts too.
    pub(super) fn best_blend(&self, weights: &Weights, plan: &SplittingParts) -> Blend {
        let of_group = |(members, share): (&Vec<(usize, f64)>, &f64)| {
            let shifts = members.iter().map(|&(term, weight)| weight - weights.flat[term]);
            share * shifts.map(|shift| shift * shift).sum::<f64>()
        };
        let when_mixed: f64 = weights.planned.iter().zip(&weights.shares).map(of_group).sum();
        let (distance, shots) =
            (self.distance_from_prior(weights, plan), self.settings * self.shots_per_setting);
        let risk = distance * distance * when_mixed / shots.max(1.0);
        let variance_of = |blend: Blend| {
            let planned = 1.0 - blend.flatness;
            self.estimate(weights, plan, blend, self).variance + planned * planned * risk
        };

        let mut best = Blend { flatness: 0.0, trusts_prior: true };
        let mut least = GAIN_WORTH_A_CHANGE * variance_of(best);
        for (quarters, trusts_prior) in (0..=4).flat_map(|it| [(it, true), (it, false)]) {
            let blend = Blend { flatness: f64::from(quarters) / 4.0, trusts_prior };
            let variance = variance_of(blend);
            if variance < least {
                (best, least) = (blend, variance);
            }
        }
        best
    }

    /// The part of the prior's mean scores that these shots clearly lack: 0 in the prior, and 1 in the
    /// fully mixed state.
    fn distance_from_prior(&self, weights: &Weights, plan: &SplittingParts) -> f64 {
        let (mut found, mut expected) = (0.0, 0.0);
        for ((shots, group), members) in
            self.of_shots.iter().zip(&plan.groups).zip(&weights.planned)
        {
            // In units of its spread in the fully mixed state, so that no rare group decides.
            let variance: f64 = members.iter().map(|(_, weight)| weight * weight).sum();
            let scale = group.mean / variance.max(f64::MIN_POSITIVE);
            found += scale * shots.sum.planned;
            expected += scale * group.mean * shots.count;
        }
        if expected == 0.0 {
            return 0.0;
        }
        let standard_error = expected.sqrt().recip();
        (1.0 - found / expected - 2.0 * standard_error).clamp(0.0, 1.0)
    }

    /// The energy without its constant. `other` has the signs from which centres are guessed.
    ///
    /// A small group counts as its *centre*, a guess at its mean score. Each setting that has drawn it
    /// adds how far that guess was off, over the chance of the draw. So any centre gives no bias.
    pub(super) fn estimate(
        &self,
        weights: &Weights,
        plan: &SplittingParts,
        blend: Blend,
        other: &Self,
    ) -> Sum {
        let mut total = Sum::default();
        for (group, &share) in weights.shares.iter().enumerate() {
            let (shots, settings) = (&self.of_shots[group], &self.of_settings[group]);
            // Only the first shots of a run can leave a large group without its two settings.
            if share * self.most_strata >= SETTINGS_OF_A_LARGE_GROUP && settings.count >= 2.0 {
                let mean = shots.sum.blended(blend) / shots.count;
                let variance =
                    shots.squares_about(mean, blend) / (shots.count * (shots.count - 1.0));
                total.add(share, Sum::of(mean, variance, shots.count - 1.0));
                continue;
            }
            let mut centre = other.guess(weights, group);
            if blend.trusts_prior {
                centre.planned = plan.groups[group].mean;
            }
            let centre = centre.blended(blend);
            total.value += share * centre;
            if settings.count > 0.0 {
                let excess = settings.sum.blended(blend) - settings.count * centre;
                let part = Sum::of(excess, settings.squares_about(centre, blend), settings.count);
                total.add(1.0 / self.settings, part);
            }
        }
        total
    }

    /// A group's mean scores by the signs in all other groups, so that a half can judge a blend by its
    /// own shots. One imaginary setting of zeros keeps a rare term's mean modest.
    fn guess(&self, weights: &Weights, group: usize) -> Scores {
        let mut scores = Scores::default();
        for (&(term, weight), own) in weights.planned[group].iter().zip(&self.signs_in[group]) {
            let [count, sum] = self.signs[term];
            let mean = (sum - own) / (count - self.of_shots[group].count + self.shots_per_setting);
            scores.planned += weight * mean;
            scores.flat += weights.flat[term] * mean;
        }
        scores
    }
}

impl Scores {
    fn blended(self, Blend { flatness, .. }: Blend) -> f64 {
        (1.0 - flatness) * self.planned + flatness * self.flat
    }

    fn plus(self, other: Self) -> Self {
        Self { planned: self.planned + other.planned, flat: self.flat + other.flat }
    }
}

impl Moments {
    pub(super) fn add(&mut self, scores: Scores) {
        let Scores { planned, flat } = scores;
        let squares = Scores { planned: planned * planned, flat: flat * flat };
        self.join(&Self { count: 1.0, sum: scores, squares, products: planned * flat });
    }

    fn join(&mut self, other: &Self) {
        self.count += other.count;
        self.sum = self.sum.plus(other.sum);
        self.squares = self.squares.plus(other.squares);
        self.products += other.products;
    }

    /// The sum of the squared distances of the blended scores from `centre`.
    fn squares_about(&self, centre: f64, blend: Blend) -> f64 {
        let (planned, flat) = (1.0 - blend.flatness, blend.flatness);
        let squares = planned * planned * self.squares.planned
            + 2.0 * planned * flat * self.products
            + flat * flat * self.squares.flat;
        (squares - centre * (2.0 * self.sum.blended(blend) - self.count * centre)).max(0.0)
    }
}

impl Sum {
    fn of(value: f64, variance: f64, degrees_of_freedom: f64) -> Self {
        Self { value, variance, uncertainty: variance * variance / (degrees_of_freedom + 2.0) }
    }

    pub(super) fn add(&mut self, weight: f64, part: Self) {
        let square = weight * weight;
        self.value += weight * part.value;
        self.variance += square * part.variance;
        self.uncertainty += square * square * part.uncertainty;
    }

    /// By Satterthwaite's rule.
    pub(super) fn degrees_of_freedom(self) -> f64 {
        if self.uncertainty > 0.0 {
            self.variance * self.variance / self.uncertainty - 2.0
        } else {
            1.0
        }
    }
}
