//! Where a value came from, so that the same check can blame a line of a file or a flag.

use crate::Diagnostic;
use crate::yaml::{Node, Placed};

#[derive(Clone, Debug, Default)]
pub(crate) enum Origin {
    File(Node),
    Flag(&'static str),
    /// The command's own argument, which the message itself cites.
    #[default]
    Argument,
}

#[derive(Clone, Debug)]
pub(crate) struct Given<T> {
    pub value: T,
    pub origin: Origin,
}

impl Origin {
    pub(crate) fn give<T>(self, value: T) -> Given<T> {
        Given { value, origin: self }
    }

    pub(crate) fn blame(&self, error: impl Into<Diagnostic>) -> Diagnostic {
        match self {
            Self::File(node) => node.place(error),
            Self::Flag(flag) => error.into().about(&format!("`{flag}`")),
            Self::Argument => error.into(),
        }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.blame(Diagnostic::new(message))
    }

    /// Blames the name of a file that could not be read.
    pub(crate) fn unreadable(&self, error: Diagnostic) -> Diagnostic {
        match (self, error.help()) {
            (Self::File(_), None) => self
                .blame(error)
                .with_help("text here names a file, relative to the experiment file"),
            _ => self.blame(error),
        }
    }
}

impl<T> From<Placed<T>> for Given<T> {
    fn from(placed: Placed<T>) -> Self {
        Origin::File(placed.node).give(placed.value)
    }
}
