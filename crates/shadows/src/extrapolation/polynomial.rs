//! Polynomial fits by ordinary least squares. Their value anywhere is a weighted sum of the samples.

use super::{Candidate, Fit, Sample, explains, propagated};

/// No more than the samples can fix.
pub(super) fn degree(fit: Fit, samples: &[Sample]) -> usize {
    let most = samples.len() - 1;
    match fit {
        Fit::Linear => 1,
        Fit::Quadratic => most.min(2),
        _ => most,
    }
}

pub(super) fn value_at(samples: &[Sample], degree: usize, factor: f64) -> f64 {
    samples.iter().zip(weights(samples, degree, factor)).map(|(it, weight)| weight * it.value).sum()
}

pub(super) fn candidate(fit: Fit, samples: &[Sample]) -> Candidate {
    let degree = degree(fit, samples);
    let (value, weights) = (value_at(samples, degree, 0.0), weights(samples, degree, 0.0));
    // A sample with a negative weight lowers the value by being higher.
    let reach = |end: usize| {
        let part = |(it, weight): (&Sample, &f64)| {
            (weight * it.reach[if *weight > 0.0 { end } else { 1 - end }]).powi(2)
        };
        samples.iter().zip(&weights).map(part).sum::<f64>().sqrt()
    };
    Candidate {
        fit,
        value,
        stderr: propagated(samples, &weights),
        ci: [value - reach(0), value + reach(1)],
        fits: explains(samples, degree + 1, |factor| value_at(samples, degree, factor)),
        is_stable: true,
    }
}

/// Projects on polynomials that are orthogonal over the samples' factors, which avoids the
/// ill-conditioned normal equations. Each is kept as its values there, and last that at `factor`.
fn weights(samples: &[Sample], degree: usize, factor: f64) -> Vec<f64> {
    let count = samples.len();
    let places = Vec::from_iter(samples.iter().map(|it| it.factor).chain([factor]));
    let dot = |a: &[f64], b: &[f64]| a[..count].iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let mut basis = vec![vec![1.0; count + 1]];
    for last in 0..degree {
        let mut next = Vec::from_iter(basis[last].iter().zip(&places).map(|(q, x)| q * x));
        for earlier in &basis {
            let overlap = dot(&next, earlier) / dot(earlier, earlier);
            next.iter_mut().zip(earlier).for_each(|(value, q)| *value -= overlap * q);
        }
        basis.push(next);
    }
    (0..count).map(|k| basis.iter().map(|q| q[count] * q[k] / dot(q, q)).sum()).collect()
}
