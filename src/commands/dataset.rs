//! The DATASET argument. A path is read here, since no service opens one that a user supplied.

use std::path::{Path, PathBuf};

use shotbook_bus::FaultKind;
use shotbook_dataset::{DatasetRef, Holding, VersionName};
use shotbook_experiment::{Diagnostic, Source};

use crate::failure::Failure;
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct DatasetArg {
    /// A slug, slug@version, an ID, or the path of a manifest
    #[arg(value_name = "DATASET")]
    pub(super) text: PathBuf,
}

impl From<&Path> for DatasetArg {
    fn from(text: &Path) -> Self {
        Self { text: text.into() }
    }
}

impl DatasetArg {
    /// The path of a manifest inside a data folder also chooses that folder.
    pub(crate) fn locate(&self, settings: Settings) -> Settings {
        let data_dir = self.in_folder().map_or(settings.data_dir, |(folder, _)| folder);
        Settings { data_dir, ..settings }
    }

    pub(crate) fn resolve(&self) -> Result<DatasetRef, Failure> {
        if let Some((_, name)) = self.in_folder() {
            return Ok(DatasetRef::Version(name));
        }
        let text = self.text.to_string_lossy();
        if text.to_lowercase().ends_with(".parquet") {
            let error = Diagnostic::new(format!(
                "{text} is a shot file, which means nothing without its manifest"
            ));
            return Err(error
                .with_help("name the dataset by its slug or its manifest's path")
                .into());
        }
        let looks_like_a_path = text.ends_with(".json") || text.contains(std::path::is_separator);
        if looks_like_a_path && self.text.is_file() {
            // A copy that lies elsewhere stands for the dataset with its ID.
            let manifest = Holding::from_json(Source::read(&self.text)?.text().as_bytes());
            let cause = |error| format!("{text} is not an intact Shotbook manifest: {error}");
            return Ok(DatasetRef::Id(
                manifest.map_err(|e| FaultKind::Damaged.because(cause(e)))?.summary().id,
            ));
        }
        text.parse().map_err(|error| {
            let cause = if looks_like_a_path {
                format!("there is no manifest {text}")
            } else {
                format!("{error}")
            };
            Diagnostic::new(cause).with_help("`shotbook list` shows what is stored").into()
        })
    }

    fn in_folder(&self) -> Option<(PathBuf, VersionName)> {
        let name = VersionName::from_file_name(self.text.file_name()?.to_str()?)?;
        let folder_of = |path: &Path| {
            let manifests = path.parent().filter(|parent| parent.ends_with("manifests"))?;
            manifests.parent().filter(|folder| folder.is_dir()).map(PathBuf::from)
        };
        let real = self.text.canonicalize().ok()?;
        Some((folder_of(&self.text).or_else(|| folder_of(&real))?, name))
    }
}
