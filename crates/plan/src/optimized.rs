//! `scheme: optimized`: what a run tells the planner of splittings, and the plans that are at hand.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;
use shotbook_circuit::{Circuit, Gate, Instruction, Operation, Qubit};
use shotbook_names::Digest;
use shotbook_shadows::{
    Connectivity, Entangler, Entangling, Prior, ShotBlock, Splitting, SplittingParts,
};
use shotbook_sim::{Engine, NoiseModel, with_entangler};
use shotbook_splitting::{Knowledge, Request};
use shotbook_text::Diagnostic;

use crate::{Backend, InitialState, Limits, Plan, PlanError, Program, Run, Scheme};

/// The widest circuit whose state is computed for `prior: ideal`.
pub(crate) const MAX_IDEAL_QUBITS: usize = 24;

/// Planning takes seconds, and the runs of a file or a loop mostly share one plan.
static RECENT: Mutex<VecDeque<(Digest, Splitting)>> = Mutex::new(VecDeque::new());
const KEPT: usize = 4;

const FEW_SETTINGS: u64 = 20;

impl Run {
    /// The splitting for its Hamiltonian: its plan's own, or else a new one by the prior that the plan
    /// asks for. A pilot is simulated here and now.
    pub fn splitting(&self) -> Result<Splitting, PlanError> {
        let wanted = self.plan.splitting().cloned().unwrap_or_default();
        if wanted.num_qubits() > 0 {
            return Ok(wanted);
        }
        self.check_request()?;
        if wanted.parts().prior != Prior::Pilot {
            return self.planned(&wanted, None);
        }
        let pilot = self.plan.pilot().settle(&Limits::none())?;
        let shots =
            pilot.prepare()?.shots(pilot.measurement(), pilot.seed(), 0..pilot.shadow_size)?;
        self.planned(&wanted, Some(&shots))
    }

    /// The plan that follows from a device's shots of the [pilot](Plan::pilot).
    pub fn plan_after_pilot(&self, shots: &ShotBlock) -> Result<Plan, PlanError> {
        let wanted = self.plan.splitting().cloned().unwrap_or_default();
        Ok(Plan {
            scheme: Scheme::Optimized(self.planned(&wanted, Some(shots))?),
            ..self.plan.clone()
        })
    }

    /// Settles a settled run again after a `change` to its circuit or its keys. A splitting from
    /// `prior: auto` suits any state, and stays. Any other is planned anew.
    pub fn settle_after(
        mut self,
        change: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
        limits: &Limits,
    ) -> Result<Self, Diagnostic> {
        let for_a_state =
            self.plan.splitting().filter(|it| it.parts().prior != Prior::Auto).cloned();
        if let Some(parts) = for_a_state.as_ref().map(Splitting::parts) {
            self.plan.shadow_size += self.plan.pilot_shots();
            let wanted =
                Splitting::wanted(parts.prior, parts.max_settings, parts.entangling.clone());
            self.plan.scheme = Scheme::Optimized(wanted);
        }
        change(&mut self)?;
        if let Some(precision) = self.labels.precision.filter(|_| for_a_state.is_some()) {
            self.plan = self.plan.settle(limits)?;
            self.choose_shots(precision)?;
        }
        Ok(self.settle(limits)?)
    }

    /// Plans a splitting that is only asked for, unless that has to wait for a device's pilot.
    pub(crate) fn settle_splitting(&mut self) -> Result<(), PlanError> {
        if self.plan.splitting().is_none() {
            return Ok(());
        }
        self.plan = self.plan.as_requested().into_owned();
        self.set_pilot_aside()?;
        if self.plan.awaits_pilot() {
            return self.check_request();
        }
        self.plan.scheme = Scheme::Optimized(self.splitting()?);
        Ok(())
    }

    fn check_request(&self) -> Result<(), PlanError> {
        let mut request = Request::new(&self.hamiltonian);
        request.entangling = self.plan.splitting().and_then(|it| it.parts().entangling.as_ref());
        Ok(request.check()?)
    }

