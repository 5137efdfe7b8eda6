//! The settings that a run would measure, for someone who takes its shots themselves.

use serde::Serialize;
use shotbook_gate::Workload;
use shotbook_plan::{Limits, Run};
use shotbook_text::Diagnostic;

use crate::{ExperimentFile, FrontEnd};

/// The most shots times qubits whose bases are handed out. They are all held at once.
const MOST_CELLS: u64 = 1 << 28;

/// The circuits that one run needs. In each text, the leftmost character is qubit 0.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RunBases {
    /// Its name in the experiment file.
    pub name: String,
    /// Each setting once, in the order of its first shot.
    pub settings: Vec<BasisSetting>,
    /// For `variant: v1`, the states to prepare and read without the circuit.
    pub calibration: Vec<PreparedState>,
}

/// How the qubits are measured after the run's circuit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BasisSetting {
    /// `X`, `Y` or `Z` for each qubit.
    pub bases: String,
    /// How often.
    pub shots: u64,
}

/// A state of a readout calibration.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PreparedState {
    /// `0` or `1` for each qubit.
    pub prepared: String,
    /// How often it is read.
    pub shots: u64,
}

/// The very settings that each run of an experiment would measure. Nothing is simulated or stored.
pub fn bases(
    experiment: &ExperimentFile,
    front_end: &dyn FrontEnd,
) -> Result<Vec<RunBases>, Diagnostic> {
    let experiment = experiment.load(&Limits::none(), front_end)?;
    if !experiment.sweeps.is_empty() {
        return Err(Diagnostic::new("each point of a sweep has bases of its own")
            .with_help("leave out `sweep`, and give one point with --param"));
    }
    experiment.runs.into_iter().map(|run| of(run.map_err(|rejected| rejected.error)?)).collect()
}

fn of(run: Run) -> Result<RunBases, Diagnostic> {
    let (name, plan) = (run.labels.run_name, run.plan);
    let obstacles = [
        (plan.zne.is_some(), "`zne`"),
        (plan.entangles(), "settings that are `entangling`"),
        (plan.awaits_pilot(), "`prior: pilot` on a device"),
        (plan.measurement().twirled, "twirled readout"),
        (plan.circuit.circuit()?.is_dynamic(), "a dynamic circuit"),
    ];
    if let Some((_, what)) = obstacles.into_iter().find(|(applies, _)| *applies) {
        return Err(Diagnostic::new(format!(
            "{name} has {what}, whose shots cannot be imported again"
        ))
        .with_help("run it on a device through an adapter"));
    }
    let calibration_shots = plan.mitigation.map_or(0, |it| it.mem_shots.saturating_mul(64));
    if plan.shadow_size.max(calibration_shots).saturating_mul(plan.num_qubits() as u64) > MOST_CELLS
    {
        return Err(Diagnostic::new(format!(
            "{name} has more than {MOST_CELLS} shots times qubits"
        ))
        .with_help("ask for fewer shots"));
    }
    let workload = Workload::of(plan)?;
    let [settings, states] = workload.settings();
    Ok(RunBases {
        name,
        settings: settings
            .iter()
            .map(|(it, shots)| BasisSetting { bases: it.bases.clone(), shots: *shots })
            .collect(),
        calibration: states
            .iter()
            .map(|(it, shots)| PreparedState { prepared: it.flips.clone(), shots: *shots })
            .collect(),
    })
}
