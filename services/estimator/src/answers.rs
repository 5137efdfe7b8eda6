//! All that one call asks, in the order in which it asks.

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_plan::{PlanError, Quantity};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::OpenedShots;
use shotbook_shadows::{Entropy, EntropyTally, Estimate, ReadoutCalibration, ShotBlock, Splitting};

use crate::stream::{damaged, fold_lowest_factor};
use crate::{expectations, fidelity, passes};

const NOT_EXTRAPOLATED: &str = "this is from the lowest noise factor, and not extrapolated";

/// Strings take more memory under readout correction, so more than these get further passes.
const CORRECTED_STRINGS_AT_ONCE: usize = 1 << 17;

pub(crate) async fn estimate(
    bus: &Endpoint,
    shots: &OpenedShots,
    call: EstimateShots,
) -> Result<Vec<Estimate>, Fault> {
    let each = shots.file.parts()[0].end;
    if call.quantities.is_empty() {
        return Ok(expectations::from_first(bus, shots, &call, &[each]).await?.swap_remove(0));
    }
    let (quantities, width) = (call.quantities.clone(), shots.file.num_qubits);
    blocking(move || Quantity::check_all(&quantities, width).map_err(refused)).await?;
    // Shots that have no manifest yet are described by the call.
    let mut shots = shots.clone();
    shots.design = shots.design.or(call.design);
    shots.truncation = shots.truncation.max(call.truncation);
    shots.has_uneven_folds |= call.has_uneven_folds;
    shots.splitting = shots.splitting.or(call.splitting.clone());

    let mut estimates = expectations::from_first(bus, &shots, &call, &[each]).await?.swap_remove(0);
    let mut sums =
        estimates.split_off(call.observables.len() + call.hamiltonian.len().min(1)).into_iter();
    let subsystems = call.quantities.iter().filter_map(|it| match it {
        Quantity::Entropy(qubits) => Some(qubits.clone()),
        _ => None,
    });
    let mut entropies =
        entropies(bus, &shots, subsystems.collect(), call.calibration.clone()).await?.into_iter();

    for quantity in &call.quantities {
        estimates.extend(match quantity {
            Quantity::Sum { .. } => sums.next(),
            Quantity::Entropy(_) => {
                entropies.next().map(|it| unextrapolated(it.to_estimate(each), &shots))
            }
            Quantity::Fidelity(state) => {
                let state = state.clone();
                let target = blocking(move || state.target().map_err(refused)).await?;
                let asked =
                    fidelity::estimate(bus, &shots, target, call.calibration.clone(), call.fit);
                let mut estimate = asked.await?;
                estimate.observable = quantity.label();
                Some(estimate)
            }
            _ => return Err(FaultKind::BadInput.because("this estimator knows no such quantity")),
        });
    }
    Ok(estimates)
}

/// Of several noise factors, only the lowest counts.
pub(crate) async fn entropies(
    bus: &Endpoint,
    shots: &OpenedShots,
    subsystems: Vec<Vec<usize>>,
    calibration: Option<ReadoutCalibration>,
) -> Result<Vec<Entropy>, Fault> {
    if subsystems.is_empty() {
        return Ok(Vec::new());
    }
    if shots.splitting.as_ref().is_some_and(Splitting::entangles) {
        return Err(refused(PlanError::EntangledEntropies));
    }
    let uniform = shots.design.is_some_and(|design| design.uniform);
    let begin = |subsystems: &[Vec<usize>]| {
        EntropyTally::new(subsystems, shots.file.num_qubits).map_err(|it| refused(it.into()))
    };
    let mut tallies = vec![begin(&subsystems)?];
    if calibration.is_some() {
        let largest = subsystems.iter().map(|qubits| 1 << (2 * qubits.len())).max().unwrap_or(1);
        tallies.clear();
        for some in subsystems.chunks(CORRECTED_STRINGS_AT_ONCE / largest) {
            tallies.push(begin(some)?);
        }
    }
    let mut entropies = Vec::new();
    for tally in tallies {
        let calibration = calibration.clone();
        let corrected = move || match &calibration {
            Some(calibration) => tally.correcting(calibration).map_err(passes::refused),
            None => Ok(tally),
        };
        let add =
            |tally: &mut EntropyTally, block: &ShotBlock| tally.try_add(block).map_err(damaged);
        let tally = fold_lowest_factor(bus, shots, blocking(corrected).await?, add).await?;
        entropies.extend(blocking(move || Ok(tally.finish(uniform))).await?);
    }
    Ok(entropies.into_iter().map(|it| it.widened(shots.truncation)).collect())
}

/// Says so beside a value that stands among extrapolated ones.
pub(crate) fn unextrapolated(mut estimate: Estimate, shots: &OpenedShots) -> Estimate {
    if !shots.file.noise_factors.is_empty() {
        estimate.warning = Some(NOT_EXTRAPOLATED.into());
    }
    estimate
}

fn refused(error: PlanError) -> Fault {
    FaultKind::BadInput.because(&error).with_help(error.help())
}
