//! Where a value came from, so that the same check can blame a line of a file or a flag.

use crate::Diagnostic;
use crate::yaml::{Node, Placed};

/// What to blame for a value.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Origin {
    /// This place in a file.
    File(Node),
    /// The flag of this name.
    Flag(&'static str),
    /// The command's own argument, which the message itself cites.
    #[default]
    Argument,
}

/// A value from a file or from the command line.
#[derive(Clone, Debug)]
pub struct Given<T> {
    /// What was given.
    pub value: T,
    /// Where.
    pub origin: Origin,
}

impl Origin {
    /// A value that came from here.
    pub fn give<T>(self, value: T) -> Given<T> {
        Given { value, origin: self }
    }

    /// Gives an error this place, or the name of this flag.
    pub fn blame(&self, error: impl Into<Diagnostic>) -> Diagnostic {
        match self {
            Self::File(node) => node.place(error),
            Self::Flag(flag) => error.into().about(&format!("`{flag}`")),
            Self::Argument => error.into(),
        }
    }

    /// An error about what was given here.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.blame(Diagnostic::new(message))
    }

    /// Blames the name of a file that could not be read.
    pub fn unreadable(&self, error: Diagnostic) -> Diagnostic {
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
