//! Other tools' shots: storing them, and deciding whether they answer a run.

use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_manifest::Manifest;
use shotbook_names::Slug;
use shotbook_plan::limits::MAX_IMPORT_CELLS;
use shotbook_plan::{Backend, Difference, Limits, Plan, PlanError, check_questions};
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
    if draft.provenance.imported.is_none()
        || draft.provenance.device.is_some()
        || cells(shots) > MAX_IMPORT_CELLS
    {
        return bad("the shots are too many, or their origin is not given");
    }
    if draft
        .plan
        .as_ref()
        .is_some_and(|p| (p.num_qubits(), p.shadow_size) != (num_qubits, shots) || p.zne.is_some())
    {
        return bad("the plan does not fit the shots");
    }
    let mut check = || -> Result<(), PlanError> {
        let (observables, hamiltonian) = (&draft.findings.observables, &draft.findings.hamiltonian);
        check_questions(Wanted { num_qubits, observables, hamiltonian })?;
        draft.plan = draft.plan.take().map(|plan| plan.settle(&Limits::none())).transpose()?;
        draft.provenance.authorship.check()?;
        draft.labels.check(num_qubits)
    };
    check().map_err(crate::intake::refused).map(|()| import)
}

pub(crate) async fn store(
    charge: &Charge,
    import: Import,
    owner: Option<shotbook_metadata::Identity>,
) -> Result<Outcome, Fault> {
    let (Import { mut draft, shots, force, .. }, bus, run_id) = (import, &charge.bus, charge.run);
    seal(charge, &draft.slug, shots, &[]).await?;

    charge.enter(Stage::Estimating).await?;
    let source = ShotSource::Staged(run_id);
    let mut asked = EstimateShots::of(source, &draft.findings, draft.calibration.as_ref());
    asked.design = draft.design();
    draft.findings.estimates = bus.call(&asked).await?;

    charge.enter(Stage::Registering).await?;
    let estimates = draft.findings.estimates.clone();
    let (dataset, notes) = match bus.call(&Register::new(run_id, draft, owner, force)).await? {
        Registered::Created(dataset) => (dataset, Vec::new()),
        Registered::Unchanged(dataset) => {
            let note = format!("{} has these data already, and stays", dataset.summary.name());
            (dataset, vec![note])
        }
        Registered::Overtaken(_) => return Err(FaultKind::Conflict.because("the slug is taken")),
    };
    Ok(Outcome::Imported(Box::new(Answer::new(dataset, estimates, notes))))
}

/// Has the registry make a shot file of blocks that no simulator drew.
pub(crate) async fn seal(
    charge: &Charge,
    slug: &Slug,
    shots: Vec<ShotBlock>,
    noise_factors: &[u32],
) -> Result<(), Fault> {
    let (bus, run_id) = (&charge.bus, charge.run);
    charge.enter(Stage::Storing).await?;
    let (shard_size, num_qubits) =
        shots.first().map_or((0, 0), |b| (b.len() as u64, b.num_qubits()));
    let seal = Seal { run_id, slug: slug.clone(), num_qubits, shots: count(&shots), shard_size };
    bus.call(&OpenStaging { run_id, throwaway: false }).await?;
    for (index, block) in (0..).zip(shots) {
        bus.call(&StageShots { run_id, first: index * shard_size, block }).await?;
    }
    match crate::sampling::seal_as(charge, seal, noise_factors).await? {
        Sealed::File(_) => Ok(()),
        Sealed::Incomplete => Err(FaultKind::Failed
            .because("shots went missing in the registry's staging folder")
            .with_help("check its disk, and try again")),
    }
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
            "backend" | "engine_options" => false,
            "circuit" => !ours.prepares_same_state(&theirs),
            _ => true,
        });
        let agrees = match backend.parse() {
            Ok(Backend::Device(name)) => ours.device() == Some(&name),
            parsed => parsed.is_ok() && ours.device().is_none(),
        };
        if !agrees {
            differences.push(Difference {
                field: "backend",
                ours: ours.backend_name().into(),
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
