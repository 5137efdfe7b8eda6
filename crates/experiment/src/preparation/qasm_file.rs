//! An OpenQASM file and the files that it includes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use shotbook_qasm::{Parsed, QasmError};

use crate::limits::MAX_CIRCUIT_BYTES;
use crate::printable::{escaped, quoted, shortened};
use crate::{Diagnostic, FileHash, Program, Source, keyword, source};

/// Past these, notes would bury the results.
const SHOWN_WARNINGS: usize = 20;
const SHOWN_LABELS: usize = 32;
const NOTE_CHARS: usize = 600;

/// How the parser's message about an `input` without a value ends.
const UNBOUND: &str = "has no value";

#[derive(Clone)]
pub(super) struct QasmFile {
    pub program: Program,
    pub hash: FileHash,
    pub inputs: Vec<String>,
    pub physical_qubits: Vec<u64>,
    pub notes: Vec<String>,
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    source::read_bytes(path, MAX_CIRCUIT_BYTES)
}

impl QasmFile {
    /// Values for which the file has no `input` are passed over.
    pub(super) fn parse(
        path: &Path,
        bytes: Vec<u8>,
        values: &BTreeMap<String, f64>,
    ) -> Result<Self, Diagnostic> {
        let main = Source::decode(path.display().to_string(), &bytes)?;
        let hash = FileHash::of(path, &bytes);
        drop(bytes);
        let mut files = Files { path, main: &main, included: HashMap::new(), undecodable: None };
        let mut include = |from: &str, written: &str| files.include(from, written);
        let parsed = shotbook_qasm::parse(main.name(), main.text(), values, &mut include)
            .map_err(|error| files.explain(&error, values))?;
        Ok(Self {
            notes: files.notes(&parsed),
            program: Program::new(parsed.circuit),
            hash,
            inputs: parsed.inputs,
            physical_qubits: parsed.physical_qubits,
        })
    }
}

/// The texts that the parser has seen, by the names under which it reports places in them.
struct Files<'a> {
    path: &'a Path,
    main: &'a Source,
    included: HashMap<String, (PathBuf, Source)>,
    /// It has a place in the included file, which says more than the `include` line would.
    undecodable: Option<Diagnostic>,
}

impl Files<'_> {
    fn include(&mut self, from: &str, written: &str) -> Result<(String, String), String> {
        let including = self.included.get(from).map_or(self.path, |(path, _)| path);
        // Collecting drops each `.`, so that a file which includes itself keeps its name.
        let path: PathBuf =
            including.parent().unwrap_or(Path::new("")).join(written).components().collect();
        let name = path.display().to_string();
        let bytes = read(&path).map_err(|error| error.message().to_owned())?;
        let source = Source::decode(&name, &bytes)
            .map_err(|error| self.undecodable.insert(error).message().to_owned())?;
        let text = source.text().to_owned();
        self.included.insert(name.clone(), (path, source));
        Ok((name, text))
    }

    fn source(&self, name: &str) -> &Source {
        self.included.get(name).map_or(self.main, |(_, source)| source)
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
        let name = escaped(self.main.name());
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
