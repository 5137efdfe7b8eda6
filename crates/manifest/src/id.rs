//! Identifiers of runs and datasets.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// A UUID, written as text in every format. It is safe in file names and subjects.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(try_from = "String", into = "String")]
pub struct Id(Uuid);

impl Id {
    /// An identifier that nobody else has.
    pub fn random() -> Self {
        Self(Uuid::new_v4())
    }

    /// The identifier that follows from a hash, so that everyone comes to the same.
    pub fn derived(hash: shotbook_names::Digest) -> Self {
        Self(uuid::Builder::from_custom_bytes(hash.bytes().as_chunks().0[0]).into_uuid())
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.hyphenated().fmt(f)
    }
}

impl FromStr for Id {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Uuid::try_parse(text).map(Self).map_err(|_| format!("{text:?} is not an ID (a UUID)"))
    }
}

impl TryFrom<String> for Id {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Id> for String {
    fn from(id: Id) -> Self {
        id.to_string()
    }
}
