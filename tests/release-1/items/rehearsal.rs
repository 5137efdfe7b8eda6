//! The public items of `shotbook-rehearsal` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use serde::Serialize;
use shotbook_experiment::{Check, Diagnostic, PlanError, Run};
use shotbook_experiment::limits::Limits;
use shotbook_rehearsal::{Comparison, Rehearsal, Score, Trial};
use shotbook_shadows::Estimate;
use std::fmt::Debug;

fn assertions(a: &Run) -> Result<Vec<Check>, PlanError> { shotbook_rehearsal::assertions(a) }
fn expectations(a: &Run, b: &[Estimate]) -> Vec<Check> { shotbook_rehearsal::expectations(a, b) }
const _: f64 = shotbook_rehearsal::FALSE_ALARM_RATE;
const _: f64 = shotbook_rehearsal::MAX_NOISE_DISTANCE;

const _: () = {
    fn _traits() where Rehearsal: Send + Sync + Clone + Copy + Debug {}
    fn _fields(it: &Rehearsal) { is::<Limits>(&it.limits); is::<f64>(&it.false_alarm_rate); }
    fn new(a: Limits, b: f64) -> Rehearsal { Rehearsal::new(a, b) }
    fn check(it: Rehearsal, b: &Run) -> Result<Vec<Check>, PlanError> { Rehearsal::check(it, b) }
};

const _: () = {
    fn _traits() where Comparison: Send + Sync + Clone + Copy + Debug {}
    fn _fields(it: &Comparison) { is::<u64>(&it.repeats); is::<f64>(&it.target); let Comparison { repeats: _, target: _ } = it; }
    fn of(it: Comparison, b: &Run) -> Result<Vec<Trial>, Diagnostic> { Comparison::of(it, b) }
};

const _: () = {
    fn _traits() where Score: Send + Sync + Clone + Copy + Debug + Default + Serialize {}
    fn _fields(it: &Score) { is::<f64>(&it.error); is::<f64>(&it.reach); is::<Option<u64>>(&it.shots_for_target); }
};

const _: () = {
    fn _traits() where Trial: Send + Sync + Clone + Debug + Serialize {}
    fn _fields(it: &Trial) { is::<&'static str>(&it.scheme); is::<Option<Score>>(&it.observables); is::<Option<Score>>(&it.energy); }
};
