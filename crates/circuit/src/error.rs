//! Why a circuit or an instruction is refused.

use crate::classical::{RegisterId, Type, Value};
use crate::{Circuit, Gate, Qubit};

/// A circuit or an instruction that cannot be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CircuitError {
    /// The circuit has no qubits, or too many.
    #[error("a circuit cannot have {num_qubits} qubits")]
    Width {
        /// The number asked for.
        num_qubits: usize,
    },
    /// A gate got too few or too many qubits.
    #[error("`{gate}` acts on {}, but was given {found}", counted(gate.num_qubits(), "qubit"))]
    QubitCount {
        /// The gate at fault.
        gate: Gate,
        /// The number of qubits it was given.
        found: usize,
    },
    /// A gate got too few or too many angles.
    #[error("`{gate}` takes {}, but was given {found}", counted(gate.parameters().len(), "angle"))]
    AngleCount {
        /// The gate at fault.
        gate: Gate,
        /// The number of angles it was given.
        found: usize,
    },
    /// An angle is infinite or not a number.
    #[error("an angle of `{gate}` is not a finite number")]
    AngleNotFinite {
        /// The gate at fault.
        gate: Gate,
    },
    /// An operation names one qubit twice.
    #[error("`{operation}` names qubit {qubit} twice")]
    RepeatedQubit {
        /// The name of the operation at fault.
        operation: &'static str,
        /// The repeated qubit.
        qubit: Qubit,
    },
    /// An operation names a qubit beyond the circuit's last.
    #[error("`{operation}` acts on qubit {qubit}, but the circuit has {}", counted(*num_qubits, "qubit"))]
    NoSuchQubit {
        /// The name of the operation at fault.
        operation: &'static str,
        /// The missing qubit.
        qubit: Qubit,
        /// The circuit's width.
        num_qubits: usize,
    },
    /// A barrier or a delay names no qubit.
    #[error("`{operation}` names no qubit")]
    NoQubits {
        /// The name of the operation at fault.
        operation: &'static str,
    },
    /// A duration is negative, infinite or not a number.
    #[error("a duration must be a finite number that is not negative")]
    Duration,
    /// A register's name is not an identifier.
    #[error("{name:?} cannot be the name of a register")]
    RegisterName {
        /// The register's name.
        name: String,
    },
    /// Two registers have one name.
    #[error("the register `{name}` is declared twice")]
    RepeatedRegister {
        /// The register's name.
        name: String,
    },
    /// A register has no bits, or too many for its kind.
    #[error("the register `{name}` cannot have {width} bits")]
    RegisterWidth {
        /// The register's name.
        name: String,
        /// The number asked for.
        width: u32,
    },
    /// The registers exceed [`Circuit::MAX_CLBITS`].
    #[error("the registers have more than {} bits in all", Circuit::MAX_CLBITS)]
    TooManyClbits,
    /// An operation names a register that was not declared.
    #[error("there is no register number {register}")]
    NoSuchRegister {
        /// The missing register.
        register: RegisterId,
    },
    /// An operation names a bit beyond a register's last.
    #[error("`{name}` has {}, so there is no `{name}[{index}]`", counted(*width as usize, "bit"))]
    NoSuchBit {
        /// The register's name.
        name: String,
        /// The missing bit.
        index: u32,
        /// The register's width.
        width: u32,
    },
    /// An expression takes a register for another type than its own.
    #[error("`{name}` is a {declared}, but is read as a {used}")]
    RegisterType {
        /// The register's name.
        name: String,
        /// Its type.
        declared: Type,
        /// The type in the expression.
        used: Type,
    },
    /// A stored value has another type than its target.
    #[error("a {found} is stored in `{name}`, where a {expected} is needed")]
    StoreType {
        /// The register's name.
        name: String,
        /// The type of the target.
        expected: Type,
        /// The type of the value.
        found: Type,
    },
    /// A condition is not a `Bool`.
    #[error("a condition must be a bool, but this is a {found}")]
    ConditionType {
        /// Its type.
        found: Type,
    },
    /// A case of a switch lists no value.
    #[error("a case has no value")]
    EmptyCase,
    /// A switch lists one value twice.
    #[error("the switch lists the value {value} twice")]
    RepeatedCase {
        /// The repeated value.
        value: Value,
    },
    /// A `break` or a `continue` has no loop around it.
    #[error("`{operation}` is outside any loop")]
    OutsideLoop {
        /// The name of the operation at fault.
        operation: &'static str,
    },
    /// Blocks are nested deeper than [`Circuit::MAX_NESTING`].
    #[error("control flow is nested more than {} levels deep", Circuit::MAX_NESTING)]
    TooDeep,
}

impl CircuitError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Width { .. } => format!("use 1 to {} qubits", Circuit::MAX_QUBITS),
            Self::QubitCount { gate, .. } => {
                format!("name exactly {}", counted(gate.num_qubits(), "qubit"))
            }
            Self::AngleCount { gate, .. } => match gate.parameters() {
                [] => format!("write `{gate}` without angles"),
                names => format!("write `{gate}({})`", names.join(", ")),
            },
            Self::AngleNotFinite { .. } => "give the angle in radians, such as 0.3".into(),
            Self::RepeatedQubit { .. } => "name each qubit once".into(),
            Self::NoSuchQubit { num_qubits, .. } => {
                let last = num_qubits.saturating_sub(1);
                format!("qubits are numbered from 0, so the last is {last}")
            }
            Self::NoQubits { .. } => "name at least one qubit".into(),
            Self::Duration => "write a time such as `100ns`".into(),
            Self::RegisterName { .. } => "use letters, digits and `_`, with no digit first".into(),
            Self::RepeatedRegister { .. } => "give each register a name of its own".into(),
            Self::RegisterWidth { .. } => {
                format!("use 1 to {} bits, and exactly 1 for a bool", Type::MAX_WIDTH)
            }
            Self::TooManyClbits => "use fewer or narrower registers".into(),
            Self::NoSuchRegister { .. } => "declare the register before it is used".into(),
            Self::NoSuchBit { width, .. } => {
                format!("bits are numbered from 0, so the last is {}", width.saturating_sub(1))
            }
            Self::RegisterType { declared, .. } => format!("read it as a {declared}, then cast it"),
            Self::StoreType { expected, .. } => format!("write the cast: `{expected}(...)`"),
            Self::ConditionType { .. } => "compare it with a number, as in `c != 0`".into(),
            Self::EmptyCase => "give the case a value, or make it the default".into(),
            Self::RepeatedCase { .. } => "list each value in one case only".into(),
            Self::OutsideLoop { operation } => format!("use `{operation}` only inside a loop"),
            Self::TooDeep => "join conditions with `&&`, or use `switch` for a long chain".into(),
        }
    }
}

/// `1 qubit`, `2 qubits`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
