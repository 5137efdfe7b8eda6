//! Metadata, and the upkeep of a data folder. What the caller may not see is `not_found`.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{DatasetRef, View};
use shotbook_metadata::{CitationFormat, Patch};

use crate::estimator::Finding;
use crate::search::{Results, Search};

crate::calls! { "registry":
    Inspect => Box<View>, "read.inspect";
    Search => Results, "read.search";
    Cite => String, "read.citation";
    CheckFiles => Vec<Finding>, "read.check";
    ReadHealth => Health, "read.health";
    Edit => Box<View>, "add.revision";
    Collect => Garbage, "admin.collect";
}

/// Asks for a version with its metadata.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Inspect {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// Asks for a citation, and counts that.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Cite {
    /// The dataset.
    pub dataset: DatasetRef,
    /// Its form.
    pub format: CitationFormat,
}

/// Asks whether a version's files have their hashes, but for its shot file.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CheckFiles {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// Adds a revision, unless it would change nothing. Setting `state` to `published` is the gate.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Edit {
    /// The dataset.
    pub dataset: DatasetRef,
    /// The fields to set.
    pub patch: Patch,
    /// Why.
    #[serde(default)]
    pub reason: Option<String>,
}

/// Asks how the whole catalogue is doing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReadHealth {}

/// How the catalogue is doing.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Health {
    /// The versions that can be read.
    pub datasets: usize,
    /// The mean share of what publication needs that they have.
    pub completeness: f64,
    /// For each thing that it needs, how many lack it.
    pub lacking: std::collections::BTreeMap<String, usize>,
    /// Manifests and metadata that cannot be read, and files that are missing.
    pub validation_failures: Vec<String>,
    /// Values that are hard to believe.
    pub warnings: Vec<String>,
    /// IDs that more than one dataset has.
    pub duplicate_ids: Vec<String>,
    /// Files that no version names.
    pub orphaned_files: Vec<String>,
    /// Whole downloads, pulls and packages.
    pub downloads: usize,
    /// Citations that were exported.
    pub citation_exports: usize,
}

/// Asks which files no version needs, or has them deleted.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Collect {
    /// Those of an earlier answer that are to go. Each is judged again first.
    #[serde(default)]
    pub delete: Option<Vec<String>>,
}

/// Files that may go, or that have gone.
pub type Garbage = Vec<Waste>;

/// One such file.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Waste {
    /// Where it lies in the data folder.
    pub path: String,
    /// Its size.
    pub bytes: u64,
    /// Why it may go.
    pub reason: String,
}
