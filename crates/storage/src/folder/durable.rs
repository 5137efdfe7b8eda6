//! Writes that survive a kill or a power cut: whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{if_exists, parent};

/// How the name of a file on its way into place begins. There is one writer, so the names can be the
/// same each time, and whatever a killed writer leaves behind is cleared by the next.
const UNFINISHED: &str = ".unfinished";

/// Puts a file at each of the `paths`, which are in one folder. `fill` makes the one with a given
/// number at the path that it is given, and syncs it. The folder is synced once for all of them.
pub(super) fn put_in_place(
    paths: &[PathBuf],
    fill: &dyn Fn(usize, &Path) -> io::Result<()>,
) -> io::Result<()> {
    let Some(folder) = paths.first().map(|path| parent(path)) else { return Ok(()) };
    make_folder(folder)?;
    // A leftover may be a hard link to a stored file, so it must never be written through.
    clear_unfinished(folder)?;
    let place = || {
        (0..paths.len()).try_for_each(|number| fill(number, &unfinished(folder, number)))?;
        // The last goes first, so that those which a kill leaves behind are numbered without a gap.
        let mut numbered = paths.iter().enumerate().rev();
        numbered.try_for_each(|(number, path)| {
            let filled = unfinished(folder, number);
            fs::rename(&filled, path)?;
            // Renaming does nothing if both are links to one file.
            if_exists(fs::remove_file(filled)).map(drop)
        })
    };
    place().inspect_err(|_| _ = clear_unfinished(folder))?;
    sync_folder(folder)
}

/// The folders that these paths lie in.
pub(super) fn folders_of(paths: &[PathBuf]) -> BTreeSet<&Path> {
    paths.iter().map(|path| parent(path)).collect()
}

fn unfinished(folder: &Path, number: usize) -> PathBuf {
    match number {
        0 => folder.join(UNFINISHED),
        _ => folder.join(format!("{UNFINISHED}.{number}")),
    }
}

fn clear_unfinished(folder: &Path) -> io::Result<()> {
    let exists = |number: &usize| unfinished(folder, *number).symlink_metadata().is_ok();
    let left = (0..).take_while(exists).count();
    (0..left).rev().try_for_each(|number| fs::remove_file(unfinished(folder, number)))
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
