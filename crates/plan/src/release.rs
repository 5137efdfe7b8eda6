//! Circuits and parameter sets under a name and a semantic version.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::{Digest, Slug, Version};

/// What can be released.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum ReleaseKind {
    /// An OpenQASM file.
    Circuit,
    /// A file of values or of a sweep.
    Parameters,
}

/// Names a release and its content.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct ReleaseRef {
    /// What it is.
    pub kind: ReleaseKind,
    /// Its name, in any letter case.
    pub name: Slug,
    /// Its version.
    pub version: Version,
    /// See [`Texts::sha256`].
    pub sha256: Digest,
}

/// A file and those that it names, as they read once decoded.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Texts {
    /// The file itself.
    pub text: String,
    /// The others, by their paths from its folder.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub others: BTreeMap<String, String>,
}

/// A file that gives itself a version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Versioned {
    /// Its name, version and hash.
    pub id: ReleaseRef,
    /// What its author says has changed.
    pub note: Option<String>,
    /// Its content.
    pub texts: Texts,
}

impl Texts {
    /// The hash of the text, or, if there are others, of the canonical JSON of them all.
    pub fn sha256(&self) -> Digest {
        if self.others.is_empty() {
            Digest::of(self.text.as_bytes())
        } else {
            Digest::of_json(self)
        }
    }
}

impl fmt::Display for ReleaseRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.name, self.version)
    }
}

impl fmt::Display for ReleaseKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
