//! Observables and sums of them, from any rows of a shot file.

use std::ops::Range;

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::OpenedShots;
use shotbook_shadows::{
    EnergyTally, Estimate, EstimateError, Estimator, Fit, MethodVersion, Observable, Physical,
    ShotBlock, Tally,
};

use crate::stream::{damaged, fold};

/// The observables, the energy and the named sums, from the first so many shots of each noise factor,
/// for each of the `lengths`. They are extrapolated if there are several factors.
pub(crate) async fn from_first(
    bus: &Endpoint,
    shots: &OpenedShots,
    call: &EstimateShots,
    lengths: &[u64],
) -> Result<Vec<Vec<Estimate>>, Fault> {
    let (parts, factors) = (shots.file.parts(), shots.file.noise_factors.clone());
    let heads = |&length: &u64| parts.iter().map(move |part| part.start..part.start + length);
    let found = from_rows(bus, shots, call, lengths.iter().flat_map(heads).collect()).await?;
    if factors.is_empty() {
        return Ok(found);
    }
    check_factors(&factors)?;

    let singles = call.observables.iter().map(std::slice::from_ref);
    let physical = Vec::from_iter(singles.chain(sums(call).map(|it| it.1)).map(Physical::of_terms));
    let (fit, is_uneven) = (call.fit, shots.has_uneven_folds || call.has_uneven_folds);
    blocking(move || {
        let extrapolate = |at_each: &[Vec<Estimate>]| {
            let raw = |place: usize| {
                let pairs = factors.iter().zip(at_each);
                Vec::from_iter(pairs.map(|(&factor, all)| (f64::from(factor), all[place].clone())))
            };
            physical
                .iter()
                .enumerate()
                .map(|(place, &it)| extrapolated(&raw(place), fit, it, is_uneven))
                .collect()
        };
        Ok(found.chunks(factors.len()).map(extrapolate).collect())
    })
    .await
}

pub(crate) fn extrapolated(
    raw: &[(f64, Estimate)],
    fit: Fit,
    physical: Physical,
    has_uneven_folds: bool,
) -> Estimate {
    let estimate = fit.extrapolate(raw, physical);
    if has_uneven_folds { estimate.allowing_for_uneven_folds(physical) } else { estimate }
}

/// A manifest may come from anywhere.
pub(crate) fn check_factors(factors: &[u32]) -> Result<(), Fault> {
    match shotbook_plan::Zne::new(factors.into()).map_err(damaged)? {
        zne if zne.factors == factors => Ok(()),
        _ => Err(damaged("the noise factors are out of order")),
    }
}

/// The same for each range of rows, without extrapolation.
pub(crate) async fn from_rows(
    bus: &Endpoint,
    shots: &OpenedShots,
    call: &EstimateShots,
    ranges: Vec<Range<u64>>,
) -> Result<Vec<Vec<Estimate>>, Fault> {
    check(shots, call)?;
    // Stored estimates name their method, and are recomputed as they were.
    let doubts_bases = shots.imported && call.method.is_none();
    let truncation = shots.truncation.max(call.truncation);
    let repeats = shots.design.or(call.design).map_or(1.0, |design| design.shots_per_setting);

    // For each range, a tally of the observables and then one of each sum's terms.
    let (asked, rows) = (call.clone(), ranges.clone());
    let tallies = blocking(move || {
        let lists = || [&asked.observables[..]].into_iter().chain(sums(&asked).map(|it| it.1));
        let begin = |rows: Range<u64>| {
            let all = lists().map(|list| tally(&asked, list, rows.end - rows.start, repeats));
            Ok((rows.clone(), all.collect::<Result<Vec<_>, _>>()?))
        };
        rows.into_iter().map(begin).collect()
    });
    let add = |all: &mut Vec<Tally>, block: &ShotBlock| {
        all.iter_mut().try_for_each(|tally| tally.try_add(block).map_err(damaged))
    };
    let tallies = fold(bus, shots, tallies.await?, add).await?;

    let finish = move |mut all: Vec<Tally>| {
        if doubts_bases {
            all.iter_mut().try_for_each(Tally::check_bases).map_err(refused)?;
        }
        let widened = |it: Estimate| {
            let weight = it.coefficient.abs();
            it.widened(truncation, weight)
        };
        let estimates = Vec::from_iter(all.remove(0).finish().into_iter().map(widened));
        Ok((estimates, Vec::from_iter(all.into_iter().map(EnergyTally::new))))
    };
    let (mut estimates, energies): (Vec<_>, Vec<_>) =
        blocking(move || tallies.into_iter().map(finish).collect()).await?;
    if sums(call).next().is_none() {
        return Ok(estimates);
    }

    // The spread of a sum takes a second pass.
    let add = |all: &mut Vec<EnergyTally>, block: &ShotBlock| {
        all.iter_mut().try_for_each(|tally| tally.try_add(block).map_err(damaged))
    };
    let energies = fold(bus, shots, ranges.into_iter().zip(energies).collect(), add).await?;
    for (list, energies) in estimates.iter_mut().zip(energies) {
        for (energy, (name, terms)) in energies.into_iter().zip(sums(call)) {
            let weight: f64 = terms.iter().map(|term| term.coefficient.abs()).sum();
            // The constant term is not measured, and so not moved.
            let bias = truncation * Observable::varying_weight(terms) / weight;
            list.push_mut(energy.finish().widened(bias, weight)).observable = name.into();
        }
    }
    Ok(estimates)
}

/// The name and the terms of the energy, and of each named sum.
fn sums(call: &EstimateShots) -> impl Iterator<Item = (&str, &[Observable])> {
    let named = call.quantities.iter().filter_map(|it| match it {
        shotbook_plan::Quantity::Sum { name, terms } => Some((name.as_str(), &terms[..])),
        _ => None,
    });
    let energy = (EnergyTally::LABEL, &call.hamiltonian[..]);
    (!energy.1.is_empty()).then_some(energy).into_iter().chain(named)
}

fn check(shots: &OpenedShots, call: &EstimateShots) -> Result<(), Fault> {
    let width = shots.file.num_qubits;
    let mut strings = call.observables.iter().chain(sums(call).flat_map(|it| it.1));
    if let Some(wrong) = strings.find(|it| it.pauli.num_qubits() != width) {
        let qubits = wrong.pauli.num_qubits();
        let cause = format!("{:?} is for {qubits} qubits, but the shots have {width}", wrong.label);
        return Err(FaultKind::BadInput.because(cause));
    }
    if call.estimator == Estimator::Matched
        || shots.design.or(call.design).is_some_and(|it| it.uniform)
    {
        return Ok(());
    }
    let cause = format!("the {} estimator needs shots in uniformly random bases", call.estimator);
    let cause = match shots.imported {
        true => format!(
            "{cause}, and these settings are too few, or too uneven in their bases or their shots"
        ),
        false => cause,
    };
    Err(FaultKind::BadInput.because(cause).with_help("use the matched estimator"))
}

fn tally(
    call: &EstimateShots,
    strings: &[Observable],
    shots: u64,
    repeats: f64,
) -> Result<Tally, Fault> {
    let tally = Tally::new(strings, call.estimator, call.calibration.as_ref(), shots)
        .and_then(|tally| tally.by_method(call.method.unwrap_or(MethodVersion::LATEST)))
        .map_err(refused)?
        .repeating(repeats);
    Ok(call.miss_rate.into_iter().filter(|rate| !rate.is_nan()).fold(tally, Tally::missing_with))
}

fn refused(error: EstimateError) -> Fault {
    FaultKind::BadInput.because(&error).with_help(error.help())
}
