//! Why a plan or a run is refused before any shot is drawn.

use bytesize::ByteSize;
use shotbook_circuit::{Circuit, CircuitError};
use shotbook_names::{Digest, escaped, quoted};
use shotbook_shadows::{Estimator, Fit, ReadoutCalibration, SubsystemError, Target};
use shotbook_sim::{AmplitudesError, Engine, NoiseError, NoiseModel, SimError};
use shotbook_text::{Diagnostic, LabelError};

use crate::NpyError;
use crate::limits::{
    MAX_CIRCUIT_BYTES, MAX_FOLDED_OPERATIONS, MAX_HAMILTONIAN_WEIGHT, MAX_MEM_SHOTS,
    MAX_NOISE_FACTOR, MAX_OBSERVABLES, MAX_PROMPT_BYTES, MAX_QUANTITIES, MAX_SHOTS, MAX_TAGS,
};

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
    /// The plan's text is not OpenQASM that can be run.
    #[error("line {line} of the circuit: {}", escaped(.message))]
    Qasm {
        /// The line, from 1.
        line: usize,
        /// What is wrong there.
        message: String,
        /// What to do about it.
        help: Option<String>,
    },
    /// The text is not as wide as the plan says.
    #[error("the circuit has {actual} qubits, but its `num_qubits` is {declared}")]
    Width {
        /// By the plan.
        declared: usize,
        /// By the text.
        actual: usize,
    },
    /// The canonical text has this many bytes, which is above [`MAX_CIRCUIT_BYTES`].
    #[error(
        "written out, the circuit takes {}, but the limit is {}",
        ByteSize(*.0),
        ByteSize(MAX_CIRCUIT_BYTES)
    )]
    TextTooLong(u64),
    /// The circuit cannot take the measurements that the scheme adds.
    #[error(transparent)]
    Circuit(#[from] CircuitError),
    /// The initial state's file does not hold a state vector.
    #[error(transparent)]
    Npy(#[from] NpyError),
    /// The initial state's values are not those of a state.
    #[error(transparent)]
    Amplitudes(#[from] AmplitudesError),
    /// The plan has only this hash of its initial state.
    #[error("the plan lacks the amplitudes of its initial state, {0}")]
    NoAmplitudes(Digest),
    /// The initial state's bytes do not have this hash, which the plan gives for them.
    #[error("the bytes of the initial state do not have the hash {0}")]
    StateHash(Digest),
    /// The initial state is not as wide as the circuit.
    #[error("the initial state is on {width} qubits, but the circuit has {num_qubits}")]
    StateWidth {
        /// The state's width.
        width: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// The simulator refuses the circuit or its initial state.
    #[error(transparent)]
    Sim(#[from] SimError),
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
    /// This estimator would be biased under the plan's scheme.
    #[error("the {0} estimator needs shots in uniformly random bases")]
    Estimator(Estimator),
    /// `scheme: optimized` cannot be planned.
    #[error(transparent)]
    Splitting(#[from] shotbook_splitting::SplittingError),
    /// The circuit has no state vector that could be a prior.
    #[error(
        "`prior: ideal` needs a circuit of up to {} qubits that ends in one state, without mid-circuit measurements or resets",
        crate::optimized::MAX_IDEAL_QUBITS
    )]
    IdealPrior,
    /// The run has too few shots to spend one in so many on a pilot.
    #[error("`prior: pilot` takes one in {0} of the shots, and there are fewer")]
    PilotShots(u64),
    /// The circuits of a device's run are prepared before any of its shots is drawn.
    #[error("on a device, `prior: pilot` cannot be combined with `entangling`")]
    EntanglingPilot,
    /// Entropies are asked of settings that entangle.
    #[error(
        "entropies need each qubit to be measured by itself, and these settings are `entangling`"
    )]
    EntangledEntropies,
    /// The plan is for a device, and was to be simulated.
    #[error("a device's shots cannot be simulated")]
    NotSimulated,
    /// The plan is for a device, and has what only a simulator can do.
    #[error("a device takes neither an initial state nor a noise model")]
    OnlySimulated,
    /// The plan is for a device, and has more than this many shots.
    #[error("a run of this width has at most {0} shots on a device, its calibration included")]
    DeviceShots(u64),
    /// This part of the run makes no sense.
    #[error("the run's {0} is malformed")]
    Malformed(&'static str),
    /// The scheme is `counts`, whose registers cannot be twirled.
    #[error("a circuit's own measurements cannot be twirled")]
    TwirledCounts,
    /// A twirled calibration would be too large to keep in a manifest.
    #[error("a twirled calibration of {num_qubits} qubits cannot have {mem_shots} shots")]
    TwirledSize {
        /// The circuit's width.
        num_qubits: usize,
        /// What was asked for.
        mem_shots: u64,
    },
    /// A fidelity's target has this many qubits, and is no stabilizer state.
    #[error("a target of {0} qubits must be a stabilizer state")]
    WideTarget(usize),
    /// A fidelity's target depends on measurements or resets.
    #[error("the target is a mixed state")]
    MixedTarget,
    /// The labels of physical qubits are not one for each qubit.
    #[error("there are {labels} labels of physical qubits, but the circuit has {num_qubits}")]
    PhysicalQubits {
        /// How many labels there are.
        labels: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// There are more than [`MAX_OBSERVABLES`].
    #[error("there are more than {MAX_OBSERVABLES} observables")]
    TooManyObservables,
    /// The absolute coefficients add up to more than [`MAX_HAMILTONIAN_WEIGHT`].
    #[error(
        "the Hamiltonian's coefficients are too large: they add up to over {MAX_HAMILTONIAN_WEIGHT:e}"
    )]
    HamiltonianWeight,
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
    /// A name or a tag is longer than [`MAX_LABEL_CHARS`](shotbook_text::limits::MAX_LABEL_CHARS).
    #[error("{}", LabelError::TooLong(.0.clone()))]
    LongLabel(String),
    /// A name, a tag or an observable's label could not be printed safely.
    #[error("{}", LabelError::ControlCharacter(.0.clone()))]
    ControlCharacter(String),
    /// The prompt is longer than [`MAX_PROMPT_BYTES`].
    #[error("the prompt is longer than {MAX_PROMPT_BYTES} bytes")]
    LongPrompt,
    /// There are more than [`MAX_TAGS`].
    #[error("there are more than {MAX_TAGS} tags")]
    TooManyTags,
    /// There are more than [`MAX_QUANTITIES`].
    #[error("there are more than {MAX_QUANTITIES} sums, entropies and fidelities")]
    TooManyQuantities,
    /// These qubits have no entropy that can be estimated.
    #[error(transparent)]
    Subsystem(#[from] SubsystemError),
    /// The factors of `zne` cannot be folded, or are too few or too many.
    #[error(
        "noise factors are 2 to {} different odd numbers up to {MAX_NOISE_FACTOR}",
        Fit::MAX_FACTORS
    )]
    NoiseFactors,
    /// The folded circuits would have this many operations, which is above [`MAX_FOLDED_OPERATIONS`].
    #[error(
        "the folded circuits would have {0} operations, but the limit is {MAX_FOLDED_OPERATIONS}"
    )]
    FoldedSize(usize),
}

