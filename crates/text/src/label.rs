//! Names and tags, which are stored and printed as the user gave them.

use shotbook_names::{is_control, quoted};

use crate::Diagnostic;
use crate::limits::MAX_LABEL_CHARS;

/// Why some text is not fit to print and to store.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LabelError {
    /// It is longer than [`MAX_LABEL_CHARS`].
    #[error("{} is longer than {MAX_LABEL_CHARS} characters", quoted(.0))]
    TooLong(String),
    /// It would steer a terminal.
    #[error("{} holds a control character", quoted(.0))]
    ControlCharacter(String),
}

/// Fails unless `text` is short and printable.
pub fn check_label(text: &str) -> Result<(), LabelError> {
    if text.chars().nth(MAX_LABEL_CHARS).is_some() {
        return Err(LabelError::TooLong(text.to_owned()));
    }
    check_printable(text)
}

/// Fails unless `text` is printable, however long it is.
pub fn check_printable(text: &str) -> Result<(), LabelError> {
    if text.contains(is_control) {
        return Err(LabelError::ControlCharacter(text.to_owned()));
    }
    Ok(())
}

impl LabelError {
    /// What to do about it.
    pub fn help(&self) -> &'static str {
        match self {
            Self::TooLong(_) => "shorten it",
            Self::ControlCharacter(_) => "write it as plain text on one line",
        }
    }
}

impl From<LabelError> for Diagnostic {
    fn from(error: LabelError) -> Self {
        Self::new(error.to_string()).with_help(error.help())
    }
}
