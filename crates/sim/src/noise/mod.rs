//! What can go wrong in a simulated device.

mod gates;
mod idle;
mod named;
mod scaling;
mod timing;
mod words;

use std::collections::BTreeSet;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Instruction, Qubit};

pub(crate) use gates::Channel;
pub use gates::{GateNoise, Rates, Thermal};
pub use idle::{Idle, Schedule};
pub use named::NamedError;

/// The errors of a simulated device. The default is noiseless.
///
/// The serialised form is hashed into plan digests, so it is canonical: a part that has no effect
/// is left out, and a noiseless model is `{}`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "UncheckedNoiseModel")]
pub struct NoiseModel {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readout: Vec<ReadoutError>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    joint_flips: Vec<JointFlip>,
    #[serde(default, skip_serializing_if = "gates::is_default")]
    gates: GateNoise,
}

impl NoiseModel {
    /// Sets the noise that follows gates.
    #[must_use]
    pub fn with_gates(self, gates: GateNoise) -> Self {
        Self { gates: gates.normalised(), ..self }
    }

    /// The noise that follows gates, unless there is none.
    pub fn gates(&self) -> Option<&GateNoise> {
        Some(&self.gates).filter(|gates| !gates::is_default(*gates))
    }

    /// The process fidelity of the noise that follows a gate, to first order in its parts.
    pub fn gate_fidelity(&self, gate: &Instruction) -> f64 {
        let Channel { depolarizing, paulis, damping } = self.after(gate);
        let depolarized = 1.0 - depolarizing * (1.0 - 0.25f64.powi(gate.qubits().len() as i32));
        let unflipped = 1.0 - paulis.iter().map(|(_, chance)| chance).sum::<f64>();
        let damped = damping.iter().map(|qubit| {
            let kept = 1.0 - qubit.decay;
            (1.0 + kept + 2.0 * (1.0 - 2.0 * qubit.phase_flip) * kept.sqrt()) / 4.0
        });
        depolarized * unflipped * damped.product::<f64>()
    }

    pub(crate) fn after(&self, gate: &Instruction) -> Channel {
        self.gates.after(gate)
    }

    /// What waiting for so long does to a qubit.
    pub(crate) fn during(&self, qubit: Qubit, seconds: f64) -> Channel {
        self.gates.during(qubit, seconds)
    }

    /// Sets the readout errors, one per qubit. Errors that are all zero are the same as none.
    #[must_use]
    pub fn with_readout(mut self, readout: Vec<ReadoutError>) -> Self {
        let perfect = readout.iter().all(|&error| error == ReadoutError::NONE);
        self.readout = if perfect { Vec::new() } else { readout };
        self
    }

    /// The readout error of each qubit; empty if readout is perfect.
    pub fn readout(&self) -> &[ReadoutError] {
        &self.readout
    }

    /// Sets the correlated errors of the final reading.
    #[must_use]
    pub fn with_joint_flips(self, mut joint_flips: Vec<JointFlip>) -> Self {
        joint_flips.retain(|flip| flip.chance > Probability::ZERO);
        Self { joint_flips, ..self }
    }

    /// The correlated errors of the final reading.
    pub fn joint_flips(&self) -> &[JointFlip] {
        &self.joint_flips
    }

    /// Whether the model has no effect.
    pub fn is_noiseless(&self) -> bool {
        self.readout.is_empty() && self.joint_flips.is_empty() && self.gates().is_none()
    }

    /// Checks that the model describes a device of this width.
    pub fn check(&self, num_qubits: usize) -> Result<(), NoiseError> {
        let mut struck = self.joint_flips.iter().flat_map(|flip| &flip.qubits);
        if let Some(&qubit) = struck.find(|&&qubit| qubit >= num_qubits) {
            return Err(NoiseError::NoSuchQubit { qubit, num_qubits });
        }
        match self.readout.len() {
            found if found == 0 || found == num_qubits => self.gates.check(num_qubits),
            found => Err(NoiseError::ReadoutWidth { found, num_qubits }),
        }
    }
}

/// The errors of a simulated device.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct UncheckedNoiseModel {
    /// One entry per qubit; absent if readout is perfect.
    #[serde(default)]
    readout: Vec<ReadoutError>,
    /// Absent if readout errors are independent.
    #[serde(default)]
    joint_flips: Vec<JointFlip>,
    /// Absent if gates are perfect.
    #[serde(default)]
    gates: GateNoise,
}

impl From<UncheckedNoiseModel> for NoiseModel {
    fn from(unchecked: UncheckedNoiseModel) -> Self {
        Self::default()
            .with_readout(unchecked.readout)
            .with_joint_flips(unchecked.joint_flips)
            .with_gates(unchecked.gates)
    }
}

/// How often one qubit's outcome is misread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ReadoutError {
    /// The chance that a 0 is read as 1.
    pub flip_0_to_1: Probability,
    /// The chance that a 1 is read as 0.
    pub flip_1_to_0: Probability,
}

impl ReadoutError {
    /// Perfect readout.
    pub(crate) const NONE: Self =
        Self { flip_0_to_1: Probability::ZERO, flip_1_to_0: Probability::ZERO };
}

