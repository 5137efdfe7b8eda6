//! From a plan that may have come from anywhere to one that can run.

use std::num::NonZeroU64;

use shotbook_circuit::Circuit;
use shotbook_sim::{Engine, EngineOptions, Exact, Prepared, SimError};

use crate::limits::{Limits, MAX_CIRCUIT_BYTES, MAX_DEVICE_BITS, MAX_MEM_SHOTS, MAX_SHOTS};
use crate::{Backend, InitialState, Plan, PlanError, Scheme};

impl Plan {
    /// Checks that the plan makes sense and fits the `limits`, and puts it in its one form: the
    /// canonical text, the measurements that its scheme wants, and its engine by name, with that
    /// engine's options alone. Settling it again changes nothing.
    pub fn settle(mut self, limits: &Limits) -> Result<Self, PlanError> {
        check_shots(self.stored_shots())?;
        self.check_zne()?;
        self.check_splitting()?;
        self.check_mitigations()?;
        self.engine_options.check()?;
        self.shots_per_setting = match (&self.scheme, NonZeroU64::new(self.shadow_size)) {
            (Scheme::Counts, _) | (_, None) => NonZeroU64::MIN,
            (_, Some(shots)) => self.shots_per_setting.min(shots),
        };
        self.settle_waiting()?;
        self.circuit = self.circuit.for_scheme(&self.scheme)?;
        self.settle_state()?;
        if self.device().is_some() {
            self.engine_options = EngineOptions::default();
            self.check_for_device()?;
        } else {
            self.backend = Backend::Engine(self.engine());
            self.engine_options.keep_for(self.engine());
            self.layout.clear();
            self.check_fit(limits)?;
        }
        // Gate definitions and loops are written out, so this can be far longer than the file.
        match self.circuit.qasm().len() as u64 {
            ..=MAX_CIRCUIT_BYTES => Ok(self),
            bytes => Err(PlanError::TextTooLong(bytes)),
        }
    }

    /// The engine that draws the shots, or would if the plan were not for a device. A settled plan
    /// names it, and any other parses its circuit.
    pub fn engine(&self) -> Engine {
        match self.backend {
            Backend::Engine(engine) => engine,
            // A circuit that does not parse never runs, so any engine will do for it.
            Backend::Simulator | Backend::Device(_) => {
                self.circuit.circuit().map_or(Engine::Statevector, |circuit| {
                    Engine::choose(circuit, self.initial_state.is_some(), &self.noise)
                })
            }
        }
    }

    /// The most by which truncation may move a Pauli string's expectation in its shots, if its
    /// engine truncates at all. A run that cannot keep this fails.
    pub fn truncation_bound(&self) -> Option<f64> {
        (self.device().is_none() && self.engine() == Engine::Mps)
            .then(|| self.engine_options.tolerance())
    }

    /// What its intervals are widened by, for each unit of coefficient. Rounding is not counted.
    pub fn widening(&self) -> f64 {
        self.truncation_bound().filter(|&bound| bound > EngineOptions::ROUNDING).unwrap_or(0.0)
    }

    /// What a reader must know of that widening, if there is any.
    pub fn truncation_note(&self) -> Option<String> {
        let bound = Some(self.widening()).filter(|&bound| bound > 0.0)?;
        Some(format!(
            "truncation may move each Pauli string by {bound:e}; the intervals include that"
        ))
    }

    /// The device that is to draw the shots, unless they are simulated.
    pub fn device(&self) -> Option<&str> {
        match &self.backend {
            Backend::Device(name) => Some(name),
            _ => None,
        }
    }

    /// The name of the device, or else of the engine.
    pub fn backend_name(&self) -> &str {
        self.device().unwrap_or_else(|| self.engine().name())
    }

    /// An upper bound on the engine's memory, in bytes. It saturates at `u64::MAX`.
    pub fn memory_needed(&self) -> Result<u64, PlanError> {
        let (engine, has_state, mut total) = (self.engine(), self.initial_state.is_some(), 0_u64);
        // A worker keeps the state of every noise factor.
        for plan in self.at_each_factor()? {
            let mut add = |circuit: &Circuit, has_state| {
                let (noise, options) = (&plan.noise, &plan.engine_options);
                let needed = engine.memory_needed_with(circuit, has_state, noise, options)?;
                total = total.saturating_add(needed);
                Ok::<_, SimError>(())
            };
            add(plan.circuit.circuit()?, has_state)?;
            if plan.entangles() {
                add(&plan.with_all_entanglers()?, has_state)?;
            }
        }
        Ok(total)
    }

