//! Checking and drawing a study, point by point.

use futures::{FutureExt, StreamExt, TryStreamExt};
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_manifest::{Curve, DatasetRef, Manifest, Study, StudyPoint, View};
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::estimator::{Finding, TraceStudy};
use shotbook_proto::registry::Describe;
use shotbook_shadows::Estimate;

use crate::stream::damaged;
use crate::{analysis, verify};

const POINTS_AT_ONCE: usize = 8;
const MOST_DRAWN_POINTS: usize = 2500;
/// Of a point's observables, and again of its other estimates.
const FOLLOWED: usize = 6;
const FAULTS_SHOWN: usize = 3;

/// That each point is the one which the study names, and then every check of a dataset for all of them.
pub(crate) async fn verify(
    bus: &Endpoint,
    view: &View,
    study: &Study,
) -> Result<Vec<Finding>, Fault> {
    let points = Vec::from_iter(study.points.iter().cloned().zip(view.points.clone()));
    let checks = futures::stream::iter(points).map(|(point, name)| verify_point(bus, point, name));
    let all: Vec<Vec<Finding>> = checks.buffered(POINTS_AT_ONCE).try_collect().await?;

    // In the order in which they are first made.
    let mut checks: Vec<&str> = Vec::new();
    for finding in all.iter().flatten() {
        if !checks.contains(&finding.check.as_str()) {
            checks.push(&finding.check);
        }
    }
    let sum_up = |check: &str| {
        let made = study
            .points
            .iter()
            .zip(&all)
            .filter_map(|(point, own)| Some((point, own.iter().find(|it| it.check == check)?)));
        let (passed, failed): (Vec<_>, Vec<_>) = made.partition(|(_, finding)| finding.ok);
        let (count, total) = (passed.len(), study.points.len());
        let Some((_, first)) = failed.first() else {
            return Finding::new(check, Ok(format!("holds for {count} of {total} points")));
        };
        let shown = failed
            .iter()
            .take(FAULTS_SHOWN)
            .map(|(point, it)| format!("{}: {}", point.name(), it.detail));
        let mut fault = damaged(format!(
            "fails for {} of {total} points: {}",
            failed.len(),
            Vec::from_iter(shown).join("; ")
        ));
        fault.help.clone_from(&first.help);
        Finding::new(check, Err(fault))
    };
    Ok(checks.into_iter().map(sum_up).collect())
}

async fn verify_point(
    bus: &Endpoint,
    point: StudyPoint,
    name: Option<DatasetRef>,
) -> Result<Vec<Finding>, Fault> {
    let inspect = async {
        let missing =
            || damaged("it is missing, or cannot be read").with_help("restore it from a backup");
        let view = bus.call(&Inspect { dataset: name.ok_or_else(missing)? }).await?;
        match Manifest::checksum_of(view.manifest.as_bytes()).map_err(damaged)? {
            checksum if checksum == point.checksum => Ok(view),
            _ => Err(damaged("its manifest is not the one that the study names")),
        }
    };
    match inspect.await {
        Ok(view) => Ok([
            vec![Finding::new("points", Ok(String::new()))],
            verify::contents(bus, &view).await?,
        ]
        .concat()),
        Err(fault) if fault.kind == FaultKind::Damaged => {
            Ok(vec![Finding::new("points", Err(fault))])
        }
        Err(fault) => Err(fault),
    }
}

pub(crate) async fn trace(bus: Endpoint, call: TraceStudy) -> Result<Curve, Fault> {
    let view = bus.call(&Inspect { dataset: call.dataset }).await?;
    let holding = view.holding().map_err(damaged)?;
    let no_study =
        || FaultKind::BadInput.because(format!("{} is not a study", view.summary.name()));
    let study = holding.study().ok_or_else(no_study)?;
    let mut names = view.point_names().map_err(damaged)?;
    names.truncate(MOST_DRAWN_POINTS);

    let mut curve = Curve::default();
    let share = 1.0 / names.len() as f64;
    let seen = |name| {
        followed(&bus, name, share).map(|found| match found {
            Err(fault) if fault.kind == FaultKind::NotFound => Ok(None),
            found => found.map(Some),
        })
    };
    let found = futures::stream::iter(names.clone()).map(seen).buffered(POINTS_AT_ONCE);
    let (steps, mut last) = (study.steps(), None);
    for (place, found) in found.try_collect::<Vec<_>>().await?.into_iter().enumerate() {
        let Some((estimates, exact)) = found else {
            curve.hidden += 1;
            continue;
        };
        curve.points.push((study.points[place].values.clone(), estimates));
        curve.exact.push(exact);
        curve.steps.extend(steps.get(place));
        last = Some(names[place].clone());
    }
    curve.is_cut = names.len() < study.points.len();
    curve.parameters = study.parameters.clone();
    if let Some(dataset) = last {
        curve.last = Some(bus.call(&Describe { dataset }).await?.manifest);
    }
    Ok(curve)
}

/// A point's leading estimates, and their exact values as far as its `share` of the work finds them.
async fn followed(
    bus: &Endpoint,
    dataset: DatasetRef,
    share: f64,
) -> Result<(Vec<Estimate>, Vec<Option<f64>>), Fault> {
    let mut manifest = bus.call(&Describe { dataset }).await?.manifest;
    blocking(move || {
        let mut estimates = manifest.estimates();
        let singles = manifest.findings.observables.len().min(estimates.len());
        estimates.truncate(singles + FOLLOWED);
        estimates.drain(singles.min(FOLLOWED)..singles);
        manifest.findings.observables.truncate(FOLLOWED);
        manifest.findings.quantities.truncate(FOLLOWED);
        let exact = analysis::exact(&manifest, share);
        let exact = (0..estimates.len()).map(|place| exact.get(place).copied()).collect();
        Ok((estimates, exact))
    })
    .await
}
