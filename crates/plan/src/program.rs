//! A circuit as plans carry it: OpenQASM text.
//!
//! Printing and parsing a long circuit take seconds, and most holders of a plan need one form only.
//! So each form is made from the other when it is first asked for, and clones share the result.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shotbook_circuit::Circuit;
use shotbook_names::Digest;

use crate::limits::MAX_QUBITS;
use crate::{PlanError, Scheme, measurements};

/// A circuit and its OpenQASM text. It is cheap to clone, and equal to another by its text.
#[derive(Clone)]
pub struct Program(Arc<Shared>);

struct Shared {
    num_qubits: usize,
    form: Form,
    sha256: OnceLock<Digest>,
    for_shadows: Adapted,
    for_counts: Adapted,
}

enum Form {
    Built { circuit: Arc<Circuit>, canonical: OnceLock<String> },
    Received { qasm: String, circuit: OnceLock<Result<Arc<Circuit>, PlanError>> },
}

/// What a scheme makes of a program: `None` if it takes the program as it is.
type Adapted = OnceLock<Result<Option<Program>, PlanError>>;

/// A circuit with all its parameters bound.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Wire<'a> {
    /// The circuit's width.
    #[schemars(range(min = 1, max = MAX_QUBITS))]
    num_qubits: usize,
    /// OpenQASM 2 or 3 that includes no file but the standard header. Stored plans have the
    /// canonical OpenQASM 3.
    qasm: Cow<'a, str>,
}

impl Program {
    /// The program whose text is the circuit's canonical OpenQASM 3.
    pub fn new(circuit: Circuit) -> Self {
        Self::built(Arc::new(circuit))
    }

    /// Reads OpenQASM that includes no file but the standard header.
    pub fn parse(qasm: &str) -> Result<Self, PlanError> {
        parse(qasm).map(Self::new)
    }

    /// The width, as declared: [`Program::circuit`] checks it against the text.
    pub fn num_qubits(&self) -> usize {
        self.0.num_qubits
    }

    /// The text.
    pub fn qasm(&self) -> &str {
        match &self.0.form {
            Form::Built { circuit, canonical } => {
                canonical.get_or_init(|| shotbook_qasm::print(circuit))
            }
            Form::Received { qasm, .. } => qasm,
        }
    }

    /// The hash of the text.
    pub fn sha256(&self) -> Digest {
        *self.0.sha256.get_or_init(|| Digest::of(self.qasm().as_bytes()))
    }

    /// The circuit. The first call on a program that was deserialised parses its text.
    pub fn circuit(&self) -> Result<&Circuit, PlanError> {
        self.shared_circuit().map(Arc::as_ref)
    }

    /// The canonical program, with the measurements that the `scheme` wants.
    pub fn for_scheme(&self, scheme: &Scheme) -> Result<Self, PlanError> {
        let circuit = self.shared_circuit()?;
        let adapted = match scheme {
            Scheme::Uniform | Scheme::Tailored(_) | Scheme::Optimized(_) => (self.0.for_shadows)
                .get_or_init(|| Ok(measurements::without_final(circuit).map(Self::new))),
            Scheme::Counts => (self.0.for_counts)
                .get_or_init(|| Ok(measurements::all_if_none(circuit)?.map(Self::new))),
        };
        Ok(match (adapted.clone()?, &self.0.form) {
            (Some(program), _) => program,
            (None, Form::Built { .. }) => self.clone(),
            (None, Form::Received { .. }) => Self::built(circuit.clone()),
        })
    }

    /// Whether its final measurements, if it has any, read each qubit once and in the order of the bits.
    pub fn measures_in_order(&self) -> Result<bool, PlanError> {
        let (_, mut measured) = self.circuit()?.split_final_measurements();
        measured.sort_by_key(|&(_, bit)| bit);
        let qubits = measured.iter().map(|(qubit, _)| qubit.index());
        Ok(measured.is_empty() || qubits.eq(0..self.num_qubits()))
    }

    /// Whether shadows of this circuit leave out any of its measurements.
    pub fn has_final_measurements(&self) -> Result<bool, PlanError> {
        let rest = self.for_scheme(&Scheme::Uniform)?;
        Ok(rest.circuit()?.operations().len() < self.circuit()?.operations().len())
    }

    fn shared_circuit(&self) -> Result<&Arc<Circuit>, PlanError> {
        match &self.0.form {
            Form::Built { circuit, .. } => Ok(circuit),
            Form::Received { qasm, circuit } => circuit
                .get_or_init(|| parse_declared(qasm, self.0.num_qubits))
                .as_ref()
                .map_err(Clone::clone),
        }
    }

    fn built(circuit: Arc<Circuit>) -> Self {
        Self::of(circuit.num_qubits(), Form::Built { circuit, canonical: OnceLock::new() })
    }

    fn of(num_qubits: usize, form: Form) -> Self {
        Self(Arc::new(Shared {
            num_qubits,
            form,
            sha256: OnceLock::new(),
            for_shadows: OnceLock::new(),
            for_counts: OnceLock::new(),
        }))
    }
}

impl From<Circuit> for Program {
    fn from(circuit: Circuit) -> Self {
        Self::new(circuit)
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.num_qubits() == other.num_qubits() && self.qasm() == other.qasm())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("num_qubits", &self.num_qubits())
            .field("sha256", &self.sha256())
            .finish_non_exhaustive()
    }
}

impl Serialize for Program {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Wire { num_qubits: self.num_qubits(), qasm: self.qasm().into() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Program {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Wire { num_qubits, qasm } = Wire::deserialize(deserializer)?;
        // Readers of a manifest size their buffers by the width, without ever parsing the text.
        Circuit::new(num_qubits).map_err(serde::de::Error::custom)?;
        let form = Form::Received { qasm: qasm.into_owned(), circuit: OnceLock::new() };
        Ok(Self::of(num_qubits, form))
    }
}

impl JsonSchema for Program {
    fn schema_name() -> Cow<'static, str> {
        "Program".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Wire::json_schema(generator)
    }
}

fn parse(qasm: &str) -> Result<Circuit, PlanError> {
    shotbook_qasm::parse_str(qasm).map_err(|error| PlanError::Qasm {
        line: qasm.bytes().take(error.span().start).filter(|&byte| byte == b'\n').count() + 1,
        message: error.message().to_owned(),
        help: error.help().map(str::to_owned),
    })
}

fn parse_declared(qasm: &str, declared: usize) -> Result<Arc<Circuit>, PlanError> {
    let circuit = parse_or_recall(qasm)?;
    match circuit.num_qubits() {
        actual if actual == declared => Ok(circuit),
        actual => Err(PlanError::Width { declared, actual }),
    }
}

/// In one process, each service that a run passes gets its text anew. For the small runs of a sweep,
/// parsing it each time would take longer than drawing the shots.
fn parse_or_recall(qasm: &str) -> Result<Arc<Circuit>, PlanError> {
    const KEPT: usize = 128;
    const MOST_BYTES: usize = 1 << 14;
    const MOST_OPERATIONS: usize = 1 << 10;
    static RECENT: Mutex<VecDeque<(String, Arc<Circuit>)>> = Mutex::new(VecDeque::new());

    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, circuit)) = recent().iter().find(|(text, _)| text == qasm) {
        return Ok(circuit.clone());
    }
    let circuit = Arc::new(parse(qasm)?);
    if qasm.len() <= MOST_BYTES && circuit.size() <= MOST_OPERATIONS {
        let mut recent = recent();
        recent.truncate(KEPT - 1);
        recent.push_front((qasm.into(), circuit.clone()));
    }
    Ok(circuit)
}
