//! A device's calibration for the qubits that one run has used.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_text::{Diagnostic, Source, yaml};

use crate::calibration;

/// The fields have the names that metadata give them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct DeviceFigures {
    /// The device's qubit for each of the circuit's.
    pub active_qubits: Vec<u64>,
    /// When it was calibrated, as its provider writes that.
    pub calibration_timestamp: Option<String>,
    /// By qubit.
    pub t1_seconds: BTreeMap<String, f64>,
    /// By qubit.
    pub t2_seconds: BTreeMap<String, f64>,
    /// By qubit.
    pub single_qubit_gate_fidelity: BTreeMap<String, f64>,
    /// By pair.
    pub two_qubit_gate_fidelity: BTreeMap<String, f64>,
    /// By qubit: the mean of its two errors.
    pub readout_error: BTreeMap<String, f64>,
}

impl DeviceFigures {
    /// Reads IBM's backend properties, or qmeta.
    pub fn read(text: &str, qubits: &[u64]) -> Result<Self, Diagnostic> {
        let device = calibration::read(&yaml::parse(Source::new("the calibration", text))?)?;
        let each = |value: &dyn Fn(&u64) -> Option<f64>| {
            qubits.iter().filter_map(|it| Some((it.to_string(), value(it)?))).collect()
        };
        let pairs =
            device.two_qubit.iter().filter(|(pair, _)| pair.iter().all(|it| qubits.contains(it)));
        Ok(Self {
            active_qubits: qubits.into(),
            t1_seconds: each(&|it| Some(device.t1_seconds.get(it)?.value)),
            t2_seconds: each(&|it| Some(device.t2_seconds.get(it)?.value)),
            single_qubit_gate_fidelity: each(&|it| {
                Some(1.0 - device.one_qubit.get(it)?.infidelity)
            }),
            two_qubit_gate_fidelity: pairs
                .map(|([a, b], error)| (format!("{a}-{b}"), 1.0 - error.infidelity))
                .collect(),
            readout_error: each(&|it| device.readout.get(it).map(|[up, down]| (up + down) / 2.0)),
            calibration_timestamp: device.time,
        })
    }
}
