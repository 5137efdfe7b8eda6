//! Why a built-in circuit cannot be built.

use super::Builtin;
use crate::CircuitError;

/// A width or a parameter that a built-in circuit does not accept.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuiltinError {
    /// The family has one width only, and another was asked for.
    #[error("the `{builtin}` circuit has {fixed} qubits, not {num_qubits}")]
    FixedWidth {
        /// The family.
        builtin: Builtin,
        /// Its only width.
        fixed: usize,
        /// The width asked for.
        num_qubits: usize,
    },
    /// The family has no parameter of this name.
    #[error("the `{builtin}` circuit has no parameter `{name}`")]
    UnknownParameter {
        /// The family.
        builtin: Builtin,
        /// The name that was given.
        name: String,
    },
    /// A parameter is outside its range.
    #[error("parameter `{name}` of the `{builtin}` circuit cannot be {value}")]
    BadValue {
        /// The family.
        builtin: Builtin,
        /// The parameter.
        name: &'static str,
        /// The value that was given.
        value: f64,
        /// The values it can take, in words.
        allowed: String,
    },
    /// The circuit would pass [`Builtin::MAX_GATES`].
    #[error(
        "this `{builtin}` circuit needs up to {gates} gates, but the limit is {}",
        Builtin::MAX_GATES
    )]
    TooManyGates {
        /// The family.
        builtin: Builtin,
        /// A bound on the number of gates.
        gates: u64,
        /// The parameter that multiplies that number, if there is one.
        parameter: Option<&'static str>,
    },
    /// No circuit can have this width.
    #[error(transparent)]
    Circuit(#[from] CircuitError),
}

impl BuiltinError {
    /// The parameter at fault, or `None` if the fault is in the number of qubits.
    pub fn parameter(&self) -> Option<&str> {
        match self {
            Self::UnknownParameter { name, .. } => Some(name),
            Self::BadValue { name, .. } => Some(name),
            Self::TooManyGates { parameter, .. } => *parameter,
            Self::FixedWidth { .. } | Self::Circuit(_) => None,
        }
    }

    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::FixedWidth { fixed, .. } => format!("set the number of qubits to {fixed}"),
            Self::UnknownParameter { builtin, .. } => {
                let parameters = builtin.parameters().iter();
                let names: Vec<_> = parameters.map(|p| format!("`{}`", p.name)).collect();
                if names.is_empty() {
                    format!("remove it: `{builtin}` takes no parameters")
                } else {
                    format!("`{builtin}` takes {}", names.join(", "))
                }
            }
            Self::BadValue { allowed, .. } => format!("use {allowed}"),
            Self::TooManyGates { parameter, .. } => match parameter {
                Some(name) => format!("lower `{name}`, or use fewer qubits"),
                None => "use fewer qubits".into(),
            },
            Self::Circuit(error) => error.help(),
        }
    }
}