    fn planned(
        &self,
        wanted: &Splitting,
        pilot: Option<&ShotBlock>,
    ) -> Result<Splitting, PlanError> {
        let SplittingParts { prior, pilot_shots, max_settings, entangling, .. } = wanted.parts();
        let entangling = entangling.clone().map(|it| self.with_connectivity(it)).transpose()?;
        let mut request = Request::new(&self.hamiltonian);
        (request.max_settings, request.entangling) = (*max_settings, entangling.as_ref());
        request.flip_chance = self.flip_chance()?;
        request.gate_error = entangling.as_ref().map_or(0.0, |it| self.gate_error(it));

        let is_ideal = *prior == Prior::Ideal;
        let source = is_ideal.then(|| {
            (self.plan.circuit.sha256(), self.plan.initial_state.as_ref().map(InitialState::sha256))
        });
        let noise = (request.flip_chance, request.gate_error);
        let pilot_digest = pilot.map(|shots| Digest::of(&shots.to_text().1));
        let key =
            Digest::of_json(&(&self.hamiltonian, wanted, &entangling, noise, source, pilot_digest));
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, splitting)) = recent().iter().find(|(known, _)| *known == key) {
            return Ok(splitting.clone());
        }

        let state = is_ideal.then(|| self.ideal_state()).transpose()?;
        let known = state.as_deref().map(Knowledge::Amplitudes).or(pilot.map(Knowledge::Pilot));
        request.state = known.unwrap_or_default();
        let splitting =
            changed(&shotbook_splitting::plan(request)?, |it| it.pilot_shots = *pilot_shots)?;
        let mut recent = recent();
        recent.truncate(KEPT - 1);
        recent.push_front((key, splitting.clone()));
        Ok(splitting)
    }

    fn ideal_state(&self) -> Result<Vec<Complex64>, PlanError> {
        let mut plan = self.plan.noiseless();
        plan.backend = Backend::Engine(Engine::Statevector);
        if plan.num_qubits() > MAX_IDEAL_QUBITS {
            return Err(PlanError::IdealPrior);
        }
        plan.prepare()?.amplitudes().ok_or(PlanError::IdealPrior)
    }

    /// What is simulated, or what a device is expected to do.
    pub(crate) fn expected_noise(&self) -> &NoiseModel {
        if self.plan.device().is_some() { &self.checks.noise } else { &self.plan.noise }
    }

    /// Roughly how often noise changes a qubit's outcome: its readout error, and its part of the gates'.
    fn flip_chance(&self) -> Result<f64, PlanError> {
        let noise = self.expected_noise();
        let misread =
            noise.readout().iter().map(|it| (it.flip_0_to_1.get() + it.flip_1_to_0.get()) / 2.0);
        let of_gates = self.plan.circuit.circuit()?.walk().map(|operation| match operation {
            Operation::Gate(gate) => 1.0 - noise.gate_fidelity(gate),
            _ => 0.0,
        });
        Ok(two_digits(misread.chain(of_gates).sum::<f64>() / self.plan.num_qubits() as f64))
    }

    /// The mean over the coupled pairs, or over neighbours if any may be joined.
    fn gate_error(&self, entangling: &Entangling) -> f64 {
        let pairs = match &entangling.connectivity {
            Connectivity::Pairs(pairs) => pairs.clone(),
            _ => (1..self.plan.num_qubits() as u32).map(|qubit| [qubit - 1, qubit]).collect(),
        };
        let gates =
            pairs.iter().filter_map(|it| Instruction::new(Gate::Cx, it.map(Qubit), []).ok());
        let errors = gates.map(|gate| 1.0 - self.expected_noise().gate_fidelity(&gate));
        two_digits(errors.sum::<f64>() / pairs.len().max(1) as f64)
    }

    /// A calibration lists the pairs that its device couples. Until a layout is given it is not known
    /// which qubits a device will use, but those that the circuit joins will be next to each other.
    fn with_connectivity(&self, mut entangling: Entangling) -> Result<Entangling, PlanError> {
        if entangling.connectivity != Connectivity::Auto {
            return Ok(entangling);
        }
        let is_device = self.plan.device().is_some();
        let is_calibrated = if is_device {
            !self.plan.layout.is_empty()
        } else {
            self.labels.noise.device.is_some()
        };
        let mut pairs = BTreeSet::new();
        if let Some(gates) = self.expected_noise().gates().filter(|_| is_calibrated) {
            let lengths = gates.thermal.iter().flat_map(|it| &it.gate_seconds.pairs);
            pairs.extend(gates.depolarizing.pairs.iter().chain(lengths).map(|&(pair, _)| pair));
        }
        if is_device && pairs.is_empty() {
            pairs.extend(self.plan.circuit.circuit()?.walk().filter_map(
                |operation| match operation {
                    Operation::Gate(gate) => {
                        Some(<[Qubit; 2]>::try_from(gate.qubits()).ok()?.map(|it| it.0))
                    }
                    _ => None,
                },
            ));
        }
        let pairs = BTreeSet::from_iter(pairs.into_iter().map(|[a, b]| [a.min(b), a.max(b)]));
        entangling.connectivity = match is_device || is_calibrated {
            true => Connectivity::Pairs(pairs.into_iter().collect()),
            false => Connectivity::All,
        };
        Ok(entangling)
    }
}

