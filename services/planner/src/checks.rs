//! A run's own claims, which every run must meet.

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_plan::{Check, CheckStatus, Checks, Run};
use shotbook_proto::estimator::EstimateShots;
use shotbook_rehearsal::FALSE_ALARM_RATE;

/// Fails unless the circuit is as the run asserts.
pub(crate) async fn assert(run: &Run) -> Result<(), Fault> {
    if run.checks == Checks::default() {
        return Ok(());
    }
    let run = run.clone();
    let checks =
        blocking(move || shotbook_rehearsal::assertions(&run).map_err(crate::intake::refused));
    failure(&checks.await?).map_or(Ok(()), Err)
}

/// Tests the expected values, with intervals so wide that a true claim is seldom ruled out.
pub(crate) async fn expect(
    bus: &Endpoint,
    run: &Run,
    mut asked: EstimateShots,
) -> Result<Vec<Check>, Fault> {
    if run.checks.expect.is_empty() {
        return Ok(Vec::new());
    }
    asked.miss_rate = Some(FALSE_ALARM_RATE / run.checks.expect.len() as f64);
    Ok(shotbook_rehearsal::expectations(run, &bus.call(&asked).await?))
}

pub(crate) fn failure(checks: &[Check]) -> Option<Fault> {
    let failed = checks.iter().filter(|check| check.status == CheckStatus::Failed);
    let causes =
        Vec::from_iter(failed.map(|check| format!("`{}` fails: {}", check.name, check.detail)));
    (!causes.is_empty()).then(|| {
        FaultKind::Failed
            .because(causes.join("; "))
            .with_help("mend the circuit, or what the run claims of it")
    })
}
