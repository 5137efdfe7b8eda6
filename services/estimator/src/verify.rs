//! Checks a dataset from its manifest down to its numbers.

use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Holding, View};
use shotbook_proto::catalogue::{CheckFiles, Inspect};
use shotbook_proto::estimator::{EstimateShots, Finding};
use shotbook_shadows::{Estimate, EstimateError};

use crate::{answers, stream, study};

/// Logarithms and roots differ in their last bits between machines.
const TOLERANCE: f64 = 1e-9;

pub(crate) async fn verify(bus: Endpoint, dataset: DatasetRef) -> Result<Vec<Finding>, Fault> {
    let mut findings = Findings(Vec::new());

    let viewed = bus.call(&Inspect { dataset }).await;
    let Some(view) = findings.add("manifest", viewed, |_| "its checksum holds".into())? else {
        return Ok(findings.0);
    };
    findings.0.extend(match view.holding().map_err(stream::damaged)?.study() {
        Some(study) => study::verify(&bus, &view, study).await?,
        None => contents(&bus, &view).await?,
    });
    Ok(findings.0)
}

/// Every check of a version's files, shots and estimates.
pub(crate) async fn contents(bus: &Endpoint, view: &View) -> Result<Vec<Finding>, Fault> {
    let mut findings = Findings(
        bus.call(&CheckFiles { dataset: DatasetRef::Version(view.summary.name()) }).await?,
    );
    let Holding::Shots(manifest) = view.holding().map_err(stream::damaged)? else {
        return Ok(findings.0);
    };
    let opened = stream::open(bus, DatasetRef::Version(manifest.name())).await;
    let Some(shots) = findings.add("shot_file", opened, |s| s.file.sha256.to_string())? else {
        return Ok(findings.0);
    };

    let recorded = manifest.findings;
    let mut call =
        EstimateShots::of(shots.source.clone(), &recorded, manifest.calibration.as_ref());
    // The shots' digest can be checked even where the estimates cannot.
    call.method = call.method.filter(|method| method.is_known());
    let read = answers::estimate(bus, &shots, call);
    if let Some(again) = findings.add("digest", read.await, |_| shots.file.digest.to_string())? {
        findings.0.push(Finding::new("estimates", compare(&recorded, &again)));
    }
    Ok(findings.0)
}

struct Findings(Vec<Finding>);

impl Findings {
    /// Damage is a finding. Any other fault means that the check could not be made.
    fn add<T>(
        &mut self,
        check: &str,
        result: Result<T, Fault>,
        confirmed: impl FnOnce(&T) -> String,
    ) -> Result<Option<T>, Fault> {
        match result {
            Err(fault) if fault.kind != FaultKind::Damaged => Err(fault),
            result => {
                self.0.push(Finding::new(
                    check,
                    result.as_ref().map(confirmed).map_err(Fault::clone),
                ));
                Ok(result.ok())
            }
        }
    }
}

fn compare(stored: &shotbook_manifest::Findings, again: &[Estimate]) -> Result<String, Fault> {
    let (recorded, method) = (&stored.estimates, stored.method);
    if !method.is_known() && !recorded.is_empty() {
        let error = EstimateError::Method(method);
        let cause = format!("they cannot be recomputed: {error}");
        return Err(FaultKind::Failed.because(cause).with_help(error.help()));
    }
    let differs = recorded.iter().zip(again).find(|(recorded, again)| !agree(recorded, again));
    let cause = match differs {
        Some((recorded, _)) => {
            format!("the shots give another estimate of {:?}", recorded.observable)
        }
        None if recorded.len() != again.len() => "there is not one for each observable".into(),
        None => return Ok(format!("{} recomputed from the shots", recorded.len())),
    };
    Err(FaultKind::Damaged.because(cause).with_help("`shotbook estimate` gives the right values"))
}

fn agree(a: &Estimate, b: &Estimate) -> bool {
    let numbers = |e: &Estimate| [e.value, e.stderr, Some(e.ci[0]), Some(e.ci[1])];
    let close = |pair| match pair {
        (Some(x), Some(y)) => f64::abs(x - y) <= TOLERANCE * f64::abs(x).max(1.0),
        (x, y) => x == y,
    };
    a.observable == b.observable
        && a.shots == b.shots
        && numbers(a).into_iter().zip(numbers(b)).all(close)
}
