//! The way of a run, from the top. Each step costs little when it has been done before.

use shotbook_audit::Signed;
use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_manifest::{CalibrationUse, DatasetRef, Draft, Findings};
use shotbook_metadata::Identity;
use shotbook_names::Slug;
use shotbook_plan::{CheckStatus, Plan, Run, Scheme, Uncorrected};
use shotbook_proto::access::Clearance;
use shotbook_proto::calibrator::{Calibrate, CalibrationPolicy};
use shotbook_proto::dispatcher::Delivery;
use shotbook_proto::estimator::{CountShots, EstimateShots};
use shotbook_proto::labs::CheckRoom;
use shotbook_proto::planner::{Answer, Outcome, Stage, Task};
use shotbook_proto::registry::{
    Discard, FindHolder, Found, Holder, Lookup, Register, Registered, ShotSource, Touch,
};
use shotbook_shadows::{Estimate, ShotBlock};

use crate::device::Obtained;
use crate::sampling::Keep;
use crate::state::Charge;
use crate::{Planner, checks, claim, conflict, device, import, intake, sampling};

pub(crate) async fn run(charge: &Charge, planner: &Planner) -> Result<Outcome, Fault> {
    let task = charge.bus.table::<Task>().get(&charge.run.to_string()).await?;
    let task = task.ok_or_else(sampling::expired)?;
    let Task::Run { run, .. } = &task else {
        return under(charge, planner, task.slug().clone(), task).await;
    };
    // It stays with its suffix even once the plain slug is free, or else it would sample twice.
    let (plain, suffixed) = (&run.slug, || run.suffixed_slug());
    if run.labels.is_slug_made_up && holder(charge, run, &suffixed()).await?.is_some() {
        return under(charge, planner, suffixed(), task).await;
    }
    let taken = match under(charge, planner, plain.clone(), task.clone()).await {
        Err(fault) if fault.kind == FaultKind::Conflict => fault,
        ended => return ended,
    };
    let by = match holder(charge, run, plain).await? {
        Some(Holder::Study) => "a study",
        Some(_) if run.labels.is_slug_made_up => "another plan",
        _ => return Err(taken),
    };
    let note = format!("{by} has the slug {plain}, so this run has a suffix");
    charge.bus.call(&Discard { run_id: charge.run }).await?;
    let mut outcome = under(charge, planner, suffixed(), task).await?;
    if let Outcome::Generated(answer) = &mut outcome {
        answer.notes.push(note);
    }
    Ok(outcome)
}

async fn holder(charge: &Charge, run: &Run, slug: &Slug) -> Result<Option<Holder>, Fault> {
    charge.bus.call(&FindHolder::new(charge.place(slug, Some(&run.plan), false).await?)).await
}

/// Does the task under this slug, which is its own or has a suffix.
async fn under(
    charge: &Charge,
    planner: &Planner,
    slug: Slug,
    task: Task,
) -> Result<Outcome, Fault> {
    let force = matches!(task, Task::Run { force: true, .. } | Task::Import(_));
    let mut place = place_of(charge, &slug, &task).await?;
    let mut cleared = charge.clear(&place, force).await;
    if cleared.is_err() {
        // Another lab may just have taken the short slug.
        let before = std::mem::replace(&mut place, place_of(charge, &slug, &task).await?);
        if place != before {
            cleared = charge.clear(&place, force).await;
        }
    }
    let Clearance { owner, pass, .. } = cleared?;
    let work = async {
        match task {
            Task::Redraw { slug, plan } => Ok(Outcome::Redrawn(
                sampling::draw(charge, planner, &slug, &plan, Keep::No).await?.digest,
            )),
            Task::Run { run, force, calibration, request } => {
                Pipeline { charge, slug, run: *run, owner, force, policy: calibration }
                    .go(planner, place, request)
                    .await
            }
            Task::Import(shots) => import::store(charge, *shots, owner).await,
            _ => Err(intake::unknown_task()),
        }
    };
    shotbook_bus::with_token(pass, work).await
}

async fn place_of(charge: &Charge, slug: &Slug, task: &Task) -> Result<Slug, Fault> {
    match task {
        Task::Run { run, force, .. } => charge.place(slug, Some(&run.plan), *force).await,
        Task::Import(import) => charge.place(slug, None, import.force).await,
        _ => Ok(slug.clone()),
    }
}

