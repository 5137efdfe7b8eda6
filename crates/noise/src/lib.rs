//! A run's `noise`: a profile's name, a model in place or in a file, or a device's calibration.
//!
//! Experiments and the operator's policy both name noise, so its readers stand below both.

mod calibration;
mod device;
mod figures;
mod model;
mod named;
mod timing;

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_circuit::{Circuit, Operation};
use shotbook_names::Digest;
use shotbook_sim::{GateNoise, NoiseModel, Probability, Rates, ReadoutError};
use shotbook_text::limits::MAX_FILE_BYTES;
use shotbook_text::yaml::{self, Node, Placed, Value};
use shotbook_text::{Diagnostic, Origin, Source, keyword, read_bytes};

pub use figures::DeviceFigures;

/// Each profile's name, its readout error, and its depolarizing rates for one and two qubits.
const PROFILES: &[(&str, [f64; 3])] = &[
    ("none", [0.0; 3]),
    ("readout_1e-3", [1e-3, 0.0, 0.0]),
    ("readout_1e-2", [1e-2, 0.0, 0.0]),
    ("readout_5e-2", [5e-2, 0.0, 0.0]),
    ("depol_low", [0.0, 1e-4, 1e-3]),
    ("depol_medium", [0.0, 1e-3, 1e-2]),
    ("depol_high", [0.0, 1e-2, 5e-2]),
];

/// Where a noise model came from. The model itself is in the plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct NoiseSource {
    /// The name of its profile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// The calibration that it was derived from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub device: Option<DeviceSnapshot>,
    /// The circuit's qubits whose T2 was lowered to twice their T1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clamped_t2: Vec<usize>,
}

/// A device's calibration file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct DeviceSnapshot {
    /// The device, as the file names it.
    pub name: Option<String>,
    /// When it was calibrated, as the file writes it.
    pub calibrated_at: Option<String>,
    /// The device's qubit for each of the circuit's.
    pub qubits: Vec<u64>,
    /// The hash of the file.
    pub sha256: Digest,
    /// The file's text.
    pub snapshot: String,
}

/// The noise that was asked for, fitted to one circuit.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Noise {
    /// The errors to simulate. It says how qubits wait even if in this circuit none does, since
    /// at another point of a sweep one may.
    pub model: NoiseModel,
    /// Where they came from.
    pub source: NoiseSource,
    /// What was assumed, for the user to see.
    pub notes: Vec<String>,
}

/// What the noise is for.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// The circuit.
    pub circuit: &'a Circuit,
    /// The label of each of its qubits, if it is written for physical ones.
    pub physical_qubits: &'a [u64],
}

/// The value of a `noise` key, whose shape has been checked.
#[derive(Default)]
pub struct NoiseEntry(Option<Node>);

impl Noise {
    /// The noise of a profile, or of a file in `folder`.
    pub fn named(
        name: &str,
        origin: &Origin,
        subject: Subject,
        folder: &Path,
    ) -> Result<Self, Diagnostic> {
        let path = folder.join(name);
        match keyword::choose("noise profile", name, PROFILES) {
            Ok(rates) => {
                let noise = profile(name, rates, subject.circuit.num_qubits());
                return Ok(noise.remarking_on_waits(subject.circuit));
            }
            Err(error) if !name.contains(['.', '/', '\\']) && !path.exists() => {
                return Err(origin.blame(error));
            }
            Err(_) => {}
        }
        let file = File::read(&path, origin)?;
        if calibration::is_one(&file.root) {
            return device::noise(&file, &device::Options::default(), subject);
        }
        // A model names no further model, so this goes one level deep.
        model::build(&file.root, subject, path.parent().unwrap_or(folder))
    }

    /// The noise of these `qubits` of a device, from the text of its `calibration`. If none are
    /// listed, the calibration chooses.
    pub fn of_device(
        calibration: &str,
        qubits: &[u64],
        circuit: &Circuit,
    ) -> Result<Self, Diagnostic> {
        let root = yaml::parse(Source::new("the calibration", calibration))?;
        let qubits =
            (!qubits.is_empty()).then(|| Placed { value: qubits.to_vec(), node: root.clone() });
        let file = File {
            path: None,
            root,
            text: calibration.into(),
            sha256: Digest::of(calibration.as_bytes()),
        };
        let options = device::Options { qubits, clamp_t2: true, ..Default::default() };
        device::noise(&file, &options, Subject { circuit, physical_qubits: &[] })
    }

