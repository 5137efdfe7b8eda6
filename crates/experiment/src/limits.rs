//! How much one experiment may ask for. Each bound is checked before the work that it guards.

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

/// Bytes in any one file that a user names, other than a circuit or an initial state.
pub const MAX_FILE_BYTES: u64 = 16 << 20;

/// Bytes in an OpenQASM file, and in a plan's canonical text.
pub const MAX_CIRCUIT_BYTES: u64 = shotbook_qasm::limits::MAX_FILE_BYTES as u64;

/// Qubits in an initial state, which travels in the plan.
pub(crate) const MAX_STATE_QUBITS: usize = 24;

/// Bytes in the file of an initial state: its amplitudes, and room for any header.
pub(crate) const MAX_STATE_BYTES: u64 = (16 << MAX_STATE_QUBITS) + (1 << 16);

/// Bytes of initial states after which an experiment loads no further run.
pub(crate) const MAX_TOTAL_STATE_BYTES: u64 = 1 << 30;

/// Bytes in a file of another tool's shots, and in each array that it unpacks to.
pub const MAX_IMPORT_BYTES: u64 = 1 << 30;

/// Shots times qubits in a dataset that is imported, or exported as arrays.
pub const MAX_IMPORT_CELLS: u64 = 1 << 28;

/// Lists and mappings inside one another, counted through aliases.
pub(crate) const MAX_NESTING: usize = 32;

/// Values in a YAML or JSON file once its aliases are written out. Long text counts once more for
/// every 64 bytes.
pub(crate) const MAX_VALUES: usize = 2_000_000;

/// Runs in one experiment.
pub const MAX_RUNS: usize = 1_000;

/// Observables in one run or one file.
pub const MAX_OBSERVABLES: usize = 100_000;

/// The sum of a Hamiltonian's absolute coefficients, so that the cube of its error stays finite.
pub const MAX_HAMILTONIAN_WEIGHT: f64 = 1e50;

/// Observables in all the runs of an experiment together.
pub(crate) const MAX_TOTAL_OBSERVABLES: usize = 1_000_000;

/// Gates after which an experiment loads no further run.
pub(crate) const MAX_TOTAL_GATES: usize = 5_000_000;

/// Tags on one run, the experiment's default tags included.
pub const MAX_TAGS: usize = 100;

/// Characters in a name, a phase or a tag.
pub const MAX_LABEL_CHARS: usize = 200;

/// Points in one sweep.
pub(crate) const MAX_POINTS: usize = 100_000;

/// Bytes in a sweep's `context`, as JSON.
pub(crate) const MAX_CONTEXT_BYTES: usize = 1 << 14;
