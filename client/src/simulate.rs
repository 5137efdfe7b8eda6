//! Simulating a circuit here and now. Nothing is stored, and no service is needed.

use std::collections::{BTreeMap, BTreeSet};

use derive_new::new;
use serde::Serialize;
use shotbook_experiment::{Simulation, SimulationRequest};
use shotbook_plan::limits::MAX_SHOTS;
use shotbook_plan::{Limits, PlanError, Scheme};
use shotbook_rehearsal::{Comparison, Computed, Trial, combine, strings_of};
use shotbook_shadows::{Counts, Wanted};
use shotbook_sim::{Accuracy, Engine, EngineOption, EngineOptions, Seed, SimError};
use shotbook_text::Diagnostic;

use crate::observables::Questions;
use crate::{ExperimentFile, FrontEnd, ObservableSources};

/// Shots are drawn and counted in batches of about this many qubits and classical bits in all.
const BATCH_BITS: usize = 1 << 25;

/// A circuit's counts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// How often each value of its classical registers occurs. Keys are as in Qiskit.
    pub counts: BTreeMap<String, u64>,
    /// What has simulated it.
    pub engine: Engine,
    /// If that truncates: the most by which this has moved a Pauli string's expectation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truncation_bound: Option<f64>,
}

/// A circuit's exact expectation values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExactValues {
    /// One for each observable, and then the energy.
    pub estimates: Vec<ExactValue>,
    /// The methods behind them, with a `+` between several.
    pub engine: String,
}

/// One expectation value. It is exact but for its `error`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExactValue {
    /// The observable as the user wrote it.
    pub observable: String,
    /// The factor in front of it.
    pub coefficient: f64,
    /// The value, coefficient included.
    pub value: f64,
    /// How it was found. The terms of an energy may have several methods, with a `+` between them.
    pub method: String,
    /// How far off it may be.
    pub error: f64,
    /// Whether that is a bound, or only an estimate from convergence.
    pub error_kind: Accuracy,
    /// Whether the tolerance was reached.
    pub converged: bool,
}

impl ExactValue {
    pub(crate) fn of(computed: Computed) -> Self {
        Self {
            method: computed.method(),
            observable: computed.observable,
            coefficient: computed.coefficient,
            value: computed.value,
            error: computed.error,
            error_kind: computed.accuracy,
            converged: computed.converged,
        }
    }
}

/// Which schemes of measurement to compare, and how.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct CompareRequest {
    /// The runs whose circuits are measured.
    pub experiment: ExperimentFile,
    /// What is estimated, in place of each run's own observables.
    pub observables: ObservableSources,
    /// How often each scheme is simulated.
    pub repeats: u64,
    /// The error for which the number of shots is wanted.
    pub target: f64,
}

/// How the schemes fare on one run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComparedRun {
    /// Its name in the experiment file.
    pub name: String,
    /// The budget of every scheme.
    pub shots: u64,
    /// Uniform shadows first, then each rule for tailored ones, and for an energy optimized ones.
    pub schemes: Vec<Trial>,
}

/// Runs a circuit so many times. One that measures nothing has every qubit measured.
pub fn sample(
    circuit: &SimulationRequest,
    shots: u64,
    seed: u64,
    limits: &Limits,
    front_end: &dyn FrontEnd,
) -> Result<Sample, Diagnostic> {
    if !(1..=MAX_SHOTS).contains(&shots) {
        let error = Diagnostic::new(format!("a sample cannot have {shots} shots"));
        return Err(error.with_help(format!("ask for 1 to {MAX_SHOTS}")));
    }
    let simulation = load(circuit, false, limits, front_end)?.measuring_all_if_none();
    let prepared = simulation.prepare()?;
    let bits = simulation.num_qubits() + simulation.output_bits();
    let batch = (BATCH_BITS / bits).max(1);
    let mut counts = Counts::default();
    for first in (0..shots).step_by(batch) {
        let drawn = prepared.counts(Seed::new(seed), first..shots.min(first + batch as u64));
        counts.add(drawn.map_err(|error| blame(circuit, &error))?.registers());
        if counts.distinct() > Counts::MAX_DISTINCT {
            let cause =
                format!("the counts have more than {} different values", Counts::MAX_DISTINCT);
            return Err(Diagnostic::new(cause)
                .with_help("store the shots with `shotbook run --scheme counts`"));
        }
    }
    if counts.distinct() == 0 {
        return Err(Diagnostic::new("the circuit keeps no measurement in a global bit register")
            .with_help("declare one, as in `bit[2] c;`, and write `c = measure q;`"));
    }
    let truncation_bound = simulation.truncation_bound();
    if let Some(bound) = truncation_bound.filter(|&bound| bound > EngineOptions::ROUNDING) {
        front_end.note(&format!(
            "truncation may move the probability of any set of outcomes by {:e}",
            bound / 2.0
        ));
    }
    Ok(Sample { counts: counts.finish(), engine: simulation.engine(), truncation_bound })
}

