//! Where things lie in a data folder.

use std::path::{Component, Path, PathBuf};

use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::{Id, ShotFile, Summary, VersionName};
use shotbook_experiment::{Digest, ReleaseKind, Slug};
use shotbook_proto::registry::Listed;

use crate::disk::WriteLock;

pub(crate) struct Folder {
    root: PathBuf,
}

impl Folder {
    pub(crate) fn new(root: PathBuf) -> Self {
        Self { root }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn lock(&self) -> Result<WriteLock, Fault> {
        WriteLock::acquire(&self.root.join(".lock"))
    }

    pub(crate) fn identity(&self) -> Result<Id, Fault> {
        let (lock, path) = (self.lock()?, self.root.join(".id"));
        if let Some(id) = std::fs::read_to_string(&path).ok().and_then(|id| id.trim().parse().ok())
        {
            return Ok(id);
        }
        let id = Id::random();
        lock.write(&path, format!("{id}\n").as_bytes()).map(|()| id)
    }

    pub(crate) fn manifests(&self) -> PathBuf {
        self.root.join("manifests")
    }

    pub(crate) fn manifest(&self, name: &VersionName) -> PathBuf {
        self.manifests().join(name.file_name())
    }

    pub(crate) fn calibrations(&self, key: Digest) -> PathBuf {
        self.root.join("calibrations").join(short(key))
    }

    pub(crate) fn state(&self, sha256: Digest) -> PathBuf {
        self.root.join("states").join(format!("{}.npy", sha256.hex()))
    }

    pub(crate) fn log(&self) -> PathBuf {
        self.root.join("log").join("entries.jsonl")
    }

    pub(crate) fn record(&self, digest: Digest) -> PathBuf {
        self.root.join("records").join(format!("{}.json", digest.hex()))
    }

    pub(crate) fn releases(&self, kind: ReleaseKind) -> PathBuf {
        self.root.join("releases").join(kind.to_string())
    }

    pub(crate) fn summary(&self, batch: &Slug, extension: &str) -> PathBuf {
        self.root.join("sweeps").join(format!("{}.{extension}", batch.key()))
    }

    /// It is there if the slug has a version that is too high to be found by trying.
    pub(crate) fn many_versions(&self, slug: &Slug) -> PathBuf {
        self.manifests().join(format!("{}.many", slug.key()))
    }

    pub(crate) fn all_staging(&self) -> PathBuf {
        self.root.join("staging")
    }

    pub(crate) fn staging(&self, run: Id) -> PathBuf {
        Some(scratch(run))
            .filter(|path| path.is_dir())
            .unwrap_or(self.all_staging().join(run.to_string()))
    }

    pub(crate) fn revisions(&self, name: &VersionName) -> PathBuf {
        self.root.join("revisions").join(name.file_name())
    }

    pub(crate) fn tokens(&self) -> PathBuf {
        self.root.join("access").join("tokens.json")
    }

    pub(crate) fn incoming(&self) -> PathBuf {
        self.root.join("incoming")
    }

    pub(crate) fn usage(&self, what: &str) -> PathBuf {
        self.root.join("usage").join(what)
    }

    pub(crate) fn shot_file(&self, file: &ShotFile) -> Result<PathBuf, Fault> {
        self.inside(&file.path)
    }

    /// A manifest may come from anywhere, so its paths are followed only inside the folder.
    pub(crate) fn inside(&self, path: &str) -> Result<PathBuf, Fault> {
        if Path::new(path).components().all(|part| matches!(part, Component::Normal(_))) {
            return Ok(self.root.join(path));
        }
        Err(FaultKind::Damaged
            .because(format!("the manifest's file {path:?} is outside the data folder")))
    }

    pub(crate) fn listed(&self, summary: Summary, shot_path: &str) -> Listed {
        let [manifest, shots] = [self.manifest(&summary.name()), self.root.join(shot_path)];
        Listed::new(summary, manifest.display().to_string(), shots.display().to_string())
    }
}

/// Where a run stages throwaway shots when the data folder cannot take them.
pub(crate) fn scratch(run: Id) -> PathBuf {
    std::env::temp_dir().join(format!("shotbook-{run}"))
}

fn short(digest: Digest) -> String {
    digest.hex()[..16].into()
}
