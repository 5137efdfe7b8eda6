//! What can be wrong with one file.

use std::fs;
use std::path::Path;

use shotbook_experiment::{CircuitFile, Experiment, Overrides, ParameterSet};
use shotbook_gate::Policy;
use shotbook_manifest::{
    DatasetError, Holding, Release, Revisions, StoredFile, hash_file, lfs_target,
};
use shotbook_noise::check_noise_file;
use shotbook_plan::Limits;
use shotbook_plan::limits::MAX_CIRCUIT_BYTES;
use shotbook_text::yaml::{self, Node};
use shotbook_text::{Diagnostic, Source, read_bytes};

use super::{Problem, Severity};
use crate::file_kind::FileKind;

const EXTENSIONS: [&str; 8] = ["qasm", "qasm2", "qasm3", "openqasm", "yml", "yaml", "json", "csv"];

/// What sets a metadata record apart from other tools' files that have a title.
const MARKS: [&str; 3] = ["qmeta/", "shotbook-metadata/", "dataset_id"];

/// `None` for a file that is none of Shotbook's, unless it `is_named`.
pub(super) fn check(path: &Path, is_named: bool) -> Option<Vec<Problem>> {
    let problem = |severity, cause| Problem { file: path.into(), severity, cause };
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if !is_named && !EXTENSIONS.iter().any(|known| extension == *known) {
        return None;
    }
    let source = read_bytes(path, MAX_CIRCUIT_BYTES)
        .and_then(|bytes| shotbook_experiment::decode_file(path, &bytes));
    let source = match source {
        Err(error) => {
            return (is_named || extension != "csv" && extension != "json")
                .then(|| vec![problem(Severity::Error, error)]);
        }
        Ok(source) => source,
    };
    let is_in = |folder: &str| path.ancestors().any(|it| it.ends_with(folder));
    let mut warnings = Vec::new();
    let mut described = |node: &Node| {
        let reading = shotbook_metadata::read(node);
        warnings.extend(reading.warnings);
        reading.errors
    };
    let errors = match FileKind::of(path, &source) {
        _ if is_in("releases") && source.text().contains("\"format_version\"") => {
            Release::from_json(source.text().as_bytes())
                .map(|_| Vec::new())
                .map_err(|error| damaged(path, error))
        }
        _ if is_in("revisions") && source.text().contains("\"format_version\"") => {
            Revisions::from_json(source.text().as_bytes())
                .map(|_| Vec::new())
                .map_err(|error| damaged(path, error))
        }
        _ if !is_named
            && ["records", "calibrations", "provenance", "removed"].into_iter().any(is_in)
            || source.text().contains("\"shotbook-package\"") =>
        {
            return None;
        }
        FileKind::Circuit => CircuitFile::read(path).and_then(|file| {
            let bound = file.bind(file.defaults()).or_else(|_| file.bind(&file.trial_values()))?;
            file.versioned(&bound).map(|_| Vec::new())
        }),
        FileKind::Experiment => {
            Experiment::load(path, &Overrides::default(), &Limits::none()).map(|experiment| {
                let rejected = experiment.runs.into_iter().filter_map(|run| Some(run.err()?.error));
                let metadata = experiment.metadata.iter().flat_map(&mut described);
                rejected.chain(experiment.unseeded).chain(metadata).collect()
            })
        }
        FileKind::Manifest => manifest(path, &source).map(|()| Vec::new()),
        FileKind::Metadata if !is_named && !MARKS.iter().any(|it| source.text().contains(it)) => {
            return None;
        }
        FileKind::Metadata => yaml::parse(source).map(|root| described(&root)),
        FileKind::Policy => Policy::load(Some(path)).map(|_| Vec::new()),
        FileKind::Noise => check_noise_file(source).map(|()| Vec::new()),
        // A table is checked with the file that names it, which knows its context columns.
        FileKind::Parameters | FileKind::Unknown if !is_named && extension == "csv" => return None,
        FileKind::Unknown if !is_named => return None,
        FileKind::Parameters | FileKind::Unknown => {
            ParameterSet::parse(path, source).map(|_| Vec::new())
        }
    };
    let errors = errors.unwrap_or_else(|error| vec![error]);
    let errors = errors.into_iter().map(|cause| problem(Severity::Error, cause));
    Some(
        errors.chain(warnings.into_iter().map(|cause| problem(Severity::Warning, cause))).collect(),
    )
}

/// A pointer to the right file will do.
fn manifest(path: &Path, source: &Source) -> Result<(), Diagnostic> {
    let holding =
        Holding::from_json(source.text().as_bytes()).map_err(|error| damaged(path, error))?;
    let whole = std::path::absolute(path).unwrap_or(path.into());
    let Some(manifests) = whole.parent().filter(|it| it.ends_with("manifests")) else {
        return Ok(());
    };
    let check = |file: &StoredFile| {
        let place = manifests.with_file_name(&file.path);
        let pointed_at = lfs_target(fs::metadata(&place)?.len(), &|| fs::read(&place))?;
        let found = pointed_at.map_or_else(|| hash_file(&place), Ok)?;
        DatasetError::compare("SHA-256", found, file.sha256)
    };
    // Once retention has ended, `gc` may delete the files.
    let revisions =
        manifests.with_file_name("revisions").join(whole.file_name().unwrap_or_default());
    let revisions = fs::read(revisions).ok().and_then(|json| Revisions::from_json(&json).ok());
    let has_expired = holding.revised(revisions).is_ok_and(|it| it.record.has_expired());
    let is_collected =
        |file: &StoredFile| has_expired && !manifests.with_file_name(&file.path).exists();
    holding.files().iter().filter(|file| !is_collected(file)).try_for_each(|file| {
        check(file).map_err(|error| {
            Diagnostic::new(format!(
                "`{}`, a file of `{}`, is missing or damaged: {error}",
                file.path,
                path.display()
            ))
            .with_help("add it to git, or restore it")
        })
    })
}

fn damaged(path: &Path, error: DatasetError) -> Diagnostic {
    Diagnostic::new(format!("`{}` is damaged: {error}", path.display()))
        .with_help("restore it from git; it is not meant to be edited")
}
