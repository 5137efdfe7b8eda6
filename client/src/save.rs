//! Writing a file that the user has named, without destroying another.

use std::io;
use std::path::Path;

use shotbook_text::Diagnostic;

use crate::Error;

/// Writes a result to `path`, unless its bytes could not be made. A file that is there already is
/// replaced only if it holds the same bytes, or the `mark` of an earlier such result.
pub fn save_file(path: &Path, bytes: io::Result<Vec<u8>>, mark: Option<&str>) -> Result<(), Error> {
    let failed = |error| Error::cannot_write(path, error);
    let bytes = bytes.map_err(failed)?;
    if path.is_file() {
        let old = std::fs::read(path).map_err(failed)?;
        let is_marked = |mark: &str| old.windows(mark.len()).any(|part| part == mark.as_bytes());
        if !old.is_empty() && old != bytes && !mark.is_some_and(is_marked) {
            let error = Diagnostic::new(format!("`{}` holds something else", path.display()));
            return Err(error.with_help("choose another name, or delete it first").into());
        }
    }
    std::fs::write(path, bytes).map_err(failed)
}
