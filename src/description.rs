//! Metadata from the command line, from a file, and from an experiment.

use std::path::PathBuf;

use shotbook_experiment::{Diagnostic, Source, yaml};
use shotbook_metadata::{Patch, Reading, merge, read, read_assignment};

use crate::output;

#[derive(clap::Args)]
pub(crate) struct DescriptionArgs {
    /// A field's new value; nothing after the = takes it away. Repeat it for several
    #[arg(long, value_name = "FIELD=VALUE")]
    set: Vec<String>,
    /// A YAML or JSON file of metadata: Shotbook's, qmeta, or an experiment with a `metadata` block
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

impl DescriptionArgs {
    pub(crate) fn read(&self) -> Result<Patch, Diagnostic> {
        let mut readings = Vec::new();
        if let Some(path) = &self.from {
            let root = yaml::parse(Source::read(path)?)?;
            let block = root.mapping("a mapping of metadata")?.get("metadata").cloned();
            readings.push(read(&block.unwrap_or(root)));
        }
        for assignment in &self.set {
            readings.push(read_assignment(assignment)?);
        }
        accept(readings)
    }
}

/// Prints every warning, and every error but the last, which it gives.
pub(crate) fn accept(readings: impl IntoIterator<Item = Reading>) -> Result<Patch, Diagnostic> {
    let (mut patch, mut errors) = (Patch::new(), Vec::new());
    for reading in readings {
        reading.warnings.iter().for_each(|warning| output::note(&warning.in_one_line()));
        merge(&mut patch, &reading.patch);
        errors.extend(reading.errors);
    }
    let last = errors.pop();
    errors.iter().for_each(output::complain);
    last.map_or(Ok(patch), Err)
}
