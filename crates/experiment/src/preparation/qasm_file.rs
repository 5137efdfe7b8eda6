//! An OpenQASM file and the files that it includes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use shotbook_circuit::Gate;
use shotbook_names::{Digest, escaped, quoted, shortened};
use shotbook_plan::limits::MAX_CIRCUIT_BYTES;
use shotbook_plan::{FileHash, Program, ReleaseKind, Texts, Versioned};
use shotbook_qasm::{Parsed, QasmError};
use shotbook_text::{Diagnostic, Source, keyword, read_bytes};

use super::header::Header;
use super::qpy;

/// Past these, notes would bury the results.
const SHOWN_WARNINGS: usize = 20;
const SHOWN_LABELS: usize = 32;
const NOTE_CHARS: usize = 600;
/// How the parser's message about an `input` without a value ends.
const UNBOUND: &str = "has no value";

/// The text of a circuit, whose inputs have no values yet.
#[derive(Clone, Debug)]
pub struct CircuitFile {
    path: PathBuf,
    main: Source,
    pub(super) hash: FileHash,
    header: Header,
    /// Includes that are taken in place of those on the disk.
    kept: BTreeMap<String, String>,
    inputs: OnceLock<BTreeSet<String>>,
}

/// A circuit file with a value for each input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundCircuit {
    /// The circuit.
    pub program: Program,
    /// Each input and its value.
    pub parameters: BTreeMap<String, f64>,
    /// The label of each qubit, if the file uses physical ones.
    pub physical_qubits: Vec<u64>,
    /// The files that it includes, by their paths from its folder.
    pub includes: BTreeMap<String, String>,
    /// The parser's warnings.
    pub notes: Vec<String>,
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    read_bytes(path, MAX_CIRCUIT_BYTES)
}

impl CircuitFile {
    /// Reads the file, but does not parse it.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::from_bytes(path, &read(path)?)
    }

    /// The same for bytes that stand in for those at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::of(path, qpy::decode_file(path, bytes)?, bytes)
    }

    fn of(path: &Path, main: Source, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let (header, hash) = (Header::read(&main)?, FileHash::of(path, bytes));
        Ok(Self {
            path: path.into(),
            main,
            hash,
            header,
            kept: BTreeMap::new(),
            inputs: OnceLock::new(),
        })
    }

    /// The file of a release.
    pub fn released(release: &Versioned) -> Result<Self, Diagnostic> {
        let (name, bytes) = (release.id.name.as_str(), release.texts.text.as_bytes());
        let file = Self::of(name.as_ref(), Source::decode(name, bytes)?, bytes)?;
        Ok(Self { kept: release.texts.others.clone(), ..file })
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        self.main.text()
    }

    /// The values that its header gives to inputs.
    pub fn defaults(&self) -> &BTreeMap<String, f64> {
        &self.header.defaults
    }

    /// For each input, a value that is nothing special and depends on its name alone.
    pub fn trial_values(&self) -> BTreeMap<String, f64> {
        let trial = |(name, is_whole): (&str, bool)| {
            let hash = Digest::of(name.as_bytes()).bytes()[..3]
                .iter()
                .fold(0.0, |x, &byte| (x + f64::from(byte)) / 256.0);
            let whole = self.defaults().get(name).copied().unwrap_or(1.0);
            (
                name.to_owned(),
                if is_whole { whole } else { ((0.2 + 0.7 * hash) * 1e7).round() / 1e7 },
            )
        };
        shotbook_qasm::declared_inputs(self.text()).into_iter().map(trial).collect()
    }

    /// Parses it. Values for which it has no `input` are passed over.
    pub fn bind(&self, given: &BTreeMap<String, f64>) -> Result<BoundCircuit, Diagnostic> {
        let mut values = self.defaults().clone();
        values.extend(given.iter().map(|(name, &value)| (self.input_for(name), value)));
        let mut files = Files { file: self, included: HashMap::new(), undecodable: None };
        let mut include = |from: &str, written: &str| files.include(from, written);
        let parsed = shotbook_qasm::parse(self.main.name(), self.text(), &values, &mut include)
            .map_err(|error| files.explain(&error, &values))?;
        let inputs = BTreeSet::from_iter(&parsed.inputs);
        values.retain(|name, _| inputs.contains(name));
        let written =
            HashMap::<_, _>::from_iter(given.keys().map(|name| (self.input_for(name), name)));
        let shown = |input: String| {
            let name = self.header.names.get(&input).or(written.get(&input).copied());
            name.cloned().unwrap_or(input)
        };
        let values = values.into_iter().map(|(input, value)| (shown(input), value)).collect();
        Ok(BoundCircuit {
            notes: files.notes(&parsed),
            includes: files
                .included
                .into_values()
                .map(|(path, source)| (self.relative(&path), source.text().into()))
                .collect(),
            program: Program::new(parsed.circuit),
            parameters: values,
            physical_qubits: parsed.physical_qubits,
        })
    }

    /// It as a release, if it has a version.
    pub fn versioned(&self, bound: &BoundCircuit) -> Result<Option<Arc<Versioned>>, Diagnostic> {
        let texts = || Texts { text: self.text().into(), others: bound.includes.clone() };
        Ok(self
            .header
            .declaration
            .versioned(ReleaseKind::Circuit, &self.path, texts)?
            .map(Arc::new))
    }

    /// The input that a user's name stands for: by the header, or else as Qiskit exports a name that
    /// OpenQASM cannot spell. `θ[0]` becomes `_θ_0_`, and `t`, which is a gate, `t_0`.
    pub(crate) fn input_for(&self, name: &str) -> String {
        if let Some((input, _)) = self.header.names.iter().find(|(_, own)| *own == name) {
            return input.clone();
        }
        let is_foreign = |c: char| !c.is_alphanumeric() && c != '_';
        let exported = match name {
            _ if name.contains(is_foreign) => format!("_{}", name.replace(is_foreign, "_")),
            _ if Gate::from_name(name).is_some() => format!("{name}_0"),
            _ => return name.into(),
        };
        let declared =
            || shotbook_qasm::declared_inputs(self.text()).into_iter().map(|it| it.0.into());
        let inputs = self.inputs.get_or_init(|| declared().collect());
        if inputs.contains(&exported) && !inputs.contains(name) { exported } else { name.into() }
    }

    /// What results call the input that a user's name stands for.
    pub(crate) fn shown_name(&self, name: &str) -> String {
        self.header.names.get(&self.input_for(name)).map_or(name, String::as_str).into()
    }

    fn relative(&self, path: &Path) -> String {
        let folder: PathBuf = self.path.parent().unwrap_or(Path::new("")).components().collect();
        path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }
}

