//! The DATASET argument.

use std::path::PathBuf;

use shotbook_client::{Error, resolve_dataset};
use shotbook_manifest::DatasetRef;

#[derive(clap::Args)]
pub(crate) struct DatasetArg {
    /// A dataset or a study: its slug, slug@version, an ID, or the path of a manifest
    #[arg(value_name = "DATASET")]
    pub(super) text: PathBuf,
}

impl DatasetArg {
    pub(super) fn resolve(&self) -> Result<DatasetRef, Error> {
        resolve_dataset(&self.text)
    }
}
