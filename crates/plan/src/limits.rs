//! How much one run may ask for. Each bound is checked before the work that it guards.

use bytesize::ByteSize;

/// The limits that depend on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most memory that simulating one plan may take.
    pub memory: ByteSize,
}

impl Limits {
    /// Limits for a machine that can spare this much `memory`.
    pub fn new(memory: ByteSize) -> Self {
        Self { memory }
    }

    /// Limits that refuse only a state which no machine could hold.
    pub fn none() -> Self {
        Self::new(ByteSize::pib(1))
    }
}

/// Shots in one run.
pub const MAX_SHOTS: u64 = 10_000_000_000;

/// Shots times qubits and classical bits in one run on a device, its calibration included.
pub(crate) const MAX_DEVICE_BITS: u64 = 1 << 25;

/// Bytes in a prompt.
pub const MAX_PROMPT_BYTES: usize = 1 << 18;

/// Calibration shots for each basis state.
pub const MAX_MEM_SHOTS: u64 = 1_000_000;

/// Qubits in one circuit, whatever the engine.
pub const MAX_QUBITS: usize = shotbook_circuit::Circuit::MAX_QUBITS;

/// Bytes in an OpenQASM file, and in a plan's canonical text.
pub const MAX_CIRCUIT_BYTES: u64 = shotbook_qasm::limits::MAX_FILE_BYTES as u64;

/// Qubits in an initial state, which travels in the plan.
pub const MAX_STATE_QUBITS: usize = 24;

/// Bytes in a file of another tool's shots, and in each array that it unpacks to.
pub const MAX_IMPORT_BYTES: u64 = 1 << 30;

/// Shots times qubits in a dataset that is imported, or exported as arrays.
pub const MAX_IMPORT_CELLS: u64 = 1 << 28;

/// Observables in one run or one file.
pub const MAX_OBSERVABLES: usize = 100_000;

/// The sum of a Hamiltonian's absolute coefficients, so that the cube of its error stays finite.
pub const MAX_HAMILTONIAN_WEIGHT: f64 = 1e50;

/// Tags on one run, the experiment's default tags included.
pub const MAX_TAGS: usize = 100;

/// Named sums, entropies and fidelities in one run or one request.
pub const MAX_QUANTITIES: usize = 1_000;

/// How many gates a gate may be folded into.
pub const MAX_NOISE_FACTOR: u32 = 99;

/// Operations in the circuits of all noise factors together.
pub const MAX_FOLDED_OPERATIONS: usize = 5_000_000;
