//! The state that a run measures: a circuit, an initial state, or both.
//!
//! An experiment file and the flags of a command ask for it through the same [`Request`].

mod builtin;
mod header;
mod parameters;
mod qasm_file;
mod qpy;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use shotbook_circuit::{Builtin, Circuit};
use shotbook_names::quoted;
use shotbook_plan::limits::MAX_QUBITS;
use shotbook_plan::{FileHash, InitialState, PlanError, Program, Versioned};
use shotbook_text::{Diagnostic, Given, Origin, keyword, read_bytes};

use crate::limits::{MAX_STATE_BYTES, MAX_TOTAL_GATES, MAX_TOTAL_STATE_BYTES};
pub use parameters::parse_parameter;
pub(crate) use parameters::{Binding, unknown_parameter};
pub use qasm_file::{BoundCircuit, CircuitFile};
pub use qpy::{decode_file, read_qpy_with};

pub(crate) const WIDTH_HELP: &str = "leave it out: the file tells";

/// What the user wrote. Paths are relative to the [`Loader`]'s folder.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub circuit: Option<Given<String>>,
    pub num_qubits: Option<Given<u64>>,
    pub parameters: Vec<Binding>,
    /// Values that count only if the circuit has such a parameter.
    pub offered: Vec<Binding>,
    pub initial_state: Option<Given<PathBuf>>,
}

pub(crate) struct Preparation {
    pub circuit: NamedCircuit,
    pub initial_state: Option<InitialState>,
    /// What gave the width.
    pub width_origin: Origin,
}

/// A circuit with its measurements as they were written, and what describes it to people.
#[derive(Clone)]
pub(crate) struct NamedCircuit {
    pub program: Program,
    /// As the user wrote it. It is empty where an initial state stands alone.
    pub name: String,
    pub file: Option<FileHash>,
    pub release: Option<Arc<Versioned>>,
    pub maker: Option<Maker>,
    /// What stands for it in a slug.
    pub stem: String,
    /// Every parameter that it has, defaults included.
    pub parameters: BTreeMap<String, f64>,
    /// Whether the parameters' names match in any letter case, as a built-in circuit's do.
    folds_names: bool,
    pub physical_qubits: Vec<u64>,
    pub notes: Vec<String>,
}

/// What makes the circuit again, for other values.
#[derive(Clone, Debug)]
pub(crate) enum Maker {
    Builtin(Builtin),
    File(Arc<CircuitFile>),
}

impl Maker {
    pub(crate) fn make(
        &self,
        width: usize,
        values: &BTreeMap<String, f64>,
    ) -> Result<Program, Diagnostic> {
        match self {
            Self::File(file) => Ok(file.bind(values)?.program),
            Self::Builtin(family) => family
                .build(width, values)
                .map(Program::new)
                .map_err(|error| Diagnostic::new(error.to_string()).with_help(error.help())),
        }
    }
}

/// Reads each file once, however many runs name it.
pub(crate) struct Loader<'a> {
    folder: &'a Path,
    /// Values that replace a request's own, where the circuit has such a parameter.
    overrides: &'a BTreeMap<String, f64>,
    files: HashMap<FileKey, Result<NamedCircuit, Diagnostic>>,
    states: HashMap<PathBuf, InitialState>,
    // Rejected runs count too, since the totals bound the time as well as the memory.
    gates: usize,
    state_bytes: u64,
}

/// A path, and the bits of the parameters' values.
type FileKey = (PathBuf, Vec<(String, u64)>);

impl NamedCircuit {
    fn of_file(
        path: &Path,
        bytes: &[u8],
        values: &BTreeMap<String, f64>,
    ) -> Result<Self, Diagnostic> {
        let file = CircuitFile::from_bytes(path, bytes)?;
        let bound = file.bind(values)?;
        let release = file.versioned(&bound)?;
        Ok(Self {
            program: bound.program,
            name: String::new(),
            file: Some(file.hash.clone()),
            stem: stem(path),
            release,
            maker: Some(Maker::File(Arc::new(file))),
            parameters: bound.parameters,
            folds_names: false,
            physical_qubits: bound.physical_qubits,
            notes: bound.notes,
        })
    }

    pub(crate) fn has_parameter(&self, name: &str) -> bool {
        let is_input = |file: &CircuitFile| self.parameters.contains_key(&file.shown_name(name));
        self.parameters.contains_key(name)
            || matches!(&self.maker, Some(Maker::File(file)) if is_input(file))
            || (self.folds_names && self.parameters.contains_key(&keyword::fold(name)))
    }
}

impl<'a> Loader<'a> {
    pub(crate) fn new(folder: &'a Path, overrides: &'a BTreeMap<String, f64>) -> Self {
        let (files, states) = Default::default();
        Self { folder, overrides, files, states, gates: 0, state_bytes: 0 }
    }

