//! The two passes that turn shots into observables and sums, wherever the shots come from.

use shotbook_bus::{Fault, FaultKind};
use shotbook_plan::Quantity;
use shotbook_proto::estimator::EstimateShots;
use shotbook_shadows::{
    EnergyTally, Estimate, EstimateError, MethodVersion, Observable, ShotBlock, Tally,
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
    /// The terms of each sum.
    sums: Vec<Tally>,
}

/// Finds the spread of each sum, which needs the means of its terms.
pub(crate) struct SecondPass {
    observables: Vec<Estimate>,
    sums: Vec<EnergyTally>,
}

impl FirstPass {
    /// For so many `shots`, of which `repeats` in a row share their bases.
    pub(crate) fn new(call: &EstimateShots, shots: u64, repeats: f64) -> Result<Self, Fault> {
        let tally = |strings: &[Observable]| {
            let tally = Tally::new(strings, call.estimator, call.calibration.as_ref(), shots)
                .and_then(|tally| tally.by_method(call.method.unwrap_or(MethodVersion::LATEST)))
                .map_err(refused)?
                .repeating(repeats);
            let miss_rate = call.miss_rate.into_iter().filter(|rate| !rate.is_nan());
            Ok::<_, Fault>(miss_rate.fold(tally, Tally::missing_with))
        };
        Ok(Self {
            observables: tally(&call.observables)?,
            sums: sums(call).map(|(_, terms)| tally(terms)).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn add(&mut self, block: &ShotBlock) -> Result<(), Fault> {
        self.tallies().try_for_each(|tally| tally.try_add(block).map_err(damaged))
    }

    /// Fails if the bases were not as random as the estimator takes them to be.
    pub(crate) fn check_bases(&mut self) -> Result<(), Fault> {
        self.tallies().try_for_each(Tally::check_bases).map_err(refused)
    }

    pub(crate) fn finish(self, truncation: f64) -> SecondPass {
        let widened = |estimate: Estimate| {
            let weight = estimate.coefficient.abs();
            estimate.widened(truncation, weight)
        };
        SecondPass {
            observables: self.observables.finish().into_iter().map(widened).collect(),
            sums: self.sums.into_iter().map(EnergyTally::new).collect(),
        }
    }

    fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
        std::iter::once(&mut self.observables).chain(&mut self.sums)
    }
}

impl SecondPass {
    pub(crate) fn add(&mut self, block: &ShotBlock) -> Result<(), Fault> {
        self.sums.iter_mut().try_for_each(|tally| tally.try_add(block).map_err(damaged))
    }

    pub(crate) fn finish(self, call: &EstimateShots, truncation: f64) -> Vec<Estimate> {
        let mut estimates = self.observables;
        for (sum, (name, terms)) in self.sums.into_iter().zip(sums(call)) {
            let weight: f64 = terms.iter().map(|term| term.coefficient.abs()).sum();
            // The constant term is not measured, and so not moved.
            let bias = truncation * Observable::varying_weight(terms) / weight;
            estimates.push_mut(sum.finish().widened(bias, weight)).observable = name.into();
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

fn refused(error: EstimateError) -> Fault {
    FaultKind::BadInput.because(&error).with_help(error.help())
}
