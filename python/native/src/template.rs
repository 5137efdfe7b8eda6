//! A run that is read once, and simulated at many values of its parameters. Nothing is stored.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use serde::Serialize;
use shotbook_client::{Drawn, Error, exact_of_run, state_of_run};
use shotbook_experiment::{Experiment, Limits, Run, RunTemplate};

use crate::buffer::Buffer;
use crate::shots::Shots;
use crate::{Variables, refusal, settings, work};

/// The step, which chooses the random streams, and the values of the parameters.
type Step = (u64, BTreeMap<String, f64>);

#[pyclass(frozen, module = "shotbook._native")]
pub(crate) struct Template {
    run: Arc<RunTemplate>,
    limits: Limits,
    threads: Option<NonZeroUsize>,
}

#[pymethods]
impl Template {
    /// Reads an experiment of one run, and all the files that it names.
    #[new]
    fn new(py: Python, experiment: PathBuf, variables: Variables) -> PyResult<Self> {
        work::interruptibly(py, Duration::ZERO, move |_| {
            let settings = settings(variables)?;
            let load = || Experiment::template(&experiment, &settings.limits);
            let run = Arc::new(work::pool(settings.threads)?.install(load)?);
            Ok(Self { run, limits: settings.limits, threads: settings.threads })
        })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.run.notes().into()
    }

    /// The estimates of each step, as JSON.
    fn estimates(&self, py: Python, steps: Vec<Step>) -> PyResult<Vec<String>> {
        self.each(py, steps, |run, limits, is_cancelled| {
            json(&Drawn::of(run, limits, is_cancelled)?.estimates()?)
        })
    }

    /// The exact values of each step, as JSON.
    fn exact(&self, py: Python, steps: Vec<Step>) -> PyResult<Vec<String>> {
        self.each(py, steps, |run, limits, _| json(&exact_of_run(run, limits)?))
    }

    /// The shots of each step.
    fn shots(&self, py: Python, steps: Vec<Step>) -> PyResult<Vec<Shots>> {
        self.each(py, steps, |run, limits, is_cancelled| {
            Ok(Shots(Drawn::of(run, limits, is_cancelled)?.into_shots()))
        })
    }

    /// The amplitudes of each step, as pairs of doubles.
    fn states(&self, py: Python, steps: Vec<Step>) -> PyResult<Vec<Buffer>> {
        self.each(py, steps, |run, limits, _| {
            let parts = state_of_run(run, limits)?.into_iter().flat_map(|it| [it.re, it.im]);
            Ok(Buffer(parts.flat_map(f64::to_ne_bytes).collect()))
        })
    }
}

/// Turns a run into what Python gets of it. The last argument says whether to give up.
type Simulate<T> = fn(&Run, &Limits, &dyn Fn() -> bool) -> Result<T, Error>;

impl Template {
    fn each<T: Send + 'static>(
        &self,
        py: Python,
        steps: Vec<Step>,
        simulate: Simulate<T>,
    ) -> PyResult<Vec<T>> {
        let (template, limits) = (self.run.clone(), self.limits);
        let pool = work::pool(self.threads).map_err(refusal)?;
        work::interruptibly(py, Duration::ZERO, move |interrupt| {
            let is_cancelled = || interrupt.is_cancelled();
            let at = |(step, values): &Step| {
                simulate(&template.at(values, *step)?, &limits, &is_cancelled)
            };
            pool.install(|| steps.iter().take_while(|_| !is_cancelled()).map(at).collect())
        })
    }
}

fn json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(Error::failed)
}
