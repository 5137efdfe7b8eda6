//! What a manifest file holds: shots, any files that were made elsewhere, or a study.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_metadata::{Patch, Record};
use shotbook_names::{Digest, Slug, quoted};
use shotbook_plan::FileHash;

use crate::{
    DatasetError, FORMAT_VERSION, Id, LATEST_FORMAT_VERSION, Manifest, ShotFile, Study, Summary,
    VersionName, capture, document,
};

/// The most files in one dataset.
pub const MAX_FILES: usize = 10_000;

/// One version of a dataset of either kind.
#[derive(Clone, Debug, PartialEq)]
pub enum Holding {
    /// Shots, which Shotbook can ask questions of.
    Shots(Box<Manifest>),
    /// Any files, or a study.
    Files(Deposit),
}

/// The manifest of what has no shots of its own: files that were made elsewhere, or a study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Deposit {
    /// See [`FORMAT_VERSION`].
    pub format_version: u32,
    /// Names this version.
    pub id: Id,
    /// Names all its versions.
    pub dataset_id: Id,
    /// Names the dataset.
    pub slug: Slug,
    /// From 1.
    pub version: u32,
    /// When it was stored.
    pub registered_at: DateTime<Utc>,
    /// By their paths in the folder that they came in.
    pub files: Vec<FileHash>,
    /// Set for a study, which has no files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub study: Option<Box<Study>>,
}

/// A file that a version needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct StoredFile {
    /// Its name for people, and in a package's `raw/`.
    pub name: String,
    /// Where it lies in a data folder.
    pub path: String,
    /// Its hash.
    pub sha256: Digest,
    /// Its size, where that is known.
    pub bytes: Option<u64>,
}

impl Deposit {
    /// The first version under a slug.
    pub fn new(slug: Slug, files: Vec<FileHash>) -> Self {
        let (id, dataset_id, registered_at) = (Id::random(), Id::random(), Utc::now());
        Self {
            format_version: FORMAT_VERSION,
            id,
            dataset_id,
            slug,
            version: 1,
            registered_at,
            files,
            study: None,
        }
    }

    /// The first version of a study.
    pub fn of_study(slug: Slug, study: Study) -> Self {
        let study = Some(Box::new(study));
        Self { format_version: LATEST_FORMAT_VERSION, study, ..Self::new(slug, Vec::new()) }
    }
}

