//! The fit `mixed + amplitude * exp(-rate * factor)`.
//!
//! For a given rate the best amplitude follows by linear least squares, so only the rate is searched.
//! The value has an exponential in it, and its error is lopsided. So the interval is not the value
//! plus or minus something, but holds every value whose best curve fits nearly as well as the best.

use super::{Candidate, Fit, Sample, explains, propagated};

/// The lowest factor must differ from the mixed state by so many standard errors to show a decay.
const SIGNAL_SIGMAS: f64 = 3.0;
/// A fit is unstable if its standard error exceeds this share of its amplitude.
const MOST_RELATIVE_ERROR: f64 = 1.0 / 3.0;
/// Rates run from a growth by e over all factors, to a decay by e^8 between the first two.
const FASTEST_DECAY: f64 = 8.0;
const GRID: usize = 48;
const HALVINGS: usize = 56;

/// The samples as a decay from the lowest factor.
struct Decay {
    points: Vec<Point>,
    lowest_factor: f64,
    /// The slowest and the fastest that are tried.
    rates: [f64; 2],
}

struct Point {
    /// From the lowest factor.
    distance: f64,
    /// From the mixed state.
    height: f64,
    weight: f64,
}

pub(super) fn value_at(samples: &[Sample], mixed: f64, factor: f64) -> f64 {
    let decay = Decay::new(samples, mixed, |_| 1.0);
    mixed + decay.height_at(decay.best_rate().0, factor)
}

/// `None` where there is no signal that could decay.
pub(super) fn candidate(samples: &[Sample], mixed: f64) -> Option<Candidate> {
    if (samples[0].value - mixed).abs() < SIGNAL_SIGMAS * samples[0].stderr {
        return None;
    }
    let decay = Decay::new(samples, mixed, |_| 1.0);
    let (rate, is_inside) = decay.best_rate();
    let amplitude = decay.height_at(rate, 0.0);
    let stderr = propagated(samples, &decay.influences(rate));

    let by_reach = |it: &Sample| it.reach[0].max(it.reach[1]).max(it.stderr).powi(-2);
    let [low, high] = Decay::new(samples, mixed, by_reach).plausible_amplitudes();
    Some(Candidate {
        fit: Fit::Exponential,
        value: mixed + amplitude,
        stderr,
        ci: [mixed + low.min(amplitude), mixed + high.max(amplitude)],
        fits: explains(samples, 2, |factor| mixed + decay.height_at(rate, factor)),
        is_stable: is_inside && stderr <= MOST_RELATIVE_ERROR * amplitude.abs(),
    })
}

impl Decay {
    fn new(samples: &[Sample], mixed: f64, weight: impl Fn(&Sample) -> f64) -> Self {
        let lowest_factor = samples[0].factor;
        let point = |it: &Sample| Point {
            distance: it.factor - lowest_factor,
            height: it.value - mixed,
            weight: weight(it),
        };
        let points = Vec::from_iter(samples.iter().map(point));
        let rates = [-1.0 / points[points.len() - 1].distance, FASTEST_DECAY / points[1].distance];
        Self { points, lowest_factor, rates }
    }

    /// The weighted sum of `term`, which gets each point and the curve's shape there.
    fn sum(&self, rate: f64, term: impl Fn(&Point, f64) -> f64) -> f64 {
        self.points.iter().map(|it| it.weight * term(it, libm::exp(-rate * it.distance))).sum()
    }

    /// The best curve of this rate, at the lowest factor.
    fn scale(&self, rate: f64) -> f64 {
        self.sum(rate, |it, shape| it.height * shape) / self.sum(rate, |_, shape| shape * shape)
    }

    fn height_at(&self, rate: f64, factor: f64) -> f64 {
        self.scale(rate) * libm::exp(-rate * (factor - self.lowest_factor))
    }

    fn misfit(&self, rate: f64) -> f64 {
        let scale = self.scale(rate);
        self.sum(rate, |it, shape| (it.height - scale * shape).powi(2))
    }

    /// The rate with the least misfit, and whether it lies inside those that are tried.
    fn best_rate(&self) -> (f64, bool) {
        // Slow decays are the common ones, so the grid is finest there.
        let rate_at = |step: usize| {
            let share = (step as f64 / GRID as f64).powi(2);
            self.rates[0] + share * (self.rates[1] - self.rates[0])
        };
        let misfits = (0..=GRID).map(|step| (step, self.misfit(rate_at(step))));
        let best = misfits.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(step, _)| step);
        let still_falls = |rate: f64| {
            let scale = self.scale(rate);
            self.sum(rate, |it, shape| (it.height - scale * shape) * scale * shape * it.distance)
                < 0.0
        };
        let [slow, fast] = [best.saturating_sub(1), GRID.min(best + 1)].map(rate_at);
        (boundary(slow, fast, still_falls), still_falls(slow) && !still_falls(fast))
    }

    /// How the amplitude moves with each height, to first order.
    fn influences(&self, rate: f64) -> Vec<f64> {
        let moment = |power| self.sum(rate, |it, shape| shape * shape * it.distance.powi(power));
        let [zeroth, first, second] = [0, 1, 2].map(moment);
        let gain = libm::exp(rate * self.lowest_factor) / (zeroth * second - first * first);
        let influence = |it: &Point| {
            let on_scale = second - first * it.distance;
            let on_rate = first - zeroth * it.distance;
            gain * libm::exp(-rate * it.distance) * (on_scale + self.lowest_factor * on_rate)
        };
        self.points.iter().map(influence).collect()
    }

    /// The range of amplitudes whose misfit is within 1 of the least. That is the profile
    /// likelihood's interval, since each weight is that of a sample's whole reach.
    fn plausible_amplitudes(&self) -> [f64; 2] {
        let best = self.best_rate().0;
        let most = self.misfit(best) + 1.0;
        let [slow, fast] = self.rates.map(|end| boundary(best, end, |it| self.misfit(it) <= most));
        let mut ends = [f64::MAX, f64::MIN];
        for step in 0..=GRID {
            let rate = slow + (fast - slow) * step as f64 / GRID as f64;
            let room = (most - self.misfit(rate)).max(0.0) / self.sum(rate, |_, it| it * it);
            let reach = room.sqrt() * libm::exp(rate * self.lowest_factor);
            let amplitude = self.height_at(rate, 0.0);
            ends = [ends[0].min(amplitude - reach), ends[1].max(amplitude + reach)];
        }
        ends
    }
}

/// Where `holds` stops holding on the way from `inside` to `outside`, or else the latter.
fn boundary(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = (inside + outside) / 2.0;
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}
