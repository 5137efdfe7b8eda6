//! Runs that are simulated here and now and kept nowhere, such as the steps of an optimiser.
//!
//! They give the shots and the estimates that the same run would if it were stored.

use bytesize::ByteSize;
use num_complex::Complex64;
use shotbook_manifest::Id;
use shotbook_plan::{Limits, Plan, PlanError, Run};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::ShotSource;
use shotbook_rehearsal::{combine, strings_of};
use shotbook_shadows::{Estimate, ShotBlock, Wanted};
use shotbook_text::Diagnostic;

use crate::{Error, ExactValue};

/// Shots are drawn in batches of about this many shots times qubits, between which work can end.
const BATCH_CELLS: u64 = 1 << 22;
/// Under gate noise, or in a dynamic circuit, each shot may be a simulation of its own.
const BATCH_OF_TRAJECTORIES: u64 = 1 << 12;

/// The shots of a run, in memory.
#[derive(Clone, Debug)]
pub struct Drawn<'a> {
    run: &'a Run,
    /// The run's, with any stages that its precision has asked for.
    plan: Plan,
    /// Those of each noise factor, or else one block.
    parts: Vec<ShotBlock>,
}

impl<'a> Drawn<'a> {
    /// Simulates a settled run. It fails soon after `is_cancelled` says so.
    pub fn of(
        run: &'a Run,
        limits: &Limits,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let mut plan = run.plan.clone();
        let mut parts = vec![ShotBlock::new(plan.num_qubits()); plan.noise_factors().len().max(1)];
        loop {
            check_room(&plan, limits)?;
            for (plan, shots) in
                plan.at_each_factor().map_err(Diagnostic::from)?.iter().zip(&mut parts)
            {
                draw_rest(plan, shots, is_cancelled)?;
            }
            if !plan.is_extended_to_a_precision() {
                return Ok(Self { run, plan, parts });
            }
            let call = EstimateShots::energy_so_far(unused_source(), run, &plan);
            let energy = shotbook_estimator::estimate_in_memory(&call, &[], &parts)?;
            match energy.first().and_then(|it| plan.extended_after(it)) {
                Some(extended) => plan = extended,
                None => return Ok(Self { run, plan, parts }),
            }
        }
    }

    /// One for each observable, then the energy, and then one for each named sum. A run that corrects
    /// readout error measures it anew.
    pub fn estimates(&self) -> Result<Vec<Estimate>, Error> {
        let plan = &self.plan;
        let calibration = plan.mitigation.map(|_| {
            let shots = plan.calibration_shots().map_err(Diagnostic::from)?;
            plan.calibration_from(&shots).map_err(Error::failed)
        });
        let mut call = EstimateShots::of_run(unused_source(), self.run, calibration.transpose()?);
        call.describe(plan);
        Ok(shotbook_estimator::estimate_in_memory(&call, plan.noise_factors(), &self.parts)?)
    }

    /// Of several noise factors, those of the lowest.
    pub fn into_shots(mut self) -> ShotBlock {
        self.parts.swap_remove(0)
    }
}

/// What a run's estimates would be from endless shots, without readout error.
pub fn exact_of_run(run: &Run, limits: &Limits) -> Result<Vec<ExactValue>, Diagnostic> {
    let sums = run.quantities.iter().map(|sum| Wanted {
        observables: &[],
        hamiltonian: sum.terms(),
        ..run.wanted()
    });
    let asked = Vec::from_iter(std::iter::once(run.wanted()).chain(sums));
    let tolerance = run.plan.truncation_bound();
    let strings = Vec::from_iter(asked.iter().flat_map(|&wanted| strings_of(wanted, tolerance)));
    let mut found = run.plan.with_exact(limits, |exact| exact.values(&strings))?.into_iter();
    let mut values = Vec::new();
    for wanted in asked {
        let own = found.by_ref().take(wanted.observables.len() + wanted.hamiltonian.len());
        let computed = combine(wanted, &Vec::from_iter(own.map(Some)));
        values.extend(computed.into_iter().flatten().map(ExactValue::of));
    }
    Ok(values)
}

/// The state that a run measures, up to its global phase. Bit k of an index is qubit k.
pub fn state_of_run(run: &Run, limits: &Limits) -> Result<Vec<Complex64>, Diagnostic> {
    // The engine may keep far less than the whole vector, and the caller makes a copy of it.
    let width = run.plan.num_qubits();
    if width > 50 || 32 << width > limits.memory.as_u64() {
        return Err(Diagnostic::new(format!("the state of {width} qubits does not fit in memory"))
            .with_help("ask for expectation values or for shots"));
    }
    run.plan.prepare()?.amplitudes().ok_or_else(|| {
        Diagnostic::new("this run does not end in one state vector")
            .with_help("ask for expectation values or for shots")
    })
}

fn unused_source() -> ShotSource {
    ShotSource::Staged(Id::random())
}

/// Adds the plan's shots that `shots` lacks.
fn draw_rest(
    plan: &Plan,
    shots: &mut ShotBlock,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<(), Error> {
    let failed = |error: PlanError| Diagnostic::from(error);
    let prepared = plan.prepare().map_err(failed)?;
    let batch = match plan.noise.gates().is_some()
        || plan.circuit.circuit().map_err(failed)?.is_dynamic()
    {
        true => BATCH_OF_TRAJECTORIES,
        false => (BATCH_CELLS / plan.num_qubits() as u64).max(1),
    };
    for first in (shots.len() as u64..plan.shadow_size).step_by(batch as usize) {
        if is_cancelled() {
            return Err(Error::failed("the run was cancelled"));
        }
        let rows = first..plan.shadow_size.min(first + batch);
        let drawn = prepared.shots(plan.measurement(), plan.seed(), rows);
        shots.append(&drawn.map_err(|error| failed(error.into()))?);
    }
    Ok(())
}

/// It allows a byte for each basis, outcome and classical bit, which is what a caller's arrays take.
fn check_room(plan: &Plan, limits: &Limits) -> Result<(), Diagnostic> {
    let registers = plan.circuit.circuit()?.registers().iter();
    let bits: u64 = registers.map(|register| u64::from(register.width) + 1).sum();
    let needed = plan.total_shots().saturating_mul(2 * plan.num_qubits() as u64 + bits);
    if needed <= limits.memory.as_u64() {
        return Ok(());
    }
    let (shots, needed) = (plan.total_shots(), ByteSize(needed));
    Err(Diagnostic::new(format!("{shots} shots take {needed}, and the limit is {}", limits.memory))
        .with_help("ask for fewer, or name a `study`, which keeps them on disk"))
}
