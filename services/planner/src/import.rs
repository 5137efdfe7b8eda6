//! Other tools' shots: storing them, and deciding whether they answer a run.

use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_dataset::Manifest;
use shotbook_experiment::limits::MAX_IMPORT_CELLS;
use shotbook_experiment::{Backend, Difference, Limits, Plan, PlanError, check_questions};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::planner::{Answer, Import, Outcome, Stage};
use shotbook_proto::registry::{
    Lookup, OpenStaging, Register, Registered, Seal, Sealed, ShotSource, StageShots,
};
use shotbook_proto::simulator::MAX_SHARD_BITS;
use shotbook_shadows::{ShotBlock, Wanted};

use crate::state::Charge;

/// Checks an import that may have come from anywhere.
pub(crate) fn settle(mut import: Import) -> Result<Import, Fault> {
    let bad = |cause: &str| Err(FaultKind::BadInput.because(cause));
    let (Some(first), Some(last)) = (import.shots.first(), import.shots.last()) else {
        return bad("there are no shots");
    };
    let (num_qubits, shots) = (first.num_qubits(), count(&import.shots));
    let is_even = import.shots.iter().rev().skip(1).all(|block| block.len() == first.len())
        && (1..=first.len()).contains(&last.len())
        && import.shots.iter().all(|block| block.num_qubits() == num_qubits);
    let cells = |shots: u64| shots.saturating_mul(num_qubits as u64);
    if !is_even || !(1..=MAX_SHARD_BITS).contains(&cells(first.len() as u64)) {
        return bad("the blocks of shots are uneven, empty or too large");
    }
    let draft = &mut import.draft;
    if draft.provenance.imported.is_none() || cells(shots) > MAX_IMPORT_CELLS {
        return bad("the shots are too many, or their origin is not given");
    }
    if draft.plan.as_ref().is_some_and(|p| (p.num_qubits(), p.shadow_size) != (num_qubits, shots)) {
        return bad("the plan does not fit the shots");
    }
    let mut check = || -> Result<(), PlanError> {
        let (observables, hamiltonian) = (&draft.findings.observables, &draft.findings.hamiltonian);
        check_questions(Wanted { num_qubits, observables, hamiltonian })?;
        draft.plan = draft.plan.take().map(|plan| plan.settle(&Limits::none())).transpose()?;
        draft.labels.check(num_qubits)
    };
    check().map_err(crate::intake::refused).map(|()| import)
}

pub(crate) async fn store(charge: &Charge, import: Import) -> Result<Outcome, Fault> {
    let (Import { mut draft, shots, force }, bus, run_id) = (import, &charge.bus, charge.run);
    charge.enter(Stage::Storing).await?;
    let (shard_size, num_qubits) = shots.first().map_or((0, 0), |b| (b.len(), b.num_qubits()));
    let (slug, shard_size) = (draft.slug.clone(), shard_size as u64);
    let seal = Seal { run_id, slug, num_qubits, shots: count(&shots), shard_size };
    bus.call(&OpenStaging { run_id, throwaway: false }).await?;
    for (index, block) in (0..).zip(shots) {
        bus.call(&StageShots { run_id, first: index * shard_size, block }).await?;
    }
    if matches!(bus.call(&seal).await?, Sealed::Incomplete) {
        let cause = "shots went missing in the registry's staging folder";
        return Err(FaultKind::Failed.because(cause).with_help("check its disk, and try again"));
    }

    charge.enter(Stage::Estimating).await?;
    let source = ShotSource::Staged(run_id);
    let asked = EstimateShots::of(source, &draft.findings, draft.calibration.as_ref());
    draft.findings.estimates = bus.call(&EstimateShots { design: draft.design(), ..asked }).await?;

    charge.enter(Stage::Registering).await?;
    let estimates = draft.findings.estimates.clone();
    let (dataset, notes) = match bus.call(&Register { run_id, draft, force }).await? {
        Registered::Created(dataset) => (dataset, Vec::new()),
        Registered::Unchanged(dataset) => {
            let note = format!("{} has these data already, and stays", dataset.summary.name());
            (dataset, vec![note])
        }
        Registered::Overtaken(_) => return Err(FaultKind::Conflict.because("the slug is taken")),
    };
    Ok(Outcome::Imported(Box::new(Answer { dataset, estimates, counts: None, notes })))
}

/// Fails unless the imported shots are of the experiment that `plan` describes. Another tool has
/// its own engine, and may spell the circuit in its own way.
pub(crate) async fn check_answers(plan: &Plan, imported: &Manifest) -> Result<(), Fault> {
    let (ours, name) = (plan.clone(), imported.name());
    let Some(theirs) = imported.plan.clone() else {
        let cause = format!("{name} holds imported shots, and it is not known of which circuit");
        let help = format!("ask them with `shotbook estimate {name}`; or {}", Lookup::REMEDY);
        return Err(FaultKind::Conflict.because(cause).with_help(help));
    };
    let backend = imported.metadata.reference_dataset.backend_descriptor.clone();
    blocking(move || {
        let mut differences = ours.differences(&theirs);
        differences.retain(|difference| match difference.field {
            "backend" => false,
            "circuit" => !ours.prepares_same_state(&theirs),
            _ => true,
        });
        if backend.parse::<Backend>().is_err() {
            differences.push(Difference {
                field: "backend",
                ours: "simulator".into(),
                theirs: backend,
            });
        }
        if differences.is_empty() { Ok(()) } else { Err(Lookup::taken(&name, &differences)) }
    })
    .await
}

fn count(blocks: &[ShotBlock]) -> u64 {
    blocks.iter().map(|block| block.len() as u64).sum()
}
