//! A circuit's final state, and the shots and exact values that come from it.

use std::convert::identity;
use std::fmt;
use std::ops::Range;

use shotbook_circuit::Circuit;
use shotbook_shadows::{PauliString, ShotBlock};

use crate::readout::misread;
use crate::statevector::Statevector;
use crate::stream::{Draw, Purpose, Streams};
use crate::{Engine, NoiseModel, Seed, SimError};

/// A circuit that has been evolved once and can be measured any number of times.
///
/// Large jobs run on rayon's current pool and small ones on the calling thread.
pub struct Prepared {
    state: Statevector,
    noise: NoiseModel,
}

impl Prepared {
    /// Evolves |0...0> through the circuit, and reserves the memory that sampling needs.
    pub fn new(circuit: &Circuit, noise: &NoiseModel, engine: Engine) -> Result<Self, SimError> {
        let num_qubits = circuit.num_qubits();
        noise.check(num_qubits)?;
        let state = match engine {
            Engine::Statevector => Statevector::evolve(circuit),
        };
        Ok(Self {
            state: state.ok_or(SimError::OutOfMemory { engine, num_qubits })?,
            noise: noise.clone(),
        })
    }

    /// The circuit's width.
    pub fn num_qubits(&self) -> usize {
        self.state.num_qubits()
    }

    /// The shots with these indices, each in uniformly random bases and with readout error.
    ///
    /// The shots of one call share work, so a few long ranges are faster than many short ones.
    /// [`Engine::memory_needed`] covers one call at a time. Each call that overlaps another takes
    /// the room of one more state.
    ///
    /// # Panics
    /// If calls overlap and the system refuses that room.
    pub fn shadows(&self, seed: Seed, shots: Range<u64>) -> ShotBlock {
        let width = self.num_qubits();
        let [for_bases, for_outcomes, for_readout] =
            [Purpose::Bases, Purpose::Outcomes, Purpose::Readout]
                .map(|purpose| Streams::new(seed, purpose));
        Statevector::batching(width).collect(width, shots, |batch| {
            let bases = for_bases.rows(batch.clone(), width, Draw::basis);
            let draws = for_outcomes.rows(batch.clone(), width, identity);
            let mut outcomes = self.state.measure(&bases, &draws);
            misread(self.noise.readout(), &for_readout, batch, &mut outcomes);
            ShotBlock::from_rows(width, &bases, &outcomes).expect("every row is whole")
        })
    }

    /// The exact expectation value, which readout error does not touch.
    ///
    /// # Panics
    /// If the string and the circuit differ in width.
    pub fn expectation(&self, pauli: &PauliString) -> f64 {
        assert_eq!(pauli.num_qubits(), self.num_qubits(), "one letter per qubit");
        self.state.expectation(pauli)
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("num_qubits", &self.num_qubits())
            .field("noise", &self.noise)
            .finish_non_exhaustive()
    }
}
