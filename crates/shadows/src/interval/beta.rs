//! A low quantile of the beta distribution, for parameters from 1/4 to beyond 10^10.
//!
//! The work is done on d = logit(x) - ln(a / b). There the density is log-concave with its mode at
//! 0, so Newton's method on the logarithm of the distribution function converges from any start.
//! No step subtracts log-gamma values, which at 10^10 would leave five digits. Elementary
//! functions come from `libm`, so that stored intervals have the same bits on every platform.

use std::f64::consts::TAU;

use libm::{exp, expm1, lgamma, log, log1p};

use super::Level;

/// When both parameters are this large, the expansion is within 10^-7 standard deviations.
const ASYMPTOTIC: f64 = 1e5;

/// The x with P(Beta(a, b) <= x) equal to the level's tail, for b >= 1.
pub(super) fn lower_quantile(a: f64, b: f64, level: Level) -> f64 {
    // Here the quantile is below 10^-6 / b, and 0 errs on the safe side.
    if a < 0.25 {
        return 0.0;
    }
    let x_at = |d: f64| a / (a + b * exp(-d));
    let mut d = cornish_fisher(a, b, -level.z);
    if a.min(b) >= ASYMPTOTIC {
        return x_at(d);
    }
    let n = a + b;
    let log_peak = 0.5 * log(a * b / (TAU * n)) + stirling(n) - stirling(a) - stirling(b);
    // Convergence is quadratic: the error left after a step is about the square of that step.
    let last_step = 1e-5 * (1.0 / a + 1.0 / b).sqrt();
    for _ in 0..20 {
        let log_density = log_peak - a * log1p(b / n * expm1(-d)) - b * log1p(a / n * expm1(d));
        let mass_per_density = continued_fraction(a, b, x_at(d)) / a;
        let step = (log_density + log(mass_per_density / level.tail)) * mass_per_density;
        d -= step;
        if step.abs() < last_step {
            break;
        }
    }
    x_at(d)
}

/// The quantile of d from its first four cumulants, which are polygamma functions of a and b.
fn cornish_fisher(a: f64, b: f64, z: f64) -> f64 {
    let (u, v) = (1.0 / a, 1.0 / b);
    let mean = (v - u) / 2.0 + (v * v - u * u) / 12.0;
    let variance = u + v + (u * u + v * v) / 2.0;
    let skew = (v * v - u * u) / (variance * variance.sqrt());
    let kurtosis = 2.0 * (u * u * u + v * v * v) / (variance * variance);
    let standard = z + (z * z - 1.0) * skew / 6.0 + (z * z - 3.0) * z * kurtosis / 24.0
        - (2.0 * z * z - 5.0) * z * skew * skew / 36.0;
    mean + variance.sqrt() * standard
}

/// What Stirling's formula leaves out of ln Gamma(x).
fn stirling(x: f64) -> f64 {
    if x < 30.0 {
        lgamma(x) - (x - 0.5) * log(x) + x - 0.5 * log(TAU)
    } else {
        let r = 1.0 / (x * x);
        (1.0 / 12.0 - r * (1.0 / 360.0 - r / 1260.0)) / x
    }
}

/// F in I_x(a, b) = x^a (1 - x)^b F / (a B(a, b)), where F = 1 / (1 + c1 / (1 + c2 / ...)).
/// Two or more standard deviations below the mean it settles within some 100 terms, whatever a and b.
fn continued_fraction(a: f64, b: f64, x: f64) -> f64 {
    // The convergent before the current one, scaled so that the current denominator is 1.
    let (mut numerator, mut denominator) = (0.0, 1.0);
    let mut value = 1.0;
    for m in (0..500).map(f64::from) {
        let k = a + 2.0 * m;
        let odd = -(a + m) * (a + b + m) * x / (k * (k + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((k + 1.0) * (k + 2.0));
        numerator = value + odd * numerator;
        denominator = 1.0 + odd * denominator;
        let scale = 1.0 / (denominator + even);
        let next = (numerator + even * value) * scale;
        (numerator, denominator) = (numerator * scale, denominator * scale);
        if (next - value).abs() <= 1e-12 * next {
            return next;
        }
        value = next;
    }
    value
}
