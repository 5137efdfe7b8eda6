//! Serving shots, a row group at a time.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use shotbook_bus::Fault;
use shotbook_manifest::{DatasetRef, ShotFile};
use shotbook_metadata::{Caller, Right, Role};
use shotbook_proto::registry::{OpenedShots, ShotSource};
use shotbook_shadows::ShotBlock;
use shotbook_shot_file::ShotReader;

use crate::faults::unreadable;
use crate::folder::DataFolder;
use crate::location::Location;
use crate::staging::{Place, SealedShots};
use crate::tokens::require;
use crate::version::Version;
use crate::{Registry, manifests, names};

const REMEMBERED: usize = 64;

/// The files that were opened last, so that each group does not hash the whole file again.
#[derive(Default)]
pub(crate) struct Readers(Mutex<VecDeque<Arc<CheckedFile>>>);

struct CheckedFile {
    /// By its stored name, since a caller's name for it means another dataset to another lab.
    source: ShotSource,
    /// Of its manifest. Once a dataset is removed, its name may come to mean another.
    stamp: Option<[u64; 3]>,
    shots: Shots,
}

enum Shots {
    File(Location, Box<ShotReader>),
    /// Those of a small run that is not stored yet, as one group.
    Memory(Arc<ShotBlock>),
}

/// Fails unless the file is the one that was recorded.
pub(crate) fn open_file(location: &Location, recorded: &ShotFile) -> Result<ShotReader, Fault> {
    ShotReader::open_in(location.storage.clone(), location.key.clone(), recorded)
        .map_err(unreadable(location))
}

fn by_stored_name(folder: &DataFolder, caller: &Caller, source: &ShotSource) -> ShotSource {
    match source {
        ShotSource::Dataset(dataset) => ShotSource::Dataset(names::stored(folder, caller, dataset)),
        ShotSource::Staged(_) => source.clone(),
    }
}

fn stamp_of(folder: &DataFolder, stored: &ShotSource) -> Option<[u64; 3]> {
    let record = match stored {
        ShotSource::Dataset(DatasetRef::Version(name)) => folder.manifest(name),
        ShotSource::Staged(run) => crate::staging::receipt(folder, *run),
        ShotSource::Dataset(_) => return None,
    };
    record.stat().ok().map(|it| it.stamp())
}

impl Registry {
    /// Always checks the file's hash anew.
    pub(crate) fn open_shots(
        &self,
        caller: &Caller,
        source: &ShotSource,
    ) -> Result<OpenedShots, Fault> {
        self.check_shots(caller, source).map(|(opened, _)| opened)
    }

    pub(crate) fn read_shots(
        &self,
        caller: &Caller,
        source: &ShotSource,
        group: usize,
    ) -> Result<ShotBlock, Fault> {
        let folder = &self.folder;
        match source {
            ShotSource::Dataset(dataset) if !caller.is(Role::Admin) => {
                drop(Version::find(folder, caller, dataset, Right::Download)?)
            }
            _ => require(caller, Role::Admin)?,
        }
        let stored = by_stored_name(folder, caller, source);
        let stamp = stamp_of(folder, &stored);
        let known = self
            .readers
            .recent()
            .iter()
            .find(|it| it.source == stored && it.stamp == stamp)
            .cloned();
        let checked = match known {
            Some(checked) => checked,
            None => self.check_shots(caller, source)?.1,
        };
        match &checked.shots {
            Shots::File(location, reader) => reader.read(group).map_err(unreadable(location)),
            Shots::Memory(block) => Ok(ShotBlock::clone(block)),
        }
    }

    fn check_shots(
        &self,
        caller: &Caller,
        source: &ShotSource,
    ) -> Result<(OpenedShots, Arc<CheckedFile>), Fault> {
        let (folder, mut imported, mut truncation) = (&self.folder, false, 0.0);
        let (mut has_uneven_folds, mut splitting) = (false, None);
        let (source, design, SealedShots { file, place }) = match source {
            ShotSource::Staged(run) => {
                require(caller, Role::Admin)?;
                (source.clone(), None, self.staging.sealed(*run)?)
            }
            ShotSource::Dataset(dataset) => {
                let manifest =
                    manifests::describe(folder, caller, dataset, Right::Download)?.manifest;
                imported = manifest.provenance.imported.is_some();
                truncation = manifest.own_plan().map_or(0.0, |plan| plan.widening());
                has_uneven_folds = manifest.own_plan().is_some_and(|plan| plan.has_uneven_folds());
                splitting = manifest.own_plan().and_then(|plan| plan.splitting().cloned());
                let pinned = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
                (
                    pinned,
                    manifest.design(),
                    SealedShots {
                        place: Place::File(folder.inside(&manifest.shot_data.path)?),
                        file: manifest.shot_data,
                    },
                )
            }
        };
        let (groups, shots) = match place {
            Place::File(location) => {
                let reader = open_file(&location, &file)?;
                (reader.groups(), Shots::File(location, Box::new(reader)))
            }
            Place::Memory { block, .. } => (1, Shots::Memory(block)),
        };
        let mut opened = OpenedShots::new(source.clone(), file, design, groups);
        (opened.imported, opened.truncation) = (imported, truncation);
        (opened.has_uneven_folds, opened.splitting) = (has_uneven_folds, splitting);
        let source = by_stored_name(folder, caller, &source);
        let checked = Arc::new(CheckedFile { stamp: stamp_of(folder, &source), source, shots });
        let mut recent = self.readers.recent();
        recent.push_front(checked.clone());
        recent.truncate(REMEMBERED);
        Ok((opened, checked))
    }
}

impl Readers {
    fn recent(&self) -> MutexGuard<'_, VecDeque<Arc<CheckedFile>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
