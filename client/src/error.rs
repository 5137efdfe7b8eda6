//! Why something was not done.

use std::fmt;

use shotbook_bus::{Fault, FaultKind};
use shotbook_text::Diagnostic;

/// An error for the user. `Display` gives the whole block: the cause, its place and the remedy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// What the user wrote is wrong.
    Input(Diagnostic),
    /// A service has refused, or the work has failed.
    Fault(Fault),
}

impl Error {
    /// Work that was tried and could not be done.
    pub fn failed(cause: impl fmt::Display) -> Self {
        Self::Fault(FaultKind::Failed.because(cause))
    }

    /// What a program may conclude from it.
    pub fn kind(&self) -> FaultKind {
        match self {
            Self::Input(_) => FaultKind::BadInput,
            Self::Fault(fault) => fault.kind,
        }
    }

    /// Whether the same request may succeed later.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Fault(fault) if fault.is_transient())
    }

    /// It in words that are safe to print, whatever a service has sent.
    pub fn to_diagnostic(&self) -> Diagnostic {
        match self {
            Self::Input(error) => error.clone(),
            Self::Fault(fault) => {
                fault.help.iter().fold(Diagnostic::new(&fault.message), Diagnostic::with_help)
            }
        }
    }

    pub(crate) fn cannot_write(path: &std::path::Path, cause: std::io::Error) -> Self {
        Self::failed(format_args!("cannot write `{}`: {cause}", path.display()))
    }
}

impl From<Diagnostic> for Error {
    fn from(error: Diagnostic) -> Self {
        Self::Input(error)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(error) => {
                let fault = FaultKind::BadInput.because(error.message());
                error.help().into_iter().fold(fault, Fault::with_help)
            }
            Error::Fault(fault) => fault,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_diagnostic().fmt(f)
    }
}

impl std::error::Error for Error {}
