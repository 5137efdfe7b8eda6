//! One version as a registry shows it, and as it travels to another.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_metadata::{Citation, CitationFormat, Patch, Record, Right, State};

use crate::{DatasetError, DatasetRef, Holding, Id, Revision, StoredFile, Summary};

/// A version with its metadata.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct View {
    /// It in brief.
    pub summary: Summary,
    /// Its metadata.
    pub record: Record,
    /// The fields of those that people have given.
    pub given: Patch,
    /// The edits so far.
    #[new(default)]
    pub revisions: Vec<Revision>,
    /// Its files.
    #[new(default)]
    pub files: Vec<StoredFile>,
    /// The very text of its manifest file.
    pub manifest: String,
    /// The versions of its dataset that the caller may see, the latest first.
    #[new(default)]
    pub versions: Vec<VersionNote>,
    /// What the caller may do with it.
    #[new(default)]
    pub rights: BTreeSet<Right>,
    /// For a study, the name by which the caller finds each point here; null for one that is missing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[new(default)]
    pub points: Vec<Option<DatasetRef>>,
    /// Whether it is a version of a study that runs are still appended to. Its ID changes with each.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[new(default)]
    pub is_open: bool,
}

/// A line of a dataset's changelog.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct VersionNote {
    /// From 1.
    pub version: u32,
    /// Its ID.
    pub id: Id,
    /// When it was stored.
    pub registered_at: DateTime<Utc>,
    /// Where it stands.
    pub state: State,
    /// What it has changed.
    pub changes: Option<String>,
}

impl View {
    /// Its manifest, checked, and under the name by which the caller finds it again.
    pub fn holding(&self) -> Result<Holding, DatasetError> {
        Ok(Holding::from_json(self.manifest.as_bytes())?.known_as(self.summary.slug.clone()))
    }

    /// Whether it is a study.
    pub fn is_study(&self) -> bool {
        !self.points.is_empty()
    }

    /// The names of a study's points, or else that of the first one that is missing.
    pub fn point_names(&self) -> Result<Vec<DatasetRef>, DatasetError> {
        let Some(place) = self.points.iter().position(Option::is_none) else {
            return Ok(self.points.iter().flatten().cloned().collect());
        };
        let name =
            self.holding()?.study().and_then(|it| Some(it.points.get(place)?.name().to_string()));
        Err(DatasetError::Malformed(format!(
            "{} lacks its point {}",
            self.summary.name(),
            name.unwrap_or_default()
        )))
    }

    /// Its citation.
    pub fn citation(&self, format: CitationFormat) -> String {
        Citation {
            record: &self.record,
            name: &self.summary.name().to_string(),
            id: &self.summary.id.to_string(),
        }
        .write(format)
    }

    /// It as a `Dataset` of schema.org.
    pub fn schema_org(&self) -> serde_json::Value {
        use serde_json::{Value, json};
        let (about, id) = (&self.record.descriptive, self.summary.id.to_string());
        let person = |it: &shotbook_metadata::Person| {
            let orcid = it.orcid.as_ref().map(|id| format!("https://orcid.org/{id}"));
            json!({ "@id": orcid, "@type": if it.parts().is_some() { "Person" } else { "Organization" }, "name": it.name })
        };
        let license = |id: &String| {
            if id.contains([' ', ':']) {
                id.clone()
            } else {
                format!("https://spdx.org/licenses/{id}")
            }
        };
        shotbook_metadata::without_nulls(json!({
            "@type": "Dataset",
            "name": self.record.title(),
            "description": about.description.as_deref().unwrap_or(self.record.title()),
            "identifier": Citation { record: &self.record, name: "", id: &id }.identifier(),
            "version": about.dataset_version,
            "datePublished": self.record.governance.published_at.or(about.created_at).map(|time| time.0.date_naive()),
            "license": self.record.governance.license.as_ref().map(license),
            "keywords": about.keywords,
            "creator": about.authors.as_ref().map(|all| Value::from_iter(all.iter().map(person))),
        }))
    }
}
