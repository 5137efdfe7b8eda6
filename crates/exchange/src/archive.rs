//! NumPy's `.npz`: a zip archive with a `.npy` file for each array.

use std::io::{Cursor, Read};

use shotbook_plan::NpyArray;
use shotbook_plan::limits::MAX_IMPORT_BYTES;
use shotbook_text::Diagnostic;
use zip::ZipArchive;

use crate::File;

/// The first of the arrays with these names that the archive has, unpacked.
pub(crate) fn unpack(file: &File, names: &[&str]) -> Result<Option<Vec<u8>>, Diagnostic> {
    let damaged = |error: &dyn std::error::Error| {
        file.error(format_args!("is not an intact `.npz` archive: {error}"))
            .with_help("write it with `numpy.savez`, or copy it again")
    };
    let mut archive = ZipArchive::new(Cursor::new(&file.bytes)).map_err(|e| damaged(&e))?;
    let index = names.iter().find_map(|name| archive.index_for_name(&format!("{name}.npy")));
    let Some(index) = index else { return Ok(None) };
    let member = archive.by_index(index).map_err(|e| damaged(&e))?;
    let (size, mut bytes) = (member.size(), Vec::new());
    if size > MAX_IMPORT_BYTES {
        return Err(file
            .error(format_args!("has an array of more than {MAX_IMPORT_BYTES} bytes"))
            .with_help("save the arrays as `int8`, or import them in parts"));
    }
    // One byte more reaches the end, where the checksum is compared.
    member.take(size + 1).read_to_end(&mut bytes).map_err(|e| damaged(&e))?;
    Ok(Some(bytes))
}

pub(crate) fn array<'a>(
    file: &File,
    name: &str,
    npy: &'a [u8],
) -> Result<NpyArray<'a>, Diagnostic> {
    NpyArray::read(npy).map_err(|_| {
        file.error(format_args!("does not hold `{name}` as a whole array of numbers"))
            .with_help("save it as `numpy.asarray(values, dtype=int)`; pickles are never loaded")
    })
}
