//! Why a plan or a run is refused before any shot is drawn.

use bytesize::ByteSize;
use shotbook_sim::{Engine, NoiseError};

use crate::Diagnostic;
use crate::limits::{MAX_LABEL_CHARS, MAX_MEM_SHOTS, MAX_OBSERVABLES, MAX_SHOTS, MAX_TAGS};
use crate::printable::quoted;

/// A plan or a run that makes no sense, or asks for too much.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// `shadow_size` is 0.
    #[error("a run needs at least one shot")]
    NoShots,
    /// `shadow_size` is above [`MAX_SHOTS`].
    #[error("{0} shots are more than one run may have")]
    TooManyShots(u64),
    /// `mem_shots` is 0 or above [`MAX_MEM_SHOTS`].
    #[error("readout cannot be calibrated with {0} shots for each basis state")]
    MemShots(u64),
    /// The noise does not fit the circuit.
    #[error(transparent)]
    Noise(#[from] NoiseError),
    /// The state does not fit in the memory limit.
    #[error(
        "{num_qubits} qubits need {} on the {engine} engine, but the memory limit is {}",
        amount(*.needed),
        ByteSize(*.limit)
    )]
    TooBig {
        /// The engine that would run.
        engine: Engine,
        /// The circuit's width.
        num_qubits: usize,
        /// Bytes needed, saturating at `u64::MAX`.
        needed: u64,
        /// Bytes allowed.
        limit: u64,
    },
    /// There are more than [`MAX_OBSERVABLES`].
    #[error("there are more than {MAX_OBSERVABLES} observables")]
    TooManyObservables,
    /// An observable is not as wide as the circuit.
    #[error("observable {} is on {width} qubits, but the circuit has {num_qubits}", quoted(.label))]
    ObservableWidth {
        /// The observable.
        label: String,
        /// Its width.
        width: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// The observable with this label has a coefficient that is infinite or not a number.
    #[error("the coefficient of observable {} is not a finite number", quoted(.0))]
    Coefficient(String),
    /// The parameter of this name is infinite or not a number.
    #[error("parameter {} is not a finite number", quoted(.0))]
    Parameter(String),
    /// A name or a tag is longer than [`MAX_LABEL_CHARS`].
    #[error("{} is longer than {MAX_LABEL_CHARS} characters", quoted(.0))]
    LongLabel(String),
    /// A name, a tag or an observable's label could not be printed safely.
    #[error("{} holds a control character", quoted(.0))]
    ControlCharacter(String),
    /// There are more than [`MAX_TAGS`].
    #[error("there are more than {MAX_TAGS} tags")]
    TooManyTags,
}

impl PlanError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::NoShots | Self::TooManyShots(_) => format!("ask for 1 to {MAX_SHOTS} shots"),
            Self::MemShots(_) => format!("ask for 1 to {MAX_MEM_SHOTS}, or use variant `v0`"),
            Self::Noise(error) => error.help(),
            Self::TooBig { engine, limit, .. } => {
                let fits = |&qubits: &usize| engine.memory_needed(qubits) < limit.saturating_add(1);
                let fewer = match (1..=crate::limits::MAX_QUBITS).take_while(fits).last() {
                    Some(qubits) => format!("use at most {qubits} qubits, or "),
                    None => String::new(),
                };
                format!("{fewer}raise `memory_limit` (`--memory-limit`, `SHOTBOOK_MEMORY_LIMIT`)")
            }
            Self::TooManyObservables => "ask for them in parts: stored shots are replayed".into(),
            Self::ObservableWidth { .. } => "write one letter per qubit".into(),
            Self::Coefficient(_) | Self::Parameter(_) => "use a number such as `-0.5`".into(),
            Self::LongLabel(_) => "shorten it".into(),
            Self::ControlCharacter(_) => "write it as plain text on one line".into(),
            Self::TooManyTags => "remove some".into(),
        }
    }
}

impl From<PlanError> for Diagnostic {
    fn from(error: PlanError) -> Self {
        Self::new(error.to_string()).with_help(error.help())
    }
}

fn amount(bytes: u64) -> String {
    match bytes {
        u64::MAX => "at least 16 EiB".to_owned(),
        _ => ByteSize(bytes).to_string(),
    }
}
