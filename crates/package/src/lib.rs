//! A dataset as a folder or an archive that stands on its own. `docs/packages.md` describes it.

mod archive;
mod contents;
mod notebooks;
mod open;
mod points;
mod readme;
mod write;

pub use archive::ArchiveFormat;
pub use open::{Package, PackedPoint};
pub use points::point_path;
pub use write::{complete, complete_study, raw_path};

/// The most points of a study that fit in a package.
pub const MAX_POINTS: usize = shotbook_manifest::MAX_FILES;

const MANIFEST: &str = "manifest.json";
const CHECKSUMS: &str = "checksums.sha256";
const SIGNATURE: &str = "checksums.sha256.sig";
const DATASET: &str = "provenance/dataset.json";
const METADATA: &str = "provenance/metadata.json";
const KIND: &str = "shotbook-package";

fn failed(path: &std::path::Path, why: impl std::fmt::Display) -> shotbook_text::Diagnostic {
    shotbook_text::Diagnostic::new(format!("`{}`: {why}", path.display()))
}
