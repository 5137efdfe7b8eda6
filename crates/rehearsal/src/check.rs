//! Every check of a run. One that cannot be made is reported as skipped, with the reason.

use derive_new::new;
use shotbook_plan::{Backend, Check, CheckStatus, Limits, Plan, PlanError, Run};
use shotbook_shadows::ShotBlock;
use shotbook_sim::{Engine, EngineOption, Prepared, entangled_width};
use shotbook_text::Diagnostic;

use crate::questions::Analysis;
use crate::{assertions, engines, expectations, noise, sampling, wide};

/// How often statistical checks may fail though all is well.
pub const FALSE_ALARM_RATE: f64 = 0.001;
/// The total variation distance above which a run is flagged, unless it sets its own.
pub const MAX_NOISE_DISTANCE: f64 = 0.1;

/// A longer run is rehearsed by its first shots.
const MAX_SHOTS: u64 = 100_000;
const MAX_CELLS: u64 = 1 << 24;
/// A matrix product state that needs more is given up within a second or so.
const MAX_BOND: f64 = 64.0;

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
        let mut ideal = run.plan.noiseless();
        if run.plan.awaits_pilot() {
            ideal.scheme = shotbook_plan::Scheme::Uniform;
        }
        let noisy = match run.plan.device() {
            Some(_) => {
                let mut noisy = ideal.clone();
                noisy.noise = run.checks.noise.clone();
                noisy
            }
            None => run.plan.clone(),
        };
        if !run.checks.expect.is_empty() {
            // An extrapolation aims at the values without noise.
            let noisy = if run.plan.zne.is_some() { &ideal } else { &noisy };
            let by_shots = Some(noisy)
                .filter(|plan| is_quick(plan))
                .and_then(|it| self.expected(run, it).ok());
            let expected = by_shots.map_or_else(|| wide::expected(run, noisy, &self.limits), Ok);
            checks.extend(expected.unwrap_or_else(|why| vec![skipped("expect", &why)]));
        }
        let state = self.prepare(&ideal);
        let state = || state.as_ref().map_err(Diagnostic::clone);
        let mut cross_check = |name, check: &dyn Fn() -> Result<Check, Diagnostic>| {
            checks.push(check().unwrap_or_else(|why| skipped(name, &why)));
        };
        cross_check(sampling::NAME, &|| {
            let strings = [&run.observables[..], &run.hamiltonian].concat();
            let exact = state()?.exact(&strings, &[]).map_err(PlanError::from)?;
            let shots = draw(&ideal, state()?)?;
            sampling::check(
                &strings,
                &exact,
                &shots,
                ideal.splitting(),
                self.false_alarm_rate / 2.0,
            )
        });
        cross_check(engines::NAME, &|| {
            let whole = state().and_then(|state| engines::check(&ideal, state));
            whole.or_else(|_| wide::two_methods(run, &ideal, &self.limits))
        });
        if run.plan.device().is_some() || !noisy.noise.is_noiseless() {
            let limit = run.checks.max_noise_distance.unwrap_or(MAX_NOISE_DISTANCE);
            cross_check(noise::NAME, &|| match noisy.num_qubits() {
                _ if noisy.noise.is_noiseless() => Err(Diagnostic::new(
                    "neither the run nor the policy gives the device's `noise`",
                )),
                ..=noise::MAX_QUBITS => {
                    noise::check(&noisy, state()?, &self.exactly(&noisy)?, limit)
                }
                _ => wide::noise(run, &noisy, &self.limits, limit),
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
        let analysis =
            Analysis { calibration: calibration.as_ref(), miss_rate, splitting: plan.splitting() };
        Ok(expectations(run, &analysis.estimate(run.wanted(), &draw(plan, &self.prepare(plan)?)?)?))
    }

    /// A state whose exact values include the gate noise.
    fn exactly(self, plan: &Plan) -> Result<Prepared, Diagnostic> {
        let mut plan = plan.clone();
        plan.backend = Backend::Engine(Engine::DensityMatrix);
        self.prepare(&plan)
    }

    fn prepare(self, plan: &Plan) -> Result<Prepared, Diagnostic> {
        let mut plan = plan.clone();
        if plan.engine_options.max_bond().is_none() {
            plan.engine_options.set(EngineOption::MAX_BOND.name, MAX_BOND);
        }
        Ok(plan.settle(&self.limits)?.prepare()?)
    }
}

/// Whether so many shots that a false claim shows can be drawn in seconds.
fn is_quick(plan: &Plan) -> bool {
    let most = if plan.noise.gates().is_some() { 16 } else { 24 };
    plan.engine() == Engine::Stabilizer
        || plan.circuit.circuit().is_ok_and(|it| entangled_width(it) <= most)
}

fn draw(plan: &Plan, state: &Prepared) -> Result<ShotBlock, PlanError> {
    let most = if plan.engine() == Engine::Mps { MAX_SHOTS / 10 } else { MAX_SHOTS };
    let shots = plan.shadow_size.min(most).min(MAX_CELLS / plan.num_qubits() as u64);
    Ok(state.shots(plan.measurement(), plan.seed(), 0..shots)?)
}

fn skipped(name: &str, why: &Diagnostic) -> Check {
    Check::new(name, CheckStatus::Skipped, why.message())
}
