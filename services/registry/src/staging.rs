//! Shards on their way into a shot file.
//!
//! A shard's file is named after its first shot, so one that arrives twice is stored once. Nothing
//! here is synced: each file carries a checksum, and a shard that is lost is drawn again.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::{DatasetError, Id, ShotFile, ShotReader, ShotWriter};
use shotbook_experiment::Digest;
use shotbook_proto::registry::{OpenStaging, Seal, Sealed, StageShots};
use shotbook_shadows::ShotBlock;

use crate::disk::{if_exists, make_folder, names_in};
use crate::faults::{cannot, unwritable};
use crate::folder::{Folder, scratch};

const SHOTS: &str = "shots.parquet";
const RECEIPT: &str = "sealed";
const SHARD_SUFFIX: &str = ".shard";

/// What a killed run staged is deleted once nothing has been added to it for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Makes the run's folder if need be, and gives the first shot of each shard in it.
pub(crate) fn open(folder: &Folder, run: &OpenStaging) -> Result<Vec<u64>, Fault> {
    let path = folder.staging(run.run_id);
    if !path.is_dir() {
        sweep(folder);
        make_folder(folder.root())
            .and_then(|()| fs::create_dir_all(&path))
            .or_else(
                |error| {
                    if run.throwaway { fs::create_dir(scratch(run.run_id)) } else { Err(error) }
                },
            )
            .map_err(cannot("create", &path))?;
    }
    let names = names_in(&folder.staging(run.run_id))?;
    Ok(names.iter().filter_map(|name| name.strip_suffix(SHARD_SUFFIX)?.parse().ok()).collect())
}

/// False if the run has no folder, because it has ended.
pub(crate) fn stage(folder: &Folder, shard: &StageShots) -> Result<bool, Fault> {
    let path = shard_path(folder, shard.run_id, shard.first);
    match write_checked(&path, &shard.block) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(cannot("write", &path)(error)),
    }
}

pub(crate) fn seal(folder: &Folder, run: &Seal) -> Result<Sealed, Fault> {
    if let Ok((path, file)) = sealed(folder, run.run_id)
        && ShotReader::open(&path, &file).is_ok()
    {
        return Ok(Sealed::File(file));
    }
    if run.shard_size == 0 {
        return Err(FaultKind::BadInput.because("a shard needs at least one shot"));
    }
    let path = folder.staging(run.run_id).join(SHOTS);
    let unfinished = unfinished(&path);
    let (mut writer, mut complete) = (None, true);
    for first in (0..run.shots).step_by(run.shard_size as usize) {
        let shard = shard_path(folder, run.run_id, first);
        let shape = (run.shard_size.min(run.shots - first), run.num_qubits);
        match read_checked::<ShotBlock>(&shard) {
            Some(block) if (block.len() as u64, block.num_qubits()) == shape => {
                if complete {
                    write_into(&mut writer, &unfinished, &block).map_err(unwritable(&path))?;
                }
            }
            // Going on finds every bad shard, so that one more round of sampling is enough.
            _ => {
                complete = false;
                if_exists(fs::remove_file(&shard)).map_err(cannot("remove", &shard))?;
            }
        }
    }
    let Some(writer) = writer.filter(|_| complete) else {
        fs::remove_file(&unfinished).ok();
        return Ok(Sealed::Incomplete);
    };
    let file =
        writer.finish(|sha256| ShotFile::path_for(&run.slug, sha256)).map_err(unwritable(&path))?;
    fs::rename(&unfinished, &path)
        .and_then(|()| write_checked(&path.with_file_name(RECEIPT), &file))
        .map_err(cannot("write", &path))?;
    Ok(Sealed::File(file))
}

/// The first block starts the file, and gives it its columns.
fn write_into(
    writer: &mut Option<ShotWriter<BufWriter<File>>>,
    path: &Path,
    block: &ShotBlock,
) -> Result<(), DatasetError> {
    match writer {
        Some(writer) => writer,
        None => writer.insert(ShotWriter::new(BufWriter::new(File::create(path)?), block)?),
    }
    .write(block)
}

/// The shot file that a run has sealed. If it is gone, the planner can still start over.
pub(crate) fn sealed(folder: &Folder, run: Id) -> Result<(PathBuf, ShotFile), Fault> {
    let staging = folder.staging(run);
    let file = read_checked(&staging.join(RECEIPT))
        .ok_or_else(|| FaultKind::Unavailable.because(format!("run {run} has no sealed shots")))?;
    Ok((staging.join(SHOTS), file))
}

pub(crate) fn discard(folder: &Folder, run: Id) -> Result<(), Fault> {
    // Renaming first shuts out a late shard, which would otherwise keep the folder alive.
    let path = folder.staging(run);
    let doomed = unfinished(&path);
    let removed = fs::rename(&path, &doomed).and_then(|()| fs::remove_dir_all(&doomed));
    if_exists(removed).map(drop).map_err(cannot("remove", &path))
}

fn sweep(folder: &Folder) {
    for name in names_in(&folder.all_staging()).unwrap_or_default() {
        let path = folder.all_staging().join(&name);
        let is_ours = name.split('.').next().is_some_and(|run| run.parse::<Id>().is_ok());
        let age =
            fs::metadata(&path).and_then(|folder| folder.modified()).map(|time| time.elapsed());
        if is_ours && matches!(age, Ok(Ok(age)) if age > ABANDONED_AFTER) {
            fs::remove_dir_all(&path).ok();
        }
    }
}

fn shard_path(folder: &Folder, run: Id, first: u64) -> PathBuf {
    folder.staging(run).join(format!("{first}{SHARD_SUFFIX}"))
}

/// A name of its own for each writer, since the same call may be served twice at once.
fn unfinished(path: &Path) -> PathBuf {
    path.with_added_extension(Id::random().to_string())
}

/// Writes the checksum in hex, and then the value in MessagePack.
fn write_checked(path: &Path, value: &impl Serialize) -> io::Result<()> {
    let bytes = rmp_serde::to_vec_named(value).map_err(io::Error::other)?;
    let unfinished = unfinished(path);
    fs::write(&unfinished, [Digest::of(&bytes).hex().as_bytes(), &bytes].concat())?;
    fs::rename(unfinished, path)
}

fn read_checked<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let file = fs::read(path).ok()?;
    let (checksum, bytes) = file.split_at_checked(64)?;
    (Digest::of(bytes).hex().as_bytes() == checksum).then(|| rmp_serde::from_slice(bytes).ok())?
}
