use super::{Fit, Physical};
use crate::Estimate;

const PAULI: Physical = Physical { mixed: 0.0, range: [-1.0, 1.0] };

fn extrapolate(fit: Fit, factors: &[f64], values: &[f64], stderr: f64) -> Estimate {
    let raw = factors.iter().zip(values).map(|(&x, &y)| (x, Estimate::normal("Z", y, stderr)));
    fit.extrapolate(&Vec::from_iter(raw), PAULI)
}

fn fit_of(estimate: &Estimate) -> Option<Fit> {
    estimate.extrapolation.as_ref().unwrap().fit
}

#[test]
fn each_fit_recovers_a_curve_of_its_own_kind() {
    let factors = [1.0, 3.0, 5.0, 7.0];
    type Curve = fn(f64) -> f64;
    let curves: [(Fit, Curve); 4] = [
        (Fit::Linear, |x| 0.8 - 0.05 * x),
        (Fit::Quadratic, |x| 0.8 - 0.1 * x + 0.004 * x * x),
        (Fit::Polynomial, |x| 0.8 - 0.1 * x + 0.01 * x * x - 0.0005 * x * x * x),
        (Fit::Exponential, |x| 0.8 * (-0.3 * x).exp()),
    ];
    for (fit, curve) in curves {
        let estimate = extrapolate(fit, &factors, &factors.map(curve), 1e-3);
        assert!((estimate.value.unwrap() - 0.8).abs() < 1e-10, "{estimate:?}");
        assert!(
            (estimate.extrapolation.unwrap().curve_at(2.0).unwrap() - curve(2.0)).abs() < 1e-10
        );
    }
}

#[test]
fn standard_errors_are_those_of_the_textbook_weights() {
    // Richardson's weights for 1, 3 and 5 are 15/8, -10/8 and 3/8.
    let estimate = extrapolate(Fit::Polynomial, &[1.0, 3.0, 5.0], &[0.7, 0.5, 0.4], 0.01);
    assert!((estimate.stderr.unwrap() - 0.01 * f64::sqrt(334.0) / 8.0).abs() < 1e-12);
    // Through two values, the exponential gives y1^(3/2) / y3^(1/2).
    let estimate = extrapolate(Fit::Exponential, &[1.0, 3.0], &[0.6, 0.3], 0.01);
    let value = 0.6 * f64::sqrt(2.0);
    assert!((estimate.value.unwrap() - value).abs() < 1e-10);
    assert!(
        (estimate.stderr.unwrap() - value * 0.01 * f64::hypot(1.5 / 0.6, 0.5 / 0.3)).abs() < 1e-10
    );
}

#[test]
fn a_line_that_is_asked_for_keeps_the_truth_of_a_decay_in_its_interval() {
    let factors = [1.0, 3.0, 5.0];
    let estimate =
        extrapolate(Fit::Linear, &factors, &factors.map(|x| 0.9 * (-0.3 * x).exp()), 1e-3);
    assert!(estimate.value.unwrap() < 0.8 && estimate.ci[1] >= 0.9, "{estimate:?}");
}

#[test]
fn an_unstable_exponential_falls_back_and_says_so() {
    let estimate = extrapolate(Fit::Exponential, &[1.0, 1.2, 1.6], &[0.004, 0.0001, 0.0002], 0.003);
    assert_eq!(fit_of(&estimate), Some(Fit::Linear));
    assert!(estimate.warning.unwrap().contains("exponential fit is unstable"));

    // A clear signal that is gone at the next factor may have been anything.
    let estimate = extrapolate(Fit::Auto, &[1.0, 3.0, 5.0], &[0.1, 0.0, 0.0], 0.005);
    assert!(estimate.warning.is_some() && estimate.ci[1] == 1.0, "{estimate:?}");
}

#[test]
fn no_signal_is_a_line_without_a_warning() {
    let estimate = extrapolate(Fit::Auto, &[1.0, 3.0, 5.0], &[0.004, -0.01, 0.002], 0.01);
    assert_eq!((fit_of(&estimate), &estimate.warning), (Some(Fit::Linear), &None));
    assert!(estimate.ci[0] < 0.0 && (0.0..0.06).contains(&estimate.ci[1]));
}

#[test]
fn values_that_lead_out_of_the_range_give_none() {
    let estimate = extrapolate(Fit::Auto, &[1.0, 2.0], &[0.99, 0.5], 1e-3);
    assert_eq!((estimate.value, estimate.ci), (None, [-1.0, 1.0]));
    assert_eq!(estimate.warning.unwrap(), "no fit gives a value in the physical range");
}
