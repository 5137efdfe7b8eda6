//! Shards on their way into a shot file.
//!
//! They lie in [`files`], where any registry on the folder finds them. But a small run whose services
//! are all in this process stays in memory: it would not outlive a kill anyway, and making and
//! deleting its files takes longer than drawing its shots.

mod files;

use std::collections::HashMap;
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use shotbook_bus::Fault;
use shotbook_manifest::{DatasetError, Id, ShotFile};
use shotbook_proto::registry::{OpenStaging, Seal, Sealed, StageShots};
use shotbook_shadows::ShotBlock;
use shotbook_shot_file::ShotWriter;

use crate::faults::unwritable;
use crate::folder::DataFolder;
use crate::location::Location;
use crate::write_lock::Batch;
pub(crate) use files::receipt;

/// The most shots times qubits of a run that stays in memory.
const MOST_CELLS: usize = 1 << 16;

pub(crate) struct Staging {
    folder: DataFolder,
    is_in_one_process: bool,
    in_memory: Mutex<HashMap<Id, SmallRun>>,
}

/// How far a run has come that has no files.
#[derive(Clone)]
enum SmallRun {
    Opened { throwaway: bool },
    Staged { throwaway: bool, block: Arc<ShotBlock> },
    Sealed(SealedShots),
}

/// A shot file that is not stored yet.
#[derive(Clone)]
pub(crate) struct SealedShots {
    pub file: ShotFile,
    pub place: Place,
}

#[derive(Clone)]
pub(crate) enum Place {
    File(Location),
    Memory { parquet: Arc<[u8]>, block: Arc<ShotBlock> },
}

impl Staging {
    pub(crate) fn new(folder: DataFolder, is_in_one_process: bool) -> Self {
        Self { folder, is_in_one_process, in_memory: Mutex::default() }
    }

    /// Begins a run if need be, and gives the first shot of each shard that it has.
    pub(crate) fn open(&self, run: &OpenStaging) -> Result<Vec<u64>, Fault> {
        let mut runs = self.small_runs();
        match runs.get(&run.run_id) {
            Some(SmallRun::Opened { .. }) => Ok(Vec::new()),
            Some(_) => Ok(vec![0]),
            // Whatever is amiss with the folder comes to light before a shot is drawn.
            None if self.is_in_one_process
                && self.folder.staging().is_prefix()
                && !files::has(&self.folder, run.run_id) =>
            {
                if runs.is_empty() {
                    files::sweep(&self.folder);
                }
                runs.insert(run.run_id, SmallRun::Opened { throwaway: run.throwaway });
                Ok(Vec::new())
            }
            None => {
                drop(runs);
                files::open(&self.folder, run)
            }
        }
    }

    /// False if the run has ended.
    pub(crate) fn stage(&self, shard: StageShots) -> Result<bool, Fault> {
        let (run_id, mut runs) = (shard.run_id, self.small_runs());
        let is_small =
            shard.first == 0 && shard.block.len() * shard.block.num_qubits() <= MOST_CELLS;
        match runs.get(&run_id) {
            Some(&SmallRun::Opened { throwaway }) if is_small => {
                runs.insert(run_id, SmallRun::Staged { throwaway, block: Arc::new(shard.block) });
                return Ok(true);
            }
            Some(SmallRun::Sealed(_)) if shard.first == 0 => return Ok(true),
            _ => self.move_to_files(runs, run_id)?,
        }
        files::stage(&self.folder, &shard)
    }

    pub(crate) fn seal(&self, run: &Seal, noise_factors: &[u32]) -> Result<Sealed, Fault> {
        let known = self.small_runs().get(&run.run_id).cloned();
        let block = match known {
            // A run that is extended seals again, with more shots.
            Some(SmallRun::Sealed(sealed)) if sealed.file.shots == run.shots => {
                return Ok(Sealed::File(sealed.file));
            }
            Some(SmallRun::Staged { block, .. })
                if (block.len() as u64, block.num_qubits()) == (run.shots, run.num_qubits) =>
            {
                block
            }
            _ => {
                self.move_to_files(self.small_runs(), run.run_id)?;
                return files::seal(&self.folder, run, noise_factors);
            }
        };
        let mut parquet = Vec::new();
        let written = writer(&mut parquet, &block, run, noise_factors).and_then(|mut writer| {
            writer.write(&block)?;
            writer.finish(|sha256| ShotFile::path_for(&run.slug, sha256))
        });
        let file = written.map_err(unwritable(&self.folder.staging()))?;
        let sealed = SealedShots {
            file: file.clone(),
            place: Place::Memory { parquet: parquet.into(), block },
        };
        self.small_runs().entry(run.run_id).and_modify(|it| *it = SmallRun::Sealed(sealed));
        Ok(Sealed::File(file))
    }

    /// The shot file that a run has sealed. If it is gone, the planner can still start over.
    pub(crate) fn sealed(&self, run: Id) -> Result<SealedShots, Fault> {
        if let Some(SmallRun::Sealed(sealed)) = self.small_runs().get(&run) {
            return Ok(sealed.clone());
        }
        files::sealed(&self.folder, run)
            .map(|(location, file)| SealedShots { file, place: Place::File(location) })
    }

    pub(crate) fn discard(&self, run: Id) -> Result<(), Fault> {
        let was_in_memory = self.small_runs().remove(&run).is_some();
        if was_in_memory { Ok(()) } else { files::discard(&self.folder, run) }
    }

    /// `runs` is held until the files are there, so that a second shard finds them.
    fn move_to_files(
        &self,
        mut runs: MutexGuard<HashMap<Id, SmallRun>>,
        run_id: Id,
    ) -> Result<(), Fault> {
        let (throwaway, block) = match runs.remove(&run_id) {
            Some(SmallRun::Opened { throwaway }) => (throwaway, None),
            Some(SmallRun::Staged { throwaway, block }) => {
                (throwaway, Some(Arc::unwrap_or_clone(block)))
            }
            Some(SmallRun::Sealed(SealedShots { place: Place::Memory { block, .. }, .. })) => {
                (false, Some(Arc::unwrap_or_clone(block)))
            }
            Some(SmallRun::Sealed(_)) | None => return Ok(()),
        };
        files::open(&self.folder, &OpenStaging { run_id, throwaway })?;
        block.into_iter().try_for_each(|block| {
            files::stage(&self.folder, &StageShots { run_id, first: 0, block }).map(drop)
        })
    }

    fn small_runs(&self) -> MutexGuard<'_, HashMap<Id, SmallRun>> {
        self.in_memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl SealedShots {
    /// Has a batch store them as this `file`.
    pub(crate) fn add_to<'a>(&'a self, batch: &mut Batch<'a>, file: &Location) {
        match &self.place {
            Place::File(source) => batch.copy(source, file),
            Place::Memory { parquet, .. } => batch.write(file.clone(), parquet),
        }
    }
}

fn writer<'a>(
    output: &'a mut (dyn Write + Send),
    first: &ShotBlock,
    run: &Seal,
    noise_factors: &[u32],
) -> Result<ShotWriter<&'a mut (dyn Write + Send)>, DatasetError> {
    ShotWriter::with_noise_factors(
        output,
        first,
        noise_factors,
        run.shots / noise_factors.len().max(1) as u64,
    )
}
