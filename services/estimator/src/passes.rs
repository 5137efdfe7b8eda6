//! The two passes that turn shots into observables and sums, wherever the shots come from.

use shotbook_bus::{Fault, FaultKind};
use shotbook_plan::Quantity;
use shotbook_proto::estimator::EstimateShots;
use shotbook_shadows::{
    EnergyTally, Estimate, EstimateError, MethodVersion, Observable, ShotBlock, SplitTally, Tally,
};

use crate::expectations::extrapolate_all;
use crate::stream::damaged;

/// The observables, the energy and the named sums of a call, from shots in memory. The call's
/// `source` is not used.
///
/// `parts` has the shots of each of the noise `factors`, or one block if there are none.
pub fn estimate_in_memory(
    call: &EstimateShots,
    factors: &[u32],
    parts: &[ShotBlock],
) -> Result<Vec<Estimate>, Fault> {
    if call.quantities.iter().any(|it| !matches!(it, Quantity::Sum { .. })) {
        return Err(FaultKind::BadInput
            .because("entropies and fidelities are estimated from stored shots only")
            .with_help("name a `study` to keep the shots in"));
    }
    let repeats = call.design.map_or(1.0, |design| design.shots_per_setting);
    let mut at_each = Vec::new();
    for shots in parts {
        let mut first = FirstPass::new(call, shots.len() as u64, repeats)?;
        first.add(shots)?;
        let mut second = first.finish(call.truncation);
        second.add(shots)?;
        at_each.push(second.finish(call, call.truncation));
    }
    Ok(match factors {
        [] => at_each.concat(),
        _ => extrapolate_all(call, factors, &at_each),
    })
}

/// Counts each Pauli string.
pub(crate) struct FirstPass {
    observables: Tally,
    sums: Vec<SumTally<Tally>>,
}

/// Finds the spread of each sum, which needs the means of its terms.
pub(crate) struct SecondPass {
    observables: Vec<Estimate>,
    sums: Vec<SumTally<EnergyTally>>,
}

enum SumTally<T> {
    /// From the means of its terms.
    ByTerms(T),
    /// The one that the shots were optimized for, which the first pass finishes.
    Split(Box<SplitTally>),
}

impl FirstPass {
    /// For so many `shots`, of which `repeats` in a row share their bases.
    pub(crate) fn new(call: &EstimateShots, shots: u64, repeats: f64) -> Result<Self, Fault> {
        let (calibration, miss_rate) =
            (call.calibration.as_ref(), call.miss_rate.filter(|it| !it.is_nan()));
        let tally = |strings: &[Observable]| {
            let tally = match call.splitting.as_ref().filter(|it| it.entangles()) {
                Some(splitting) => Tally::of_splitting(strings, splitting, calibration)?,
                None => Tally::new(strings, call.estimator, calibration, shots)?,
            };
            let tally =
                tally.by_method(call.method.unwrap_or(MethodVersion::LATEST))?.repeating(repeats);
            Ok(miss_rate.into_iter().fold(tally, Tally::missing_with))
        };
        let sum = |(_, terms): (&str, &[Observable])| {
            if let Some(splitting) = &call.splitting
                && let Some(split) = SplitTally::new(splitting, terms, calibration, repeats as u64)?
            {
                return Ok(SumTally::Split(
                    miss_rate.into_iter().fold(split, SplitTally::missing_with).into(),
                ));
            }
            tally(terms).map(SumTally::ByTerms)
        };
        Ok(Self {
            observables: tally(&call.observables).map_err(refused)?,
            sums: sums(call).map(sum).collect::<Result<_, _>>().map_err(refused)?,
        })
    }

    pub(crate) fn add(&mut self, block: &ShotBlock) -> Result<(), Fault> {
        self.observables.try_add(block).map_err(damaged)?;
        let add = |sum: &mut SumTally<Tally>| match sum {
            SumTally::ByTerms(tally) => tally.try_add(block),
            SumTally::Split(tally) => tally.try_add(block),
        };
        self.sums.iter_mut().try_for_each(add).map_err(damaged)
    }

    /// Fails if the bases were not as random as the estimator takes them to be.
    pub(crate) fn check_bases(&mut self) -> Result<(), Fault> {
        self.observables.check_bases().map_err(refused)?;
        self.sums
            .iter_mut()
            .filter_map(SumTally::by_terms)
            .try_for_each(Tally::check_bases)
            .map_err(refused)
    }

    pub(crate) fn finish(self, truncation: f64) -> SecondPass {
        let widened = |estimate: Estimate| {
            let weight = estimate.coefficient.abs();
            estimate.widened(truncation, weight)
        };
        let second = |sum| match sum {
            SumTally::ByTerms(terms) => SumTally::ByTerms(EnergyTally::new(terms)),
            SumTally::Split(tally) => SumTally::Split(tally),
        };
        SecondPass {
            observables: self.observables.finish().into_iter().map(widened).collect(),
            sums: self.sums.into_iter().map(second).collect(),
        }
    }
}

impl<T> SumTally<T> {
    fn by_terms(&mut self) -> Option<&mut T> {
        if let Self::ByTerms(tally) = self { Some(tally) } else { None }
    }
}

impl SecondPass {
    pub(crate) fn add(&mut self, block: &ShotBlock) -> Result<(), Fault> {
        self.sums
            .iter_mut()
            .filter_map(SumTally::by_terms)
            .try_for_each(|tally| tally.try_add(block).map_err(damaged))
    }

    pub(crate) fn finish(self, call: &EstimateShots, truncation: f64) -> Vec<Estimate> {
        let mut estimates = self.observables;
        for (sum, (name, terms)) in self.sums.into_iter().zip(sums(call)) {
            let weight: f64 = terms.iter().map(|term| term.coefficient.abs()).sum();
            // The constant term is not measured, and so not moved.
            let bias = truncation * Observable::varying_weight(terms) / weight;
            let estimate = match sum {
                SumTally::ByTerms(tally) => tally.finish(),
                SumTally::Split(tally) => tally.finish(),
            };
            estimates.push_mut(estimate.widened(bias, weight)).observable = name.into();
        }
        estimates
    }
}

/// The name and the terms of the energy, and of each named sum.
pub(crate) fn sums(call: &EstimateShots) -> impl Iterator<Item = (&str, &[Observable])> {
    let named = call.quantities.iter().filter_map(|it| match it {
        Quantity::Sum { name, terms } => Some((name.as_str(), &terms[..])),
        _ => None,
    });
    let energy = (EnergyTally::LABEL, &call.hamiltonian[..]);
    (!energy.1.is_empty()).then_some(energy).into_iter().chain(named)
}

pub(crate) fn refused(error: EstimateError) -> Fault {
    FaultKind::BadInput.because(&error).with_help(error.help())
}
