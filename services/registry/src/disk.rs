//! Writes that survive a kill or a power cut: whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use shotbook_bus::Fault;

use crate::cards::Cards;
use crate::faults::cannot;

/// The name of a file on its way into place. One name is enough, because there is one writer, and
/// so whatever a killed writer leaves behind is cleared by the next.
const UNFINISHED: &str = ".unfinished";

/// The right to change a data folder. Other threads and processes wait until it is dropped.
pub(crate) struct WriteLock {
    /// Before the file, so that they are brought up to date while the lock is still held.
    pub cards: Cards,
    _file: File,
}

impl WriteLock {
    pub(crate) fn acquire(path: &Path) -> Result<Self, Fault> {
        lock_file(path)
            .map(|file| Self { cards: Cards::under_lock(parent(path)), _file: file })
            .map_err(cannot("lock", path))
    }

    /// Makes `path` a file with these bytes.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Fault> {
        write_with(File::options(), path, bytes)
    }

    /// The same, for its owner's eyes only.
    pub(crate) fn write_secret(&self, path: &Path, bytes: &[u8]) -> Result<(), Fault> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        write_with(options, path, bytes)
    }

    /// Puts `bytes` after the first `length` bytes of a file, in place of whatever follows them.
    pub(crate) fn append(&self, path: &Path, length: u64, bytes: &[u8]) -> Result<(), Fault> {
        let append = || {
            make_folder(parent(path))?;
            let mut file = File::options().create(true).append(true).open(path)?;
            file.set_len(length)?;
            file.write_all(bytes)?;
            file.sync_data()?;
            if length == 0 { sync_folder(parent(path)) } else { Ok(()) }
        };
        append().map_err(cannot("write", path))
    }

    /// Makes `path` a file with the bytes of `source`, which stays where it is.
    pub(crate) fn adopt(&self, source: &Path, path: &Path) -> Result<(), Fault> {
        let fill = |unfinished: &Path| {
            // Some file systems have no hard links.
            fs::hard_link(source, unfinished)
                .or_else(|_| fs::copy(source, unfinished).map(drop))?;
            File::options().write(true).open(unfinished)?.sync_all()
        };
        put_in_place(path, fill).map_err(cannot("write", path))
    }
}

/// Waits for an exclusive lock, which the system releases when the file or the process is gone.
pub(crate) fn lock_file(path: &Path) -> io::Result<File> {
    make_folder(parent(path))?;
    let file = File::options().create(true).append(true).open(path)?;
    file.lock()?;
    Ok(file)
}

/// Makes a folder and its parents, durably.
pub(crate) fn make_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    make_folder(parent(path))?;
    match fs::create_dir(path) {
        Err(error) if !path.is_dir() => Err(error),
        _ => sync_folder(parent(path)),
    }
}

/// The names in a folder. One that does not exist is empty.
pub(crate) fn names_in(folder: &Path) -> Result<Vec<String>, Fault> {
    let names = || -> io::Result<_> {
        let Some(entries) = if_exists(fs::read_dir(folder))? else { return Ok(Vec::new()) };
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    };
    names().map_err(cannot("read", folder))
}

/// Takes a missing file for `None`.
pub(crate) fn if_exists<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

fn write_with(mut options: fs::OpenOptions, path: &Path, bytes: &[u8]) -> Result<(), Fault> {
    let fill = |unfinished: &Path| {
        let mut file = options.write(true).create_new(true).open(unfinished)?;
        file.write_all(bytes)?;
        file.sync_all()
    };
    put_in_place(path, fill).map_err(cannot("write", path))
}

fn put_in_place(path: &Path, fill: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let folder = parent(path);
    make_folder(folder)?;
    let unfinished = folder.join(UNFINISHED);
    // A leftover may be a hard link to a stored file, so it must never be written through.
    if_exists(fs::remove_file(&unfinished))?;
    let placed = fill(&unfinished).and_then(|()| fs::rename(&unfinished, path));
    fs::remove_file(&unfinished).ok();
    placed?;
    sync_folder(folder)
}

fn sync_folder(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and journals its renames by itself.
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
