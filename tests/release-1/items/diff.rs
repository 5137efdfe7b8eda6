//! The public items of `shotbook-diff` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use serde::Serialize;
use shotbook_dataset::{Bump, Change};
use shotbook_diff::Diff;
use shotbook_experiment::{CircuitFile, Diagnostic, Digest, Experiment, ParameterSet, Plan, Versioned};
use shotbook_shadows::Estimate;
use std::collections::BTreeMap;
use std::fmt::Debug;

const _: () = {
    fn _traits() where Diff: Send + Sync + Clone + Debug + Default + Serialize {}
    fn _fields(it: &Diff) { is::<Bump>(&it.bump); is::<Vec<Change>>(&it.changes); is::<Option<bool>>(&it.equivalent); is::<Vec<String>>(&it.notes); }
    const _: f64 = Diff::FALSE_ALARM_RATE;
    fn add_estimates(it: &mut Diff, b: [Digest; 2], c: [&[Estimate]; 2]) { Diff::add_estimates(it, b, c) }
    fn of_experiments(a: [&Experiment; 2], b: bool, c: Option<&str>) -> Result<Diff, Diagnostic> { Diff::of_experiments(a, b, c) }
    fn of_plans(a: [&Plan; 2], b: Option<&str>) -> Result<Diff, Diagnostic> { Diff::of_plans(a, b) }
    fn of_circuits(a: [&CircuitFile; 2], b: &BTreeMap<String, f64>, c: Option<&str>) -> Result<Diff, Diagnostic> { Diff::of_circuits(a, b, c) }
    fn of_releases(a: &Versioned, b: &Versioned) -> Result<Diff, Diagnostic> { Diff::of_releases(a, b) }
    fn of_parameters(a: [&ParameterSet; 2]) -> Diff { Diff::of_parameters(a) }
};
