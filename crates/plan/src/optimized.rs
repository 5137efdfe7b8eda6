//! `scheme: optimized`: what a run tells the planner of splittings, and the plans that are at hand.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use shotbook_circuit::Operation;
use shotbook_names::Digest;
use shotbook_shadows::{Prior, Splitting};
use shotbook_sim::Engine;
use shotbook_splitting::Request;

use crate::{Backend, InitialState, PlanError, Run, Scheme};

/// The widest circuit whose state is computed for `prior: ideal`.
pub(crate) const MAX_IDEAL_QUBITS: usize = 24;

/// Planning takes seconds, and the runs of a file or a loop mostly share one plan.
static RECENT: Mutex<VecDeque<(Digest, Splitting)>> = Mutex::new(VecDeque::new());
const KEPT: usize = 4;

impl Run {
    /// The splitting for its Hamiltonian: its plan's own, or else a new one by the prior that the plan
    /// asks for.
    pub fn splitting(&self) -> Result<Splitting, PlanError> {
        let wanted = self.plan.splitting().cloned().unwrap_or_default();
        if wanted.num_qubits() > 0 {
            return Ok(wanted);
        }
        let mut request = Request::new(&self.hamiltonian);
        request.max_settings = wanted.parts().max_settings;
        request.flip_chance = self.flip_chance()?;
        let is_ideal = wanted.parts().prior == Prior::Ideal;
        let source = is_ideal.then(|| {
            (self.plan.circuit.sha256(), self.plan.initial_state.as_ref().map(InitialState::sha256))
        });
        let key = Digest::of_json(&(&self.hamiltonian, &wanted, request.flip_chance, source));

        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, splitting)) = recent().iter().find(|(known, _)| *known == key) {
            return Ok(splitting.clone());
        }
        let state = is_ideal.then(|| self.ideal_state()).transpose()?;
        request.state = state.as_deref();
        let splitting = shotbook_splitting::plan(request)?;
        let mut recent = recent();
        recent.truncate(KEPT - 1);
        recent.push_front((key, splitting.clone()));
        Ok(splitting)
    }

    /// Plans a splitting that is only asked for.
    pub(crate) fn settle_splitting(&mut self) -> Result<(), PlanError> {
        if self.plan.splitting().is_some() {
            self.plan.scheme = Scheme::Optimized(self.splitting()?);
        }
        Ok(())
    }

    fn ideal_state(&self) -> Result<Vec<num_complex::Complex64>, PlanError> {
        let mut plan = self.plan.noiseless();
        plan.backend = Backend::Engine(Engine::Statevector);
        if plan.num_qubits() > MAX_IDEAL_QUBITS {
            return Err(PlanError::IdealPrior);
        }
        plan.prepare()?.amplitudes().ok_or(PlanError::IdealPrior)
    }

    /// Roughly how often noise changes a qubit's outcome: its readout error, and its part of the gates'.
    /// It has two digits, so that similar runs share a plan.
    fn flip_chance(&self) -> Result<f64, PlanError> {
        let noise =
            if self.plan.device().is_some() { &self.checks.noise } else { &self.plan.noise };
        let misread =
            noise.readout().iter().map(|it| (it.flip_0_to_1.get() + it.flip_1_to_0.get()) / 2.0);
        let of_gates = self.plan.circuit.circuit()?.walk().map(|operation| match operation {
            Operation::Gate(gate) => 1.0 - noise.gate_fidelity(gate),
            _ => 0.0,
        });
        let chance = misread.chain(of_gates).sum::<f64>() / self.plan.num_qubits() as f64;
        Ok(format!("{chance:.1e}").parse().unwrap_or(0.0))
    }
}

impl crate::Plan {
    /// That of `scheme: optimized`.
    pub fn splitting(&self) -> Option<&Splitting> {
        if let Scheme::Optimized(splitting) = &self.scheme { Some(splitting) } else { None }
    }

    pub(crate) fn check_splitting(&self) -> Result<(), PlanError> {
        match self.splitting().map(Splitting::num_qubits) {
            Some(width) if ![0, self.num_qubits()].contains(&width) => {
                Err(PlanError::Malformed("`plan.scheme`"))
            }
            _ => Ok(()),
        }
    }
}
