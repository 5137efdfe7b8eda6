//! A circuit that is ready to be measured, and the shots and exact values that come from it.

use std::fmt;
use std::ops::Range;

use num_complex::Complex64;
use shotbook_circuit::Circuit;
use shotbook_shadows::{Observable, PauliString, ShotBlock};

use crate::dynamic::Simulation;
use crate::ending::Ending;
use crate::entangled::Stem;
use crate::job::Job;
use crate::mps::Truncation;
use crate::outputs::Outputs;
use crate::{Amplitudes, Bases, Engine, EngineOptions, Measurement, NoiseModel, Seed, SimError};

/// A circuit that has been evolved once, as far as all its shots agree, and can be measured any
/// number of times.
///
/// Large jobs run on rayon's current pool and small ones on the calling thread. The shots of one
/// call share work, so a few long ranges are faster than many short ones. Calls may overlap, but
/// [`Engine::memory_needed`] covers one at a time.
pub struct Prepared {
    num_qubits: usize,
    is_dynamic: bool,
    simulation: Box<dyn Simulation>,
    outputs: Outputs,
    noise: NoiseModel,
    /// Kept for settings that entangle.
    stem: Option<Stem>,
}

impl Prepared {
    /// Evolves `initial`, or else |0...0>, up to the first point where chance decides.
    ///
    /// An endless loop or a division by zero before that point is reported here.
    pub fn new(
        circuit: &Circuit,
        initial: Option<&Amplitudes>,
        noise: &NoiseModel,
        engine: Engine,
    ) -> Result<Self, SimError> {
        Self::with_options(circuit, initial, noise, engine, &EngineOptions::default())
    }

    /// The same, with values for the engine's [options](Engine::options).
    pub fn with_options(
        circuit: &Circuit,
        initial: Option<&Amplitudes>,
        noise: &NoiseModel,
        engine: Engine,
        options: &EngineOptions,
    ) -> Result<Self, SimError> {
        options.check()?;
        let num_qubits = circuit.num_qubits();
        check_fit(num_qubits, initial, noise)?;
        let (body, final_measurements) = noise.timed(circuit)?;
        engine.check(&body, initial.is_some(), noise)?;
        let (has_initial_state, truncation) = (initial.is_some(), Truncation::of(options));
        let simulation =
            Job { circuit: &body, has_initial_state, noise, truncation }.start(engine, initial)?;
        Ok(Self {
            num_qubits,
            is_dynamic: circuit.is_dynamic(),
            simulation,
            outputs: Outputs::new(circuit, &final_measurements),
            noise: noise.clone(),
            stem: None,
        })
    }

    /// The same for a circuit without final measurements, whose settings may
    /// [entangle](shotbook_shadows::Splitting::entangles).
    pub fn for_entanglers(
        circuit: &Circuit,
        initial: Option<Amplitudes>,
        noise: &NoiseModel,
        engine: Engine,
        options: &EngineOptions,
    ) -> Result<Self, SimError> {
        /// Up to this width the state is copied, so that the circuit is not evolved for each group.
        const COPIED_QUBITS: usize = 24;

        let mut prepared = Self::with_options(circuit, initial.as_ref(), noise, engine, options)?;
        let mut stem = Stem { circuit: circuit.clone(), initial, engine, options: options.clone() };
        let width = prepared.num_qubits;
        if width <= COPIED_QUBITS
            && !prepared.is_dynamic
            && noise.gates().is_none()
            && let Some(Ok(state)) = prepared.amplitudes().map(Amplitudes::new)
            && let Ok(no_gates) = Circuit::new(width)
        {
            (stem.circuit, stem.initial) = (no_gates, Some(state));
        }
        prepared.stem = Some(stem);
        Ok(prepared)
    }

    pub(crate) fn simulation(&self) -> &dyn Simulation {
        &*self.simulation
    }

    /// The circuit's width.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The shots with these indices, each in uniformly random bases and with readout error.
    ///
    /// The circuit's final measurements are ignored. The shots of a dynamic circuit have its output
    /// registers beside them, and those of a static one have none.
    pub fn shadows(&self, seed: Seed, shots: Range<u64>) -> Result<ShotBlock, SimError> {
        self.shots(Measurement::new(Bases::Uniform), seed, shots)
    }