impl Holding {
    /// Reads and checks a manifest file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, DatasetError> {
        let checked = document::read_checked(bytes)?;
        if checked.json.get("shot_data").is_some() {
            return Ok(Self::Shots(Box::new(Manifest::from_checked(&checked)?)));
        }
        let (deposit, mut names): (Deposit, _) = (checked.parse()?, HashSet::new());
        if let Some(study) = deposit.study.as_ref().filter(|_| deposit.files.is_empty()) {
            return study.check().map(|()| Self::Files(deposit));
        } else if deposit.study.is_some() {
            return Err(DatasetError::Malformed("a study has no files of its own".into()));
        }
        match deposit
            .files
            .iter()
            .find(|file| !is_plain_path(&file.name) || !names.insert(file.name.to_lowercase()))
        {
            Some(file) => Err(DatasetError::Malformed(format!(
                "{} cannot be the name of one of its files",
                quoted(&file.name)
            ))),
            None if !(1..=MAX_FILES).contains(&names.len()) => {
                Err(DatasetError::Malformed(format!("it must have 1 to {MAX_FILES} files")))
            }
            None => Ok(Self::Files(deposit)),
        }
    }

    /// The manifest file.
    pub fn to_json(&self) -> Result<Vec<u8>, DatasetError> {
        match self {
            Self::Shots(manifest) => manifest.to_json(),
            Self::Files(deposit) => document::write(deposit),
        }
    }

    /// The manifest of its shots, if it has any.
    pub fn manifest(&self) -> Option<&Manifest> {
        if let Self::Shots(manifest) = self { Some(manifest) } else { None }
    }

    /// The study, if it is one.
    pub fn study(&self) -> Option<&Study> {
        if let Self::Files(deposit) = self { deposit.study.as_deref() } else { None }
    }

    /// It as one line of a list.
    pub fn summary(&self) -> Summary {
        match self {
            Self::Shots(manifest) => manifest.summary(),
            Self::Files(it) => {
                let study = self.study();
                Summary {
                    id: it.id,
                    dataset_id: it.dataset_id,
                    slug: it.slug.clone(),
                    version: it.version,
                    circuit: study.map(|it| it.circuit.clone()).unwrap_or_default(),
                    variant: study.map(|it| it.variant).unwrap_or_default(),
                    num_qubits: study.map_or(0, |it| it.num_qubits),
                    shots: study.map_or(0, |it| it.shots),
                    engine: study.map_or("files", |_| Study::KIND).into(),
                    digest: study.map_or_else(|| Digest::of_json(&it.files), Study::digest),
                    batch: None,
                    tags: study.map(|it| it.tags.clone()).unwrap_or_default(),
                    registered_at: it.registered_at,
                    last_used_at: it.registered_at,
                }
            }
        }
    }

    /// Every file that it needs besides its manifest, the main one first.
    pub fn files(&self) -> Vec<StoredFile> {
        let file =
            |name: String, path: String, sha256, bytes| StoredFile { name, path, sha256, bytes };
        let manifest = match self {
            Self::Shots(manifest) => manifest,
            Self::Files(it) => {
                return it
                    .files
                    .iter()
                    .map(|f| {
                        file(
                            f.name.clone(),
                            format!("files/{}", f.sha256.hex()),
                            f.sha256,
                            Some(f.bytes),
                        )
                    })
                    .collect();
            }
        };
        let shots = &manifest.shot_data;
        let mut files =
            vec![file("shots.parquet".into(), shots.path.clone(), shots.sha256, Some(shots.bytes))];
        let states = manifest
            .own_plan()
            .and_then(|plan| plan.initial_state.as_ref())
            .map(|state| state.sha256());
        files.extend(states.map(|it| {
            file("initial_state.npy".into(), format!("states/{}.npy", it.hex()), it, None)
        }));
        let mut seen = HashSet::new();
        for it in manifest
            .provenance
            .device
            .iter()
            .flat_map(|device| device.records())
            .filter(|&it| seen.insert(it))
        {
            let path = format!("records/{}.json", it.hex());
            files.push(file(path.clone(), path, it, None));
        }
        files
    }

    /// The fields that people gave when it was made.
    pub fn described(&self) -> Patch {
        let of_study = self.study().map(|study| &study.described);
        self.manifest().map(|it| &it.described).or(of_study).cloned().unwrap_or_default()
    }

    /// What can be captured, overlaid with the fields that people have `given`.
    pub fn record(&self, given: &Patch) -> Result<Record, DatasetError> {
        capture::record(self, given).map_err(DatasetError::Malformed)
    }

    /// The same version, under the slug that a registry has qualified. It is not for writing.
    #[must_use]
    pub fn known_as(mut self, slug: Slug) -> Self {
        match &mut self {
            Self::Shots(manifest) => manifest.slug = slug,
            Self::Files(deposit) => deposit.slug = slug,
        }
        self
    }

    /// The same content as another version, with an ID of its own.
    #[must_use]
    pub fn renamed(self, VersionName { slug, version }: VersionName, dataset_id: Id) -> Self {
        match self {
            Self::Files(it) => {
                Self::Files(Deposit { id: Id::random(), dataset_id, slug, version, ..it })
            }
            Self::Shots(mut it) => {
                (it.provenance.parent, it.id, it.dataset_id) =
                    (Some(it.id), Id::random(), Some(dataset_id));
                it.shot_data.path = ShotFile::path_for(&slug, it.shot_data.sha256);
                (it.metadata.reference_dataset.slug, it.slug, it.version) =
                    (slug.clone(), slug, version);
                Self::Shots(it)
            }
        }
    }
}

/// Whether a path with `/` between its parts stays below its folder, on any system.
pub fn is_plain_path(path: &str) -> bool {
    let is_plain = |part: &str| {
        !["", ".", ".."].contains(&part)
            && part.len() < 256
            && !part.contains(|c: char| c.is_control() || "\\:".contains(c))
    };
    path.len() <= 1024 && path.split('/').all(is_plain)
}
