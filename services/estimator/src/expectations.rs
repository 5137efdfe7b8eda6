//! Observables and sums of them, from any rows of a shot file.

use std::ops::Range;

use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::OpenedShots;
use shotbook_shadows::{Estimate, Estimator, Fit, Observable, Physical};

use crate::passes::{FirstPass, SecondPass, sums};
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

    let mut call = call.clone();
    call.has_uneven_folds |= shots.has_uneven_folds;
    blocking(move || {
        let lengths = found.chunks(factors.len());
        Ok(lengths.map(|at_each| extrapolate_all(&call, &factors, at_each)).collect())
    })
    .await
}

/// `at_each` has the estimates of each noise factor.
pub(crate) fn extrapolate_all(
    call: &EstimateShots,
    factors: &[u32],
    at_each: &[Vec<Estimate>],
) -> Vec<Estimate> {
    let singles = call.observables.iter().map(std::slice::from_ref);
    let extrapolate = |(place, terms): (usize, &[Observable])| {
        let pairs = factors.iter().zip(at_each);
        let raw = Vec::from_iter(pairs.map(|(&factor, all)| (factor.into(), all[place].clone())));
        extrapolated(&raw, call.fit, Physical::of_terms(terms), call.has_uneven_folds)
    };
    singles.chain(sums(call).map(|(_, terms)| terms)).enumerate().map(extrapolate).collect()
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

    let (mut asked, rows) = (call.clone(), ranges.clone());
    asked.splitting = shots.splitting.clone().or(asked.splitting);
    let passes = blocking(move || {
        let begin = |rows: Range<u64>| {
            Ok((rows.clone(), FirstPass::new(&asked, rows.end - rows.start, repeats)?))
        };
        rows.into_iter().map(begin).collect()
    });
    let passes = fold(bus, shots, passes.await?, FirstPass::add).await?;
    let finish = move |mut pass: FirstPass| {
        if doubts_bases {
            pass.check_bases()?;
        }
        Ok(pass.finish(truncation))
    };
    let mut passes: Vec<SecondPass> =
        blocking(move || passes.into_iter().map(finish).collect()).await?;
    if sums(call).next().is_some() {
        passes =
            fold(bus, shots, ranges.into_iter().zip(passes).collect(), SecondPass::add).await?;
    }
    Ok(passes.into_iter().map(|pass| pass.finish(call, truncation)).collect())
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
