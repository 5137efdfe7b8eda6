//! The stored form of a Shotbook dataset: a JSON manifest and a Parquet file of shots.
//!
//! This crate knows the formats and how to check them. Where the files go, and who may write
//! them when, is the registry's business.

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
mod manifest;
mod prov;
mod provenance;
mod reference;
mod release;
mod revisions;
mod shot_file;
mod transform;
mod view;

pub use analysis::{Analysis, Curve};
pub use calibration::{Calibration, CalibrationUse};
pub use circuit_summary::CircuitSummary;
pub use content::ContentDigest;
pub use draft::Draft;
pub use error::DatasetError;
pub use holding::{Deposit, Holding, MAX_FILES, StoredFile, hash_file, is_plain_path};
pub use id::Id;
pub use manifest::{Findings, Manifest, Metadata, Origin, ReferenceDataset, Summary};
pub use prov::prov_json;
pub use provenance::{Design, DeviceJob, DeviceRun, Endorsement, Imported, Provenance};
pub use reference::{DatasetRef, DatasetRefError, VersionName};
pub use release::{Bump, Change, ChangelogEntry, Release, markdown};
pub use revisions::{Revision, Revisions};
pub use shot_file::{ShotFile, ShotReader, ShotWriter};
pub use transform::{Artifact, Transform};
pub use view::{VersionNote, View};

/// The version of the manifest, the shot file and the calibration file.
pub const FORMAT_VERSION: u32 = 1;
