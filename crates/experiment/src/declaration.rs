//! The name and the version that a circuit or a parameter set gives itself.

use std::path::Path;

use shotbook_names::{Slug, SlugError, Version, quoted};
use shotbook_plan::{ReleaseKind, ReleaseRef, Texts, Versioned};
use shotbook_text::Diagnostic;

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
