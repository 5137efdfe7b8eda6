//! The edits of one version's metadata. Its manifest and its files never change.

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_metadata::{Patch, Record, merge};

use crate::{DatasetError, FORMAT_VERSION, Holding, Id, document};

/// All edits of a version, oldest first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Revisions {
    /// See [`FORMAT_VERSION`].
    pub format_version: u32,
    /// The version.
    pub id: Id,
    /// The edits.
    pub revisions: Vec<Revision>,
}

/// One edit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Revision {
    /// When it was made.
    pub time: DateTime<Utc>,
    /// By whom, if they had a token.
    pub by: Option<String>,
    /// Why.
    pub reason: Option<String>,
    /// The fields that it set.
    pub patch: Patch,
}

/// A version's metadata after its edits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Revised {
    /// The edits that count.
    pub revisions: Revisions,
    /// The fields that people gave, when it was made and since.
    pub given: Patch,
    /// What can be captured, overlaid with those fields.
    pub record: Record,
}

impl Holding {
    /// Its metadata, given the revisions that are stored under its name.
    ///
    /// Revisions with another ID do not count. They were left by a version that was never stored,
    /// or was deleted.
    pub fn revised(&self, revisions: Option<Revisions>) -> Result<Revised, DatasetError> {
        let id = match self {
            Self::Shots(manifest) => manifest.id,
            Self::Files(deposit) => deposit.id,
        };
        let revisions = revisions.filter(|it| it.id == id).unwrap_or(Revisions::none(id));
        let mut given = self.described();
        revisions.revisions.iter().for_each(|revision| merge(&mut given, &revision.patch));
        Ok(Revised { record: self.record(&given)?, revisions, given })
    }
}

impl Revisions {
    /// Those of a version that was never edited.
    pub fn none(id: Id) -> Self {
        Self { format_version: FORMAT_VERSION, id, revisions: Vec::new() }
    }

    /// They as a file, with its checksum.
    pub fn to_json(&self) -> Result<Vec<u8>, DatasetError> {
        document::write(self)
    }

    /// Reads and checks such a file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, DatasetError> {
        document::read(bytes)
    }
}
