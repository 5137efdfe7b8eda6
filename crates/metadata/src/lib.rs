//! The metadata of a dataset. `docs/metadata.md` describes it.
//!
//! A [`Record`] is what Shotbook captures, overlaid with the [`Patch`]es that people have given.

mod access;
mod cite;
mod qmeta;
mod read;
mod record;
mod review;
mod values;

pub use access::{Caller, Grant, Identity, Right, Role, Rules, Visibility};
pub use cite::{Citation, CitationFormat, without_nulls};
pub use read::{Reading, read, read_assignment};
pub use record::{
    Access, Descriptive, Governance, Origins, Patch, Record, Technical, merge, patch_schema,
};
pub use values::{
    Doi, Email, ExperimentType, Fraction, Mode, NotedFile, Orcid, Person, Retention, Rng, Sdk,
    State, Time,
};

/// The form in which search compares text: in lower case, and without accents.
pub fn searchable(text: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    let letters = text.nfkd().filter(|&c| !unicode_normalization::char::is_combining_mark(c));
    letters.flat_map(char::to_lowercase).collect()
}
