//! Every check of a run. One that cannot be made is reported as skipped, with the reason.

use derive_new::new;
use shotbook_plan::{Backend, Check, CheckStatus, Limits, Plan, PlanError, Run};
use shotbook_shadows::ShotBlock;
use shotbook_sim::{Engine, Prepared};
use shotbook_text::Diagnostic;

use crate::questions::Analysis;
use crate::{assertions, engines, expectations, noise, sampling};

/// How often statistical checks may fail though all is well.
pub const FALSE_ALARM_RATE: f64 = 0.001;
/// The total variation distance above which a run is flagged, unless it sets its own.
pub const MAX_NOISE_DISTANCE: f64 = 0.1;

/// A longer run is rehearsed by its first shots.
const MAX_SHOTS: u64 = 100_000;
const MAX_CELLS: u64 = 1 << 24;

/// How to check.
#[derive(Clone, Copy, Debug, new)]
#[non_exhaustive]
pub struct Rehearsal {
    /// What the simulations may take.
    pub limits: Limits,
    /// For all statistical checks of one run together.
    pub false_alarm_rate: f64,
}

impl Rehearsal {
    /// The run's assertions and expected values, and then the cross-checks.
    pub fn check(self, run: &Run) -> Result<Vec<Check>, PlanError> {
        let mut checks = assertions(run)?;
        let ideal = run.plan.noiseless();
        let noisy = match run.plan.device() {
            Some(_) => {
                let mut noisy = ideal.clone();
                noisy.noise = run.checks.noise.clone();
                noisy
            }
            None => run.plan.clone(),
        };
        if !run.checks.expect.is_empty() {
            checks.extend(
                self.expected(run, &noisy).unwrap_or_else(|why| vec![skipped("expect", &why)]),
            );
        }
        let state = self.prepare(&ideal);
        let mut cross_check = |name, check: &dyn Fn(&Prepared) -> Result<Check, Diagnostic>| {
            let made = state.as_ref().map_err(Diagnostic::clone).and_then(check);
            checks.push(made.unwrap_or_else(|why| skipped(name, &why)));
        };
        cross_check(sampling::NAME, &|state| {
            let strings = [&run.observables[..], &run.hamiltonian].concat();
            let exact = state.exact(&strings, &[]).map_err(PlanError::from)?;
            let shots = draw(&ideal, state)?;
            sampling::check(&strings, &exact, &shots, self.false_alarm_rate / 2.0)
        });
        cross_check(engines::NAME, &|state| engines::check(&ideal, state));
        if run.plan.device().is_some() || !noisy.noise.is_noiseless() {
            let limit = run.checks.max_noise_distance.unwrap_or(MAX_NOISE_DISTANCE);
            cross_check(noise::NAME, &|state| {
                noise::check(&noisy, state, &self.exactly(&noisy)?, limit)
            });
        }
        Ok(checks)
    }

    /// The test that `run` makes, on a simulation with so many shots that a false claim shows.
    fn expected(self, run: &Run, plan: &Plan) -> Result<Vec<Check>, Diagnostic> {
        let mut plan = plan.clone();
        plan.shadow_size = MAX_SHOTS;
        let plan = &plan;
        let calibration = plan.mitigation.map(|_| {
            let blocks = plan.calibration_shots()?;
            plan.calibration_from(&blocks).map_err(|error| Diagnostic::new(error.to_string()))
        });
        let calibration = calibration.transpose()?;
        let miss_rate = self.false_alarm_rate / 2.0 / run.checks.expect.len() as f64;
        let analysis = Analysis { calibration: calibration.as_ref(), miss_rate };
        Ok(expectations(run, &analysis.estimate(run.wanted(), &draw(plan, &self.prepare(plan)?)?)?))
    }

    /// A state whose exact values include the gate noise.
    fn exactly(self, plan: &Plan) -> Result<Prepared, Diagnostic> {
        if plan.noise.is_noiseless() {
            return Err(Diagnostic::new(
                "neither the run nor the policy gives the device's `noise`",
            ));
        }
        if plan.num_qubits() > noise::MAX_QUBITS {
            let most = noise::MAX_QUBITS;
            return Err(Diagnostic::new(format!(
                "the noisy outcomes are computed for at most {most} qubits"
            )));
        }
        let mut plan = plan.clone();
        plan.backend = Backend::Engine(Engine::DensityMatrix);
        self.prepare(&plan)
    }

    fn prepare(self, plan: &Plan) -> Result<Prepared, Diagnostic> {
        Ok(plan.clone().settle(&self.limits)?.prepare()?)
    }
}

fn draw(plan: &Plan, state: &Prepared) -> Result<ShotBlock, PlanError> {
    let shots = plan.shadow_size.min(MAX_SHOTS).min(MAX_CELLS / plan.num_qubits() as u64);
    Ok(state.shots(plan.measurement(), plan.seed(), 0..shots)?)
}

fn skipped(name: &str, why: &Diagnostic) -> Check {
    Check::new(name, CheckStatus::Skipped, why.message())
}
