//! Stored calibrations: a folder for each key, and in it a file for each measurement.

use shotbook_bus::Fault;
use shotbook_manifest::{Calibration, DatasetError};
use shotbook_names::Digest;

use crate::faults::unwritable;
use crate::folder::DataFolder;

/// A damaged calibration is passed over, since measuring another is the remedy.
pub(crate) fn newest(folder: &DataFolder, key: Digest) -> Result<Option<Calibration>, Fault> {
    let folder = folder.calibrations(key);
    let names = folder.list()?;
    let Some(name) = names.iter().filter(|name| name.ends_with(".json")).max() else {
        return Ok(None);
    };
    let file = folder.join(name);
    match file.read().map_err(DatasetError::from).and_then(|json| Calibration::from_json(&json)) {
        Ok(calibration) => Ok(Some(calibration).filter(|found| found.key == key)),
        Err(error) => {
            tracing::warn!("calibrating again, because {file} is damaged: {error}");
            Ok(None)
        }
    }
}

pub(crate) fn store(folder: &DataFolder, calibration: &Calibration) -> Result<(), Fault> {
    let time = calibration.created_at.format("%Y%m%dT%H%M%S%.9fZ");
    let file = folder.calibrations(calibration.key).join(&format!("{time}.json"));
    folder.lock()?.write(&file, &calibration.to_json().map_err(unwritable(&file))?)
}
