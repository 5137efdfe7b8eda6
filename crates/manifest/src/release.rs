//! A released circuit or parameter set, with its entry in the changelog.

use std::fmt;

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Version;
use shotbook_plan::{ReleaseRef, Texts};

use crate::{DatasetError, FORMAT_VERSION, document};

/// One version, for good.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Release {
    /// See [`FORMAT_VERSION`].
    pub format_version: u32,
    /// Its entry in the changelog.
    #[serde(flatten)]
    pub entry: ChangelogEntry,
    /// Its files.
    pub texts: Texts,
}

/// What a release has changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ChangelogEntry {
    /// The release.
    pub id: ReleaseRef,
    /// When it was first used.
    pub time: DateTime<Utc>,
    /// What its author says.
    pub note: Option<String>,
    /// The highest version below it at that time.
    pub previous: Option<Version>,
    /// The least bump from there that the changes need.
    pub bump: Bump,
    /// The first hundred changes from there.
    pub changes: Vec<Change>,
}

/// How much has changed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Bump {
    /// Not even the text.
    #[default]
    None,
    /// Nothing that has a meaning.
    Patch,
    /// Values.
    Minor,
    /// Structure.
    Major,
}

/// One difference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Change {
    /// What sort of thing differs, such as `depth` or `gate_added`.
    pub kind: String,
    /// Which one, where there are several.
    pub subject: Option<String>,
    /// What it was.
    pub old: Option<String>,
    /// What it is.
    pub new: Option<String>,
    /// What that is likely to do.
    pub consequence: String,
    /// The least bump that it needs.
    pub bump: Bump,
}

impl Release {
    /// A release in today's format.
    pub fn new(entry: ChangelogEntry, texts: Texts) -> Self {
        Self { format_version: FORMAT_VERSION, entry, texts }
    }

    /// The release as a file, with its checksum.
    pub fn to_json(&self) -> Result<Vec<u8>, DatasetError> {
        document::write(self)
    }

    /// Reads and checks such a file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, DatasetError> {
        document::read(bytes)
    }
}

impl ChangelogEntry {
    /// The entry as a section of a Markdown file.
    pub fn to_markdown(&self) -> String {
        let note = self.note.iter().map(|note| format!("\n{}\n", markdown(note.trim())));
        let summary = match &self.previous {
            None => "The first release.".into(),
            Some(previous) if self.changes.is_empty() => {
                format!("No change of meaning since {previous}.")
            }
            Some(previous) => format!("A {} change since {previous}:\n", self.bump),
        };
        let changes =
            self.changes.iter().map(|change| format!("- {}\n", markdown(&change.to_string())));
        let (note, changes) = (String::from_iter(note), String::from_iter(changes));
        format!("## {} ({})\n{note}\n{summary}\n{changes}", self.id, self.time.date_naive())
    }
}

impl Bump {
    /// The step from one version to another. A step down is none.
    pub fn between(old: &Version, new: &Version) -> Self {
        match () {
            _ if new <= old => Self::None,
            _ if new.major > old.major => Self::Major,
            _ if new.minor > old.minor => Self::Minor,
            _ => Self::Patch,
        }
    }

    /// The version that this step leads to.
    pub fn applied_to(self, Version { major, minor, patch, .. }: &Version) -> Version {
        match self {
            Self::None => Version::new(*major, *minor, *patch),
            Self::Patch => Version::new(*major, *minor, patch.saturating_add(1)),
            Self::Minor => Version::new(*major, minor.saturating_add(1), 0),
            Self::Major => Version::new(major.saturating_add(1), 0, 0),
        }
    }
}

impl Change {
    /// The kind and the subject, in words.
    pub fn title(&self) -> String {
        let subject = self.subject.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
        self.kind.replace('_', " ") + &subject
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values =
            Vec::from_iter([&self.old, &self.new].into_iter().flatten().map(String::as_str));
        write!(f, "{}: {}; {}", self.title(), values.join(" to "), self.consequence)
    }
}

impl fmt::Display for Bump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Text that shows as it is in Markdown, on one line, and mentions nobody.
pub fn markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' => format!("\\{c}"),
        '<' | '>' | '&' | '@' => format!("&#{};", u32::from(c)),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}
