//! Making numbers from shots, and checking stored ones.

use std::collections::BTreeMap;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_manifest::{Analysis, CalibrationUse, Curve, DatasetRef, Design, Findings};
use shotbook_plan::Quantity;
use shotbook_shadows::{
    Entropy, Estimate, Estimator, Fit, MethodVersion, Observable, ReadoutCalibration, Target,
};

use crate::registry::ShotSource;

crate::calls! { "estimator":
    EstimateShots => Vec<Estimate>, "estimate";
    EstimateEntropies => Vec<Entropy>, "entropies";
    EstimateFidelity => Estimate, "fidelity";
    CountShots => BTreeMap<String, u64>, "count";
    Verify => Vec<Finding>, "verify";
    Analyse => Analysis, "analyse";
    TraceSweep => Curve, "sweep";
    TraceStudy => Curve, "study";
}

/// Asks for one estimate for each observable, in order, then for the energy, and then for each
/// quantity. Shots with noise factors give extrapolated values.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct EstimateShots {
    /// The shots.
    pub source: ShotSource,
    /// The questions.
    pub observables: Vec<Observable>,
    /// The terms of a Hamiltonian, if there is one.
    #[serde(default)]
    #[new(default)]
    pub hamiltonian: Vec<Observable>,
    /// The estimator.
    #[serde(default)]
    #[new(default)]
    pub estimator: Estimator,
    /// The version of the statistical method, if it is not to be the latest.
    #[serde(default)]
    #[new(default)]
    pub method: Option<MethodVersion>,
    /// The readout error to correct for, if any.
    #[serde(default)]
    #[new(default)]
    pub calibration: Option<ReadoutCalibration>,
    /// How often each interval may miss, if that is to be less than 0.05.
    #[serde(default)]
    #[new(default)]
    pub miss_rate: Option<f64>,
    /// How the bases were chosen, for shots that have no manifest to say so yet.
    #[serde(default)]
    #[new(default)]
    pub design: Option<Design>,
    /// Likewise, how far truncation may have moved each Pauli string. Intervals are widened by it.
    #[serde(default)]
    #[new(default)]
    pub truncation: f64,
    /// Likewise, whether their noise factors amplify a noise that is not just depolarizing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[new(default)]
    pub has_uneven_folds: bool,
    /// Likewise, how they are scored if their scheme is `optimized`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[new(default)]
    pub splitting: Option<shotbook_shadows::Splitting>,
    /// Named sums, entropies and fidelities.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[new(default)]
    pub quantities: Vec<Quantity>,
    /// How to extrapolate, if the shots have noise factors.
    #[serde(default, skip_serializing_if = "Fit::is_auto")]
    #[new(default)]
    pub fit: Fit,
}

impl EstimateShots {
    /// The questions of a run, for shots in the bases of its plan.
    pub fn of_run(
        source: ShotSource,
        run: &shotbook_plan::Run,
        calibration: Option<ReadoutCalibration>,
    ) -> Self {
        Self {
            hamiltonian: run.hamiltonian.clone(),
            estimator: run.estimator,
            quantities: run.quantities.clone(),
            fit: run.fit,
            calibration,
            design: Some(Design::of(&run.plan)),
            ..Self::new(source, run.observables.clone())
        }
    }

    /// The energy by which a run is [extended](shotbook_plan::Plan::extended_after), from the shots of
    /// the `plan` that it has come to.
    pub fn energy_so_far(
        source: ShotSource,
        run: &shotbook_plan::Run,
        plan: &shotbook_plan::Plan,
    ) -> Self {
        let mut call = Self::of_run(source, run, None);
        (call.observables, call.quantities) = (Vec::new(), Vec::new());
        call.describe(plan);
        call
    }

    /// Says what a manifest would, for shots of this plan that have none.
    pub fn describe(&mut self, plan: &shotbook_plan::Plan) {
        self.truncation = plan.widening();
        self.has_uneven_folds = plan.has_uneven_folds();
        self.splitting = plan.splitting().cloned();
    }

    /// The questions of `findings`, by their own method and with 95% intervals.
    pub fn of(
        source: ShotSource,
        findings: &Findings,
        calibration: Option<&CalibrationUse>,
    ) -> Self {
        Self {
            source,
            observables: findings.observables.clone(),
            hamiltonian: findings.hamiltonian.clone(),
            estimator: findings.estimator,
            method: Some(findings.method),
            calibration: calibration.map(|used| used.measured.readout.clone()),
            miss_rate: None,
            design: None,
            truncation: 0.0,
            has_uneven_folds: false,
            splitting: None,
            quantities: findings.quantities.clone(),
            fit: findings.fit,
        }
    }
}

/// Asks for the fidelity with a pure state. Where the shots only bound it, it has no value.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct EstimateFidelity {
    /// The dataset.
    pub dataset: DatasetRef,
    /// The state.
    pub target: Target,
    /// The readout error to correct for, if any.
    #[serde(default)]
    pub calibration: Option<ReadoutCalibration>,
    /// How to extrapolate, if the shots have noise factors.
    #[serde(default, skip_serializing_if = "Fit::is_auto")]
    #[new(default)]
    pub fit: Fit,
}

/// Asks for the Renyi-2 entropy of each subsystem, in order. Of several noise factors only the
/// lowest counts.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct EstimateEntropies {
    /// The dataset.
    pub dataset: DatasetRef,
    /// The qubits of each subsystem.
    pub subsystems: Vec<Vec<usize>>,
    /// The readout error to correct for, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[new(default)]
    pub calibration: Option<ReadoutCalibration>,
}

/// Asks how often each value of the classical registers occurs. Keys are as in Qiskit's counts.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CountShots {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// Asks for what a report shows beyond the manifest.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Analyse {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// Asks for the points of a sweep that the caller may see.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TraceSweep {
    /// The sweep. As `lab/sweep`, it is only the points that this lab owns.
    pub batch: shotbook_names::Slug,
}

/// Asks for what a report shows of a study's points.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct TraceStudy {
    /// The study.
    pub dataset: DatasetRef,
}

/// Asks for every check of a dataset that needs no new shots.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Verify {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// The result of one check. Checks that depend on a failed one are not made.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked, such as `manifest`, `shot_file`, `digest` or `estimates`.
    pub check: String,
    /// Whether it holds.
    pub ok: bool,
    /// What was found.
    pub detail: String,
    /// The remedy for a failed check.
    #[serde(default)]
    pub help: Option<String>,
}

impl Finding {
    /// The finding of a check that either confirms something or fails.
    pub fn new(check: &str, result: Result<String, shotbook_bus::Fault>) -> Self {
        let (ok, detail, help) = match result {
            Ok(detail) => (true, detail, None),
            Err(fault) => (false, fault.message, fault.help),
        };
        Self { check: check.into(), ok, detail, help }
    }
}
