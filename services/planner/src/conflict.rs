//! What to tell a run whose slug another plan has.

use std::collections::BTreeSet;

use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::Manifest;
use shotbook_names::quoted;
use shotbook_plan::Run;
use shotbook_proto::registry::Lookup;

const PARAMETERS_SHOWN: usize = 4;

/// Names the parameters that differ, where the plans can only say that their circuits do. All points
/// of a sweep get the same words, so that they are shown once.
pub(crate) fn explain(run: &Run, stored: &Manifest) -> Option<Fault> {
    let (ours, theirs) = (&run.labels.parameters, &stored.circuit.as_ref()?.parameters);
    let (subject, there) = match &run.labels.sweep {
        Some(point) => (format!("the study {} has points of", point.batch), "there".into()),
        None => (format!("the slug {} is taken by", stored.slug), format!("in {}", stored.name())),
    };
    let contrast = |name: &str, ours: &str, theirs: &str| {
        format!("{} is {ours} here and {theirs} {there}", quoted(name))
    };

    let names = BTreeSet::from_iter(ours.keys().chain(theirs.keys()));
    let differing = names.into_iter().filter(|&name| ours.get(name) != theirs.get(name));
    let mut parts = Vec::from_iter(differing.take(PARAMETERS_SHOWN).map(|name| {
        let [ours, theirs] =
            [ours, theirs].map(|all| all.get(name).map_or("unset".into(), f64::to_string));
        contrast(name, &ours, &theirs)
    }));
    let has_parameters = !parts.is_empty();
    for difference in run.plan.differences(stored.own_plan()?) {
        match difference.field {
            "circuit" if has_parameters => {}
            "circuit" if run.labels.sweep.is_some() => parts.push("the `circuit` differs".into()),
            field => parts.push(contrast(field, &difference.ours, &difference.theirs)),
        }
    }
    let cause = format!("{subject} a different plan: {}", parts.join("; "));
    Some(FaultKind::Conflict.because(cause).with_help(Lookup::REMEDY))
}
