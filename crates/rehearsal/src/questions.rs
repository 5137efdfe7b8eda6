//! Estimates of a run's observables and energy from shots in memory.

use shotbook_shadows::{
    EnergyTally, Estimate, EstimateError, Estimator, Observable, ReadoutCalibration, ShotBlock,
    Splitting, Tally, Wanted,
};
use shotbook_text::Diagnostic;

/// How shots become estimates.
#[derive(Clone, Copy)]
pub(crate) struct Analysis<'a> {
    pub calibration: Option<&'a ReadoutCalibration>,
    pub miss_rate: f64,
    /// That of the shots' plan.
    pub splitting: Option<&'a Splitting>,
}

impl Analysis<'_> {
    pub(crate) const PLAIN: Self =
        Self { calibration: None, miss_rate: Estimate::MISS_RATE, splitting: None };

    /// One for each observable, and then the energy.
    pub(crate) fn estimate(
        self,
        wanted: Wanted,
        shots: &ShotBlock,
    ) -> Result<Vec<Estimate>, Diagnostic> {
        let mut estimates = self.each(wanted.observables, shots)?;
        if !wanted.hamiltonian.is_empty() {
            let mut energy = EnergyTally::new(self.tally(wanted.hamiltonian, shots)?);
            energy.try_add(shots).map_err(refused)?;
            estimates.push(energy.finish());
        }
        Ok(estimates)
    }

    pub(crate) fn each(
        self,
        list: &[Observable],
        shots: &ShotBlock,
    ) -> Result<Vec<Estimate>, Diagnostic> {
        self.tally(list, shots).map(Tally::finish)
    }

    fn tally(self, list: &[Observable], shots: &ShotBlock) -> Result<Tally, Diagnostic> {
        let tally = match self.splitting.filter(|it| it.entangles()) {
            Some(splitting) => Tally::of_splitting(list, splitting, self.calibration),
            None => Tally::new(list, Estimator::Matched, self.calibration, shots.len() as u64),
        };
        let mut tally = tally.map_err(refused)?.missing_with(self.miss_rate);
        tally.try_add(shots).map_err(refused).map(|()| tally)
    }
}

pub(crate) fn refused(error: EstimateError) -> Diagnostic {
    Diagnostic::new(error.to_string()).with_help(error.help())
}
