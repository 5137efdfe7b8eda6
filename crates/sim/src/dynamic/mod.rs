//! Runs a circuit, with its measurements, resets and control flow, on any engine's [`State`].
//!
//! [`program`] compiles the circuit and [`cursor`] interprets it up to each point where chance
//! decides. There [`sample`] draws an outcome for each shot, and [`exact`] follows both. A static
//! circuit is the case in which there is no such point. Gate noise on a pure state adds points of its
//! own, which [`trajectory`] describes.

mod action;
mod cursor;
mod exact;
mod program;
mod sample;
mod trajectory;

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;
use shotbook_circuit::{Circuit, Operation};
use shotbook_shadows::{PauliString, ShotBlock};

use crate::batch::Batching;
use crate::ending::{Ending, Rows};
use crate::state::State;
use crate::{Amplitudes, Engine, NoiseModel, SimError};
use cursor::{Cursor, Stop};
use program::{Collapse, Program, Step};

/// The gates before the first step run only once, so they are compiled this many at a time.
const GATES_AT_ONCE: usize = 1 << 14;

/// A circuit that has been run as far as all its shots agree.
pub(crate) struct Checkpoint<S: State> {
    num_qubits: usize,
    shape: S::Shape,
    program: Program<S>,
    state: S,
    cursor: Cursor,
    /// How many branches may have a state of their own at one time; at least 1.
    room: usize,
}

/// A [`Checkpoint`] of any engine.
pub(crate) trait Simulation: Send + Sync {
    fn shots(&self, ending: &Ending, shots: Range<u64>) -> Result<ShotBlock, SimError>;

    /// The shots with these indices, of which there are no more than in one batch.
    fn rows(&self, ending: &Ending, shots: &[u64]) -> Result<Rows, SimError>;

    fn expectations(&self, paulis: &[PauliString]) -> Result<Vec<f64>, SimError>;

    fn amplitudes(&self) -> Option<Vec<Complex64>>;

    /// That of the one state in which all shots end, if there is one.
    fn error_bound(&self) -> Option<f64>;
}

impl<S: State> Checkpoint<S> {
    /// `circuit` has had its final measurements removed.
    pub(crate) fn new(
        shape: S::Shape,
        circuit: &Circuit,
        initial: Option<&Amplitudes>,
        noise: &NoiseModel,
    ) -> Result<Self, SimError> {
        let num_qubits = circuit.num_qubits();
        let mut state = S::new(&shape, initial)?;
        let (actions, rest) = match needs_trajectories::<S>(noise) {
            true => (Vec::new(), circuit.operations()),
            false => action::leading(circuit.operations(), noise),
        };
        for actions in actions.chunks(GATES_AT_ONCE) {
            let gates = Vec::from_iter(action::compile::<S>(&shape, actions, noise).flatten());
            state.apply(&mut gates.iter());
            state.check()?;
        }
        let program = Program::compile(&shape, rest, noise);
        let mut cursor = Cursor::new(circuit.memory());
        loop {
            match cursor.advance(&program, &mut state)? {
                Stop::Turn => {}
                // Many files begin by resetting every qubit, which leaves nothing to chance.
                Stop::Collapse(reset @ Collapse { resets: true, qubit, .. }) => {
                    match state.chances(qubit) {
                        chances @ [_, 0.0] => {
                            cursor.resolve(reset, &mut state, chances, false, false)
                        }
                        _ => break,
                    }
                }
                Stop::Collapse(_) | Stop::Noise | Stop::End => break,
            }
        }
        Ok(Self { num_qubits, room: Self::room(&shape, circuit), shape, program, state, cursor })
    }

    /// See [`Engine::memory_needed`](crate::Engine::memory_needed).
    pub(crate) fn memory_needed(shape: &S::Shape, circuit: &Circuit, noise: &NoiseModel) -> u64 {
        /// Alignment, lists of batches and other small change.
        const SLACK: u64 = 1 << 20;
        /// What [`exact`] notes about its branches, or the scratch of small states in [`sample`].
        const BRANCHING_SLACK: u64 = 32 << 20;
        /// A step, its entries in the compiler's tables, and the spare capacity of their vectors.
        const BYTES_PER_STEP: u64 = 384;

        let (num_qubits, is_noisy) = (circuit.num_qubits(), needs_trajectories::<S>(noise));
        // A delay that relaxes can keep a measurement from being final.
        let is_dynamic = is_noisy || noise.idle().is_some() || circuit.is_dynamic();
        let num_bits: usize =
            circuit.registers().iter().map(|register| register.width as usize).sum();
        let batching = if is_dynamic { Batching::LARGE } else { S::batching(shape) };
        let Batching { shots, at_once } = batching.with_bits(num_qubits + num_bits);
        // Bases, draws, outcomes and bits, as they are drawn, as they are gathered and packed.
        let shot = 10 * num_qubits + 6 * num_bits + 48;
        let batch = (shots as u64).saturating_mul(shot as u64);
        let states = if S::IS_COPIED_TO_MEASURE { at_once as u64 } else { 1 };

        let copy =
            |operation: &Operation| 2 * size_of::<Operation>() + 4 * operation.qubits().len();
        let size = circuit.size() as u64 + waits(circuit, noise);
        let (compiled, branches) = if is_dynamic {
            let branches = Self::branch_bytes(shape, circuit)
                .saturating_mul(Self::room(shape, circuit) as u64);
            // Under noise, each qubit of a gate can add sites and a gate of its own.
            let operands =
                circuit.walk().map(|step| step.qubits().len() as u64).filter(|_| is_noisy);
            let pieces = size + 2 * (operands.sum::<u64>() + waits(circuit, noise));
            (
                pieces * (S::BYTES_PER_GATE + BYTES_PER_STEP),
                branches.saturating_add(BRANCHING_SLACK),
            )
        } else {
            (size.min(GATES_AT_ONCE as u64) * S::BYTES_PER_GATE, Self::memory_bytes(circuit))
        };
        let parts = [
            batch.saturating_mul(at_once as u64),
            S::bytes(shape).saturating_mul(states),
            S::shared_bytes(shape),
            circuit.walk().map(copy).sum::<usize>() as u64,
            compiled,
            branches,
        ];
        parts.into_iter().fold(SLACK, u64::saturating_add)
    }

