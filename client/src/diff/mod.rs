//! Comparing two circuits, parameter files, experiment files or datasets by their meaning.

mod datasets;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use derive_new::new;
use shotbook_diff::Diff;
use shotbook_experiment::{CircuitFile, Experiment, Overrides, ParameterSet};
use shotbook_plan::Limits;
use shotbook_plan::limits::MAX_CIRCUIT_BYTES;
use shotbook_text::{Diagnostic, Source, read_bytes};

use crate::file_kind::FileKind;
use crate::{Client, Pending, resolve_dataset};

/// What to compare.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct DiffRequest {
    /// A circuit, a parameter file, an experiment file, or the name of a dataset.
    pub old: PathBuf,
    /// Another of the same kind.
    pub new: PathBuf,
    /// A profile, noise file or device calibration under which the loss of fidelity is predicted.
    #[new(default)]
    pub noise: Option<String>,
    /// The values of inputs.
    #[new(default)]
    pub parameters: BTreeMap<String, f64>,
}

/// One side of a comparison.
struct Side<'a> {
    path: &'a Path,
    kind: FileKind,
    /// `None` if there is no such file.
    source: Option<Source>,
}

impl Client {
    /// Compares two things of one kind. A name that is no file stands for a dataset.
    pub fn diff<'a>(&'a self, request: &'a DiffRequest) -> Pending<'a, Diff> {
        Box::pin(async move {
            let (old, new) = (Side::read(&request.old)?, Side::read(&request.new)?);
            if old.kind == FileKind::Manifest && new.kind == FileKind::Manifest {
                let datasets = [resolve_dataset(old.path)?, resolve_dataset(new.path)?];
                return self.diff_datasets(datasets, request.noise.as_deref()).await;
            }
            Ok(diff_files(old, new, request)?)
        })
    }
}

/// Reads `file`, which is one revision of the file at `path`. Errors name the latter.
pub fn read_revision(path: &Path, file: &Path) -> Result<Source, Diagnostic> {
    shotbook_experiment::decode_file(path, &read_bytes(file, MAX_CIRCUIT_BYTES)?)
}

/// Compares two revisions of the circuit or the parameter file at `path`.
pub fn diff_revisions(path: &Path, old: &Source, new: &Source) -> Result<Diff, Diagnostic> {
    if FileKind::of(path, new) == FileKind::Circuit {
        let circuits = [circuit(path, old)?, circuit(path, new)?];
        return Diff::of_circuits(circuits.each_ref(), &BTreeMap::new(), None);
    }
    let sets = [ParameterSet::parse(path, old.clone())?, ParameterSet::parse(path, new.clone())?];
    Ok(Diff::of_parameters(sets.each_ref()))
}

impl<'a> Side<'a> {
    fn read(path: &'a Path) -> Result<Self, Diagnostic> {
        let source = path.exists().then(|| read_revision(path, path)).transpose()?;
        let kind = match source.as_ref().map(|source| FileKind::of(path, source)) {
            Some(FileKind::Unknown) => FileKind::Parameters,
            Some(kind) => kind,
            None => FileKind::Manifest,
        };
        Ok(Self { path, kind, source })
    }
}

fn diff_files(old: Side, new: Side, request: &DiffRequest) -> Result<Diff, Diagnostic> {
    let refusal = |cause: String| {
        Diagnostic::new(cause)
            .with_help("give two circuits, parameter files, experiment files or datasets")
    };
    let missing = |path: &Path| refusal(format!("there is no file `{}`", path.display()));
    let old_source = old.source.ok_or_else(|| missing(old.path))?;
    let new_source = new.source.ok_or_else(|| missing(new.path))?;
    let noise = request.noise.as_deref();
    match (old.kind, new.kind) {
        (FileKind::Experiment, FileKind::Experiment) => {
            let mut overrides = Overrides::default();
            overrides.parameters = request.parameters.clone();
            let load = |path| Experiment::load(path, &overrides, &Limits::none());
            let is_same_text = old_source.text() == new_source.text();
            Diff::of_experiments([&load(old.path)?, &load(new.path)?], is_same_text, noise)
        }
        (FileKind::Circuit, FileKind::Circuit) => {
            let circuits = [circuit(old.path, &old_source)?, circuit(new.path, &new_source)?];
            Diff::of_circuits(circuits.each_ref(), &request.parameters, noise)
        }
        (FileKind::Parameters, FileKind::Parameters) => Ok(Diff::of_parameters([
            &ParameterSet::parse(old.path, old_source)?,
            &ParameterSet::parse(new.path, new_source)?,
        ])),
        (old, new) => {
            Err(refusal(format!("cannot compare these files: {old:?} and {new:?}").to_lowercase()))
        }
    }
}

fn circuit(path: &Path, source: &Source) -> Result<CircuitFile, Diagnostic> {
    CircuitFile::from_bytes(path, source.text().as_bytes())
}
