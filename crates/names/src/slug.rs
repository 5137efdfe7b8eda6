//! The name under which a dataset is stored and asked for.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::Digest;
use crate::printable::quoted;

/// The most characters of a lab's name in a slug.
const MAX_LAB_LEN: usize = 40;

/// A dataset's name, safe as part of a file name: ASCII letters, digits, `-`, `_` and `.`,
/// beginning with a letter or a digit.
///
/// A registry may put a lab before it, as in `north/bell`. That is a *qualified* slug: it names what
/// is stored there, and is never what a user gives a new dataset, or what a manifest's file holds.
///
/// Equality keeps the letter case. Compare [`Slug::key`]s to ask whether two name one dataset.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Slug(String);

/// Why some text is not a [`Slug`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SlugError {
    /// There is no text.
    #[error("a slug cannot be empty")]
    Empty,
    /// It holds a character outside the alphabet.
    #[error("a slug cannot contain {}", quoted(&.0.to_string()))]
    Character(char),
    /// It would be a hidden file, or look like a flag.
    #[error("a slug cannot begin with `{0}`")]
    Start(char),
    /// It has this many characters.
    #[error("a slug has at most {max} characters, but this one has {0}", max = Slug::MAX_LEN)]
    TooLong(usize),
}

impl Slug {
    /// The most characters, which leaves room for a version and an extension in a file name.
    pub const MAX_LEN: usize = 120;

    /// In place of a lab, it stands for the dataset that is stored under the short slug itself.
    pub const NO_LAB: &str = "_";

    /// The slug as it was written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The lower-case form. Datasets are stored under it, because some file systems ignore case.
    pub fn key(&self) -> String {
        self.0.to_ascii_lowercase().replace('/', "+")
    }

    /// Reads `slug` or `lab/slug`.
    pub fn parse_qualified(text: &str) -> Result<Self, SlugError> {
        match text.split_once('/') {
            None => text.parse(),
            Some((Self::NO_LAB, short)) => Ok(short.parse::<Self>()?.without_lab()),
            Some((lab, short)) if lab.starts_with(char::is_alphanumeric) => {
                Ok(short.parse::<Self>()?.in_lab(lab))
            }
            Some(_) => Err(SlugError::Character('/')),
        }
    }

    /// The part before the `/`.
    pub fn lab(&self) -> Option<&str> {
        Some(self.0.split_once('/')?.0)
    }

    /// It without its lab.
    #[must_use]
    pub fn short(&self) -> Self {
        Self(self.0.rsplit('/').next().unwrap_or_default().into())
    }

    /// This name among a lab's. A lab whose own name would be no slug gets one that ends in a hash.
    #[must_use]
    pub fn in_lab(&self, lab: &str) -> Self {
        let lab = match lab.parse::<Self>() {
            Ok(plain) if lab.len() <= MAX_LAB_LEN => plain.key(),
            _ => {
                let (start, hash) = (Self::prefix_from(lab), Digest::of(lab.as_bytes()).hex());
                format!("{start:.24}-{hash:.12}").trim_start_matches('-').to_ascii_lowercase()
            }
        };
        Self(format!("{lab}/{}", self.short()))
    }

    /// This name after [`NO_LAB`](Self::NO_LAB).
    #[must_use]
    pub fn without_lab(&self) -> Self {
        Self(format!("{}/{}", Self::NO_LAB, self.short()))
    }

    /// It with `-` and a suffix of letters and digits. Its own end gives way if there is no room.
    #[must_use]
    pub fn with_suffix(&self, suffix: &str) -> Self {
        let room = Self::MAX_LEN - suffix.len() - 1 + self.lab().map_or(0, |lab| lab.len() + 1);
        Self(format!("{self:.room$}-{suffix}"))
    }

    /// Turns free text into the start of a slug, with one `-` for each stretch that does not fit.
    pub fn prefix_from(text: &str) -> String {
        let words: Vec<&str> =
            text.split(|c| !is_allowed(c)).filter(|word| !word.is_empty()).collect();
        let joined = words.join("-");
        joined.trim_start_matches(['-', '_', '.']).to_owned()
    }
}

impl SlugError {
    /// What to do about it.
    pub fn help(&self) -> String {
        let lab = if *self == Self::Character('/') { "; the registry adds your lab" } else { "" };
        format!(
            "use up to {} ASCII letters, digits, `-`, `_` and `.`, beginning with a letter or digit{lab}",
            Slug::MAX_LEN
        )
    }
}

impl FromStr for Slug {
    type Err = SlugError;

    fn from_str(text: &str) -> Result<Self, SlugError> {
        let first = text.chars().next().ok_or(SlugError::Empty)?;
        if let Some(stray) = text.chars().find(|&c| !is_allowed(c)) {
            return Err(SlugError::Character(stray));
        }
        if !first.is_ascii_alphanumeric() {
            return Err(SlugError::Start(first));
        }
        if text.len() > Self::MAX_LEN {
            return Err(SlugError::TooLong(text.len()));
        }
        Ok(Self(text.to_owned()))
    }
}

impl TryFrom<String> for Slug {
    type Error = SlugError;

    fn try_from(text: String) -> Result<Self, SlugError> {
        Self::parse_qualified(&text)
    }
}

impl From<Slug> for String {
    fn from(slug: Slug) -> Self {
        slug.0
    }
}

impl fmt::Display for Slug {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl JsonSchema for Slug {
    fn schema_name() -> Cow<'static, str> {
        "Slug".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A dataset's name. A registry may put `lab/` before it. Letter case does not tell datasets apart.",
            "type": "string",
            "pattern": "^([a-z0-9._-]+/)?[A-Za-z0-9][A-Za-z0-9._-]*$",
            "maxLength": MAX_LAB_LEN + 1 + Slug::MAX_LEN,
        })
    }
}

fn is_allowed(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.')
}

#[cfg(test)]
mod tests {
    use super::Slug;

    #[test]
    fn a_slug_is_safe_in_a_file_name() {
        let slug: Slug = "GHZ_3.b-1".parse().unwrap();
        assert_eq!((slug.as_str(), &*slug.key()), ("GHZ_3.b-1", "ghz_3.b-1"));
        assert!("a".repeat(120).parse::<Slug>().is_ok());
        for bad in
            ["", "..", "-a", "../b", "/b", "a/b/c", "a\\b", "a b", "a@1", "é", &"a".repeat(121)]
        {
            assert!(bad.parse::<Slug>().is_err(), "{bad}");
            assert!(serde_json::from_value::<Slug>(bad.into()).is_err(), "{bad}");
        }
    }

    #[test]
    fn any_lab_gives_a_name_that_reads_back_and_is_its_own() {
        let bell: Slug = "Bell".parse().unwrap();
        assert_eq!(bell.in_lab("North").as_str(), "north/Bell");
        assert!("north/Bell".parse::<Slug>().is_err(), "a user does not choose the lab");
        let labs = ["North", "a b", "a/b", "a-b", "..", "_", "", "Zürich", &"x".repeat(100)];
        let slugs = labs.map(|lab| bell.in_lab(lab));
        for slug in &slugs {
            assert_eq!(Slug::parse_qualified(slug.as_str()).as_ref(), Ok(slug));
            assert_eq!((slug.short(), slug.key().contains('/')), (bell.clone(), false));
            assert_eq!(slugs.iter().filter(|other| other.key() == slug.key()).count(), 1);
        }
    }
}
