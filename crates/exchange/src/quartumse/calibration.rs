//! QuartumSE's confusion matrix: frequencies by reading and prepared state, in an `.npz` archive
//! that usually lies outside the data folder. Bit q of an index is qubit q.

use std::path::{Path, PathBuf};

use chrono::NaiveDateTime;
use shotbook_manifest::{Calibration, CalibrationUse};
use shotbook_plan::FileHash;
use shotbook_shadows::ReadoutCalibration;
use shotbook_text::Diagnostic;

use super::{Fields, parts};
use crate::File;
use crate::archive::{array, unpack};

const ARRAY: &str = "confusion_matrix";

/// Looks for every tail of the recorded path, in the data folder and beside it.
pub(super) fn find(
    fields: &Fields,
    folder: &Path,
    num_qubits: usize,
    shots: u64,
) -> Result<(CalibrationUse, FileHash), Diagnostic> {
    let path = parts(&fields.required(&["mitigation", "confusion_matrix_path"])?.text()?);
    let checksum = fields.required(&["mitigation", "confusion_matrix_checksum"])?.text()?;
    let tails = (0..path.len()).map(|start| PathBuf::from_iter(&path[start..]));
    let places = tails.flat_map(|tail| [folder.join(&tail), folder.join("..").join(&tail)]);
    let mut files = places.filter(|place| place.is_file()).filter_map(|p| File::read(&p).ok());
    let file = files.find(|file| file.has_checksum(&checksum)).ok_or_else(|| {
        let name = path.last().map_or("", String::as_str);
        Diagnostic::new(format!(
            "its `{name}` was not found; copy it into the data folder, and import again with --force"
        ))
    })?;

    let npy = unpack(&file, &[ARRAY])?.unwrap_or_default();
    let matrix = array(&file, ARRAY, &npy)?;
    let size = 1_usize.checked_shl(num_qubits as u32).filter(|&size| matrix.shape() == [size; 2]);
    let size = size.ok_or_else(|| file.error("is not a matrix for all qubits"))?;
    let count = |read, prepared| (matrix.real(&[read, prepared]) * shots as f64).round() as u64;
    let rows = (0..size).map(|prepared| (0..size).map(|read| count(read, prepared)).collect());
    let readout = ReadoutCalibration::from_counts(rows.collect())
        .and_then(|readout| readout.check_invertible().map(|()| readout))
        .map_err(|error| Diagnostic::new(error.to_string()))?;

    let measured_at = fields.text(&["metadata", "reference_dataset", "calibration_created_at"])?;
    let time = measured_at.or(fields.text(&["created_at"])?).unwrap_or_default();
    let time = NaiveDateTime::parse_and_remainder(&time, "%Y-%m-%dT%H:%M:%S%.f");
    let time = time.map(|(time, _)| time.and_utc()).unwrap_or_default();
    let measured = Calibration::imported(file.original().sha256, time, readout);
    Ok((CalibrationUse { reused: false, measured }, file.original()))
}
