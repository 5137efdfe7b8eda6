//! A purity from the scores of a subsystem's strings, some of which may not have been measured.

use crate::interval::{Level, Moments};

/// A weight's strings are taken to be all measured if fewer than this part of them are not.
const NEGLIGIBLE_PART: f64 = 0.025;

pub(super) struct Purity {
    /// 2^k, which all sums of squares are divided by.
    size: f64,
    /// By the strings' weight.
    strata: Vec<Stratum>,
    /// From the strings with two shots or more.
    measured: f64,
    /// The most that the others can add.
    pub(super) unknown: f64,
    /// The variance of `measured` in the fully mixed state.
    pub(super) mixed_variance: f64,
}

/// The squared expectations of the strings of one weight.
#[derive(Clone, Copy, Default)]
struct Stratum {
    measured: f64,
    missing: f64,
    sum: f64,
    /// Less what the shots' own noise adds to it.
    sum_of_squares: f64,
}

impl Purity {
    /// A string's square is the mean product of two different shots' scores, which has no bias.
    pub(super) fn of(width: usize, strings: impl Iterator<Item = Moments>) -> Self {
        let (mut strata, mut mixed_variance) = (vec![Stratum::default(); width + 1], 0.0);
        for (string, Moments { count, sum, sum_of_squares }) in strings.enumerate().skip(1) {
            let stratum = &mut strata[((string | string >> 1) & 0x5555_5555).count_ones() as usize];
            if count < 2.0 {
                stratum.missing += 1.0;
                continue;
            }
            let (pairs, mean_square) = (count * (count - 1.0), sum_of_squares / count);
            let (square, noise) =
                ((sum * sum - sum_of_squares) / pairs, 2.0 * mean_square * mean_square / pairs);
            stratum.measured += 1.0;
            stratum.sum += square;
            stratum.sum_of_squares += square * square - noise;
            mixed_variance += noise;
        }
        let size = f64::from(1 << width);
        let share = |part: fn(&Stratum) -> f64| strata.iter().map(part).sum::<f64>() / size;
        let (measured, unknown) = (1.0 / size + share(|it| it.sum), share(|it| it.missing));
        Self { size, strata, measured, unknown, mixed_variance: mixed_variance / (size * size) }
    }

    /// With each missing string like the measured ones of its weight.
    pub(super) fn value(&self) -> f64 {
        let guesses = self.strata.iter().map(|it| it.sum / it.measured.max(1.0) * it.missing);
        self.measured + guesses.sum::<f64>() / self.size
    }

    /// `reach` is how far down and up the scores' errors go. A missing string may have any square from
    /// 0 to 1. But in `uniform` bases the measured ones are a fair sample of their weight.
    pub(super) fn interval(&self, reach: [f64; 2], uniform: bool) -> [f64; 2] {
        let value = self.value();
        let [low, high] =
            [(self.measured - reach[0]).min(value), self.measured + self.unknown + reach[1]];
        if !uniform || self.unknown == 0.0 {
            return [low, high];
        }
        // Half an imaginary string with the square 1 stands for rare ones that the sample has missed.
        // The upper end allows for a whole one in any case.
        let (mut variance, mut imaginary, mut one_whole, mut unsampled) = (0.0, 0.0_f64, 0.0, 0.0);
        for stratum in self.strata.iter().filter(|it| it.missing > 0.0) {
            let Stratum { measured, missing, sum, sum_of_squares } = *stratum;
            if measured < 2.0 {
                unsampled += missing;
                continue;
            }
            let leverage = (measured + missing) * missing / measured;
            variance +=
                leverage * (sum_of_squares - sum * sum / measured).max(0.0) / (measured - 1.0);
            imaginary = imaginary.max(0.5 * leverage / measured);
            if missing > NEGLIGIBLE_PART * (measured + missing) {
                one_whole = 1.0;
            }
        }
        let z = Level::SINGLE.z;
        let [down, up] = [z * variance.sqrt(), (z * (variance + imaginary).sqrt()).max(one_whole)];
        let ends = [
            value - libm::hypot(reach[0], down / self.size) - unsampled / self.size,
            value + libm::hypot(reach[1], up / self.size) + unsampled / self.size,
        ];
        [ends[0].max(low), ends[1].min(high)]
    }
}
