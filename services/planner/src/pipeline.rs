//! The way of a run, from the top. Each step costs little when it has been done before.

use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::{CalibrationUse, DatasetRef, Design, Draft};
use shotbook_experiment::{Run, Scheme};
use shotbook_proto::calibrator::{Calibrate, CalibrationPolicy};
use shotbook_proto::estimator::{CountShots, EstimateShots};
use shotbook_proto::planner::{Answer, Outcome, Stage, Task};
use shotbook_proto::registry::{Found, Listed, Lookup, Register, Registered, ShotSource, Touch};
use shotbook_shadows::Estimate;

use crate::sampling::Keep;
use crate::state::Charge;
use crate::{Planner, claim, import, sampling};

pub(crate) async fn run(charge: &Charge, planner: &Planner) -> Result<Outcome, Fault> {
    let task = charge.bus.table::<Task>().get(&charge.run.to_string()).await?;
    match task.ok_or_else(sampling::expired)? {
        Task::Redraw { slug, plan } => Ok(Outcome::Redrawn(
            sampling::draw(charge, planner, &slug, &plan, Keep::No).await?.digest,
        )),
        Task::Run { run, force, calibration } => {
            Pipeline { charge, run: *run, force, policy: calibration }.go(planner).await
        }
        Task::Import(shots) => import::store(charge, *shots).await,
    }
}

struct Pipeline<'a> {
    charge: &'a Charge,
    run: Run,
    force: bool,
    policy: CalibrationPolicy,
}

impl Pipeline<'_> {
    async fn go(&self, planner: &Planner) -> Result<Outcome, Fault> {
        let (bus, run_id, force) = (&self.charge.bus, self.charge.run, self.force);
        let (slug, plan) = (&self.run.slug, &self.run.plan);
        let lookup = Lookup { run_id, slug: slug.clone(), plan: plan.without_amplitudes(), force };
        if let Some(found) = bus.call(&lookup).await? {
            return self.replay(found).await;
        }
        claim::acquire(self.charge, slug).await?;
        if let Some(found) = bus.call(&lookup).await? {
            return self.replay(found).await;
        }

        // Calibrating first refuses a hopeless readout before any shot is spent on it.
        let calibration = self.calibrate().await?;
        sampling::draw(self.charge, planner, slug, plan, Keep::Yes).await?;
        let estimates = self.estimate(ShotSource::Staged(run_id), calibration.as_ref()).await?;

        self.charge.enter(Stage::Registering).await?;
        let mut notes = Vec::new();
        if let Some(CalibrationUse { reused: true, measured }) = &calibration {
            let time = measured.created_at.format("%Y-%m-%d %H:%M UTC");
            notes.push(format!("the calibration of {time} was reused"));
        }
        let mut draft = Draft::from(self.run.clone());
        (draft.calibration, draft.findings.estimates) = (calibration, estimates);
        let register = Register { run_id, draft, force };
        let dataset = match bus.call(&register).await? {
            Registered::Overtaken(found) => return self.replay(found).await,
            Registered::Created(dataset) => dataset,
            Registered::Unchanged(dataset) => {
                notes.push(format!("the data are the same, so {} stays", dataset.summary.name()));
                dataset
            }
        };
        self.answer(dataset, register.draft.findings.estimates, notes).await.map(Outcome::Generated)
    }

    async fn replay(&self, Found { stored, latest }: Found) -> Result<Outcome, Fault> {
        let manifest = stored.manifest;
        let name = DatasetRef::Version(manifest.name());
        let mut notes = Vec::new();
        if let Some(imported) = &manifest.provenance.imported {
            import::check_answers(&self.run.plan, &manifest).await?;
            notes.push(format!("{name} holds shots that were imported from {}", imported.format));
            if self.run.plan.mitigation.is_some() && manifest.calibration.is_none() {
                notes.push(
                    "they came without a calibration, so readout error is not corrected".into(),
                );
            }
        }
        let source = ShotSource::Dataset(name.clone());
        let estimates = self.estimate(source, manifest.calibration.as_ref()).await?;
        if manifest.version != latest {
            notes.push(format!("{name} has this plan; the latest version is {latest}"));
        }
        if !self.run.labels.tags.iter().all(|tag| manifest.tags.contains(tag)) {
            notes.push(format!("{name} keeps the tags that it was stored with"));
        }
        // An earlier attempt at this run may have stored it, and died before it could say so.
        let is_ours = manifest.origin.run_id == self.charge.run;
        if self.policy.force_new && manifest.calibration.is_some() && !is_ours {
            notes.push("a replay keeps its calibration; add --force to measure anew".into());
        }
        let dataset = self.charge.bus.call(&Touch { dataset: name }).await?;
        let answer = self.answer(dataset, estimates, notes).await?;
        Ok(if is_ours { Outcome::Generated(answer) } else { Outcome::Replayed(answer) })
    }

    async fn answer(
        &self,
        dataset: Listed,
        estimates: Vec<Estimate>,
        notes: Vec<String>,
    ) -> Result<Box<Answer>, Fault> {
        let count = CountShots { dataset: DatasetRef::Version(dataset.summary.name()) };
        let mut answer = Answer { dataset, estimates, counts: None, notes };
        answer.notes.extend(self.missed_precision(&answer.estimates));
        if self.run.plan.scheme == Scheme::Counts {
            match self.charge.bus.call(&count).await {
                // The dataset is good, though there are too many counts to print.
                Err(fault) if fault.kind == FaultKind::BadInput => answer.notes.push(fault.message),
                counts => answer.counts = Some(counts?),
            }
        }
        Ok(Box::new(answer))
    }

    fn missed_precision(&self, estimates: &[Estimate]) -> Option<String> {
        let precision = self.run.labels.precision?;
        let reaches = estimates.iter().map(|e| (&e.observable, (e.ci[1] - e.ci[0]) / 2.0));
        let (label, reach) = reaches.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let remedy = match self.run.plan.mitigation {
            Some(_) => "the calibration's own error counts too, so raise `mem_shots`",
            None => "ask for a finer `precision`",
        };
        (reach > precision).then(|| format!("{label} has ±{reach:.3e}, not ±{precision}; {remedy}"))
    }

    async fn calibrate(&self) -> Result<Option<CalibrationUse>, Fault> {
        if self.run.plan.mitigation.is_none() {
            return Ok(None);
        }
        self.charge.enter(Stage::Calibrating).await?;
        let (run_id, plan) = (self.charge.run, self.run.plan.without_amplitudes());
        self.charge.bus.call(&Calibrate { run_id, plan, policy: self.policy }).await.map(Some)
    }

    async fn estimate(
        &self,
        source: ShotSource,
        calibration: Option<&CalibrationUse>,
    ) -> Result<Vec<Estimate>, Fault> {
        self.charge.enter(Stage::Estimating).await?;
        let call = EstimateShots {
            source,
            observables: self.run.observables.clone(),
            hamiltonian: self.run.hamiltonian.clone(),
            estimator: self.run.estimator,
            calibration: calibration.map(|used| used.measured.readout.clone()),
            miss_rate: None,
            design: Some(Design::of(&self.run.plan)),
        };
        self.charge.bus.call(&call).await
    }
}
