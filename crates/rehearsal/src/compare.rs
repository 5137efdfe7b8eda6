//! The error that each way of choosing bases has on a run's ideal state, at one budget.

use serde::Serialize;
use shotbook_plan::{PlanError, Run};
use shotbook_shadows::{BasisCycle, Estimate, ShotBlock, SplitTally, Splitting, Tailoring};
use shotbook_sim::{Bases, Measurement, Prepared};
use shotbook_text::Diagnostic;

use crate::questions::{Analysis, refused};

/// The shots of the one long trial from which the shots for a target are extrapolated.
const LONG_TRIAL: u64 = 100_000;
/// The most shots times qubits of one trial, whose shots are held in memory.
const MAX_CELLS: u64 = 1 << 30;

/// How to compare.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// How often each scheme is run.
    pub repeats: u64,
    /// The error for which the number of shots is wanted.
    pub target: f64,
}

/// How one scheme fares.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// `uniform`, `tailored` for the default rule, another rule's name, or `optimized`.
    pub scheme: &'static str,
    /// That of the observable with the largest error, if there are observables.
    pub observables: Option<Score>,
    /// That of the energy, if there is a Hamiltonian.
    pub energy: Option<Score>,
}

/// How well one quantity is estimated.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The root mean square distance from the exact value. No data counts as 0.
    pub error: f64,
    /// Half the mean width of the 95% interval.
    pub reach: f64,
    /// The shots that bring the error down to the target, unless the long trial had too few matches.
    pub shots_for_target: Option<u64>,
}

impl Comparison {
    /// Uniform shadows first, then each rule for tailored ones, and then optimized ones if the run has a
    /// Hamiltonian that they can be planned for.
    pub fn of(self, run: &Run) -> Result<Vec<Trial>, Diagnostic> {
        let plan = run.plan.noiseless();
        if plan.shadow_size.max(LONG_TRIAL) > MAX_CELLS / plan.num_qubits() as u64 {
            let most = MAX_CELLS / plan.num_qubits() as u64;
            return Err(Diagnostic::new(format!(
                "a comparison of this width has at most {most} shots"
            ))
            .with_help("compare fewer shots, and read the shots for the target"));
        }
        let mut noiseless = run.clone();
        noiseless.plan = plan;
        let splitting = noiseless.splitting().ok();
        let state = noiseless.plan.prepare()?;
        let exact = |list| state.exact(list, &[]).map_err(PlanError::from);
        let (mut truths, terms) = (exact(&run.observables)?, exact(&run.hamiltonian)?);
        truths.extend((!terms.is_empty()).then(|| terms.iter().sum::<f64>()));
        let bench = Bench { run, state, truths, terms };
        let mut rules = vec![Rule::Uniform];
        rules.extend(Tailoring::ALL.iter().copied().map(Rule::Tailored));
        rules.extend(splitting.map(Rule::Optimized));
        rules.iter().map(|rule| self.trial(&bench, rule)).collect()
    }

