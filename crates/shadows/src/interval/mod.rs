//! Intervals that hold for small counts.
//!
//! They rest on one idea, which is Clopper and Pearson's in another form: to find an end of the
//! interval, add to the data one imaginary observation, the one that pulls hardest towards that
//! end, and take the tail of the mean under uniformly random (Dirichlet) weights. The extra
//! observation stands for whatever is too rare to have been seen.

mod beta;

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// How sure an interval is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    /// The probability left out at each end.
    tail: f64,
    /// The standard normal quantile at 1 - `tail`.
    pub(crate) z: f64,
}

impl Level {
    /// 95%.
    pub(crate) const SINGLE: Self = Self { tail: 0.025, z: 1.959_963_984_540_054 };

    /// The level at which an interval misses with this probability, of at most 5%.
    pub(crate) fn missing(probability: f64) -> Self {
        let (tail, mut z) = (probability / 2.0, Self::SINGLE.z);
        // Newton's method on the logarithm of the tail, which is concave.
        for _ in 0..20 {
            let found = libm::erfc(z * FRAC_1_SQRT_2) / 2.0;
            z += libm::log(found / tail) * found * TAU.sqrt() * libm::exp(z * z / 2.0);
        }
        Self { tail, z }
    }

    /// Student's quantile in place of `z`, by the series of Cornish and Fisher.
    pub(crate) fn student(self, degrees: f64) -> f64 {
        let (z, square, inverse) = (self.z, self.z * self.z, 1.0 / degrees.max(1.0));
        let first = (square + 1.0) / 4.0;
        let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
        let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
        z * (1.0 + inverse * (first + inverse * (second + inverse * third)))
    }
}

/// The sums over at least one observation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub(crate) count: f64,
    pub(crate) sum: f64,
    pub(crate) sum_of_squares: f64,
}

impl Moments {
    /// With the observations of `other` added so many times.
    pub(crate) fn plus(self, times: f64, other: Self) -> Self {
        Self {
            count: self.count + times * other.count,
            sum: self.sum + times * other.sum,
            sum_of_squares: self.sum_of_squares + times * other.sum_of_squares,
        }
    }

    pub(crate) fn mean(self) -> f64 {
        self.sum / self.count
    }

    pub(crate) fn variance_of_mean(self) -> f64 {
        (self.sum_of_squares / self.count - self.mean() * self.mean()).max(0.0) / self.count
    }
}

/// The exact interval for the mean of a variable that was +1 `plus` times and -1 `minus` times.
pub(crate) fn clopper_pearson(plus: u64, minus: u64, level: Level) -> [f64; 2] {
    let lowest =
        |hits: u64, misses: u64| beta::lower_quantile(hits as f64, misses as f64 + 1.0, level);
    [2.0 * lowest(plus, minus) - 1.0, 1.0 - 2.0 * lowest(minus, plus)]
}

/// The interval for the mean of a variable that lies in `[min, max]`. The weighted mean is taken
/// to be beta-distributed over that range, which is exact if the variable takes only those two
/// values: the result is then [`clopper_pearson`]'s.
pub(crate) fn bounded_mean(moments: Moments, [min, max]: [f64; 2], level: Level) -> [f64; 2] {
    let count = moments.count;
    let towards = |near: f64, far: f64| {
        // On a scale where the imaginary observation is 0 and the other extreme is 1.
        let span = far - near;
        let observed = ((moments.mean() - near) / span).clamp(0.0, 1.0);
        let spread = moments.variance_of_mean() * count / (span * span);
        let share = count / (count + 1.0);
        let mean = share * observed;
        let variance = share * (spread + observed * observed / (count + 1.0)) / (count + 2.0);
        if variance <= 0.0 {
            return near;
        }
        let size = (mean * (1.0 - mean) / variance - 1.0).max(count + 1.0);
        near + span * beta::lower_quantile(mean * size, (1.0 - mean) * size, level)
    };
    [towards(min, max), towards(max, min)]
}

/// An error of mean zero that is a sum over several independent samples.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SummedError {
    pub(crate) variance: f64,
    pub(crate) third_cumulant: f64,
    /// The furthest that one more observation could move the sum down, and up; neither is negative.
    pub(crate) pull: [f64; 2],
}

impl SummedError {
    /// How far down and how far up the error may reach.
    ///
    /// One imaginary observation serves all samples together, as in the gamma interval for a
    /// weighted sum of Poisson counts. With no spread in the data this gives 3.67 times its pull,
    /// where the exact limit for an event that was never seen is 3.69.
    pub(crate) fn reach(self, level: Level) -> [f64; 2] {
        let towards = |pull: f64, third_cumulant: f64| {
            let deviation = (self.variance + pull * pull).sqrt();
            let cube = deviation * deviation * deviation;
            if cube == 0.0 {
                return 0.0;
            }
            let skew = ((third_cumulant + 2.0 * pull * pull * pull) / cube).clamp(-2.0, 2.0);
            // Wilson and Hilferty's gamma quantile (2 / skew)((1 + u)^3 - 1), safe at skew 0.
            let slope = level.z / 6.0 - skew / 36.0;
            let u = skew * slope;
            pull + deviation * 2.0 * slope * (3.0 + 3.0 * u + u * u)
        };
        [towards(self.pull[0], -self.third_cumulant), towards(self.pull[1], self.third_cumulant)]
    }
}

/// The distance from `value` up to the end of its interval, when `reach` was worked out at `value`
/// but part of it, `relative` times the truth, grows with the truth. As in Fieller's interval for a
/// ratio, h^2 = reach^2 + relative^2 ((value + h)^2 - value^2); here h is never less than `reach`.
pub(crate) fn fieller(value: f64, reach: f64, relative: f64) -> f64 {
    let leading = 1.0 - relative * relative;
    if leading <= 0.0 {
        return f64::INFINITY;
    }
    let shift = relative * relative * value;
    reach.max((shift + (shift * shift + leading * reach * reach).sqrt()) / leading)
}

#[cfg(test)]
mod tests;
