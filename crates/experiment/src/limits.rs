//! How much one experiment may ask for. Each bound is checked before the work that it guards.

use shotbook_plan::limits::MAX_STATE_QUBITS;
pub use shotbook_plan::limits::{
    Limits, MAX_CIRCUIT_BYTES, MAX_HAMILTONIAN_WEIGHT, MAX_IMPORT_BYTES, MAX_IMPORT_CELLS,
    MAX_MEM_SHOTS, MAX_OBSERVABLES, MAX_PROMPT_BYTES, MAX_QUBITS, MAX_SHOTS, MAX_TAGS,
};
pub use shotbook_text::limits::{MAX_FILE_BYTES, MAX_LABEL_CHARS};

/// Runs in one experiment.
pub const MAX_RUNS: usize = 1_000;

/// Bytes in the file of an initial state: its amplitudes, and room for any header.
pub(crate) const MAX_STATE_BYTES: u64 = (16 << MAX_STATE_QUBITS) + (1 << 16);

/// Bytes of initial states after which an experiment loads no further run.
pub(crate) const MAX_TOTAL_STATE_BYTES: u64 = 1 << 30;

/// Observables in all the runs of an experiment together.
pub(crate) const MAX_TOTAL_OBSERVABLES: usize = 1_000_000;

/// Gates after which an experiment loads no further run.
pub(crate) const MAX_TOTAL_GATES: usize = 5_000_000;

/// Points in one sweep.
pub(crate) const MAX_POINTS: usize = 100_000;

/// Bytes in a sweep's `context`, as JSON.
pub(crate) const MAX_CONTEXT_BYTES: usize = 1 << 14;