/// Qubits that are misread together at the end of a shot, whatever they hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct JointFlip {
    /// The qubits.
    pub qubits: BTreeSet<usize>,
    /// How often.
    pub chance: Probability,
}

/// A number from 0 to 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize, JsonSchema,
)]
#[serde(try_from = "f64")]
#[schemars(extend("minimum" = 0, "maximum" = 1))]
pub struct Probability(f64);

impl Probability {
    /// Never.
    pub(crate) const ZERO: Self = Self(0.0);

    /// Refuses anything outside 0 to 1, NaN included.
    pub fn new(value: f64) -> Result<Self, NoiseError> {
        if (0.0..=1.0).contains(&value) {
            // `abs` turns -0 into 0: equal models must serialise, and so hash, alike.
            Ok(Self(value.abs()))
        } else {
            Err(NoiseError::NotAProbability { value })
        }
    }

    /// The number itself.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Probability {
    type Error = NoiseError;

    fn try_from(value: f64) -> Result<Self, NoiseError> {
        Self::new(value)
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A noise model that cannot be, or that does not fit its circuit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NoiseError {
    /// A number is outside 0 to 1.
    #[error("{value} is not a probability")]
    NotAProbability {
        /// The number that was given.
        value: f64,
    },
    /// A time is negative or not finite, or T1 or T2 is zero.
    #[error("{value} seconds is not a possible time")]
    NotATime {
        /// The number that was given.
        value: f64,
    },
    /// A delay counts in `dt`, and the model does not say how long that is.
    #[error("the circuit has a delay of {ticks} dt, but the noise does not say how long a dt is")]
    UnknownDt {
        /// The first such delay.
        ticks: f64,
    },
    /// No physical process keeps coherence for longer than twice T1.
    #[error("qubit {qubit} has T2 = {t2:e} s, which is more than twice its T1 = {t1:e} s")]
    T2TooLong {
        /// The first such qubit.
        qubit: usize,
        /// Its T1 in seconds.
        t1: f64,
        /// Its T2 in seconds.
        t2: f64,
    },
    /// A Pauli error has the wrong letters for its gates.
    #[error("{letters:?} is not a Pauli error for gates of that width")]
    NotAPauliError {
        /// The start of what was given.
        letters: String,
    },
    /// The Pauli errors of one gate exclude each other.
    #[error("the chances of the Pauli errors after one gate add up to {total}")]
    PaulisExceedOne {
        /// Their sum.
        total: f64,
    },
    /// The error of a named gate does not fit that gate.
    #[error("the error after {gate:?} cannot be: {cause}")]
    NamedGate {
        /// The start of the name that was given.
        gate: String,
        /// What is wrong.
        cause: &'static str,
    },
    /// A pair is not two of the circuit's qubits.
    #[error("{}-{} is not a pair of the circuit's {num_qubits} qubits", pair[0], pair[1])]
    NoSuchPair {
        /// The pair that was given.
        pair: [u32; 2],
        /// The circuit's width.
        num_qubits: usize,
    },
    /// A joint flip names a qubit that does not exist.
    #[error("the noise names qubit {qubit}, but the circuit has {num_qubits}")]
    NoSuchQubit {
        /// The qubit.
        qubit: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// A list of gate noise is not as long as the circuit is wide.
    #[error("a list in the noise model has length {found}, but the circuit has width {num_qubits}")]
    ListWidth {
        /// The length of the list.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// The list of readout errors is not as long as the circuit is wide.
    #[error(
        "the list of readout errors has length {found}, but the circuit has width {num_qubits}"
    )]
    ReadoutWidth {
        /// The length of the list.
        found: usize,
        /// The circuit's width.
        num_qubits: usize,
    },
}

impl NoiseError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::NotAProbability { .. } => "use a number from 0 to 1: 2% is 0.02".into(),
            Self::NotATime { .. } => {
                "give times in seconds, with T1 and T2 above 0: 50 us is 5e-5".into()
            }
            Self::UnknownDt { .. } => {
                "add `dt_seconds` beside `device` or under `thermal`; in Qiskit it is `backend.dt`"
                    .into()
            }
            Self::T2TooLong { .. } => {
                "add `clamp_t2: true` to the noise to lower such a T2 to 2 T1".into()
            }
            Self::NotAPauliError { .. } => {
                "use X, Y or Z for one qubit, and two letters such as ZI for two".into()
            }
            Self::PaulisExceedOne { .. } => {
                "at most one of them happens, so their sum can be 1 at most".into()
            }
            Self::NamedGate { .. } => {
                "name a gate of the gate reference, as in `{gate: cx, pauli: {XI: 0.01}}`".into()
            }
            Self::NoSuchPair { .. } => "name two different qubits, counted from 0".into(),
            Self::NoSuchQubit { .. } => "qubits are counted from 0".into(),
            Self::ListWidth { .. } => "give one number for each qubit, or one for all".into(),
            Self::ReadoutWidth { .. } => "give one readout error for each qubit".into(),
        }
    }
}
