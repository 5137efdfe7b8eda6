//! Making a study of stored runs, and removing what was stored by mistake.

use std::collections::BTreeMap;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{DatasetRef, Id, Summary, View};
use shotbook_metadata::Patch;
use shotbook_names::Slug;

crate::calls! { "registry":
    KeepStudy => KeptStudy, "add.study";
    CloseStudy => Box<View>, "add.close";
    Remove => Removal, "add.removal";
    UndoRemoval => Removal, "add.undo";
}

/// Stores a version of a study that has these points, unless there is one.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct KeepStudy {
    /// Its name. The registry adds the caller's lab, or `-study`, if that is taken.
    pub batch: Slug,
    /// The IDs of versions that the caller may download, in order.
    pub points: Vec<Id>,
    /// The order of their parameters.
    #[serde(default)]
    pub parameters: Vec<String>,
    /// Its metadata, if it is a new version.
    #[serde(default)]
    pub metadata: Patch,
    /// What the study calls a parameter that its points' manifests call otherwise.
    #[serde(default)]
    #[new(default)]
    pub spellings: BTreeMap<String, String>,
}

/// The version of a study that has the points.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct KeptStudy {
    /// The version.
    pub summary: Summary,
    /// Whether it was stored just now.
    pub is_new: bool,
    /// The number of the study's latest version.
    pub latest: u32,
}

/// Stores the open version of a study as it stands, so that its ID holds for good. Runs that are
/// appended later go to the next version. Anything else stays as it is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct CloseStudy {
    /// The study.
    pub dataset: DatasetRef,
}

/// Removes a version, or for a slug all of them, and the points that only those hold.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Remove {
    /// The dataset or the study. It must be the caller's own, and never have been published.
    pub dataset: DatasetRef,
    /// Only say what would go.
    #[serde(default)]
    pub dry_run: bool,
}

/// Brings back what the caller last removed under this name, unless `gc` has deleted it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct UndoRemoval {
    /// The name that it had.
    pub slug: Slug,
}

/// What has gone, would go, or is back.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Removal {
    /// The versions under the name itself.
    pub versions: Vec<DatasetRef>,
    /// The points that go with a study.
    pub points: Vec<DatasetRef>,
}