impl PlanError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::NoShots | Self::TooManyShots(_) => format!("ask for 1 to {MAX_SHOTS} shots"),
            Self::MemShots(_) => format!("ask for 1 to {MAX_MEM_SHOTS}, or use variant `v0`"),
            Self::Qasm { help, .. } => escaped(help.as_deref().unwrap_or("correct that line")),
            Self::Width { actual, .. } => format!("set `num_qubits` to {actual}"),
            Self::TextTooLong(_) => {
                "use fewer gates, or `shotbook sample`, which stores none".into()
            }
            Self::Circuit(error) => error.help(),
            Self::Npy(error) => error.help().into(),
            Self::Amplitudes(error) => error.help(),
            Self::NoAmplitudes(_) | Self::StateHash(_) => {
                "send the `.npy` file as `npy`, and its hash as `sha256`".into()
            }
            Self::StateWidth { num_qubits, .. } => format!("give 2^{num_qubits} amplitudes"),
            Self::Sim(error) => error.help(),
            Self::Noise(error) => error.help(),
            Self::Splitting(error) => error.help().into(),
            Self::IdealPrior => "use `prior: auto` or `prior: pilot`".into(),
            Self::PilotShots(_) | Self::EntanglingPilot => "use `prior: auto`".into(),
            Self::EntangledEntropies => "ask a run with `scheme: uniform`".into(),
            Self::Estimator(_) => "use the `matched` estimator, or `scheme: uniform`".into(),
            Self::NotSimulated => "name the simulator as the backend".into(),
            Self::OnlySimulated => "prepare the state with gates".into(),
            Self::DeviceShots(_) => "split it into runs with different seeds".into(),
            Self::Malformed(_) => "compare it with the schema of a `Run`".into(),
            Self::TwirledCounts => "use `mitigation: matrix`, or `scheme: tailored`".into(),
            Self::TwirledSize { num_qubits, .. } => {
                let most = ReadoutCalibration::MAX_TWIRLED_BITS / *num_qubits as u64;
                format!("set `mem_shots` to at most {most}")
            }
            Self::WideTarget(_) => format!(
                "give a circuit of Clifford gates; any other target has at most {} qubits",
                Target::MAX_DENSE_QUBITS
            ),
            Self::MixedTarget => "give a circuit without mid-circuit measurements or resets".into(),
            Self::PhysicalQubits { .. } => "give one for each qubit, or none".into(),
            Self::TooBig { engine: Engine::Mps, .. } => {
                "lower `max_bond` (`--max-bond`), or raise `memory_limit` (`--memory-limit`, `SHOTBOOK_MEMORY_LIMIT`)".into()
            }
            Self::TooBig { engine, num_qubits, limit, .. } => {
                let fewer = match most_qubits(*engine, *num_qubits, *limit) {
                    Some(qubits) => format!("use at most {qubits} qubits, or "),
                    None => String::new(),
                };
                let wider = match engine {
                    Engine::Statevector if *num_qubits > 20 => "; with little entanglement, `backend: mps` (`--backend mps`) needs far less",
                    _ => "",
                };
                format!(
                    "{fewer}raise `memory_limit` (`--memory-limit`, `SHOTBOOK_MEMORY_LIMIT`){wider}"
                )
            }
            Self::TooManyObservables | Self::TooManyQuantities => "ask for them in parts: stored shots are replayed".into(),
            Self::HamiltonianWeight => "give them in a larger unit".into(),
            Self::ObservableWidth { .. } => "write one letter per qubit".into(),
            Self::Coefficient(_) | Self::Parameter(_) => "use a number such as `-0.5`".into(),
            Self::LongLabel(text) => LabelError::TooLong(text.clone()).help().into(),
            Self::ControlCharacter(text) => {
                LabelError::ControlCharacter(text.clone()).help().into()
            }
            Self::LongPrompt => "shorten it".into(),
            Self::TooManyTags => "remove some".into(),