    /// Loads what the `run` asks for.
    pub(crate) fn load(
        &mut self,
        request: &Request,
        run: &Origin,
    ) -> Result<Preparation, Diagnostic> {
        self.check_totals(run)?;
        let asked = request.num_qubits.as_ref().map(checked_width).transpose()?;
        let state = request.initial_state.as_ref().map(|path| self.state(path)).transpose()?;
        let (initial_state, state_width) = state.unzip();
        let width = asked.as_ref().or(state_width.as_ref());

        let (circuit, origin) = match (&request.circuit, &request.initial_state, &state_width) {
            (Some(name), ..) => match builtin::named(name, self.folder)? {
                Some(family) => {
                    let has = |it: &&Binding| {
                        family
                            .parameters()
                            .iter()
                            .any(|own| own.name == keyword::fold(&it.name.value))
                    };
                    let own = request.parameters.iter().chain(request.offered.iter().filter(has));
                    let own = Vec::from_iter(own.cloned());
                    let circuit =
                        builtin::build(family, &name.origin, width, &own, self.overrides)?;
                    self.count(&circuit.program);
                    (circuit, width.map_or(&name.origin, |width| &width.origin))
                }
                None => (self.file(name, request)?, &name.origin),
            },
            (None, Some(path), Some(width)) => {
                (idle(path, width.value, &request.parameters)?, &path.origin)
            }
            _ => {
                let help = "add one, such as `circuit: ghz`, or an `initial_state`";
                return Err(run.error("this run has no `circuit`").with_help(help));
            }
        };

        let num_qubits = circuit.program.num_qubits();
        if let Some(asked) = asked.as_ref().filter(|asked| asked.value != num_qubits) {
            let file = if circuit.name.is_empty() { "the initial state" } else { "the circuit" };
            let message = format!("{file} has {num_qubits} qubits, not {}", asked.value);
            return Err(asked.origin.error(message).with_help(WIDTH_HELP));
        }
        if let Some(width) = state_width.as_ref().filter(|width| width.value != num_qubits) {
            return Err(width
                .origin
                .blame(PlanError::StateWidth { width: width.value, num_qubits }));
        }
        Ok(Preparation { circuit, initial_state, width_origin: origin.clone() })
    }

    fn file(
        &mut self,
        name: &Given<String>,
        request: &Request,
    ) -> Result<NamedCircuit, Diagnostic> {
        let (path, own) = (self.folder.join(&name.value), &request.parameters);
        let mut values: BTreeMap<_, _> = own
            .iter()
            .chain(&request.offered)
            .map(|binding| (binding.name.value.clone(), binding.value.value))
            .collect();
        values.extend(self.overrides.clone());

        let key = (path.clone(), values.iter().map(|(k, v)| (k.clone(), v.to_bits())).collect());
        let file = match self.files.get(&key) {
            Some(file) => file.clone(),
            None => {
                let bytes = qasm_file::read(&path).map_err(|e| name.origin.unreadable(e))?;
                let file = NamedCircuit::of_file(&path, &bytes, &values);
                file.iter().for_each(|file| self.count(&file.program));
                self.files.insert(key, file.clone());
                file
            }
        }?;
        if let Some(stray) = own.iter().find(|own| !file.has_parameter(&own.name.value)) {
            let message =
                format!("{} has no input {}", quoted(&name.value), quoted(&stray.name.value));
            let error = unknown_parameter(
                message,
                &stray.name.value,
                &Vec::from_iter(file.parameters.into_keys()),
            );
            return Err(stray.name.origin.blame(error));
        }
        Ok(NamedCircuit { name: name.value.clone(), ..file })
    }

    fn state(&mut self, name: &Given<PathBuf>) -> Result<(InitialState, Given<usize>), Diagnostic> {
        let (path, origin) = (self.folder.join(&name.value), &name.origin);
        if !self.states.contains_key(&path) {
            let bytes = read_bytes(&path, MAX_STATE_BYTES).map_err(|e| origin.unreadable(e))?;
            let state = InitialState::from_npy(&bytes).map_err(|error| origin.blame(error))?;
            self.state_bytes += state.npy().map_or(0, <[u8]>::len) as u64;
            self.states.insert(path.clone(), state);
        }
        let (state, width) = self.states[&path].settled().map_err(|error| origin.blame(error))?;
        Ok((state, origin.clone().give(width)))
    }

    fn count(&mut self, program: &Program) {
        self.gates += program.circuit().map_or(0, Circuit::size);
    }

    fn check_totals(&self, run: &Origin) -> Result<(), Diagnostic> {
        let excess = if self.gates > MAX_TOTAL_GATES {
            format!("{MAX_TOTAL_GATES} gates")
        } else if self.state_bytes > MAX_TOTAL_STATE_BYTES {
            format!("{} of initial states", bytesize::ByteSize(MAX_TOTAL_STATE_BYTES))
        } else {
            return Ok(());
        };
        Err(run
            .error(format!("the runs before this one have more than {excess} in all"))
            .with_help("move this run and the later ones to another file"))
    }
}

/// The circuit of a run that has only an initial state.
fn idle(
    path: &Given<PathBuf>,
    num_qubits: usize,
    parameters: &[Binding],
) -> Result<NamedCircuit, Diagnostic> {
    if let Some(stray) = parameters.first() {
        return Err((stray.name.origin)
            .error("this run has parameters, but no `circuit`")
            .with_help("add the circuit, or remove them"));
    }
    let circuit = Circuit::new(num_qubits).map_err(|e| path.origin.blame(PlanError::from(e)))?;
    Ok(NamedCircuit {
        program: Program::new(circuit),
        name: String::new(),
        file: None,
        release: None,
        maker: None,
        stem: stem(&path.value),
        parameters: BTreeMap::new(),
        folds_names: false,
        physical_qubits: Vec::new(),
        notes: Vec::new(),
    })
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn checked_width(width: &Given<u64>) -> Result<Given<usize>, Diagnostic> {
    match usize::try_from(width.value) {
        Ok(qubits @ 1..=MAX_QUBITS) => Ok(width.origin.clone().give(qubits)),
        _ => Err((width.origin)
            .error(format!("a circuit cannot have {} qubits", width.value))
            .with_help(format!("use 1 to {MAX_QUBITS}, as far as memory allows"))),
    }
}
