//! The arguments that give metadata.

use std::path::PathBuf;

use shotbook_client::Description;
use shotbook_metadata::Patch;
use shotbook_text::Diagnostic;

use crate::terminal::Terminal;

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
    pub(super) fn read(&self) -> Result<Patch, Diagnostic> {
        let mut description = Description::default();
        description.file = self.from.clone();
        description.assignments = self.set.clone();
        description.read(&Terminal)
    }
}