Self::Subsystem(error) => error.help(),
Self::NoiseFactors => "write `[1, 3, 5]`: factor 3 turns each gate into itself, its inverse and itself".into(),
Self::FoldedSize(_) => "use fewer or lower noise factors".into(),
        }
    }
}

impl From<LabelError> for PlanError {
    fn from(error: LabelError) -> Self {
        match error {
            LabelError::TooLong(text) => Self::LongLabel(text),
            LabelError::ControlCharacter(text) => Self::ControlCharacter(text),
        }
    }
}

impl From<PlanError> for Diagnostic {
    fn from(error: PlanError) -> Self {
        Self::new(error.to_string()).with_help(error.help())
    }
}

/// The widest state below `num_qubits` that fits, before a circuit asks for anything more.
fn most_qubits(engine: Engine, num_qubits: usize, limit: u64) -> Option<usize> {
    let fits = |&qubits: &usize| {
        // An initial state may entangle them all.
        let needed = |idle| {
            engine.memory_needed_with(&idle, true, &NoiseModel::default(), &Default::default()).ok()
        };
        Circuit::new(qubits).ok().and_then(needed).is_some_and(|it| it < limit.saturating_add(1))
    };
    (1..num_qubits).take_while(fits).last()
}

fn amount(bytes: u64) -> String {
    match bytes {
        u64::MAX => "at least 16 EiB".to_owned(),
        _ => ByteSize(bytes).to_string(),
    }
}
