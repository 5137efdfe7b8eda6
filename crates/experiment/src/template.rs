//! A run that is read once, and then made at many values of its parameters, as in an optimiser's loop.

use std::collections::BTreeMap;

use shotbook_names::Digest;
use shotbook_plan::{Backend, Limits, Plan, Run};
use shotbook_sim::{EngineOptions, NoiseModel};
use shotbook_text::Diagnostic;

use crate::preparation::Maker;
use crate::sweep::key_of;

/// A run with its files read, its noise fitted and its bases chosen. See [`Experiment::template`].
///
/// [`Experiment::template`]: crate::Experiment::template
#[derive(Clone, Debug)]
pub struct RunTemplate {
    /// The run at the values of its file.
    pub(crate) first: Run,
    /// None where an initial state stands alone.
    pub(crate) maker: Option<Maker>,
    /// These three as they were asked for: what suits one step may not suit the next.
    pub(crate) backend: Backend,
    pub(crate) engine_options: EngineOptions,
    pub(crate) noise: NoiseModel,
    pub(crate) limits: Limits,
    pub(crate) notes: Vec<String>,
}

impl RunTemplate {
    /// What was assumed or left unused, for the user to see. Each is one printable line.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The run with these values for all of its parameters. It has the random streams that a study
    /// would give it at this `step`, and so the same shots.
    pub fn at(&self, values: &BTreeMap<String, f64>, step: u64) -> Result<Run, Diagnostic> {
        let mut run = self.first.clone();
        if let Some(maker) = self.maker.as_ref().filter(|_| !values.is_empty()) {
            let change = |run: &mut Run| {
                run.labels.parameters.clone_from(values);
                let plan = &mut run.plan;
                plan.circuit = maker.make(plan.num_qubits(), &run.labels.parameters)?;
                plan.backend = self.backend.clone();
                plan.engine_options = self.engine_options.clone();
                plan.noise = self.noise.clone();
                Ok(())
            };
            run = run.settle_after(change, &self.limits)?;
        }
        run.plan.check_delays()?;
        run.plan.point = key_of_step(&run.plan, Some(step));
        Ok(run)
    }
}

/// What ends the slug of a run that is appended to a study, and chooses its random streams.
pub(crate) fn key_of_step(plan: &Plan, step: Option<u64>) -> u64 {
    key_of(Digest::of_json(&(plan.digest(), step.map(|it| it.to_string()))))
}