    /// Says where the circuit waits, and the model lets no time pass.
    fn remarking_on_waits(mut self, circuit: &Circuit) -> Self {
        let Some(idle) = self.model.idle() else {
            if self.model.gates().is_some() && circuit.delays().any(|delay| delay.value() > 0.0) {
                self.notes.push("the noise has no T1 and T2, so delays do nothing".into());
            }
            return self;
        };
        if idle.schedule.is_some() {
            let body = circuit.without_final_measurements();
            let has = |name: &str| body.walk().map(Operation::name).any(|found| found == name);
            let untimed = [
                (timing::MEASURE, idle.measure_seconds.is_empty() && has("measure")),
                (timing::RESET, idle.reset_seconds.is_empty() && has("reset")),
            ];
            self.notes.extend(untimed.iter().filter(|(_, is_untimed)| *is_untimed).map(
                |(key, _)| {
                    format!("the noise has no `{key}`, so those take no time in the schedule")
                },
            ));
        }
        self
    }

    /// Lowers each T2 that is above twice its T1, and records it.
    fn clamp(&mut self, t1: &[f64], t2: &mut [f64]) {
        for (qubit, (t1, t2)) in
            t1.iter().zip(t2).enumerate().filter(|(_, (t1, t2))| **t2 > 2.0 * **t1)
        {
            *t2 = 2.0 * t1;
            self.source.clamped_t2.push(qubit);
        }
        if !self.source.clamped_t2.is_empty() {
            self.notes.push(format!(
                "T2 is lowered to twice T1 on the circuit's qubits {:?}",
                self.source.clamped_t2
            ));
        }
    }
}

impl NoiseEntry {
    /// Checks what can be checked without a circuit.
    pub fn read(node: &Node) -> Result<Self, Diagnostic> {
        if !matches!(node.value, Value::Text(_)) {
            model::check_shape(node)?;
        }
        Ok(Self(Some(node.clone())))
    }

    /// Fits it to a circuit, and reads any file that it names from `folder`.
    pub fn resolve(&self, subject: Subject, folder: &Path) -> Result<Noise, Diagnostic> {
        let Some(node) = &self.0 else { return Ok(Noise::default()) };
        match &node.value {
            Value::Text(name) => {
                Noise::named(name.trim(), &Origin::File(node.clone()), subject, folder)
            }
            _ => model::build(node, subject, folder),
        }
    }
}

/// The model for a circuit, from a profile or from a file in `folder`.
pub fn read_noise_for(
    name: &str,
    folder: &Path,
    circuit: &Circuit,
    physical_qubits: &[u64],
) -> Result<NoiseModel, Diagnostic> {
    let subject = Subject { circuit, physical_qubits };
    Ok(Noise::named(name, &Origin::Argument, subject, folder)?.model.without_unused_idle(circuit))
}

/// Checks a noise file or a device's calibration, as far as that can be done without a circuit.
pub fn check_noise_file(source: Source) -> Result<(), Diagnostic> {
    let root = yaml::parse(source)?;
    if calibration::is_one(&root) {
        calibration::read(&root).map(drop)
    } else {
        model::check_shape(&root)
    }
}

fn profile(name: &str, [readout, one_qubit, two_qubit]: [f64; 3], num_qubits: usize) -> Noise {
    let flip = Probability::new(readout).expect("a profile's rates are probabilities");
    let mut gates = GateNoise::default();
    gates.depolarizing = Rates { one_qubit: vec![one_qubit], two_qubit, pairs: Vec::new() };
    let readout = vec![ReadoutError { flip_0_to_1: flip, flip_1_to_0: flip }; num_qubits];
    let model = NoiseModel::default().with_readout(readout).with_gates(gates);
    let profile = (!model.is_noiseless()).then(|| name.to_lowercase());
    Noise { model, source: NoiseSource { profile, ..NoiseSource::default() }, notes: Vec::new() }
}

struct File {
    path: Option<PathBuf>,
    root: Node,
    text: String,
    sha256: Digest,
}

impl File {
    fn read(path: &Path, origin: &Origin) -> Result<Self, Diagnostic> {
        let bytes = read_bytes(path, MAX_FILE_BYTES).map_err(|error| origin.unreadable(error))?;
        let source = Source::decode(path.display().to_string(), &bytes)?;
        Ok(Self {
            path: Some(path.into()),
            text: source.text().into(),
            root: yaml::parse(source)?,
            sha256: Digest::of(&bytes),
        })
    }
}

/// Reads `0-1`, or the two numbers with anything else between them.
fn pair(key: &str, node: &Node) -> Result<[u64; 2], Diagnostic> {
    let numbers = key.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    match Vec::from_iter(numbers.map(str::parse))[..] {
        [Ok(a), Ok(b)] => Ok([a, b]),
        _ => Err(node.expected("a pair of qubits").with_help("write it as `0-1`")),
    }
}

fn probability(node: &Node) -> Result<Probability, Diagnostic> {
    Probability::new(node.real()?)
        .map_err(|error| node.error(error.to_string()).with_help(error.help()))
}
