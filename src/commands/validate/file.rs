//! What can be wrong with one file.

use std::path::Path;

use shotbook_dataset::{DatasetError, Manifest, Release, ShotReader};
use shotbook_experiment::limits::MAX_CIRCUIT_BYTES;
use shotbook_experiment::{
    CircuitFile, Diagnostic, Experiment, Limits, Overrides, ParameterSet, Source, check_noise_file,
    lfs_pointer, read_bytes,
};
use shotbook_gate::Policy;

use super::Problem;
use crate::file_kind::FileKind;

const EXTENSIONS: [&str; 8] = ["qasm", "qasm2", "qasm3", "openqasm", "yml", "yaml", "json", "csv"];

/// `None` for a file that is none of Shotbook's, unless it `is_named`.
pub(super) fn check(path: &Path, is_named: bool) -> Option<Vec<Problem>> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if !is_named && !EXTENSIONS.iter().any(|known| extension == *known) {
        return None;
    }
    let source = read_bytes(path, MAX_CIRCUIT_BYTES)
        .and_then(|bytes| Source::decode(path.display().to_string(), &bytes));
    let source = match source {
        Err(error) => {
            return (is_named || extension != "csv" && extension != "json")
                .then(|| vec![error.into()]);
        }
        Ok(source) => source,
    };
    let is_in = |folder: &str| path.ancestors().any(|it| it.ends_with(folder));
    let errors = match FileKind::of(path, &source) {
        _ if is_in("releases") && source.text().contains("\"format_version\"") => {
            Release::from_json(source.text().as_bytes())
                .map(|_| Vec::new())
                .map_err(|error| damaged(path, error))
        }
        _ if !is_named && (is_in("records") || is_in("calibrations")) => return None,
        FileKind::Circuit => CircuitFile::read(path).and_then(|file| {
            let bound = file.bind(file.defaults()).or_else(|_| file.bind(&file.trial_values()))?;
            file.versioned(&bound).map(|_| Vec::new())
        }),
        FileKind::Experiment => {
            Experiment::load(path, &Overrides::default(), &Limits::none()).map(experiment)
        }
        FileKind::Manifest => manifest(path, &source).map(|()| Vec::new()),
        FileKind::Policy => Policy::load(Some(path)).map(|_| Vec::new()),
        FileKind::Noise => check_noise_file(source).map(|()| Vec::new()),
        // A table is checked with the file that names it, which knows its context columns.
        FileKind::Parameters | FileKind::Unknown if !is_named && extension == "csv" => return None,
        FileKind::Unknown if !is_named => return None,
        FileKind::Parameters | FileKind::Unknown => {
            ParameterSet::parse(path, source).map(|_| Vec::new())
        }
    };
    Some(errors.unwrap_or_else(|error| vec![error]).into_iter().map(Problem::from).collect())
}

fn experiment(Experiment { runs, unseeded, .. }: Experiment) -> Vec<Diagnostic> {
    runs.into_iter().filter_map(|run| Some(run.err()?.error)).chain(unseeded).collect()
}

/// A pointer to the right file will do.
fn manifest(path: &Path, source: &Source) -> Result<(), Diagnostic> {
    let recorded = Manifest::from_json(source.text().as_bytes())
        .map_err(|error| damaged(path, error))?
        .shot_data;
    let whole = std::path::absolute(path).unwrap_or(path.into());
    let Some(manifests) = whole.parent().filter(|it| it.ends_with("manifests")) else {
        return Ok(());
    };
    let shots = manifests.with_file_name(&recorded.path);
    let check = || match ShotReader::open(&shots, &recorded) {
        Err(DatasetError::LfsPointer) => DatasetError::compare(
            "SHA-256",
            lfs_pointer(&std::fs::read(&shots)?).ok_or(DatasetError::LfsPointer)?,
            recorded.sha256,
        ),
        opened => opened.map(drop),
    };
    check().map_err(|error| {
        Diagnostic::new(format!(
            "`{}`, the shot file of `{}`, is missing or damaged: {error}",
            recorded.path,
            path.display()
        ))
        .with_help("add it to git, or restore it")
    })
}

fn damaged(path: &Path, error: DatasetError) -> Diagnostic {
    Diagnostic::new(format!("`{}` is damaged: {error}", path.display()))
        .with_help("restore it from git; it is not meant to be edited")
}