    fn room(shape: &S::Shape, circuit: &Circuit) -> usize {
        const SPARE_BYTES: u64 = 256 << 20;
        const MAX_SPARE_BRANCHES: u64 = 1 << 14;
        1 + (SPARE_BYTES / Self::branch_bytes(shape, circuit)).min(MAX_SPARE_BRANCHES) as usize
    }

    fn branch_bytes(shape: &S::Shape, circuit: &Circuit) -> u64 {
        const BOOKKEEPING: u64 = 1 << 10;
        S::bytes(shape).saturating_add(Self::memory_bytes(circuit) + BOOKKEEPING)
    }

    /// The registers of a branch, and the values of them by which [`exact`] looks it up.
    fn memory_bytes(circuit: &Circuit) -> u64 {
        circuit.registers().iter().map(|register| 64 * (u64::from(register.width) + 2)).sum()
    }

    fn has_ended(&self) -> bool {
        self.cursor.place() == self.program.steps.len()
    }

    fn expectations_of(&self, state: &S, paulis: &[PauliString]) -> Vec<f64> {
        const BYTES_PER_TASK: u64 = 1 << 19;
        let per_task = (BYTES_PER_TASK / S::bytes(&self.shape)).max(1) as usize;
        paulis.par_iter().with_min_len(per_task).map(|pauli| state.expectation(pauli)).collect()
    }
}

impl<S: State> Simulation for Checkpoint<S> {
    fn shots(&self, ending: &Ending, shots: Range<u64>) -> Result<ShotBlock, SimError> {
        let width = self.num_qubits;
        let batching = if self.has_ended() { S::batching(&self.shape) } else { Batching::LARGE };
        batching.with_bits(width + ending.num_bits()).collect(width, shots, |batch| {
            let count = batch.size_hint().0 as u64;
            let rows = self.rows(ending, &Vec::from_iter(batch))?;
            Batching::small(width).collect(width, 0..count, |part| {
                Ok(ending.pack(&rows, part.start as usize..part.end as usize))
            })
        })
    }

    fn rows(&self, ending: &Ending, shots: &[u64]) -> Result<Rows, SimError> {
        match self.has_ended() {
            true => ending.measure(&self.state, self.cursor.memory(), shots.iter().copied()),
            false => sample::sample(self, ending, shots),
        }
    }

    fn expectations(&self, paulis: &[PauliString]) -> Result<Vec<f64>, SimError> {
        if self.has_ended() {
            return Ok(self.expectations_of(&self.state, paulis));
        }
        if self.program.steps.iter().any(|step| matches!(step, Step::Noisy(_))) {
            return Err(SimError::Unsuited {
                engine: S::ENGINE,
                what: "exact values under gate noise".into(),
            });
        }
        exact::expectations(self, paulis)
    }

    fn amplitudes(&self) -> Option<Vec<Complex64>> {
        self.has_ended().then(|| self.state.amplitudes())?
    }

    fn error_bound(&self) -> Option<f64> {
        self.has_ended().then(|| self.state.error_bound())
    }
}

/// An upper bound on the times that one qubit waits and relaxes, as they are written.
fn waits(circuit: &Circuit, noise: &NoiseModel) -> u64 {
    let Some(idle) = noise.idle() else { return 0 };
    let (width, is_scheduled) = (circuit.num_qubits(), idle.schedule.is_some());
    let most = |operation: &Operation| match operation {
        Operation::Delay { qubits, .. } => 2 * qubits.len(),
        _ if !is_scheduled => 0,
        // All qubits wait for control flow, and for the end of each block.
        Operation::Break | Operation::Continue => width,
        _ => operation.qubits().len() + 2 * width * operation.blocks().count(),
    };
    (width + circuit.walk().map(most).sum::<usize>()) as u64
}

/// A density matrix has gate noise in its gates. On a pure state it is left to chance.
fn needs_trajectories<S: State>(noise: &NoiseModel) -> bool {
    noise.gates().is_some() && S::ENGINE != Engine::DensityMatrix
}
