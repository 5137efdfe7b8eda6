//! The numbers behind a report's figures.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_manifest::{Analysis, Curve, DatasetRef, Manifest};
use shotbook_proto::estimator::{Analyse, EstimateShots, TraceSweep};
use shotbook_proto::registry::Describe;
use shotbook_proto::search::{Filter, MAX_PAGE, Search};

use crate::{answers, expectations, stream};

/// The estimates that a curve follows.
const FOLLOWED: usize = 3;
/// How often the shots are halved for the convergence.
const HALVINGS: u32 = 9;
const FEWEST_SHOTS: u64 = 16;
const COMMONEST: usize = 24;
const MAX_POINTS: usize = 2000;

pub(crate) async fn analyse(
    bus: Endpoint,
    Analyse { dataset }: Analyse,
) -> Result<Analysis, Fault> {
    let manifest = bus.call(&Describe { dataset }).await?.manifest;
    let dataset = DatasetRef::Version(manifest.name());
    let (shots, mut analysis) = (stream::open(&bus, dataset).await?, Analysis::default());
    let mut call =
        EstimateShots::of(shots.source.clone(), &manifest.findings, manifest.calibration.as_ref());
    if call.calibration.is_some() {
        let mut raw = call.clone();
        raw.calibration = None;
        analysis.raw = answers::estimate(&bus, &shots, raw).await?;
    }
    call.quantities.clear();
    if !call.observables.is_empty() || !call.hamiltonian.is_empty() {
        call.observables.truncate(FOLLOWED - usize::from(!call.hamiltonian.is_empty()));
        let halves = (0..=HALVINGS).rev().map(|times| shots.file.parts()[0].end >> times);
        let lengths = Vec::from_iter(halves.filter(|&length| length >= FEWEST_SHOTS));
        let estimates = expectations::from_first(&bus, &shots, &call, &lengths).await?;
        analysis.convergence = lengths.into_iter().zip(estimates).collect();
    }
    analysis.counts = match stream::count(&bus, &shots).await {
        Err(fault) if fault.kind == FaultKind::BadInput => Vec::new(),
        counts => counts?.into_iter().collect(),
    };
    analysis.counts.sort_by_key(|&(_, count)| Reverse(count));
    analysis.counts.truncate(COMMONEST);
    analysis.exact = blocking(move || Ok(exact(&manifest, 1.0))).await?;
    Ok(analysis)
}

/// A report draws its estimates beside these. They are the only numbers here that need no shots.
///
/// They get this `share` of the work that a report may take.
pub(crate) fn exact(Manifest { plan, findings, .. }: &Manifest, share: f64) -> Vec<f64> {
    let Some(plan) = plan.as_ref().filter(|_| !findings.estimates.is_empty()) else {
        return Vec::new();
    };
    shotbook_rehearsal::exact_estimates(
        plan,
        &findings.observables,
        &findings.hamiltonian,
        &findings.quantities,
        share,
    )
}

pub(crate) async fn trace(bus: Endpoint, TraceSweep { batch }: TraceSweep) -> Result<Curve, Fault> {
    let filters = vec![Filter { facet: "batch".into(), value: batch.to_string() }];
    let mut search = Search::default();
    search.filters = filters;
    search.limit = Some(MAX_PAGE);
    let (mut latest, mut curve) = (BTreeMap::new(), Curve::default());
    loop {
        let page = bus.call(&search).await?;
        for name in page.datasets.iter().filter_map(|hit| hit.name.split('@').next()) {
            let Ok(dataset) = name.parse() else { continue };
            let manifest = bus.call(&Describe { dataset }).await?.manifest;
            let all = manifest.findings.estimates;
            let leading =
                Analysis::leading(&all, FOLLOWED).into_iter().map(|place| all[place].clone());
            latest.extend(
                manifest
                    .sweep
                    .map(|point| (manifest.slug.key(), (point.values, leading.collect()))),
            );
        }
        search.offset += MAX_PAGE;
        curve.is_cut = search.offset < page.total;
        if !curve.is_cut || search.offset >= MAX_POINTS {
            curve.points = latest.into_values().collect();
            return Ok(curve);
        }
    }
}
