//! Simulating a device's dataset under its own calibration.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_diff::Diff;
use shotbook_manifest::{DatasetRef, Manifest, Summary, VersionName, View};
use shotbook_names::Slug;
use shotbook_plan::{Backend, Plan, Run};
use shotbook_proto::calibrator::CalibrationPolicy;
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::planner::{Outcome, Task};
use shotbook_proto::registry::ShotSource;
use shotbook_proto::studies::KeepStudy;
use shotbook_rehearsal::{Computed, predict};
use shotbook_shadows::Estimate;
use shotbook_text::Diagnostic;

use crate::run::{authorship, carry_out};
use crate::transfer::{renamed, whole_file, with_amplitudes};
use crate::{Client, Error, Pending, StudyVersion};

/// A device's dataset beside its simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emulation {
    /// The device's.
    pub dataset: VersionName,
    /// The simulated one, which is stored. There is none if the state was too entangled for shots,
    /// and then the estimates are compared with computed values.
    pub emulated: Option<VersionName>,
    /// What differs between them.
    pub diff: Diff,
}

impl Client {
    /// Simulates a device's dataset under its own calibration, and compares the two. Without a
    /// `slug`, the simulated one is named after the other, its version, and `-emulated`.
    pub fn emulate(&self, dataset: DatasetRef, slug: Option<Slug>) -> Pending<'_, Emulation> {
        Box::pin(async move {
            let view = self.inspect(dataset).await?;
            let name = view.summary.name();
            let slug = slug.unwrap_or_else(|| {
                let usual = format!("{:.100}-v{}-emulated", name.slug.short(), name.version);
                usual.parse().expect("it is made of a slug")
            });
            let emulated = match StudyVersion::of(&view)? {
                Some(study) => self.emulate_points(&study, slug).await?,
                None => {
                    let (run, manifest, notes) = self.twin_of(&view, slug).await?;
                    notes.iter().for_each(|note| self.note(note));
                    match self.simulate(run.clone()).await {
                        Err(fault)
                            if fault.kind == FaultKind::Failed
                                && run.plan.truncation_bound().is_some() =>
                        {
                            self.note(&format!("no shots are simulated, since {fault}"));
                            let diff = self.beside_predictions(run, &manifest).await?;
                            return Ok(Emulation { dataset: name, emulated: None, diff });
                        }
                        stored => stored?.name(),
                    }
                }
            };
            let both = [name.clone(), emulated.clone()].map(DatasetRef::Version);
            Ok(Emulation {
                dataset: name,
                emulated: Some(emulated),
                diff: self.diff_datasets(both, None).await?,
            })
        })
    }

    /// Makes a study called `batch` of the twins of another's points.
    async fn emulate_points(
        &self,
        study: &StudyVersion,
        batch: Slug,
    ) -> Result<VersionName, Error> {
        let (mut ids, mut notes) = (Vec::new(), BTreeSet::new());
        for (place, name) in study.names.iter().enumerate() {
            let view = self.inspect(name.clone()).await?;
            let (mut run, manifest, own_notes) =
                self.twin_of(&view, renamed(&study.study, place, &batch)).await?;
            run.labels.sweep = manifest.sweep;
            run.labels.sweep.iter_mut().for_each(|point| point.batch = batch.clone());
            ids.push(self.simulate(run).await?.id);
            notes.extend(own_notes);
        }
        notes.iter().for_each(|note| self.note(note));
        let kept = KeepStudy::new(batch, ids, study.study.parameters.clone(), Default::default());
        Ok(self.keep_study(kept).await?.summary.name())
    }

    /// The run that imitates a dataset, that dataset's manifest, and notes on what is left out.
    async fn twin_of(
        &self,
        view: &View,
        slug: Slug,
    ) -> Result<(Run, Manifest, Vec<String>), Error> {
        let holding = view.holding().map_err(|error| FaultKind::Damaged.because(error))?;
        let Some((manifest, plan)) = holding.manifest().and_then(|it| Some((it, it.plan.clone()?)))
        else {
            return Err(Diagnostic::new(format!(
                "the circuit of {} is not known",
                view.summary.name()
            ))
            .with_help(
                "run that circuit with `noise:` set to the output of `shotbook metadata --qmeta`",
            )
            .into());
        };
        let plan = with_amplitudes(&self.bus, view.summary.name(), plan).await?;
        let mut run = self.simulated_twin(slug, plan, manifest);
        let notes = self.give_noise(&mut run, view, manifest).await?;
        Ok((run, manifest.clone(), notes))
    }

    async fn simulate(&self, run: Run) -> Result<Summary, Fault> {
        let calibration = CalibrationPolicy::default();
        let task = Task::Run { run: Box::new(run), force: false, calibration, request: None };
        match carry_out(self, task).await?.outcome {
            Some(Outcome::Generated(answer) | Outcome::Replayed(answer)) => {
                Ok(answer.dataset.summary)
            }
            Some(Outcome::Failed(fault)) => Err(fault),
            _ => Err(FaultKind::Failed.because("the simulation gave no dataset")),
        }
    }

    /// The device's estimates, against the values that its twin's noise predicts.
    async fn beside_predictions(&self, twin: Run, manifest: &Manifest) -> Result<Diff, Error> {
        let source = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
        let mut call = EstimateShots::of(source, &manifest.findings, manifest.calibration.as_ref());
        call.quantities.clear();
        call.miss_rate =
            Some(Diff::FALSE_ALARM_RATE / manifest.findings.estimates.len().max(1) as f64);
        let (measured, limits) = (self.call(call).await?, self.settings.limits);
        let predicted = blocking(move || Ok(predict(&twin.plan, twin.wanted(), &limits))).await?;
        let as_estimate = |(found, measured): (Option<Computed>, &Estimate)| {
            let mut estimate = measured.clone();
            estimate.value = found.as_ref().map(|it| it.value);
            estimate.ci = found.map_or(estimate.ci, |it| it.interval());
            estimate
        };
        let predicted = Vec::from_iter(
            predicted.map_err(Diagnostic::from)?.into_iter().zip(&measured).map(as_estimate),
        );
        let mut diff = Diff::default();
        diff.add_estimates([manifest.shot_data.digest; 2], [&measured, &predicted]);
        Ok(diff)
    }

    /// The same plan and the same questions, for the simulator.
    fn simulated_twin(&self, slug: Slug, plan: Plan, original: &Manifest) -> Run {
        let mut run = Run::new(slug, plan);
        run.plan.backend = Backend::default();
        run.labels.run_name = run.slug.to_string();
        run.labels.experiment = original.metadata.reference_dataset.experiment.clone();
        run.labels.circuit = original.summary().circuit;
        run.labels.backend_descriptor = Backend::default().to_string();
        run.observables = original.findings.observables.clone();
        run.hamiltonian = original.findings.hamiltonian.clone();
        run.estimator = original.findings.estimator;
        run.quantities = original.findings.quantities.clone();
        run.fit = original.findings.fit;
        run.authorship = authorship::capture("".as_ref(), &self.settings);
        run.authorship.parent = Some(original.id.to_string());
        run
    }

    /// It is that of the device's own snapshot, which has the gates' lengths too, or else that of
    /// the metadata.
    async fn give_noise(
        &self,
        run: &mut Run,
        view: &View,
        manifest: &Manifest,
    ) -> Result<Vec<String>, Error> {
        let name = manifest.name();
        let calibration = match &manifest.provenance.device {
            Some(device) if device.calibration.is_some() => {
                let record = whole_file(&self.bus, name.clone(), device.preparation).await?;
                serde_json::from_slice::<Value>(&record).unwrap_or_default()["calibration"]
                    .to_string()
            }
            _ => json!(view.record.to_qmeta(&manifest.id.to_string())).to_string(),
        };
        let qubits = view.record.technical.active_qubits.as_deref();
        let qubits = qubits.filter(|all| all.len() == run.plan.num_qubits()).unwrap_or_default();
        let notes = run.imitate(&calibration, qubits).map_err(|error| {
            Diagnostic::new(format!("{name} has no calibration to simulate: {}", error.message()))
                .with_help(format!("give it one with `shotbook edit {name} --from QMETA_FILE`"))
        })?;
        Ok(notes)
    }
}
