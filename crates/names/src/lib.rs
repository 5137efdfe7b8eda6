//! The names that all of Shotbook shares: a [`Digest`] for content, a [`Slug`] for a dataset and a
//! [`Version`] for a release, and the one safe way to show a name that a user gave.
//!
//! Nearly every crate waits for this one, so it knows no files and nothing quantum.

mod canonical;
mod digest;
mod printable;
mod slug;

pub use digest::{Digest, DigestError};
pub use printable::{alternatives, escaped, is_control, quoted, shortened};
pub use semver::Version;
pub use slug::{Slug, SlugError};