/// Computes a circuit's expectation values, each by the cheapest method that keeps the request's
/// `tolerance`. Without one, they are exact but for rounding.
pub fn exact(
    circuit: &SimulationRequest,
    observables: &ObservableSources,
    limits: &Limits,
    front_end: &dyn FrontEnd,
) -> Result<ExactValues, Diagnostic> {
    let simulation = load(circuit, true, limits, front_end)?;
    let Questions { observables, hamiltonian } =
        observables.read(simulation.num_qubits(), front_end)?.ok_or_else(|| {
            Diagnostic::new("no observable was named")
                .with_help("add one, such as Z0, or pass --observables FILE or --hamiltonian FILE")
        })?;
    let wanted = Wanted {
        num_qubits: simulation.num_qubits(),
        observables: &observables,
        hamiltonian: &hamiltonian,
    };
    let tolerance = circuit.engine_options.get(EngineOption::TOLERANCE.name);
    let found =
        simulation.expectations(&strings_of(wanted, tolerance)).map_err(|error| match error {
            PlanError::Sim(error) => blame(circuit, &error),
            other => other.into(),
        })?;
    let methods = BTreeSet::from_iter(found.iter().map(|it| it.method.name()));
    let rows = combine(wanted, &Vec::from_iter(found.into_iter().map(Some))).into_iter().flatten();
    Ok(ExactValues {
        estimates: rows.map(ExactValue::of).collect(),
        engine: Vec::from_iter(methods).join("+"),
    })
}

/// Compares the errors of uniform, tailored and grouped measurements on each run's ideal state.
pub fn compare(
    request: &CompareRequest,
    limits: &Limits,
    front_end: &dyn FrontEnd,
) -> Result<Vec<ComparedRun>, Diagnostic> {
    let comparison = Comparison { repeats: request.repeats, target: request.target };
    let mut compared = Vec::new();
    for run in request.experiment.load(limits, front_end)?.runs {
        let mut run = run.map_err(|rejected| rejected.error)?;
        let name = run.labels.run_name.clone();
        if run.plan.scheme == Scheme::Counts {
            return Err(Diagnostic::new(format!(
                "{name} has `scheme: counts`, so its bases are fixed"
            ))
            .with_help("leave `scheme` out to compare ways of choosing them"));
        }
        if let Some(asked) = request.observables.read(run.plan.num_qubits(), front_end)? {
            (run.observables, run.hamiltonian) = (asked.observables, asked.hamiltonian);
            // Bases that were planned for its own questions are of no use for these.
            run.plan.scheme = Scheme::Uniform;
        }
        if !run.plan.noise.is_noiseless() {
            front_end.note(&format!("{name}: the schemes are compared without its noise"));
        }
        compared.push(ComparedRun {
            name,
            shots: run.plan.shadow_size,
            schemes: comparison.of(&run)?,
        });
    }
    Ok(compared)
}

fn load(
    circuit: &SimulationRequest,
    is_exact: bool,
    limits: &Limits,
    front_end: &dyn FrontEnd,
) -> Result<Simulation, Diagnostic> {
    let mut request = circuit.clone();
    request.exact = is_exact;
    let simulation = Simulation::load(&request, limits)?;
    simulation.notes().iter().for_each(|note| front_end.note(note));
    Ok(simulation)
}

/// What goes wrong only once the circuit runs is still the circuit's fault, or the machine's.
fn blame(request: &SimulationRequest, error: &SimError) -> Diagnostic {
    Diagnostic::new(format!("{}: {error}", request.circuit)).with_help(error.help())
}
