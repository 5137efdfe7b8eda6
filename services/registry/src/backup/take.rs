//! Taking a snapshot. A first pass copies what is new while others go on writing. A second, under
//! the folder's lock, copies what has changed since, so writers wait only for that.

use std::path::PathBuf;

use sha2::{Digest as _, Sha256};
use shotbook_bus::{Fault, FaultKind};
use shotbook_names::Digest;
use shotbook_storage::{Lock, Stat};

use super::BackupReport;
use super::store::{Files, PIECE_BYTES, SavedFile, Snapshot, Store};
use crate::faults::cannot;
use crate::folder::DataFolder;
use crate::location::{Location, if_exists};

/// Caches, locks and work under way. A restored folder makes them again.
const LEFT_OUT: [&str; 9] = [
    "index",
    "catalogue",
    "staging",
    "incoming",
    "log/end",
    ".lock",
    ".index.lock",
    ".git",
    "lost+found",
];

/// Only links that lead in a circle go deeper.
const DEEPEST: usize = 16;

/// Adds a snapshot of the data folder to the backup in `to`.
///
/// With `full`, every file and piece is read again, which mends pieces that were damaged.
pub fn backup(data_dir: PathBuf, to: PathBuf, full: bool) -> Result<BackupReport, Fault> {
    let (folder, store) = (DataFolder::new(data_dir), Store::new(to));
    if !folder.manifests().exists() && !folder.log().exists() || folder.restoring().exists() {
        return Err(FaultKind::BadInput
            .because(format!("{} is not a whole data folder", folder.root()))
            .with_help("run this where the registry's folder is, and name it with --data-dir"));
    }
    let mut copier = Copier { lock: store.lock()?, store: &store, bytes_written: 0 };
    // A damaged snapshot only costs the time that it would have saved.
    let earlier = store.load("").ok().filter(|_| !full).map(|(_, snapshot)| snapshot.files);
    let first = copier.pass(&folder, &earlier.unwrap_or_default())?;
    let lock = folder.lock();
    let second = copier.pass(&folder, &first)?;
    // A folder that this user cannot lock is consistent only if it stood still.
    if let (Err(fault), true) = (lock, first != second) {
        return Err(fault);
    }
    let snapshot = Snapshot::of(second);
    let name = store.save(&copier.lock, &snapshot)?;
    Ok(BackupReport::new(&store, name, &snapshot, copier.bytes_written))
}

struct Copier<'a> {
    store: &'a Store,
    lock: Lock,
    bytes_written: u64,
}

impl Copier<'_> {
    /// Every file of the folder. Those that are as they were in `earlier` are not read.
    fn pass(&mut self, folder: &DataFolder, earlier: &Files) -> Result<Files, Fault> {
        let (mut files, mut waiting) = (Files::new(), vec![folder.root().clone()]);
        while let Some(prefix) = waiting.pop() {
            for name in prefix.list()?.iter().filter(|name| !name.starts_with(".unfinished")) {
                let file = prefix.join(name);
                let path = file.key.as_str().to_owned();
                if LEFT_OUT.contains(&path.as_str()) {
                    continue;
                }
                let Some(stat) = if_exists(file.stat()).map_err(cannot("read", &file))? else {
                    continue;
                };
                if stat.is_prefix && path.matches('/').count() >= DEEPEST {
                    return Err(FaultKind::BadInput
                        .because(format!("{file} is more than {DEEPEST} folders deep"))
                        .with_help("remove the link that leads back into the data folder"));
                } else if stat.is_prefix {
                    waiting.push(file);
                    continue;
                }
                let is_current = |old: &&SavedFile| {
                    old.stamp == stat.stamp()
                        && old.pieces.iter().all(|&it| self.store.has_piece(it))
                };
                let saved = match earlier.get(&path).filter(is_current) {
                    Some(old) => Some(old.clone()),
                    None => self.copy(&file, stat)?,
                };
                files.extend(saved.map(|saved| (path, saved)));
            }
        }
        Ok(files)
    }

    /// `None` if the file is gone. The `stat` is older than the bytes, so a change in between shows.
    fn copy(&mut self, file: &Location, stat: Stat) -> Result<Option<SavedFile>, Fault> {
        let Some(object) = if_exists(file.open()).map_err(cannot("read", file))? else {
            return Ok(None);
        };
        let (mut whole, mut pieces, mut bytes) = (Sha256::new(), Vec::new(), 0);
        for start in (0..object.size()).step_by(PIECE_BYTES as usize) {
            let piece =
                object.read_range(start..start + PIECE_BYTES).map_err(cannot("read", file))?;
            let digest = Digest::of(&piece);
            if self.store.add_piece(&self.lock, digest, &piece)? {
                self.bytes_written += piece.len() as u64;
            }
            whole.update(&piece);
            pieces.push(digest);
            bytes += piece.len() as u64;
        }
        let sha256 = <[u8; 32]>::from(whole.finalize()).into();
        Ok(Some(SavedFile { bytes, sha256, pieces, stamp: stat.stamp() }))
    }
}
