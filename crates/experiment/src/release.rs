//! Circuits and parameter sets under a name and a semantic version.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use schemars::JsonSchema;
use semver::Version;
use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Digest, Slug, SlugError, quoted};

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

/// What a file says of itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declaration {
    pub name: Option<Slug>,
    pub version: Option<Version>,
    pub note: Option<String>,
}

impl Declaration {
    /// Without a name of its own, it has its file's.
    pub(crate) fn versioned(
        &self,
        kind: ReleaseKind,
        path: &Path,
        texts: impl FnOnce() -> Texts,
    ) -> Result<Option<Versioned>, Diagnostic> {
        let Some(version) = self.version.clone() else { return Ok(None) };
        let stem = || Slug::prefix_from(&path.file_stem().unwrap_or_default().to_string_lossy());
        let name = self.name.clone().map_or_else(|| parse_name(&stem()), Ok)?;
        let texts = texts();
        Ok(Some(Versioned {
            id: ReleaseRef { kind, name, version, sha256: texts.sha256() },
            note: self.note.clone(),
            texts,
        }))
    }
}

pub(crate) fn parse_name(text: &str) -> Result<Slug, Diagnostic> {
    text.parse().map_err(|error: SlugError| {
        Diagnostic::new(format!("{} cannot be the `name` of a release", quoted(text)))
            .with_help(error.help())
    })
}

pub(crate) fn parse_version(text: &str) -> Result<Version, Diagnostic> {
    let version = text.trim_start_matches(['v', 'V']).to_lowercase().parse().ok();
    version.filter(|_| text.len() <= 64).ok_or_else(|| {
        Diagnostic::new(format!("{} is not a semantic version", quoted(text)))
            .with_help("write three numbers, as in `1.0.0`")
    })
}
