//! Serving a version's files, and counting what is taken.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::{DatasetError, DatasetRef, Id, StoredFile, hash_file};
use shotbook_experiment::lfs_pointer;
use shotbook_gate::Fact;
use shotbook_metadata::{Caller, Right};
use shotbook_proto::estimator::Finding;
use shotbook_proto::transfer::{PIECE_BYTES, Piece, ReadFile};

use crate::Registry;
use crate::faults::unreadable;
use crate::folder::Folder;
use crate::version::Version;

pub(crate) const DOWNLOADS: &str = "downloads";
pub(crate) const CITATIONS: &str = "citations";

/// Where a file lies, if it has its hash.
pub(crate) fn check(folder: &Folder, file: &StoredFile) -> Result<PathBuf, Fault> {
    let path = folder.inside(&file.path)?;
    let check = || match hash_file(&path)? {
        found if found == file.sha256 => Ok(()),
        _ if fs::metadata(&path)?.len() < 1024 && lfs_pointer(&fs::read(&path)?).is_some() => {
            Err(DatasetError::LfsPointer)
        }
        found => DatasetError::compare("SHA-256", found, file.sha256),
    };
    check().map_err(unreadable(&path)).map(|()| path.clone())
}

/// Adds a line to `usage/<what>`. A folder that is read-only counts nothing.
pub(crate) fn count(folder: &Folder, what: &str, id: Id) {
    fs::create_dir(folder.usage(what).with_file_name("")).ok();
    let file = File::options().create(true).append(true).open(folder.usage(what));
    file.and_then(|mut file| {
        file.write_all(format!("{} {id}\n", Utc::now().date_naive()).as_bytes())
    })
    .ok();
}

impl Registry {
    pub(crate) fn check_files(
        &self,
        caller: &Caller,
        dataset: &DatasetRef,
    ) -> Result<Vec<Finding>, Fault> {
        let Version { holding, record, .. } =
            Version::find(&self.folder, caller, dataset, Right::Download)?;
        let help = match record.expiry() {
            Some(end) if end <= chrono::Utc::now() => {
                "its retention has ended, so `gc` may have deleted the file"
            }
            _ => "restore the file from a backup, or with `git lfs pull`",
        };
        let kind = |file: &StoredFile| match file.path.split('/').next() {
            Some("states") => "initial_state",
            Some("records") => "records",
            _ => "files",
        };
        let finding = |files: &[StoredFile]| {
            let checked = files.iter().try_for_each(|file| check(&self.folder, file).map(drop));
            let checked = checked.map_err(|fault| fault.with_help(help));
            Finding::new(kind(&files[0]), checked.map(|()| format!("intact: {}", files.len())))
        };
        Ok(holding.files()[usize::from(holding.manifest().is_some())..]
            .chunk_by(|a, b| kind(a) == kind(b))
            .map(finding)
            .collect())
    }

    pub(crate) fn read_file(
        &self,
        caller: &Caller,
        ReadFile { dataset, sha256, offset }: ReadFile,
    ) -> Result<Piece, Fault> {
        let version = Version::find(&self.folder, caller, &dataset, Right::Download)?;
        let files = version.holding.files();
        let file = files.iter().find(|file| file.sha256 == sha256);
        let file = file.ok_or_else(|| {
            FaultKind::NotFound.because(format!("{dataset} has no file {sha256}"))
        })?;
        let path = if offset == 0 {
            check(&self.folder, file)?
        } else {
            self.folder.inside(&file.path)?
        };
        let read = || -> Result<_, DatasetError> {
            let (mut opened, mut bytes) = (File::open(&path)?, Vec::new());
            let total = opened.metadata()?.len();
            opened.seek(SeekFrom::Start(offset.min(total)))?;
            opened.take(PIECE_BYTES as u64).read_to_end(&mut bytes)?;
            Ok(Piece { bytes: bytes.into(), total })
        };
        let piece = read().map_err(unreadable(&path))?;
        if *file == files[0] && offset.saturating_add(piece.bytes.len() as u64) == piece.total {
            count(&self.folder, DOWNLOADS, version.summary.id);
            // Strangers could fill the log, so they are only counted.
            caller.name().map(|peer| self.note_sent(caller, &version, peer)).transpose()?;
        }
        Ok(piece)
    }

    pub(crate) fn note_sent(
        &self,
        caller: &Caller,
        version: &Version,
        peer: String,
    ) -> Result<(), Fault> {
        let (slug, version, peer) =
            (version.summary.slug.clone(), version.summary.version, format!("{peer:.200}"));
        self.log
            .append(
                &self.folder.lock()?,
                Fact::Transferred { slug, version, by: caller.name(), is_inbound: false, peer },
            )
            .map(drop)
    }
}
