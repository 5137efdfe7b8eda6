//! Serving shots, a row group at a time.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use shotbook_bus::Fault;
use shotbook_dataset::{DatasetRef, ShotReader};
use shotbook_metadata::{Caller, Right, Role};
use shotbook_proto::registry::{OpenedShots, ShotSource};
use shotbook_shadows::ShotBlock;

use crate::faults::unreadable;
use crate::folder::Folder;
use crate::tokens::require;
use crate::version::Version;
use crate::{manifests, staging};

const REMEMBERED: usize = 64;

/// The files that were opened last, so that each group does not hash the whole file again.
#[derive(Default)]
pub(crate) struct Readers(Mutex<VecDeque<(ShotSource, Arc<ShotReader>)>>);

impl Readers {
    /// Always checks the file's hash anew.
    pub(crate) fn open(
        &self,
        folder: &Folder,
        caller: &Caller,
        source: &ShotSource,
    ) -> Result<OpenedShots, Fault> {
        self.check(folder, caller, source).map(|(opened, _)| opened)
    }

    pub(crate) fn read(
        &self,
        folder: &Folder,
        caller: &Caller,
        source: &ShotSource,
        group: usize,
    ) -> Result<ShotBlock, Fault> {
        match source {
            ShotSource::Dataset(dataset) if !caller.is(Role::Admin) => {
                drop(Version::find(folder, caller, dataset, Right::Download)?)
            }
            _ => require(caller, Role::Admin)?,
        }
        let known = self.recent().iter().find(|(name, _)| name == source).map(|(_, r)| r.clone());
        let reader = match known {
            Some(reader) => reader,
            None => self.check(folder, caller, source)?.1,
        };
        reader.read(group).map_err(unreadable(reader.path()))
    }

    fn check(
        &self,
        folder: &Folder,
        caller: &Caller,
        source: &ShotSource,
    ) -> Result<(OpenedShots, Arc<ShotReader>), Fault> {
        let (source, design, (path, file)) = match source {
            ShotSource::Staged(run) => {
                require(caller, Role::Admin)?;
                (source.clone(), None, staging::sealed(folder, *run)?)
            }
            ShotSource::Dataset(dataset) => {
                let manifest =
                    manifests::describe(folder, caller, dataset, Right::Download)?.manifest;
                let pinned = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
                (
                    pinned,
                    manifest.design(),
                    (folder.shot_file(&manifest.shot_data)?, manifest.shot_data),
                )
            }
        };
        let reader = Arc::new(ShotReader::open(&path, &file).map_err(unreadable(&path))?);
        let mut recent = self.recent();
        recent.push_front((source.clone(), reader.clone()));
        recent.truncate(REMEMBERED);
        Ok((OpenedShots::new(source, file, design, reader.groups()), reader))
    }

    fn recent(&self) -> MutexGuard<'_, VecDeque<(ShotSource, Arc<ShotReader>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
