//! Chooses how a fidelity is estimated. The choice depends on the bases, and never on the outcomes.

use std::ops::Range;

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::OpenedShots;
use shotbook_shadows::{
    Estimate, Estimator, FidelityTally, Fit, Physical, ReadoutCalibration, ShotBlock, Target,
};

use crate::{answers, expectations, stream};

/// It is extrapolated if every noise factor gives a value, and not only bounds.
pub(crate) async fn estimate(
    bus: &Endpoint,
    shots: &OpenedShots,
    target: Target,
    calibration: Option<ReadoutCalibration>,
    fit: Fit,
) -> Result<Estimate, Fault> {
    let mut found = Vec::new();
    for rows in shots.file.parts() {
        found.push(from_rows(bus, shots, rows, target.clone(), calibration.clone()).await?);
    }
    let factors = &shots.file.noise_factors;
    if factors.is_empty() || found.iter().any(|it| it.value.is_none()) {
        return Ok(answers::unextrapolated(found.swap_remove(0), shots));
    }
    expectations::check_factors(factors)?;
    let raw = Vec::from_iter(factors.iter().map(|&factor| f64::from(factor)).zip(found));
    let mixed = 0.5_f64.powi(shots.file.num_qubits as i32);
    Ok(expectations::extrapolated(
        &raw,
        fit,
        Physical { mixed, range: [0.0, 1.0] },
        shots.has_uneven_folds,
    ))
}

async fn from_rows(
    bus: &Endpoint,
    shots: &OpenedShots,
    rows: Range<u64>,
    target: Target,
    calibration: Option<ReadoutCalibration>,
) -> Result<Estimate, Fault> {
    let width = shots.file.num_qubits;
    let can_sample = calibration.is_none() && shots.design.is_some_and(|design| design.uniform);
    let (projector, sampled, target) = blocking(move || {
        target.check(width).map_err(|error| FaultKind::BadInput.because(error))?;
        Ok((target.projector(), can_sample.then(|| FidelityTally::new(&target)).flatten(), target))
    })
    .await?;
    // The estimates of the observables, and that of the energy.
    let ask = async |observables, hamiltonian, miss_rate| {
        let mut call = EstimateShots::new(shots.source.clone(), observables);
        call.hamiltonian = hamiltonian;
        call.estimator = Estimator::Matched;
        call.calibration = calibration.clone();
        call.miss_rate = miss_rate;
        Ok::<_, Fault>(
            expectations::from_rows(bus, shots, &call, vec![rows.clone()]).await?.swap_remove(0),
        )
    };

    let mut listed = None;
    if let Some(terms) = projector {
        let sum = Target::from_energy(ask(Vec::new(), terms, None).await?.remove(0));
        if sum.value.is_some() {
            return Ok(sum);
        }
        listed = Some(sum);
    }
    if let Some(tally) = sampled {
        let add = |tally: &mut FidelityTally, block: &ShotBlock| {
            tally.try_add(block).map_err(stream::damaged)
        };
        let tally =
            stream::fold(bus, shots, vec![(rows.clone(), tally)], add).await?.swap_remove(0);
        if !shots.imported || tally.is_fair() {
            return Ok(tally.finish().widened(shots.truncation / 2.0, 1.0));
        }
    }
    if let Some(bounds) = listed.filter(|_| !matches!(target, Target::Stabilizers(_))) {
        return Ok(bounds);
    }
    let generators = target.strings().to_vec();
    let sum = ask(Vec::new(), generators.clone(), None).await?.remove(0);
    let each = ask(generators, Vec::new(), Some(Estimate::MISS_RATE / width as f64)).await?;
    Ok(Target::bounds(&sum, &each))
}
