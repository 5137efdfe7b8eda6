//! Metadata from assignments, from a file, and from an experiment.

use std::path::PathBuf;

use shotbook_metadata::{Patch, Reading, merge, read, read_assignment};
use shotbook_text::{Diagnostic, Source, yaml};

use crate::FrontEnd;

/// Metadata as the user has written them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Description {
    /// A YAML or JSON file: Shotbook's metadata, qmeta, or an experiment with a `metadata` block.
    pub file: Option<PathBuf>,
    /// Each is `FIELD=VALUE`, and goes before the file. Nothing after the `=` takes a field away.
    pub assignments: Vec<String>,
}

impl Description {
    /// The fields that it sets.
    pub fn read(&self, front_end: &dyn FrontEnd) -> Result<Patch, Diagnostic> {
        let mut readings = Vec::new();
        if let Some(path) = &self.file {
            let root = yaml::parse(Source::read(path)?)?;
            let block = root.mapping("a mapping of metadata")?.get("metadata").cloned();
            readings.push(read(&block.unwrap_or(root)));
        }
        for assignment in &self.assignments {
            readings.push(read_assignment(assignment)?);
        }
        accept(readings, front_end)
    }
}

/// Shows every warning, and every error but the last, which it gives.
pub(crate) fn accept(
    readings: Vec<Reading>,
    front_end: &dyn FrontEnd,
) -> Result<Patch, Diagnostic> {
    let (mut patch, mut errors) = (Patch::new(), Vec::new());
    for reading in readings {
        reading.warnings.iter().for_each(|warning| front_end.note(&warning.in_one_line()));
        merge(&mut patch, &reading.patch);
        errors.extend(reading.errors);
    }
    let last = errors.pop();
    errors.iter().for_each(|error| front_end.error(error));
    last.map_or(Ok(patch), Err)
}
