//! How a command ends.

use std::fmt;

use shotbook_bus::{Fault, FaultKind};
use shotbook_experiment::Diagnostic;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    AwaitingApproval = 3,
    /// What a shell reports for Ctrl-C.
    Interrupted = 130,
}

/// An error for the user, and the exit status that goes with it.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    /// Whether trying again may help.
    pub(crate) transient: bool,
    error: Diagnostic,
}

impl Failure {
    pub(crate) fn new(message: String) -> Self {
        Self { status: Status::Failed, transient: false, error: Diagnostic::new(message) }
    }

    /// The cause, without its place or remedy.
    pub(crate) fn message(&self) -> &str {
        self.error.message()
    }
}

impl From<Failure> for Fault {
    fn from(Failure { error, .. }: Failure) -> Self {
        error.help().into_iter().fold(FaultKind::Failed.because(error.message()), Fault::with_help)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self { status: Status::BadInput, transient: false, error }
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        let transient = fault.is_transient();
        let status = match fault.kind {
            FaultKind::BadInput | FaultKind::NotFound => Status::BadInput,
            _ => Status::Failed,
        };
        let error =
            fault.help.into_iter().fold(Diagnostic::new(fault.message), Diagnostic::with_help);
        Self { status, transient, error }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}
