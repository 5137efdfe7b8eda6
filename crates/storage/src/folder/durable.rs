//! Writes that survive a kill or a power cut: whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{if_exists, parent};

/// The name of a file on its way into place. One name is enough, because there is one writer, and
/// so whatever a killed writer leaves behind is cleared by the next.
const UNFINISHED: &str = ".unfinished";

/// `fill` makes a file at the path that it is given, and syncs it.
pub(super) fn put_in_place(
    path: &Path,
    fill: impl FnOnce(&Path) -> io::Result<()>,
) -> io::Result<()> {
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

/// Makes a folder and its parents, durably.
pub(super) fn make_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    make_folder(parent(path))?;
    match fs::create_dir(path) {
        Err(error) if !path.is_dir() => Err(error),
        _ => sync_folder(parent(path)),
    }
}

pub(super) fn sync_folder(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and journals its renames by itself.
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}
