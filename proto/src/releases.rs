//! Released circuits and parameter sets, and the summaries of sweeps. The registry keeps both.

use bytes::Bytes;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{ChangelogEntry, Release};
use shotbook_names::Slug;
use shotbook_plan::ReleaseRef;

crate::calls! { "registry":
    ListReleases => Vec<ChangelogEntry>, "read.releases";
    ReadRelease => Release, "read.release";
    AddRelease => (), "add.release";
    StoreSummary => SummaryPaths, "add.summary";
}

/// Asks for the changelog, by kind, name and rising version.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ListReleases {
    /// Only for this name.
    #[serde(default)]
    pub name: Option<Slug>,
}

/// Asks for a release with its files.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReadRelease {
    /// The release.
    pub id: ReleaseRef,
}

/// Keeps a release. Its name and version with other content are a conflict.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AddRelease {
    /// The release.
    pub release: Release,
}

/// Replaces a sweep's summary.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StoreSummary {
    /// The sweep.
    pub batch: Slug,
    /// The table as CSV.
    pub csv: Bytes,
    /// The same as Parquet.
    pub parquet: Bytes,
}

/// Where a sweep's summary is stored.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct SummaryPaths {
    /// The path of the CSV file.
    pub csv: String,
    /// The path of the Parquet file.
    pub parquet: String,
}

/// The fault of a version that is released with other content.
pub fn taken(id: &ReleaseRef) -> Fault {
    FaultKind::Conflict
        .because(format!("the {} {id} is already released with other content", id.kind))
        .with_help("raise its version; `shotbook check` says by how much")
}
