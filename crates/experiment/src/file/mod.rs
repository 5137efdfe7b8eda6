//! The experiment file, read in two passes.
//!
//! The first, here and in [`entry`], checks the shape: keys and types. A fault there may mean that
//! the whole file was misread, so nothing runs. The second, in [`resolve`], gives each entry its
//! meaning, and a fault there costs that run alone.

mod claims;
mod entangling;
mod entry;
mod provenance;
mod quantities;
mod resolve;
mod sampling;
mod schema;
mod sets;
mod zne;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use shotbook_names::{Slug, is_control};
use shotbook_plan::{Authorship, FileHash, Limits, Run, Versioned};
use shotbook_text::limits::{MAX_FILE_BYTES, MAX_LABEL_CHARS};
use shotbook_text::yaml::{self, Keys, Node, Placed};
use shotbook_text::{Diagnostic, Source, read_bytes};

use crate::limits::MAX_RUNS;
use crate::{Overrides, RunTemplate, Sweep};
use entry::Entry;
pub use entry::parse_tailoring;
pub use quantities::check_sum_name;
use resolve::Resolver;
pub use schema::experiment_schema;
pub use zne::parse_fit;

const REFERENCE: &str = include_str!("../../phase1-reference.yml");

const CIRCUIT_EXTENSIONS: &[&str] = &["qasm", "qasm2", "qasm3", "openqasm", "qpy"];

const KEY_NAMES: &[&str] =
    &["experiment_name", "phase", "default_tags", "provenance", "metadata", "runs"];
const KEYS: Keys = Keys::new("an experiment", KEY_NAMES)
    .with_misplaced(entry::KEY_NAMES, "it belongs in a run, under `runs`");

/// The runs of an experiment file, in its order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Experiment {
    /// Runs are independent, so one that is rejected leaves the others standing.
    pub runs: Vec<Result<Run, RejectedRun>>,
    /// The sweeps, by their places in `runs`, where each stands as its first point.
    pub sweeps: BTreeMap<usize, Sweep>,
    /// The circuits and parameter sets that have a version, with their paths.
    pub releases: Vec<(PathBuf, Arc<Versioned>)>,
    /// The `metadata` block, which this crate does not read.
    pub metadata: Option<Node>,
    /// For each run that leaves its seed to the default, the error of one who insists on it.
    pub unseeded: Vec<Diagnostic>,
    /// What was assumed or left unused, for the user to see. Each is one printable line.
    pub notes: Vec<String>,
}

/// An entry of the file that cannot be run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RejectedRun {
    /// Its name, or else its slug, or else its position: `run 2`.
    pub name: String,
    /// Its slug, if it got as far as having one.
    pub slug: Option<Slug>,
    /// What is wrong with it.
    pub error: Diagnostic,
}

impl Experiment {
    /// Reads a YAML or JSON experiment, and every file that it names. An OpenQASM file is read as
    /// an experiment of one run, with every default.
    pub fn load(path: &Path, overrides: &Overrides, limits: &Limits) -> Result<Self, Diagnostic> {
        if !is_circuit_file(path, "") {
            let bytes = read_bytes(path, MAX_FILE_BYTES)?;
            let source = Source::decode(path.display().to_string(), &bytes)?;
            // A pipe cannot be read a second time.
            if !(path.is_file() && is_circuit_file(path, source.text())) {
                return Self::parse(
                    source,
                    Some(FileHash::of(path, &bytes)),
                    path,
                    overrides,
                    limits,
                );
            }
        }
        overrides.check()?;
        let header = Header { experiment: name_from(path), ..Header::default() };
        let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Resolver::new(&header, folder_of(path), overrides, limits)
            .experiment(&[Entry::of_circuit(file)], Vec::new())
    }

    /// Reads an experiment of one run, which is to be made at many values of its parameters.
    pub fn template(path: &Path, limits: &Limits) -> Result<RunTemplate, Diagnostic> {
        let root = yaml::parse(Source::read(path)?)?;
        let (header, entries) = read_shape(&root, path, &mut Vec::new())?;
        let [entry] = &entries[..] else {
            return Err(root.error("a loop repeats one run, and this experiment has several"));
        };
        Resolver::new(&header, folder_of(path), &Overrides::default(), limits).template(entry)
    }

    /// The Phase 1 reference experiment: a three-qubit GHZ state, without and with mitigation.
    pub fn reference(overrides: &Overrides, limits: &Limits) -> Result<Self, Diagnostic> {
        let name = "phase1-reference.yml";
        Self::parse(Source::new(name, REFERENCE), None, Path::new(name), overrides, limits)
    }

    fn parse(
        source: Source,
        file: Option<FileHash>,
        path: &Path,
        overrides: &Overrides,
        limits: &Limits,
    ) -> Result<Self, Diagnostic> {
        overrides.check()?;
        let mut notes = Vec::new();
        let (mut header, entries) = read_shape(&yaml::parse(source)?, path, &mut notes)?;
        header.authorship.sources.extend(file);
        Resolver::new(&header, folder_of(path), overrides, limits).experiment(&entries, notes)
    }
}

/// What the runs of a file share.
#[derive(Default)]
struct Header {
    authorship: Authorship,
    metadata: Option<Node>,
    experiment: String,
    phase: Option<Placed<String>>,
    default_tags: Vec<String>,
}

fn read_shape(
    root: &Node,
    path: &Path,
    notes: &mut Vec<String>,
) -> Result<(Header, Vec<Entry>), Diagnostic> {
    let mut fields = root.mapping("an experiment with `runs`")?;
    // As in Compose files, `x-` keys are a home for anchors.
    fields.entries.retain(|(key, _)| !key.value.starts_with("x_"));
    if let Some((key, _)) = fields.entries.iter().find(|(k, _)| k.value == "defaults") {
        return Err((key.node)
            .error("unknown key `defaults` in an experiment")
            .with_help("write `x-defaults: &defaults`, and `<<: *defaults` in each run"));
    }
    fields.check(&KEYS)?;
    let experiment = fields.read("experiment_name", Node::label)?;
    let authorship = fields.read("provenance", |node| provenance::read(node, folder_of(path)))?;
    let header = Header {
        authorship: authorship.unwrap_or_default(),
        metadata: fields.get("metadata").cloned(),
        experiment: experiment.unwrap_or_else(|| name_from(path)),
        phase: fields.placed("phase", Node::label)?,
        default_tags: fields.read("default_tags", entry::tags)?.unwrap_or_default(),
    };

    let runs = fields.get("runs");
    let nodes = runs.map_or(Ok(&[][..]), |runs| runs.list("a list of runs"))?;
    if nodes.is_empty() {
        return Err((fields.written("runs").unwrap_or(root))
            .error("the experiment has no runs")
            .with_help("the shortest experiment is `runs: [{circuit: ghz, num_qubits: 3}]`"));
    }
    if let Some(excess) = nodes.get(MAX_RUNS) {
        return Err(excess
            .error(format!("there are more than {MAX_RUNS} runs"))
            .with_help("split the file"));
    }
    let mut entries: Vec<Entry> = Vec::new();
    for node in nodes {
        entries.push(Entry::read(node, entries.last(), notes)?);
    }
    Ok((header, entries))
}

/// Whether its name or its text says that a file is OpenQASM or QPY.
pub fn is_circuit_file(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    CIRCUIT_EXTENSIONS.iter().any(|&known| extension == known)
        || text.lines().any(|line| line.starts_with("OPENQASM "))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn name_from(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let printable = stem.chars().filter(|&c| !is_control(c));
    printable.take(MAX_LABEL_CHARS).collect()
}