    /// Does the work that all shots share. Settle the plan first: this checks no limits. It folds
    /// nothing either, so prepare a plan with `zne` [at each factor](Self::at_each_factor).
    pub fn prepare(&self) -> Result<Prepared, PlanError> {
        if self.device().is_some() {
            return Err(PlanError::NotSimulated);
        }
        let start = self.initial_state.as_ref().map(InitialState::amplitudes).transpose()?;
        let (circuit, options) = (self.circuit.circuit()?, &self.engine_options);
        if self.entangles() {
            return Ok(Prepared::for_entanglers(
                circuit,
                start,
                &self.noise,
                self.engine(),
                options,
            )?);
        }
        Ok(Prepared::with_options(circuit, start.as_ref(), &self.noise, self.engine(), options)?)
    }

    /// Has `ask` take exact values of its circuit, under its noise and within the `limits`.
    pub fn with_exact<T>(
        &self,
        limits: &Limits,
        ask: impl FnOnce(&mut Exact) -> Result<T, SimError>,
    ) -> Result<T, PlanError> {
        let start = self.initial_state.as_ref().map(InitialState::amplitudes).transpose()?;
        let mut exact = Exact::new(
            self.circuit.circuit()?,
            start.as_ref(),
            &self.noise,
            limits.memory.as_u64(),
        );
        exact.max_bond = self.engine_options.max_bond();
        Ok(ask(&mut exact)?)
    }

    /// Fails unless its engine can simulate it as it stands, within the `limits`.
    pub fn check_fit(&self, limits: &Limits) -> Result<(), PlanError> {
        let num_qubits = self.num_qubits();
        self.noise.check(num_qubits)?;
        self.engine().check(self.circuit.circuit()?, self.initial_state.is_some(), &self.noise)?;
        let (needed, limit) = (self.memory_needed()?, limits.memory.as_u64());
        // The need saturates, and then no limit is high enough.
        if needed > limit || needed == u64::MAX {
            return Err(PlanError::TooBig { engine: self.engine(), num_qubits, needed, limit });
        }
        Ok(())
    }

    fn check_for_device(&self) -> Result<(), PlanError> {
        let registers = self.circuit.circuit()?.registers().iter();
        let bits = self.num_qubits() as u64 + registers.map(|r| u64::from(r.width)).sum::<u64>();
        if self.initial_state.is_some() || !self.noise.is_noiseless() {
            Err(PlanError::OnlySimulated)
        } else if ![0, self.num_qubits()].contains(&self.layout.len()) {
            Err(PlanError::Malformed("`plan.layout`"))
        } else if self.total_shots() > MAX_DEVICE_BITS / bits {
            Err(PlanError::DeviceShots(MAX_DEVICE_BITS / bits))
        } else {
            Ok(())
        }
    }

    /// Fails if shots cannot be drawn because a delay's length is not known. Settling lets that
    /// pass, since such a run may still replay a dataset of release 1.
    pub fn check_delays(&self) -> Result<(), PlanError> {
        if self.noise.idle().is_some() {
            self.noise.check_delays(self.circuit.circuit()?)?;
        }
        Ok(())
    }

    /// The circuit still has its final measurements here.
    fn settle_waiting(&mut self) -> Result<(), PlanError> {
        let circuit = self.circuit.circuit()?;
        self.noise = std::mem::take(&mut self.noise).without_unused_idle(circuit);
        if self.scheme != Scheme::Counts {
            self.noise = std::mem::take(&mut self.noise).noting_measurements(circuit);
        }
        Ok(())
    }

    fn settle_state(&mut self) -> Result<(), PlanError> {
        let Some(state) = &self.initial_state else {
            return Ok(());
        };
        let (state, width) = state.settled()?;
        if width != self.num_qubits() {
            return Err(PlanError::StateWidth { width, num_qubits: self.num_qubits() });
        }
        self.initial_state = Some(state);
        Ok(())
    }
}

/// Fails unless a run may have so many shots.
pub fn check_shots(shots: u64) -> Result<(), PlanError> {
    match shots {
        0 => Err(PlanError::NoShots),
        1..=MAX_SHOTS => Ok(()),
        _ => Err(PlanError::TooManyShots(shots)),
    }
}

/// Fails unless a calibration may have so many shots for each state.
pub fn check_mem_shots(shots: u64) -> Result<(), PlanError> {
    match shots {
        1..=MAX_MEM_SHOTS => Ok(()),
        _ => Err(PlanError::MemShots(shots)),
    }
}
