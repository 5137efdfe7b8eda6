//! Moving versions in and out of a registry, a piece at a time.
//!
//! The sender offers a manifest, uploads what the answer says is missing, and offers it again.

use bytes::Bytes;
use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{DatasetRef, Summary};
use shotbook_metadata::Patch;
use shotbook_names::{Digest, Slug};

crate::calls! { "registry":
    ReadFile => Piece, "read.file";
    Offer => Admission, "add.offer";
    Upload => u64, "add.upload";
    NoteSent => (), "add.sent";
}

/// The most bytes in one piece.
pub const PIECE_BYTES: usize = 4 << 20;

/// Asks for a piece of one of a version's files. The whole file is checked before its first piece.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReadFile {
    /// The dataset.
    pub dataset: DatasetRef,
    /// The file.
    pub sha256: Digest,
    /// Where the piece starts.
    pub offset: u64,
}

/// A piece of a file.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Piece {
    /// Its bytes.
    pub bytes: Bytes,
    /// The size of the whole file.
    pub total: u64,
}

/// Offers a version. One that contradicts a stored version is a conflict.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Offer {
    /// The text of its manifest file.
    pub manifest: String,
    /// The metadata that people have given it.
    #[serde(default)]
    pub given: Patch,
    /// Where it comes from, for the log.
    #[serde(default)]
    #[new(default)]
    pub origin: String,
    /// Store its content under this slug, as a version with an ID of its own.
    #[serde(default)]
    #[new(default)]
    pub rename: Option<Slug>,
    /// Do so even if that slug has other data.
    #[serde(default)]
    #[new(default)]
    pub force: bool,
}

impl Offer {
    /// Leaves out what does not travel: users and labs mean nothing outside their own registry,
    /// and a copy under another name has no claim to the DOI.
    #[must_use]
    pub fn abroad(mut self) -> Self {
        let ids = self.rename.iter().flat_map(|_| ["doi", "external_id"]);
        let fields = ["owner", "lab", "invited"].into_iter().chain(ids);
        self.given.extend(fields.map(|field| (field.into(), Default::default())));
        self
    }
}

/// The answer to an offer.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Admission {
    /// These files are not here whole. Each has the number of bytes that are.
    Missing(Vec<(Digest, u64)>),
    /// It is stored now.
    Stored(Summary),
    /// It was there, and has taken the offer's metadata.
    Updated(Summary),
    /// It was there.
    Unchanged(Summary),
}

/// Adds to a file of the caller's offer. The reply is how many bytes of it are here.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Upload {
    /// The file.
    pub sha256: Digest,
    /// Where the piece goes: 0 starts the file anew, and any place but its end is passed over.
    pub offset: u64,
    /// The piece.
    pub bytes: Bytes,
}

/// Logs that a version was pushed to another registry.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct NoteSent {
    /// The dataset.
    pub dataset: DatasetRef,
    /// That registry.
    pub peer: String,
}