struct Pipeline<'a> {
    charge: &'a Charge,
    /// That of its dataset. The run keeps its own, which its request for a device has signed.
    slug: Slug,
    run: Run,
    owner: Option<Identity>,
    force: bool,
    policy: CalibrationPolicy,
}

impl Pipeline<'_> {
    /// `place` is the run's slug as the registry knows it, which may be with its lab.
    async fn go(
        &self,
        planner: &Planner,
        place: Slug,
        request: Option<Signed>,
    ) -> Result<Outcome, Fault> {
        let (bus, run_id, force) = (&self.charge.bus, self.charge.run, self.force);
        let (slug, plan) = (&self.slug, &self.run.plan);
        let mut lookup = Lookup { run_id, slug: place, plan: plan.without_amplitudes(), force };
        match self.look_up(&mut lookup).await {
            Ok(Some(found)) => return self.replay(found, Vec::new()).await,
            Ok(None) => plan.check_delays().map_err(intake::refused)?,
            Err(taken) if taken.kind == FaultKind::Conflict => {
                if let Some((found, note)) = self.stored_by_release_1(lookup.clone()).await? {
                    return self.replay(found, vec![note]).await;
                }
                return Err(match bus.call(&FindHolder::new(lookup.slug)).await? {
                    Some(Holder::Shots(stored)) => {
                        conflict::explain(&self.run, &stored).unwrap_or(taken)
                    }
                    _ => taken,
                });
            }
            Err(fault) => return Err(fault),
        }
        // Labs do not wait for each other, but for a device: the gate knows a request by its slug.
        let lab = self.owner.as_ref().map(|owner| &*owner.lab);
        claim::acquire(self.charge, &self.run.slug, lab.filter(|_| plan.device().is_none()))
            .await?;
        lookup.slug = self.charge.place(slug, Some(plan), force).await?;
        if let Some(found) = self.look_up(&mut lookup).await? {
            return self.replay(found, Vec::new()).await;
        }
        if let Some(lab) = lab {
            bus.call(&CheckRoom::new(lab.into())).await?;
        }

        let (mut draft, mut notes) = (Draft::from(self.run.clone()), Vec::new());
        draft.slug = slug.clone();
        if plan.device().is_some() {
            match device::obtain(self.charge, &self.run, request).await? {
                Obtained::Gated(judgement) => return Ok(Outcome::AwaitingApproval(judgement)),
                Obtained::Shots(delivery) => {
                    self.receive(*delivery, &mut draft, &mut notes).await?
                }
            }
        } else {
            checks::assert(&self.run).await?;
            // Calibrating first refuses a hopeless readout before any shot is spent on it.
            draft.calibration = self.calibrate(Vec::new()).await?;
            draft.plan = Some(self.draw_in_stages(planner).await?);
        }
        let plan = draft.plan.as_ref().unwrap_or(plan);
        if let [first, .., last] = plan.stage_ends()[..] {
            notes
                .push(format!("{first} shots were too few for the precision, so there are {last}"));
        }
        self.charge.enter(Stage::Estimating).await?;
        let mut asked = self.questions(ShotSource::Staged(run_id), draft.calibration.as_ref());
        // The estimator may be of another release, and the manifest must name what it has used.
        asked.method = Some(draft.findings.method);
        asked.describe(plan);
        draft.findings.estimates = bus.call(&asked).await?;

        self.charge.enter(Stage::Registering).await?;
        if let Some(CalibrationUse { reused: true, measured }) = &draft.calibration {
            let time = measured.created_at.format("%Y-%m-%d %H:%M UTC");
            notes.push(format!("the calibration of {time} was reused"));
        }
        let estimates = draft.findings.estimates.clone();
        let dataset = match bus
            .call(&Register::new(run_id, draft, self.owner.clone(), force))
            .await?
        {
            Registered::Overtaken(found) => return self.replay(found, Vec::new()).await,
            Registered::Created(dataset) => dataset,
            Registered::Unchanged(dataset) => {
                notes.push(format!("the data are the same, so {} stays", dataset.summary.name()));
                dataset
            }
        };
        self.conclude(Answer::new(dataset, estimates, notes), asked, Outcome::Generated).await
    }

    /// Draws the run's shots, and further stages while its precision asks for them. It gives the plan
    /// of all these.
    async fn draw_in_stages(&self, planner: &Planner) -> Result<Plan, Fault> {
        let mut plan = self.run.plan.clone();
        loop {
            sampling::draw(self.charge, planner, &self.slug, &plan, Keep::Yes).await?;
            if !plan.is_extended_to_a_precision() {
                return Ok(plan);
            }
            self.charge.enter(Stage::Estimating).await?;
            let asked =
                EstimateShots::energy_so_far(ShotSource::Staged(self.charge.run), &self.run, &plan);
            match self.charge.bus.call(&asked).await?.first().and_then(|it| plan.extended_after(it))
            {
                Some(extended) => plan = extended,
                None => return Ok(plan),
            }
        }
    }

    /// Another lab may take the short slug at any moment. The run's place is then under its own lab.
    async fn look_up(&self, lookup: &mut Lookup) -> Result<Option<Found>, Fault> {
        let found = self.charge.bus.call(&*lookup).await;
        if found.is_err() && self.owner.is_some() {
            let place = self.charge.place(&self.slug, Some(&self.run.plan), self.force).await?;
            if place != lookup.slug {
                lookup.slug = place;
                return self.charge.bus.call(&*lookup).await;
            }
        }
        found
    }

    /// A device's shots are paid for, so they are kept even if its calibration is of no use.
    async fn receive(
        &self,
        delivery: Delivery,
        draft: &mut Draft,
        notes: &mut Vec<String>,
    ) -> Result<(), Fault> {
        match self.calibrate(delivery.calibration).await {
            Err(fault) if fault.kind == FaultKind::Failed => {
                notes.push(format!("readout error is not corrected: {fault}"))
            }
            calibration => draft.calibration = calibration?,
        }
        draft.provenance.device = Some(delivery.provenance);
        if let (Some(plan), Some(splitting)) = (&mut draft.plan, delivery.splitting) {
            plan.scheme = Scheme::Optimized(splitting);
        }
        import::seal(self.charge, &draft.slug, vec![delivery.shots], self.run.plan.noise_factors())
            .await
    }

    /// The version that has this run's plan as it was before a correction, and a note on it.
    async fn stored_by_release_1(&self, ours: Lookup) -> Result<Option<(Found, String)>, Fault> {
        let run = self.run.clone();
        for Uncorrected { plan, faults, .. } in blocking(move || Ok(run.uncorrected())).await? {
            let lookup = Lookup { plan: plan.without_amplitudes(), ..ours.clone() };
            match self.charge.bus.call(&lookup).await {
                Ok(Some(found)) => {
                    let (name, faults) = (found.stored.manifest.name(), faults.join(", and "));
                    // A sweep prints each different note, so its points all get the same one.
                    let name =
                        found.stored.manifest.sweep.as_ref().map_or(name.to_string(), |point| {
                            format!("a point of {}", point.batch)
                        });
                    let note = format!(
                        "{name} is from release 1, which {faults}; --force draws corrected shots as a new version"
                    );
                    return Ok(Some((found, note)));
                }
                Err(fault) if fault.kind != FaultKind::Conflict => return Err(fault),
                _ => {}
            }
        }
        Ok(None)
    }

    async fn replay(&self, found: Found, mut notes: Vec<String>) -> Result<Outcome, Fault> {
        let Found { stored, latest } = found;
        // Someone else may have stored it while this run was under way.
        if self.owner.is_some() {
            self.charge.clear(&stored.manifest.slug, false).await?;
        }
        let manifest = stored.manifest;
        let is_ours = manifest.origin.run_id == self.charge.run;
        // An earlier attempt at this run may have stored it, and died before it could say so.
        if !is_ours {
            checks::assert(&self.run).await?;
        }
        let name = DatasetRef::Version(manifest.name());
        if let Some(imported) = &manifest.provenance.imported {
            import::check_answers(&self.run.plan, &manifest).await?;
            notes.push(format!("{name} holds shots that were imported from {}", imported.format));
        }
        if self.run.plan.mitigation.is_some() && manifest.calibration.is_none() {
            notes.push(format!("{name} has no calibration, so readout error is not corrected"));
        }
        self.charge.enter(Stage::Estimating).await?;
        let asked =
            self.questions(ShotSource::Dataset(name.clone()), manifest.calibration.as_ref());
        let mut estimates = self.charge.bus.call(&asked).await?;
        manifest.add_warnings(&mut estimates);
        if manifest.version != latest {
            notes.push(format!("{name} has this plan; the latest version is {latest}"));
        }
        if !self.run.labels.tags.iter().all(|tag| manifest.tags.contains(tag)) {
            notes.push(format!("{name} keeps the tags that it was stored with"));
        }
        let (Findings { observables, hamiltonian, quantities, fit, .. }, run) =
            (&manifest.findings, &self.run);
        if manifest.sweep.is_some()
            && (observables, hamiltonian, quantities, fit)
                != (&run.observables, &run.hamiltonian, &run.quantities, &run.fit)
        {
            notes.push("replayed points keep the estimates of their first run for `show`, `export` and `report`; `estimate` asks all points anew".into());
        }
        if self.policy.force_new && manifest.calibration.is_some() && !is_ours {
            notes.push("a replay keeps its calibration; add --force to measure anew".into());
        }
        // A sweep that runs again leaves its points' files as they are.
        let dataset = match manifest.sweep {
            Some(_) => stored.listed,
            None => self.charge.bus.call(&Touch { dataset: name }).await?,
        };
        let outcome = if is_ours { Outcome::Generated } else { Outcome::Replayed };
        self.conclude(Answer::new(dataset, estimates, notes), asked, outcome).await
    }

    /// Adds the counts, and tests what the run expects. The dataset stays either way.
    async fn conclude(
        &self,
        mut answer: Answer,
        mut asked: EstimateShots,
        outcome: fn(Box<Answer>) -> Outcome,
    ) -> Result<Outcome, Fault> {
        let (bus, dataset) = (&self.charge.bus, DatasetRef::Version(answer.dataset.summary.name()));
        answer.notes.extend(self.missed_precision(&answer.estimates));
        answer.notes.extend(self.run.plan.truncation_note());
        answer.notes.extend(self.run.plan.entangling_note());
        answer.notes.extend(self.run.plan.few_settings_note());
        if self.run.plan.scheme == Scheme::Counts {
            match bus.call(&CountShots { dataset: dataset.clone() }).await {
                // The dataset is good, though there are too many counts to print.
                Err(fault) if fault.kind == FaultKind::BadInput => answer.notes.push(fault.message),
                counts => answer.counts = Some(counts?),
            }
        }
        asked.source = ShotSource::Dataset(dataset);
        let tested = checks::expect(bus, &self.run, asked).await?;
        let untested = tested.iter().filter(|check| check.status == CheckStatus::Skipped);
        answer.notes.extend(
            untested.map(|check| format!("`{}` was not tested: {}", check.name, check.detail)),
        );
        Ok(match checks::failure(&tested) {
            Some(cause) => Outcome::Refuted { answer: Box::new(answer), cause },
            None => outcome(Box::new(answer)),
        })
    }

    fn missed_precision(&self, estimates: &[Estimate]) -> Option<String> {
        let precision = self.run.labels.precision?;
        // The shots were not chosen for entropies and fidelities, and optimized ones only for the energy.
        let further = self.run.quantities.iter().filter(|it| it.terms().is_empty()).count();
        let sized = match self.run.plan.splitting() {
            Some(_) => estimates.get(self.run.observables.len()..)?.get(..1)?,
            None => &estimates[..estimates.len().saturating_sub(further)],
        };
        let reaches = sized.iter().map(|e| (&e.observable, (e.ci[1] - e.ci[0]) / 2.0));
        let (label, reach) = reaches.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let remedy = match self.run.plan.mitigation {
            Some(_) => "the calibration's own error counts too, so raise `mem_shots`",
            None if self.run.plan.splitting().is_some() => {
                "the state is not as in the prior, so ask for a finer `precision`"
            }
            None => "ask for a finer `precision`",
        };
        (reach > precision).then(|| format!("{label} has ±{reach:.3e}, not ±{precision}; {remedy}"))
    }

    async fn calibrate(&self, measured: Vec<ShotBlock>) -> Result<Option<CalibrationUse>, Fault> {
        if self.run.plan.mitigation.is_none() {
            return Ok(None);
        }
        self.charge.enter(Stage::Calibrating).await?;
        let (run_id, plan) = (self.charge.run, self.run.plan.without_amplitudes());
        self.charge.bus.call(&Calibrate::new(run_id, plan, self.policy, measured)).await.map(Some)
    }

    fn questions(&self, source: ShotSource, calibration: Option<&CalibrationUse>) -> EstimateShots {
        let readout = calibration.map(|used| used.measured.readout.clone());
        EstimateShots::of_run(source, &self.run, readout)
    }
}
