//! Where things lie in a data folder.

use std::path::{Path, PathBuf};

use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{Id, Summary, VersionName};
use shotbook_names::{Digest, Slug};
use shotbook_plan::ReleaseKind;
use shotbook_proto::registry::Listed;
use shotbook_storage::Folder;

use crate::location::Location;
use crate::write_lock::WriteLock;

#[derive(Clone)]
pub(crate) struct DataFolder {
    root: Location,
    caches: PathBuf,
}

impl DataFolder {
    /// This is where the back end is chosen.
    pub(crate) fn new(data_dir: PathBuf) -> Self {
        Self { root: Location::root_of(Folder::new(data_dir.clone())), caches: data_dir }
    }

    pub(crate) fn root(&self) -> &Location {
        &self.root
    }

    /// The local folder that has `index/` and `catalogue/`, wherever the rest is stored.
    pub(crate) fn caches(&self) -> &Path {
        &self.caches
    }

    pub(crate) fn lock(&self) -> Result<WriteLock, Fault> {
        WriteLock::acquire(self)
    }

    pub(crate) fn lock_file(&self) -> Location {
        self.root.join(".lock")
    }

    pub(crate) fn identity(&self) -> Result<Id, Fault> {
        let file = self.root.join(".id");
        let stored = || str::from_utf8(&file.read().ok()?).ok()?.trim().parse().ok();
        let make = |lock: WriteLock| match stored() {
            Some(id) => Ok(id),
            None => {
                let id = Id::random();
                lock.write(&file, format!("{id}\n").as_bytes()).map(|()| id)
            }
        };
        match stored().map_or_else(|| self.lock().and_then(make), Ok) {
            // A read-only folder that has none goes by its place.
            Err(_) if self.manifests().exists() => {
                let place = Digest::of(self.root.to_string().as_bytes());
                Ok(place.hex()[..32].parse().expect("32 hexadecimal digits are a UUID"))
            }
            found => found,
        }
    }

    /// What the last registries to start on a cluster have written here.
    pub(crate) fn marks(&self) -> Location {
        self.root.join(".marks")
    }

    /// It is there while `restore` fills the folder, and holds the name of the snapshot.
    pub(crate) fn restoring(&self) -> Location {
        self.root.join(".restoring")
    }

    /// It is there from a `restore` until the log is reconciled.
    pub(crate) fn restored(&self) -> Location {
        self.root.join(".restored")
    }

    pub(crate) fn manifests(&self) -> Location {
        self.root.join("manifests")
    }

    pub(crate) fn manifest(&self, name: &VersionName) -> Location {
        self.manifests().join(&name.file_name())
    }

    /// It is there if the slug has a version that is too high to be found by trying.
    pub(crate) fn many_versions(&self, slug: &Slug) -> Location {
        self.manifests().join(&format!("{}.many", slug.key()))
    }

    pub(crate) fn all_revisions(&self) -> Location {
        self.root.join("revisions")
    }

    pub(crate) fn revisions(&self, name: &VersionName) -> Location {
        self.all_revisions().join(&name.file_name())
    }

    pub(crate) fn calibrations(&self, key: Digest) -> Location {
        self.root.join(&format!("calibrations/{:.16}", key.hex()))
    }

    pub(crate) fn state(&self, sha256: Digest) -> Location {
        self.root.join(&format!("states/{}.npy", sha256.hex()))
    }

    pub(crate) fn log(&self) -> Location {
        self.root.join("log")
    }

    pub(crate) fn log_entries(&self) -> Location {
        self.log().join("entries.jsonl")
    }

    pub(crate) fn record(&self, digest: Digest) -> Location {
        self.root.join(&format!("records/{}.json", digest.hex()))
    }

    pub(crate) fn releases(&self, kind: ReleaseKind) -> Location {
        self.root.join(&format!("releases/{kind}"))
    }

    pub(crate) fn summary(&self, batch: &Slug, extension: &str) -> Location {
        self.root.join(&format!("sweeps/{}.{extension}", batch.key()))
    }

    /// It has a folder for each removal that can still be undone.
    pub(crate) fn removed(&self) -> Location {
        self.root.join("removed")
    }

    pub(crate) fn staging(&self) -> Location {
        self.root.join("staging")
    }

    pub(crate) fn access(&self) -> Location {
        self.root.join("access")
    }

    pub(crate) fn tokens(&self) -> Location {
        self.access().join("tokens.json")
    }

    pub(crate) fn quotas(&self) -> Location {
        self.access().join("quotas.json")
    }

    pub(crate) fn incoming(&self) -> Location {
        self.root.join("incoming")
    }

    pub(crate) fn usage(&self, what: &str) -> Location {
        self.root.join("usage").join(what)
    }

    /// A manifest may come from anywhere, so its paths are followed only inside the folder.
    pub(crate) fn inside(&self, path: &str) -> Result<Location, Fault> {
        self.root.try_join(path).ok_or_else(|| {
            FaultKind::Damaged
                .because(format!("the manifest's file {path:?} is outside the data folder"))
        })
    }

    pub(crate) fn listed(&self, summary: Summary, shot_path: &str) -> Listed {
        let manifest = self.manifest(&summary.name()).to_string();
        let shots =
            self.root.try_join(shot_path).map_or_else(|| shot_path.into(), |it| it.to_string());
        Listed::new(summary, manifest, shots)
    }
}