    /// The shots with these indices of the circuit as it is written, with its output registers.
    ///
    /// Every qubit is measured in the Z basis at the end, with readout error, and the final
    /// measurements take their bits from those outcomes.
    pub fn counts(&self, seed: Seed, shots: Range<u64>) -> Result<ShotBlock, SimError> {
        self.shots(Measurement::new(Bases::AsWritten), seed, shots)
    }

    /// The exact expectation values before the final measurements, without readout error.
    ///
    /// For a dynamic circuit they are those of the mixture over all branches. What is cut off
    /// from it has a probability below 10^-12. Under gate noise only the density matrix has them.
    pub fn expectations(&self, paulis: &[PauliString]) -> Result<Vec<f64>, SimError> {
        let num_qubits = self.num_qubits;
        match paulis.iter().map(PauliString::num_qubits).find(|&found| found != num_qubits) {
            Some(found) => Err(SimError::ObservableWidth { found, num_qubits }),
            None => self.simulation.expectations(paulis),
        }
    }

    /// The [`expectations`](Self::expectations) times their coefficients, in the order of a run's
    /// estimates: each observable, and then the energy if there is a Hamiltonian.
    pub fn exact(
        &self,
        observables: &[Observable],
        hamiltonian: &[Observable],
    ) -> Result<Vec<f64>, SimError> {
        let asked = || observables.iter().chain(hamiltonian);
        let values = self.expectations(&Vec::from_iter(asked().map(|it| it.pauli.clone())))?;
        // Adding 0 turns -0 into 0.
        let mut values =
            Vec::from_iter(asked().zip(values).map(|(it, value)| it.coefficient * value + 0.0));
        if !hamiltonian.is_empty() {
            let energy = values.drain(observables.len()..).sum();
            values.push(energy);
        }
        Ok(values)
    }

    /// The one state that all shots end in, if the engine is the statevector. Bit k of an index is
    /// qubit k.
    pub fn amplitudes(&self) -> Option<Vec<Complex64>> {
        self.simulation.amplitudes()
    }

    /// The shots with these indices, measured in any way.
    pub fn shots(
        &self,
        measurement: Measurement,
        seed: Seed,
        shots: Range<u64>,
    ) -> Result<ShotBlock, SimError> {
        let num_qubits = self.num_qubits;
        let found = match measurement.bases {
            Bases::Cycle(cycle) if cycle.is_empty() => 0,
            Bases::Cycle(cycle) => cycle.num_qubits(),
            Bases::Drawn { splitting, .. } => splitting.num_qubits(),
            Bases::Uniform | Bases::AsWritten => num_qubits,
        };
        if found != num_qubits {
            return Err(SimError::BasesWidth { found, num_qubits });
        }
        let none = Outputs::default();
        let outputs = if self.is_dynamic || measurement.bases == Bases::AsWritten {
            &self.outputs
        } else {
            &none
        };
        let ending = Ending::new(num_qubits, measurement, outputs, &self.noise, seed);
        match (measurement.bases, &self.stem) {
            (Bases::Drawn { splitting, .. }, stem) if splitting.entangles() => {
                let stem = stem.as_ref().ok_or(SimError::NotForEntanglers)?;
                stem.shots(splitting, &self.noise, &ending, shots)
            }
            _ => self.simulation.shots(&ending, shots),
        }
    }
}

/// Fails unless the initial state and the noise are for a circuit of this width.
pub(crate) fn check_fit(
    num_qubits: usize,
    initial: Option<&Amplitudes>,
    noise: &NoiseModel,
) -> Result<(), SimError> {
    noise.check(num_qubits)?;
    match initial.map(Amplitudes::num_qubits).filter(|&found| found != num_qubits) {
        Some(found) => Err(SimError::InitialStateWidth { found, num_qubits }),
        None => Ok(()),
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("num_qubits", &self.num_qubits)
            .field("noise", &self.noise)
            .finish_non_exhaustive()
    }
}
