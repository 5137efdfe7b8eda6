//! Names that cannot lead out of a storage.

use std::str::FromStr;
use std::{error, fmt};

/// The name of an object or a prefix: parts with `/` between them, none of them empty, `.` or `..`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key(String);

/// Text that is not a [`Key`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyError(String);

impl Key {
    /// The storage itself, which is the prefix of every other key.
    pub const ROOT: Self = Self(String::new());

    /// The key of `name` under this prefix. The name may have several parts.
    pub fn join(&self, name: &str) -> Result<Self, KeyError> {
        if !name.split('/').all(is_part) {
            return Err(KeyError(name.into()));
        }
        Ok(Self(if self.0.is_empty() { name.into() } else { [&self.0, "/", name].concat() }))
    }

    /// The key as text, which is empty for [`Self::ROOT`].
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

pub(crate) fn is_part(part: &str) -> bool {
    // Windows would take these for a separator and a drive. Elsewhere files may have such names.
    let is_misread = cfg!(windows) && part.contains(['\\', ':']);
    !is_misread && !matches!(part, "" | "." | "..")
}

impl FromStr for Key {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        Self::ROOT.join(text)
    }
}

impl fmt::Display for KeyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is not a plain relative path", self.0)
    }
}

impl error::Error for KeyError {}
