//! What a reader must know of a dataset that was stored with a fault. Its manifest stays as it is.

use shotbook_shadows::{Estimate, Estimator, MethodVersion, Tally};

use crate::Manifest;

const NO_RELAXATION: &str = "no qubit relaxed during the circuit's delays";
const EMPTY_MEDIAN: &str = "this may be the median of empty groups; use `matched`";

impl Manifest {
    /// The stored estimates as they are to be shown, each with its warning.
    pub fn estimates(&self) -> Vec<Estimate> {
        let mut estimates = self.findings.estimates.clone();
        if self.findings.estimator == Estimator::MedianOfMeans
            && self.findings.method == MethodVersion::first()
        {
            let is_suspect = |it: &Estimate| {
                it.value.is_some() && (it.value == Some(0.0) || it.shots < Tally::GROUPS)
            };
            for estimate in estimates.iter_mut().filter(|it| is_suspect(it)) {
                estimate.warning = Some(EMPTY_MEDIAN.into());
            }
        }
        self.add_warnings(&mut estimates);
        estimates
    }

    /// Puts a fault of the shots themselves beside any `estimates` that were made from them.
    pub fn add_warnings(&self, estimates: &mut [Estimate]) {
        let of_delays = self.has_delays_without_effect().then(|| NO_RELAXATION.to_owned());
        let of_gates = self.own_plan().and_then(|plan| plan.entangling_note());
        for fault in of_delays.into_iter().chain(of_gates) {
            for estimate in estimates.iter_mut() {
                estimate.warning = Some(match &estimate.warning {
                    Some(other) => format!("{other}; {fault}"),
                    None => fault.clone(),
                });
            }
        }
    }

    /// Whether it was drawn with T1 and T2 at hand that its delays did not use.
    fn has_delays_without_effect(&self) -> bool {
        self.own_plan().is_some_and(|plan| {
            let is_thermal = plan.noise.gates().is_some_and(|gates| gates.thermal.is_some());
            let has_times = is_thermal || self.noise_source.device.is_some();
            has_times
                && plan.noise.idle().is_none()
                && plan.device().is_none()
                // Searching the text spares parsing nearly every circuit.
                && plan.circuit.qasm().contains("delay[")
                && plan.circuit.circuit().is_ok_and(|it| it.delays().any(|it| it.value() > 0.0))
        })
    }
}
