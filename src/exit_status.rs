//! How a command ends.

use shotbook_bus::FaultKind;
use shotbook_client::Error;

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

impl Status {
    pub(crate) fn of(error: &Error) -> Self {
        match error.kind() {
            FaultKind::BadInput | FaultKind::NotFound => Self::BadInput,
            _ => Self::Failed,
        }
    }

    pub(crate) fn done_if(is_ok: bool) -> Self {
        if is_ok { Self::Done } else { Self::Failed }
    }
}
