//! Stored calibrations: a folder for each key, and in it a file for each measurement.

use std::fs;

use shotbook_bus::Fault;
use shotbook_dataset::{Calibration, DatasetError};
use shotbook_experiment::Digest;

use crate::disk::names_in;
use crate::faults::unwritable;
use crate::folder::Folder;

/// A damaged calibration is passed over, since measuring another is the remedy.
pub(crate) fn newest(folder: &Folder, key: Digest) -> Result<Option<Calibration>, Fault> {
    let folder = folder.calibrations(key);
    let names = names_in(&folder)?;
    let Some(name) = names.iter().filter(|name| name.ends_with(".json")).max() else {
        return Ok(None);
    };
    let path = folder.join(name);
    match fs::read(&path).map_err(DatasetError::from).and_then(|json| Calibration::from_json(&json))
    {
        Ok(calibration) => Ok(Some(calibration).filter(|found| found.key == key)),
        Err(error) => {
            tracing::warn!("calibrating again, because {} is damaged: {error}", path.display());
            Ok(None)
        }
    }
}

pub(crate) fn store(folder: &Folder, calibration: &Calibration) -> Result<(), Fault> {
    let time = calibration.created_at.format("%Y%m%dT%H%M%S%.9fZ");
    let path = folder.calibrations(calibration.key).join(format!("{time}.json"));
    folder.lock()?.write(&path, &calibration.to_json().map_err(unwritable(&path))?)
}
