//! Who or what wrote a run, from which files, and where it was submitted.

use std::path::Path;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Digest;
use shotbook_text::check_label;

use crate::PlanError;
use crate::limits::MAX_PROMPT_BYTES;

/// What the client says about a run. Nobody else can check it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Authorship {
    /// The person or the program that drafted it.
    pub agent: Option<String>,
    /// The model behind that program, with its version.
    pub model: Option<String>,
    /// What the model was asked.
    pub prompt: Option<String>,
    /// The dataset that it builds on. The client turns a slug into an ID.
    pub parent: Option<String>,
    /// The experiment file and the circuit's file, where there are such.
    pub sources: Vec<FileHash>,
    /// The repository that they lie in.
    pub git: Option<Git>,
    /// The machine that submitted it.
    pub environment: Option<Environment>,
}

/// A file as it was when it was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct FileHash {
    /// Its name, without its folder.
    pub name: String,
    /// Its hash.
    pub sha256: Digest,
    /// Its size.
    pub bytes: u64,
}

/// The state of a git repository.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Git {
    /// `HEAD`, unless there is no commit yet.
    pub commit: Option<String>,
    /// Whether any file outside the data folder differed from that commit, or was not tracked.
    pub dirty: bool,
}

/// A machine and its software.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Environment {
    /// Shotbook, the operating system, and whatever the caller names.
    pub software: Vec<Software>,
    /// The kind of processor.
    pub architecture: String,
    /// The digest of the container's image, if it is known.
    pub container_digest: Option<String>,
    /// The hash of the other fields.
    pub fingerprint: Digest,
}

/// A program and its release.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Software {
    /// Its name.
    pub name: String,
    /// Its version.
    pub version: String,
}

impl Authorship {
    /// Fails unless it is fit to print and to store.
    pub fn check(&self) -> Result<(), PlanError> {
        if self.prompt.as_ref().is_some_and(|prompt| prompt.len() > MAX_PROMPT_BYTES) {
            return Err(PlanError::LongPrompt);
        }
        [&self.agent, &self.model, &self.parent]
            .into_iter()
            .flatten()
            .try_for_each(|text| Ok(check_label(text)?))
    }
}

impl FileHash {
    /// That of the file at `path`, which holds `bytes`.
    pub fn of(path: &Path, bytes: &[u8]) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, sha256: Digest::of(bytes), bytes: bytes.len() as u64 }
    }
}

impl Software {
    /// A program by its name and version.
    pub fn new(name: impl Into<String>, version: impl Into<String>) -> Self {
        Self { name: name.into(), version: version.into() }
    }
}
