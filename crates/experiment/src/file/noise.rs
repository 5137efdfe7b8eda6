//! A run's `noise`: written in place, or in a file of its own.

use std::path::Path;

use shotbook_sim::{NoiseModel, Probability, ReadoutError};

use crate::limits::MAX_FILE_BYTES;
use crate::origin::Origin;
use crate::yaml::{self, Keys, Node, Placed, Value};
use crate::{Diagnostic, Source, keyword, source};

const FLIPS: &[&str] = &["flip_0_to_1", "flip_1_to_0"];
const KEYS: Keys = Keys {
    planned: &["depolarizing", "thermal"],
    misplaced: (FLIPS, "it belongs under `readout`"),
    ..Keys::new("a noise model", &["readout"])
};
const READOUT_KEYS: Keys = Keys::new("a readout error", FLIPS);

#[derive(Default)]
pub(super) enum NoiseEntry {
    #[default]
    None,
    File(Node),
    Readout {
        flip_0_to_1: Chances,
        flip_1_to_0: Chances,
    },
}

pub(super) enum Chances {
    Zero,
    Shared(Placed<f64>),
    PerQubit(Placed<Vec<Placed<f64>>>),
}

/// The model that `--noise` names.
pub(crate) fn noise_from_flag(name: &str, num_qubits: usize) -> Result<NoiseModel, Diagnostic> {
    if keyword::fold(name) == "none" {
        return Ok(NoiseModel::default());
    }
    let bytes = source::read_bytes(Path::new(name), MAX_FILE_BYTES)
        .map_err(|error| Origin::Flag("--noise").blame(error))?;
    let root = yaml::parse(Source::decode(name, &bytes)?)?;
    NoiseEntry::read_model(&root)?.resolve(num_qubits, Path::new(""))
}

impl NoiseEntry {
    pub(super) fn read(node: &Node) -> Result<Self, Diagnostic> {
        match &node.value {
            Value::Text(text) if keyword::fold(text) == "none" => Ok(Self::None),
            Value::Text(_) => Ok(Self::File(node.clone())),
            _ => Self::read_model(node),
        }
    }

    pub(super) fn resolve(
        &self,
        num_qubits: usize,
        folder: &Path,
    ) -> Result<NoiseModel, Diagnostic> {
        match self {
            Self::None => Ok(NoiseModel::default()),
            Self::File(name) => {
                // A model names no further file, so this goes one level deep.
                let root = yaml::parse(name.read_file(folder)?)?;
                Self::read_model(&root)?.resolve(num_qubits, folder)
            }
            Self::Readout { flip_0_to_1, flip_1_to_0 } => {
                let readout = (flip_0_to_1.resolve(num_qubits)?.into_iter())
                    .zip(flip_1_to_0.resolve(num_qubits)?)
                    .map(|(flip_0_to_1, flip_1_to_0)| ReadoutError { flip_0_to_1, flip_1_to_0 });
                Ok(NoiseModel::default().with_readout(readout.collect()))
            }
        }
    }

    // Here a null is not taken for "left out": a lost number would pass for perfect readout.
    fn read_model(node: &Node) -> Result<Self, Diagnostic> {
        let model = node.fields(&KEYS)?;
        let Some(readout) = model.written("readout") else {
            return Ok(Self::None);
        };
        let flips = readout.fields(&READOUT_KEYS).map_err(|error| match readout.value {
            Value::Mapping(_) => error,
            _ => error.with_help("write `readout: {flip_0_to_1: 0.02, flip_1_to_0: 0.05}`"),
        })?;
        let chances = |key| flips.written(key).map_or(Ok(Chances::Zero), Chances::read);
        Ok(Self::Readout {
            flip_0_to_1: chances("flip_0_to_1")?,
            flip_1_to_0: chances("flip_1_to_0")?,
        })
    }
}

impl Chances {
    fn read(node: &Node) -> Result<Self, Diagnostic> {
        let number = |node: &Node| node.placed(Node::real);
        match &node.value {
            Value::List(items) => {
                node.placed(|_| items.iter().map(number).collect()).map(Self::PerQubit)
            }
            _ => number(node).map(Self::Shared),
        }
    }

    fn resolve(&self, num_qubits: usize) -> Result<Vec<Probability>, Diagnostic> {
        let probability = |number: &Placed<f64>| {
            Probability::new(number.value)
                .map_err(|error| number.node.error(error.to_string()).with_help(error.help()))
        };
        match self {
            Self::Zero => Ok(vec![Probability::ZERO; num_qubits]),
            Self::Shared(number) => Ok(vec![probability(number)?; num_qubits]),
            Self::PerQubit(list) if list.value.len() == num_qubits => {
                list.value.iter().map(probability).collect()
            }
            Self::PerQubit(list) => {
                let length = list.value.len();
                let message =
                    format!("this list has length {length}, but `num_qubits` is {num_qubits}");
                let help = "give one number for each qubit, or a single number without brackets";
                Err(list.node.error(message).with_help(help))
            }
        }
    }
}