    fn trial(self, bench: &Bench, rule: &Rule) -> Result<Trial, Diagnostic> {
        let (run, truths) = (bench.run, &bench.truths);
        let mut scores = vec![Score::default(); truths.len()];
        let cycle = bench.cycle(rule, run.plan.shadow_size);
        for repeat in 0..self.repeats {
            let shots = bench.draw(rule, cycle.as_ref(), repeat, run.plan.shadow_size)?;
            for ((score, truth), found) in
                scores.iter_mut().zip(truths).zip(bench.estimate(rule, &shots)?)
            {
                score.error += (found.value.unwrap_or(0.0) - truth).powi(2) / self.repeats as f64;
                score.reach += (found.ci[1] - found.ci[0]) / 2.0 / self.repeats as f64;
            }
        }

        let long = run.plan.shadow_size.max(LONG_TRIAL);
        let shots = bench.draw(rule, bench.cycle(rule, long).as_ref(), self.repeats, long)?;
        let bias = if let Rule::Optimized(_) = rule { 0.0 } else { bench.bias(&shots)? };
        for (score, found) in scores.iter_mut().zip(bench.estimate(rule, &shots)?) {
            let bias = if found.terms.is_some() { bias } else { 0.0 };
            let error = found.stderr.filter(|_| found.shots >= 30).map(|stderr| stderr.hypot(bias));
            // Even a value that never varies has to be measured once.
            let once = (long / found.shots.max(1)) as f64;
            let needed = error.map(|error| (long as f64 * (error / self.target).powi(2)).max(once));
            score.shots_for_target = needed.map(|shots| shots.ceil() as u64);
            score.error = score.error.sqrt();
        }
        let energy = scores.pop_if(|_| !run.hamiltonian.is_empty());
        let worst = |a: Score, b: Score| Score {
            error: a.error.max(b.error),
            reach: a.reach.max(b.reach),
            shots_for_target: a.shots_for_target.zip(b.shots_for_target).map(|(a, b)| a.max(b)),
        };
        let scheme = match rule {
            Rule::Uniform => "uniform",
            Rule::Tailored(Tailoring::LeastError) => "tailored",
            Rule::Tailored(rule) => rule.name(),
            Rule::Optimized(_) => "optimized",
        };
        Ok(Trial { scheme, observables: scores.into_iter().reduce(worst), energy })
    }
}

enum Rule {
    Uniform,
    Tailored(Tailoring),
    Optimized(Splitting),
}

struct Bench<'a> {
    run: &'a Run,
    state: Prepared,
    /// The exact value of each estimate, and of each term of the Hamiltonian.
    truths: Vec<f64>,
    terms: Vec<f64>,
}

impl Bench<'_> {
    fn cycle(&self, rule: &Rule, shots: u64) -> Option<BasisCycle> {
        let &Rule::Tailored(rule) = rule else { return None };
        let repeats = self.run.plan.shots_per_setting.get();
        let settings = shots.div_ceil(repeats);
        Some(BasisCycle::tailored_for_repeats(self.run.wanted(), rule, settings, repeats))
    }

    fn draw(
        &self,
        rule: &Rule,
        cycle: Option<&BasisCycle>,
        repeat: u64,
        shots: u64,
    ) -> Result<ShotBlock, PlanError> {
        let settings = shots.div_ceil(self.run.plan.shots_per_setting.get());
        let mut measurement = Measurement::new(match rule {
            Rule::Optimized(splitting) => Bases::Drawn { splitting, settings },
            _ => cycle.map_or(Bases::Uniform, Bases::Cycle),
        });
        measurement.shots_per_setting = self.run.plan.shots_per_setting;
        Ok(self.state.shots(measurement, self.run.plan.seed().at_point(repeat), 0..shots)?)
    }

    fn estimate(&self, rule: &Rule, shots: &ShotBlock) -> Result<Vec<Estimate>, Diagnostic> {
        let (run, repeats) = (self.run, self.run.plan.shots_per_setting.get());
        if let Rule::Optimized(splitting) = rule
            && let Some(mut energy) =
                SplitTally::new(splitting, &run.hamiltonian, None, repeats).map_err(refused)?
        {
            energy.try_add(shots).map_err(refused)?;
            let mut estimates = Analysis { splitting: Some(splitting), ..Analysis::PLAIN }
                .each(&run.observables, shots)?;
            estimates.push(energy.finish());
            return Ok(estimates);
        }
        Analysis::PLAIN.estimate(run.wanted(), shots)
    }

    /// The exact sum of the terms that no shot measured.
    fn bias(&self, shots: &ShotBlock) -> Result<f64, Diagnostic> {
        let found = Analysis::PLAIN.each(&self.run.hamiltonian, shots)?;
        Ok(found.iter().zip(&self.terms).filter(|(f, _)| f.value.is_none()).map(|(_, t)| t).sum())
    }
}
