//! The state that a plan would prepare without noise, as the target of a fidelity.

use shotbook_shadows::{Observable, Target};
use shotbook_sim::NoiseModel;

use crate::{Backend, Plan, PlanError};

/// Smaller expectations are rounding.
const NEGLIGIBLE: f64 = 1e-12;

impl Plan {
    /// The state before the final measurements, if it is a stabilizer state or a small one.
    pub fn target(&self) -> Result<Target, PlanError> {
        let (circuit, num_qubits) = (self.circuit.circuit()?, self.num_qubits());
        if self.initial_state.is_none()
            && let Some(generators) = shotbook_sim::stabilizers(circuit)
        {
            return Ok(Target::Stabilizers(generators));
        }
        if num_qubits > Target::MAX_DENSE_QUBITS {
            return Err(PlanError::WideTarget(num_qubits));
        }
        let strings = Target::all_strings(num_qubits);
        let values = self.noiseless().prepare()?.expectations(&strings)?;
        let present = strings.into_iter().zip(values).filter(|(_, v)| v.abs() > NEGLIGIBLE);
        let target =
            Target::Expectations(present.map(|(p, v)| Observable::new("", p, v)).collect());
        target.check(num_qubits).map_err(|_| PlanError::MixedTarget)?;
        Ok(target)
    }

    /// Fails as [`Self::target`] would, without simulating a circuit that is not dynamic.
    pub(crate) fn check_target(&self) -> Result<(), PlanError> {
        if self.num_qubits() <= Target::MAX_DENSE_QUBITS && !self.circuit.circuit()?.is_dynamic() {
            return Ok(());
        }
        self.target().map(drop)
    }

    /// Whether both are known to prepare one state: by their text, or because both are targets.
    pub fn prepares_same_state(&self, other: &Self) -> bool {
        if self.circuit == other.circuit && self.initial_state == other.initial_state {
            return true;
        }
        let agree = || {
            let (_, target) = (self.target().ok()?, other.target().ok()?);
            let paulis: Vec<_> = target.strings().iter().map(|s| s.pauli.clone()).collect();
            let ours = self.noiseless().prepare().ok()?.expectations(&paulis).ok()?;
            let mut pairs = target.strings().iter().zip(ours);
            Some(pairs.all(|(theirs, ours)| (theirs.coefficient - ours).abs() < 1e-9))
        };
        agree().unwrap_or(false)
    }

    /// The plan without its noise, on the engine that suits it then.
    #[must_use]
    pub fn noiseless(&self) -> Self {
        Self {
            noise: NoiseModel::default(),
            backend: Backend::Simulator,
            zne: None,
            ..self.clone()
        }
    }
}
