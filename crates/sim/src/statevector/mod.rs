//! The dense engine: all 2^n amplitudes in double precision.
//!
//! Inside this module qubit 0 is the *highest* bit of an amplitude's index. Qubits are measured in
//! the order 0, 1, 2, ..., so each measurement then combines the two contiguous halves of a vector.
//! That order shows nowhere outside.

mod apply;
mod collapse;
mod expectation;
mod fuse;
mod memory;
mod simd;
mod tree;

use shotbook_circuit::Circuit;
use shotbook_shadows::{Basis, PauliString};

use crate::batch::Batching;
use crate::stream::Draw;
use memory::{Amplitudes, Workspace};

/// The widest state whose memory can be counted in a `u64`.
const MAX_QUBITS: usize = 58;

pub(crate) struct Statevector {
    num_qubits: usize,
    amplitudes: Amplitudes,
    workspace: Workspace,
}

impl Statevector {
    /// The circuit's final state, or `None` if the memory is refused.
    pub(crate) fn evolve(circuit: &Circuit) -> Option<Self> {
        let num_qubits = circuit.num_qubits();
        let len = 1usize.checked_shl(num_qubits.try_into().ok()?)?;
        let mut amplitudes = Amplitudes::zeroed(len)?;
        let workspace = Workspace::new(len)?;
        amplitudes[0].re = 1.0;
        fuse::for_each_unitary(circuit, |unitary| apply::apply(unitary, &mut amplitudes));
        Some(Self { num_qubits, amplitudes, workspace })
    }

    pub(crate) fn memory_needed(num_qubits: usize) -> u64 {
        /// Alignment, lists of tiles and other small change.
        const SLACK: u64 = 1 << 20;
        if num_qubits > MAX_QUBITS {
            return u64::MAX;
        }
        let state = memory::AMPLITUDE_BYTES << num_qubits;
        let batching = Self::batching(num_qubits);
        // A basis, a draw, an outcome and the packed result come to less than 8 bytes per qubit.
        let shot = 8 * num_qubits + tree::BYTES_PER_SHOT;
        let batch = (batching.shots * shot) as u64 + state;
        state + batching.at_once as u64 * batch + Workspace::spare_bytes(state) + SLACK
    }

    /// The shots of one batch share work, which pays once vectors cost more than bookkeeping.
    pub(crate) fn batching(num_qubits: usize) -> Batching {
        match num_qubits {
            ..=12 => Batching::small(num_qubits),
            _ => Batching { shots: 1 << 18, at_once: 1 },
        }
    }

    pub(crate) fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The outcome for each basis and draw. All three have a row per shot and a column per qubit.
    pub(crate) fn measure(&self, bases: &[Basis], draws: &[Draw]) -> Vec<bool> {
        tree::measure(&self.amplitudes, bases, draws, &self.workspace)
    }

    pub(crate) fn expectation(&self, pauli: &PauliString) -> f64 {
        expectation::expectation(&self.amplitudes, pauli)
    }
}

/// The bit of an amplitude's index that belongs to `qubit`, as a mask.
fn mask_of(qubit: usize, num_qubits: usize) -> usize {
    1 << (num_qubits - 1 - qubit)
}
