//! The noise that a user names for a run.

use std::path::Path;

use shotbook_noise::read_noise_for;
use shotbook_plan::Run;
use shotbook_sim::NoiseModel;
use shotbook_text::Diagnostic;

/// The model for a run's circuit, from a profile or from a file in `folder`.
pub fn read_noise(name: &str, folder: &Path, run: &Run) -> Result<NoiseModel, Diagnostic> {
    read_noise_for(name, folder, run.plan.circuit.circuit()?, &run.labels.physical_qubits)
}
