//! Manifests, revisions and the other JSON files that describe a Shotbook dataset.
//!
//! This crate knows the formats and how to check them. Where the files go, and who may write
//! them when, is the registry's business. The shots themselves are `shotbook-shot-file`'s.

mod analysis;
mod calibration;
mod capture;
mod circuit_summary;
mod content;
mod document;
mod draft;
mod error;
mod holding;
mod id;
mod integrity;
mod manifest;
mod prov;
mod provenance;
mod reference;
mod release;
mod revisions;
mod shot_file;
mod study;
mod transform;
mod view;
mod warnings;

pub use analysis::{Analysis, Curve, Step};
pub use calibration::{Calibration, CalibrationUse};
pub use circuit_summary::CircuitSummary;
pub use content::ContentDigest;
pub use draft::Draft;
pub use error::DatasetError;
pub use holding::{Deposit, Holding, MAX_FILES, StoredFile, is_plain_path};
pub use id::Id;
pub use integrity::{check_object, hash_file, lfs_target};
pub use manifest::{Findings, Manifest, Metadata, Origin, ReferenceDataset, Summary};
pub use prov::prov_json;
pub use provenance::{Design, DeviceJob, DeviceRun, Endorsement, Imported, Provenance};
pub use reference::{DatasetRef, DatasetRefError, VersionName};
pub use release::{Bump, Change, ChangelogEntry, Release, markdown};
pub use revisions::{Revised, Revision, Revisions};
pub use shot_file::ShotFile;
pub use study::{Study, StudyPoint};
pub use transform::{Artifact, Transform};
pub use view::{VersionNote, View};

/// The version that a stored file has, unless it holds something that release 1 would misread.
pub const FORMAT_VERSION: u32 = 1;

/// The version of a manifest that does, and the highest that this release reads.
pub const LATEST_FORMAT_VERSION: u32 = 2;
