//! Exact values against sampled ones.
//!
//! Each observable and each term of the Hamiltonian gets an exact binomial test, and the tests share
//! the false-alarm rate equally. That bounds it however they are correlated.

use shotbook_plan::Check;
use shotbook_shadows::{Estimate, Observable, ShotBlock, Splitting};
use shotbook_text::Diagnostic;

use crate::questions::Analysis;

pub(crate) const NAME: &str = "sampling";

/// `exact` has the value of each of the `strings`.
pub(crate) fn check(
    strings: &[Observable],
    exact: &[f64],
    shots: &ShotBlock,
    splitting: Option<&Splitting>,
    false_alarm_rate: f64,
) -> Result<Check, Diagnostic> {
    let miss_rate = false_alarm_rate / strings.len().max(1) as f64;
    let found = Analysis { calibration: None, miss_rate, splitting }.each(strings, shots)?;
    let tested = found.iter().zip(exact).filter(|(found, _)| found.value.is_some());
    let is_off = |(found, exact): &(&Estimate, &f64)| {
        let rounding = 1e-9 * found.coefficient.abs();
        !(found.ci[0] - rounding..=found.ci[1] + rounding).contains(*exact)
    };
    if let Some((found, exact)) = tested.clone().find(is_off) {
        let (name, [low, high]) = (&found.observable, found.ci);
        let detail =
            format!("{name} is exactly {exact:.4}, but its shots allow {low:.4} to {high:.4}");
        return Ok(Check::that(NAME, false, detail));
    }
    match (tested.count(), strings.len(), shots.len()) {
        (0, ..) => Err(Diagnostic::new("no shot measured any of the observables")),
        (count, all, shots) => {
            let detail = format!(
                "{shots} shots measure {count} of {all} strings, and agree with their exact values"
            );
            Ok(Check::that(NAME, true, detail))
        }
    }
}

#[cfg(test)]
mod tests {
    use shotbook_plan::CheckStatus;
    use shotbook_shadows::Target;
    use shotbook_sim::Seed;

    use super::*;
    use crate::engines::tests::plan;

    #[test]
    fn a_broken_sampler_is_caught_and_a_sound_one_fails_no_more_often_than_stated() {
        let strings = Vec::from_iter(
            Target::all_strings(3).into_iter().map(|p| Observable::new("", p, -2.0)),
        );
        let [sound, broken] =
            ["s", "sdg"].map(|phase| plan(phase, "ry(0.3) q[1];").prepare().unwrap());
        let exact = sound.exact(&strings, &[]).unwrap();
        let [false_alarms, caught] = [&sound, &broken].map(|sampler| {
            let status = |seed| {
                check(
                    &strings,
                    &exact,
                    &sampler.shadows(Seed::new(seed), 0..1000).unwrap(),
                    None,
                    0.05,
                )
            };
            (0..400).filter(|&seed| status(seed).unwrap().status == CheckStatus::Failed).count()
        });
        assert!((1..=20).contains(&false_alarms) && caught == 400, "{false_alarms} {caught}");
    }
}
