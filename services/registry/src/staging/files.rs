//! Staging in a folder for each run.
//!
//! A shard's file is named after its first shot, so one that arrives twice is stored once. Nothing
//! here is synced: each file carries a checksum, and a shard that is lost is drawn again.
//!
//! Throwaway shots go to the system's temporary folder if the data folder cannot take them, so that
//! one that is read-only can still be verified.

use std::io;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{Id, ShotFile};
use shotbook_names::Digest;
use shotbook_proto::registry::{OpenStaging, Seal, Sealed, StageShots};
use shotbook_shadows::ShotBlock;
use shotbook_storage::{Folder, StorageError};

use crate::faults::{cannot, unwritable};
use crate::folder::DataFolder;
use crate::location::{Location, if_exists};
use crate::readers;

const SHOTS: &str = "shots.parquet";
const RECEIPT: &str = "sealed";
const SHARD_SUFFIX: &str = ".shard";

/// What a killed run staged is deleted once nothing has been added to it for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Makes the run's folder if need be, and gives the first shot of each shard in it.
pub(super) fn open(folder: &DataFolder, run: &OpenStaging) -> Result<Vec<u64>, Fault> {
    let staging = staging(folder, run.run_id);
    if staging.is_prefix() {
        let names = staging.list()?;
        return Ok(names
            .iter()
            .filter_map(|it| it.strip_suffix(SHARD_SUFFIX)?.parse().ok())
            .collect());
    }
    sweep(folder);
    match staging.create_prefix() {
        Err(_) if run.throwaway => scratch(run.run_id).create_prefix(),
        created => created,
    }
    .map_err(cannot("create", &staging))?;
    Ok(Vec::new())
}

pub(super) fn has(folder: &DataFolder, run: Id) -> bool {
    staging(folder, run).is_prefix()
}

/// False if the run has no folder, because it has ended.
pub(super) fn stage(folder: &DataFolder, shard: &StageShots) -> Result<bool, Fault> {
    let file = shard_file(&staging(folder, shard.run_id), shard.first);
    let written = if_exists(write_checked(&file, &shard.block)).map_err(cannot("write", &file))?;
    Ok(written.is_some())
}

pub(super) fn seal(
    folder: &DataFolder,
    run: &Seal,
    noise_factors: &[u32],
) -> Result<Sealed, Fault> {
    if let Ok((location, file)) = sealed(folder, run.run_id)
        && file.shots == run.shots
        && readers::open_file(&location, &file).is_ok()
    {
        return Ok(Sealed::File(file));
    }
    if run.shard_size == 0 {
        return Err(FaultKind::BadInput.because("a shard needs at least one shot"));
    }
    let staging = staging(folder, run.run_id);
    let mut shards = (0..run.shots)
        .step_by(run.shard_size as usize)
        .map(|first| read_shard(&staging, run, first));
    let shots = staging.join(SHOTS);
    let Some(file) = join_shards(&mut shards, &shots, run, noise_factors)? else {
        // Going on finds every bad shard, so that one more round of sampling is enough.
        shards.try_for_each(|shard| shard.map(drop))?;
        return Ok(Sealed::Incomplete);
    };
    write_checked(&staging.join(RECEIPT), &file).map_err(cannot("write", &shots))?;
    Ok(Sealed::File(file))
}

/// The shot file that a run has sealed. If it is gone, the planner can still start over.
pub(super) fn sealed(folder: &DataFolder, run: Id) -> Result<(Location, ShotFile), Fault> {
    let staging = staging(folder, run);
    let file = read_checked(&staging.join(RECEIPT))
        .ok_or_else(|| FaultKind::Unavailable.because(format!("run {run} has no sealed shots")))?;
    Ok((staging.join(SHOTS), file))
}

pub(super) fn discard(folder: &DataFolder, run: Id) -> Result<(), Fault> {
    let staging = staging(folder, run);
    if_exists(staging.delete_prefix()).map(drop).map_err(cannot("remove", &staging))
}

/// Stops at the first shard that is missing, and then stores nothing.
fn join_shards(
    shards: &mut dyn Iterator<Item = Result<Option<ShotBlock>, Fault>>,
    shots: &Location,
    run: &Seal,
    noise_factors: &[u32],
) -> Result<Option<ShotFile>, Fault> {
    let Some(first) = shards.next().transpose()?.flatten() else { return Ok(None) };
    let mut upload = shots.storage.upload(&shots.key).map_err(cannot("write", shots))?;
    let mut writer =
        super::writer(&mut upload, &first, run, noise_factors).map_err(unwritable(shots))?;
    for shard in std::iter::once(Ok(Some(first))).chain(shards) {
        let Some(block) = shard? else { return Ok(None) };
        writer.write(&block).map_err(unwritable(shots))?;
    }
    let file =
        writer.finish(|sha256| ShotFile::path_for(&run.slug, sha256)).map_err(unwritable(shots))?;
    upload.finish().map_err(cannot("write", shots))?;
    Ok(Some(file))
}

/// A shard that is damaged is deleted, so that it is drawn again.
fn read_shard(staging: &Location, run: &Seal, first: u64) -> Result<Option<ShotBlock>, Fault> {
    let file = shard_file(staging, first);
    let shape = (run.shard_size.min(run.shots - first), run.num_qubits);
    match read_checked::<ShotBlock>(&file) {
        Some(block) if (block.len() as u64, block.num_qubits()) == shape => Ok(Some(block)),
        _ => if_exists(file.delete()).map(|_| None).map_err(cannot("remove", &file)),
    }
}

/// Deletes what killed runs have left.
pub(super) fn sweep(folder: &DataFolder) {
    for name in folder.staging().list().unwrap_or_default() {
        let staging = folder.staging().join(&name);
        let is_ours = name.split('.').next().is_some_and(|run| run.parse::<Id>().is_ok());
        let is_abandoned = staging.stat().is_ok_and(|it| {
            it.is_prefix && it.modified.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)
        });
        if is_ours && is_abandoned {
            staging.delete_prefix().ok();
        }
    }
}

fn staging(folder: &DataFolder, run: Id) -> Location {
    Some(scratch(run))
        .filter(Location::is_prefix)
        .unwrap_or_else(|| folder.staging().join(&run.to_string()))
}

fn scratch(run: Id) -> Location {
    Location::root_of(Folder::new(std::env::temp_dir())).join(&format!("shotbook-{run}"))
}

fn shard_file(staging: &Location, first: u64) -> Location {
    staging.join(&format!("{first}{SHARD_SUFFIX}"))
}

/// Writes the checksum in hex, and then the value in MessagePack.
fn write_checked(file: &Location, value: &impl Serialize) -> Result<(), StorageError> {
    let bytes = rmp_serde::to_vec_named(value).map_err(io::Error::other)?;
    file.upload(&[Digest::of(&bytes).hex().as_bytes(), &bytes].concat())
}

fn read_checked<T: DeserializeOwned>(file: &Location) -> Option<T> {
    let content = file.read().ok()?;
    let (checksum, bytes) = content.split_at_checked(64)?;
    (Digest::of(bytes).hex().as_bytes() == checksum).then(|| rmp_serde::from_slice(bytes).ok())?
}

/// It is written anew whenever the run seals another file.
pub(crate) fn receipt(folder: &DataFolder, run: Id) -> Location {
    staging(folder, run).join(RECEIPT)
}