impl Plan {
    /// That of `scheme: optimized`.
    pub fn splitting(&self) -> Option<&Splitting> {
        if let Scheme::Optimized(splitting) = &self.scheme { Some(splitting) } else { None }
    }

    /// Whether its settings have gates of their own, so that a shot's bases do not say what it measures.
    pub fn entangles(&self) -> bool {
        self.splitting().is_some_and(Splitting::entangles)
    }

    /// What a reader must know of those gates, if they have noise.
    pub fn entangling_note(&self) -> Option<String> {
        let has_gates = self.splitting()?.most_two_qubit_gates() > 0;
        let is_noisy = self.device().is_some() || self.noise.gates().is_some();
        let note =
            "the settings' own gates have noise, which moves the estimates as the circuit's does";
        (has_gates && is_noisy && self.zne.is_none()).then(|| note.into())
    }

    /// What a reader must know if it has too few settings for their spread to be judged.
    pub fn few_settings_note(&self) -> Option<String> {
        let (groups, settings) = (
            self.splitting()?.parts().groups.len(),
            self.shadow_size.div_ceil(self.shots_per_setting.get()),
        );
        (groups > 1 && settings < FEW_SETTINGS).then(|| {
            format!("with fewer than {FEW_SETTINGS} settings, the energy's interval may hold less often than 95%; raise `shots` or lower `shots_per_setting`")
        })
    }

    /// Its circuit and then a setting's gates, as a device gets them at this plan's noise factor.
    pub fn circuit_ending_in(&self, entangler: &Entangler) -> Result<Program, PlanError> {
        if entangler.is_empty() {
            return Ok(self.circuit.clone());
        }
        let factor = self.splitting().and_then(|it| it.parts().noise_factor).unwrap_or(1);
        Ok(Program::new(with_entangler(self.circuit.circuit()?, entangler, factor, true)))
    }

    /// Its circuit with the gates of all settings, which joins every qubit that any of them does.
    pub fn with_all_entanglers(&self) -> Result<Circuit, PlanError> {
        let mut seen = std::collections::HashSet::new();
        let mut all = Entangler::default();
        for group in self.splitting().iter().flat_map(|it| &it.parts().groups) {
            all.gates.extend(group.entangler.gates.iter().filter(|&&gate| seen.insert(gate)));
        }
        Ok(with_entangler(self.circuit.circuit()?, &all, 1, false))
    }

    pub(crate) fn check_splitting(&self) -> Result<(), PlanError> {
        match self.splitting().map(Splitting::num_qubits) {
            Some(width) if ![0, self.num_qubits()].contains(&width) => Err(MALFORMED),
            _ => Ok(()),
        }
    }

    /// Changes its splitting, if it has one.
    pub(crate) fn change_splitting(
        &mut self,
        change: impl FnOnce(&mut SplittingParts),
    ) -> Result<(), PlanError> {
        if let Scheme::Optimized(splitting) = &mut self.scheme {
            *splitting = changed(splitting, change)?;
        }
        Ok(())
    }
}

const MALFORMED: PlanError = PlanError::Malformed("`plan.scheme`");

fn changed(
    splitting: &Splitting,
    change: impl FnOnce(&mut SplittingParts),
) -> Result<Splitting, PlanError> {
    splitting.changed(change).map_err(|_| MALFORMED)
}

/// So that similar runs share a plan, and no digest depends on a last bit.
pub(crate) fn two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(0.0)
}
