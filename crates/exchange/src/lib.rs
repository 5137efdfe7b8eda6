//! Other tools' shots in, and shots and results out. `docs/exchange.md` describes each format.

mod archive;
mod collect;
mod counts;
mod design;
mod huang;
mod pennylane;
mod quartumse;
mod results;
mod table;
mod tidy;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use shotbook_experiment::PauliOrder;
use shotbook_manifest::{Draft, Imported};
use shotbook_names::{Slug, quoted};
use shotbook_plan::limits::MAX_IMPORT_BYTES;
use shotbook_plan::{FileHash, Labels};
use shotbook_shadows::ShotBlock;
use shotbook_text::table::lines;
use shotbook_text::yaml::{self, Node};
use shotbook_text::{Diagnostic, Source, keyword, read_bytes};

use collect::Collector;
pub use pennylane::{points_to_npz, to_npz};
pub use table::{Column, Table};
pub use tidy::TidyPoint;

/// Whose files they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A QuartumSE data folder, or one manifest in it.
    Quartumse,
    /// The text of Huang's `predicting-quantum-properties`.
    Huang,
    /// PennyLane's `bits` and `recipes`.
    Pennylane,
    /// Counts for each basis setting, as JSON or CSV; or those of circuits whose bases are given apart.
    Counts,
    /// A sampler's `PrimitiveResult`, as IBM's `RuntimeEncoder` saves it.
    Primitive,
    /// Qiskit's `Result.to_dict()`, or `get_counts()`.
    Qiskit,
    /// The `results.json` of a task on Amazon Braket.
    Braket,
    /// IonQ's histograms.
    Ionq,
}

/// What the files themselves may not say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The format, if it is not to be told from the content.
    pub format: Option<Format>,
    /// For counts: which end of an outcome is qubit 0.
    pub bit_order: Option<PauliOrder>,
    /// For counts: the same for a basis setting, if it differs.
    pub pauli_order: Option<PauliOrder>,
    /// For a provider's result: each circuit's bases with commas between them, or a file of them.
    pub bases: Option<String>,
    /// The number of qubits, where outcomes are numbers.
    pub num_qubits: Option<usize>,
    /// The shots of each circuit, where a file has only their shares.
    pub shots: Option<u64>,
    /// An OpenQASM file that prepares the state.
    pub circuit: Option<PathBuf>,
    /// A file of counts that were read for known states, by which readout error is corrected.
    pub calibration: Option<PathBuf>,
}

/// One dataset of another tool.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Foreign {
    /// What its manifest is to say.
    pub draft: Draft,
    /// Its shots, in blocks of one length but for the last.
    pub shots: Vec<ShotBlock>,
    /// What was assumed or left out, for the user to see.
    pub notes: Vec<String>,
}

/// The files under `path` that each hold a dataset, oldest first.
pub fn find(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if path.is_dir() { quartumse::manifests(path) } else { Ok(vec![path.into()]) }
}

/// Reads one of the files that [`find`] gives.
pub fn read(path: &Path, hints: &Hints) -> Result<Foreign, Diagnostic> {
    let file = File::read(path)?;
    let is_binary = [&b"PK"[..], b"\x93NUMPY"].iter().any(|magic| file.bytes.starts_with(magic));
    let (format, mut foreign) = if hints
        .format
        .map_or(is_binary, |format| format == Format::Pennylane)
    {
        (Format::Pennylane, Foreign::of(&file, Format::Pennylane, Some(pennylane::read(&file)?))?)
    } else if file.bytes.starts_with(b"PAR1") {
        return Err(file
            .error("is a Parquet file, which means nothing without its manifest")
            .with_help("import the data folder that holds `manifests/` and `shots/`"));
    } else {
        let source = file.text()?;
        match hints.format.unwrap_or_else(|| Format::of(source.text())) {
            Format::Quartumse => (Format::Quartumse, quartumse::read(&file, source)?),
            Format::Huang => {
                (Format::Huang, Foreign::of(&file, Format::Huang, Some(huang::read(&source)?))?)
            }
            named => {
                let is_json = lines(source.text())
                    .next()
                    .is_some_and(|(_, first)| first.starts_with(['{', '[', '/']));
                let json = (is_json || named != Format::Counts)
                    .then(|| yaml::parse(source.clone()))
                    .transpose()?;
                let found = json.as_ref().and_then(|root| results::format_of(root, hints));
                let format = if named == Format::Counts {
                    found.map(|it| hints.format.unwrap_or(it))
                } else {
                    Some(named)
                };
                if let Some((format, root)) = format.zip(json.as_ref()) {
                    return read_result(&file, format, root, hints);
                }
                (
                    Format::Counts,
                    Foreign::of(&file, Format::Counts, Some(counts::read(&source, json, hints)?))?,
                )
            }
        }
    };
    if hints.bases.is_some() {
        return Err(file.error("has its own bases").with_help("leave out --bases"));
    }
    results::attach(&mut foreign, format, None, hints)?;
    Ok(foreign)
}