/// The texts that the parser has seen, by the names under which it reports places in them.
struct Files<'a> {
    file: &'a CircuitFile,
    included: HashMap<String, (PathBuf, Source)>,
    /// It has a place in the included file, which says more than the `include` line would.
    undecodable: Option<Diagnostic>,
}

impl Files<'_> {
    fn include(&mut self, from: &str, written: &str) -> Result<(String, String), String> {
        let including = self.included.get(from).map_or(&self.file.path, |(path, _)| path);
        // Collecting drops each `.`, so that a file which includes itself keeps its name.
        let path: PathBuf =
            including.parent().unwrap_or(Path::new("")).join(written).components().collect();
        let name = path.display().to_string();
        let kept = self
            .file
            .kept
            .get(&self.file.relative(&path))
            .map(|text| Ok(text.clone().into_bytes()));
        let bytes =
            kept.unwrap_or_else(|| read(&path)).map_err(|error| error.message().to_owned())?;
        let source = Source::decode(&name, &bytes)
            .map_err(|error| self.undecodable.insert(error).message().to_owned())?;
        let text = source.text().to_owned();
        self.included.insert(name.clone(), (path, source));
        Ok((name, text))
    }

    fn source(&self, name: &str) -> &Source {
        self.included.get(name).map_or(&self.file.main, |(_, source)| source)
    }

    fn explain(&self, error: &QasmError, values: &BTreeMap<String, f64>) -> Diagnostic {
        if let Some(undecodable) = &self.undecodable {
            return undecodable.clone();
        }
        let source = self.source(error.file());
        let placed = source.error(error.span(), error.message());
        // A misspelt parameter stops the parser before it can tell which inputs there are.
        let unbound =
            source.text().get(error.span()).filter(|_| error.message().ends_with(UNBOUND));
        let typo = unbound.and_then(|input| {
            let words = source.text().split(|c: char| !c.is_alphanumeric() && c != '_');
            let mut strays: BTreeSet<&str> = values.keys().map(String::as_str).collect();
            for word in words {
                strays.remove(word);
            }
            let typo = keyword::closest(input, &Vec::from_iter(strays))?;
            Some(format!("if {} was meant for it, write {}", quoted(typo), quoted(input)))
        });
        match (error.help(), typo) {
            (Some(help), Some(typo)) => placed.with_help(format!("{help}; {typo}")),
            (Some(help), None) => placed.with_help(help),
            (None, Some(typo)) => placed.with_help(typo),
            (None, None) => placed,
        }
    }

    fn notes(&self, parsed: &Parsed) -> Vec<String> {
        let shown = parsed.warnings.iter().take(SHOWN_WARNINGS);
        let mut notes: Vec<String> = shown
            .map(|warning| {
                let source = self.source(warning.file());
                let line = source.line_of(warning.span().start);
                let help = warning.help().map(|help| format!("; {help}")).unwrap_or_default();
                let text = shortened(&format!("{}{help}", warning.message()), NOTE_CHARS);
                format!("{}:{line}: {text}", escaped(source.name()))
            })
            .collect();
        let name = escaped(self.file.main.name());
        if let more @ 1.. = parsed.warnings.len().saturating_sub(SHOWN_WARNINGS) {
            notes.push(format!("{name}: {more} more warnings are not shown"));
        }
        if !parsed.physical_qubits.is_empty() {
            notes.push(format!("{name}: {}", numbering(&parsed.physical_qubits)));
        }
        notes
    }
}

fn numbering(labels: &[u64]) -> String {
    let shown = labels.iter().take(SHOWN_LABELS).enumerate();
    let pairs: Vec<_> = shown.map(|(qubit, label)| format!("${label} is qubit {qubit}")).collect();
    let rest = if labels.len() > SHOWN_LABELS { ", and so on" } else { "" };
    format!("in observables and shots, {}{rest}", pairs.join(", "))
}