fn read_result(
    file: &File,
    format: Format,
    root: &Node,
    hints: &Hints,
) -> Result<Foreign, Diagnostic> {
    if let Some(own) =
        format.bit_order().filter(|&own| hints.bit_order.is_some_and(|given| given != own))
    {
        let end = if own == PauliOrder::Qiskit { "rightmost" } else { "leftmost" };
        return Err(file
            .error(format_args!("has qubit 0 {end}, as all such results do"))
            .with_help("leave out --bit-order"));
    }
    let (mut job, mut files) = (results::read(format, root, hints)?, Vec::new());
    let (shots, readout) = results::into_shots(&mut job, hints, &mut files)?;
    let mut foreign = Foreign::of(file, format, shots)?;
    foreign.draft.labels.backend_descriptor = job.backend.unwrap_or_default();
    foreign.draft.provenance.imported.iter_mut().for_each(|it| it.files.append(&mut files));
    foreign.notes.append(&mut job.notes);
    results::attach(&mut foreign, format, readout, hints)?;
    Ok(foreign)
}

impl Foreign {
    /// Shots that have nothing but their file's name.
    fn of(file: &File, format: Format, shots: Option<Collector>) -> Result<Self, Diagnostic> {
        let shots =
            shots.and_then(Collector::finish).ok_or_else(|| file.error("holds no shots"))?;
        let slug = slug_from(&file.path.file_stem().unwrap_or_default().to_string_lossy());
        let mut labels = Labels::default();
        labels.run_name = slug.to_string();
        Ok(Self::new(format, Draft::new(slug, labels, Vec::new()), shots, vec![file.original()]))
    }

    fn new(format: Format, mut draft: Draft, shots: Vec<ShotBlock>, files: Vec<FileHash>) -> Self {
        let design = design::of(&shots, matches!(format, Format::Quartumse | Format::Pennylane));
        draft.provenance.imported = Some(Imported::new(format.name().into(), files, design));
        let (count, width) = shots.iter().fold((0, 0), |(n, _), b| (n + b.len(), b.num_qubits()));
        let uneven = format!(
            "the settings are fewer than {}, or too uneven in their bases or their shots to pass for uniformly random, so only the matched estimator applies",
            design::FEWEST_SETTINGS
        );
        let notes = [
            (!design.uniform).then_some(uneven),
            (count < width).then(|| {
                format!(
                    "there are only {count} shots of {width} qubits; are rows and columns swapped?"
                )
            }),
        ];
        Self { draft, shots, notes: notes.into_iter().flatten().collect() }
    }
}

impl Format {
    const ALL: [Self; 8] = [
        Self::Quartumse,
        Self::Huang,
        Self::Pennylane,
        Self::Counts,
        Self::Primitive,
        Self::Qiskit,
        Self::Braket,
        Self::Ionq,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Quartumse => "quartumse",
            Self::Huang => "huang",
            Self::Pennylane => "pennylane",
            Self::Counts => "counts",
            Self::Primitive => "primitive",
            Self::Qiskit => "qiskit",
            Self::Braket => "braket",
            Self::Ionq => "ionq",
        }
    }

    /// That of its provider's outcomes.
    fn bit_order(self) -> Option<PauliOrder> {
        match self {
            Self::Primitive | Self::Qiskit | Self::Ionq => Some(PauliOrder::Qiskit),
            Self::Braket => Some(PauliOrder::Shotbook),
            Self::Quartumse | Self::Huang | Self::Pennylane | Self::Counts => None,
        }
    }

    fn of(text: &str) -> Self {
        match lines(text).next() {
            Some((_, first)) if first.parse::<u64>().is_ok() => Self::Huang,
            // Its reader says best that the first line is missing.
            Some((_, first))
                if matches!(first.as_bytes(), [b'X'..=b'Z', b' ', b'1' | b'-', ..]) =>
            {
                Self::Huang
            }
            _ if quartumse::is_manifest(text) => Self::Quartumse,
            _ => Self::Counts,
        }
    }
}

impl FromStr for Format {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        keyword::choose("format", text, &Self::ALL.map(|format| (format.name(), format)))
    }
}

struct File {
    path: PathBuf,
    bytes: bytes::Bytes,
}

impl File {
    fn read(path: &Path) -> Result<Self, Diagnostic> {
        Ok(Self { path: path.into(), bytes: read_bytes(path, MAX_IMPORT_BYTES)?.into() })
    }

    fn text(&self) -> Result<Source, Diagnostic> {
        Source::decode(self.path.display().to_string(), &self.bytes)
    }

    fn original(&self) -> FileHash {
        FileHash::of(&self.path, &self.bytes)
    }

    /// An error whose subject is the file.
    fn error(&self, predicate: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("`{}` {predicate}", self.path.display()))
    }
}

fn slug_from(name: &str) -> Slug {
    let parse = |text: &str| format!("{text:.0$}", Slug::MAX_LEN).parse();
    parse(&Slug::prefix_from(name)).or_else(|_| parse("imported")).expect("that is a slug")
}

fn expected(what: &str, found: &str) -> Diagnostic {
    Diagnostic::new(format!("expected {what}, found {}", quoted(found)))
}
