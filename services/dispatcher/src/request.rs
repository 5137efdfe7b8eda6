//! One call's work on a request: judge it, prepare it once, move each job on, and collect.

use std::collections::HashMap;
use std::path::PathBuf;

use chrono::Utc;
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_gate::{Case, Dossier, Entry, Fact, Job, JobState, Judgement, Standing, Workload};
use shotbook_manifest::{DeviceJob, DeviceRun};
use shotbook_names::Digest;
use shotbook_plan::DeviceFigures;
use shotbook_proto::audit::{LogDispatch, ReadRecord};
use shotbook_proto::dispatcher::{Delivery, Dispatch, Progress};
use shotbook_proto::gate;
use shotbook_shadows::ShotBlock;

use crate::adapter::{Adapter, Preparation, Question, Report};
use crate::job::{Courier, adapter_failed};

pub(crate) async fn advance(
    bus: &Endpoint,
    policy: Option<PathBuf>,
    adapter: &mut Adapter,
    call: Dispatch,
) -> Result<Progress, Fault> {
    let (policy, cases) = gate::policy_and_cases(bus, policy).await?;
    let case = gate::find(&cases, call.request)?;
    if call.plan != case.request.plan {
        return Err(refused("the plan is not the one that was requested and approved"));
    }
    let judgement = policy.judge(case, &cases, Utc::now());
    if judgement.status == Standing::Used {
        return Err(refused("its approval has been used"));
    }
    if let Some(why) = judgement.refusal.as_ref().filter(|_| case.dispatch().is_none()) {
        return Err(refused(why));
    }
    let dossier = read_dossier(bus, case).await?;
    let name = &case.request.device;
    adapter.configure(name, policy.device(name).map_err(refused)?, policy.folder.clone());

    let plan = dossier.run.plan.clone();
    let workload = blocking(move || Workload::of(plan).map_err(refused)).await?;
    let dispatch = match case.dispatch() {
        Some(entry) => entry.clone(),
        None => prepare(bus, adapter, &workload, &judgement).await?,
    };
    let Fact::Dispatched { approvals, preparation: digest, .. } = dispatch.fact else {
        return Err(refused("the log has no entry of its dispatch"));
    };
    let preparation: Preparation = read_reply(bus, digest).await?;
    let mut jobs = Jobs {
        bus,
        adapter,
        judgement: &judgement,
        preparation: &preparation,
        known: case.jobs(),
        records: Vec::new(),
    };
    let (mut workload, mut splitting) = (workload, None);
    if dossier.run.plan.awaits_pilot() {
        let pilot = dossier.run.plan.pilot();
        let pilot = blocking(move || Workload::of(pilot).map_err(refused)).await?;
        let Carried::Done { shots, .. } = jobs.carry(pilot).await? else {
            return Ok(Progress::Waiting { drawn: 0 });
        };
        let run = dossier.run.clone();
        let planned =
            move || Workload::of(run.plan_after_pilot(&shots).map_err(refused)?).map_err(refused);
        workload = blocking(planned).await?;
        splitting = workload.plan().splitting().cloned();
    }
    let (shots, calibration) = match jobs.carry(workload).await? {
        Carried::Done { shots, calibration } => (shots, calibration),
        Carried::Waiting { drawn } => return Ok(Progress::Waiting { drawn }),
    };
    let records = jobs.records;
    let mut provenance =
        DeviceRun::new(call.request, judgement.requested, approvals, case.dossier, digest);
    provenance.checks = dossier.checks;
    provenance.transpiler = preparation.transpiler;
    provenance.software = preparation.software;
    provenance.calibration =
        DeviceFigures::read(&preparation.calibration.to_string(), &preparation.qubits).ok();
    provenance.jobs = records;
    let mut delivery = Delivery::new(shots, calibration, provenance);
    delivery.splitting = splitting;
    Ok(Progress::Done(Box::new(delivery)))
}

/// A request's jobs, which the log knows by their places. Those of a pilot come first.
struct Jobs<'a> {
    bus: &'a Endpoint,
    adapter: &'a mut Adapter,
    judgement: &'a Judgement,
    preparation: &'a Preparation,
    known: HashMap<usize, JobState>,
    /// Those of the workloads that are done.
    records: Vec<DeviceJob>,
}

enum Carried {
    Waiting { drawn: u64 },
    Done { shots: ShotBlock, calibration: Vec<ShotBlock> },
}

impl Jobs<'_> {
    /// Moves each job of the next workload on.
    async fn carry(&mut self, workload: Workload) -> Result<Carried, Fault> {
        let (jobs, first) = (workload.jobs(self.preparation.limits), self.records.len());
        let places = first..first + jobs.len();
        let mut states =
            Vec::from_iter(places.clone().map(|it| self.known.remove(&it).unwrap_or_default()));
        let preparations = [self.preparation].into_iter().chain(&self.preparation.further_circuits);
        let mut courier = Courier {
            bus: self.bus,
            adapter: self.adapter,
            judgement: self.judgement,
            prepared: preparations.map(|it| &it.prepared).collect(),
            workload: &workload,
            fetched: HashMap::new(),
        };
        // All jobs join the provider's queue before any is waited for.
        for (place, (job, state)) in places.clone().zip(jobs.iter().zip(&mut states)) {
            courier.submit(place, job, state).await?;
        }
        for (place, (job, state)) in places.zip(jobs.iter().zip(&mut states)) {
            courier.fetch(place, job, state).await?;
        }

        let record = |(job, state): (&Job, &JobState)| {
            Some(DeviceJob::new(state.job_id.clone()?, job.total_shots(), state.reply?))
        };
        let Some(records) = jobs.iter().zip(&states).map(record).collect::<Option<Vec<_>>>() else {
            let done = jobs
                .iter()
                .zip(&states)
                .filter(|(job, state)| !job.calibration && state.reply.is_some());
            return Ok(Carried::Waiting { drawn: done.map(|(job, _)| job.total_shots()).sum() });
        };
        let mut answered = Vec::new();
        for (job, record) in jobs.into_iter().zip(&records) {
            if let Report::Done { outcomes } = read_reply(self.bus, record.reply).await? {
                answered.push((job, outcomes));
            }
        }
        self.records.extend(records);
        let (shots, calibration) =
            blocking(move || workload.collect(&answered).map_err(refused)).await?;
        Ok(Carried::Done { shots, calibration })
    }
}

/// The triggers were judged by the scope in the log, so that must be the scope of this plan.
async fn read_dossier(bus: &Endpoint, case: &Case) -> Result<Dossier, Fault> {
    let (record, case) = (bus.call(&ReadRecord { digest: case.dossier }).await?, case.clone());
    blocking(move || {
        match Dossier::read(&record, case.dossier, &case.request).map_err(refused)? {
            dossier if dossier.scope().map_err(refused)? == case.scope => Ok(dossier),
            _ => Err(refused("the log understates its plan")),
        }
    })
    .await
}

/// A failure here has cost nothing, and leaves the approvals unused.
async fn prepare(
    bus: &Endpoint,
    adapter: &mut Adapter,
    workload: &Workload,
    judgement: &Judgement,
) -> Result<Entry, Fault> {
    let mut replies = prepare_each(adapter, workload, &workload.plan().layout).await?;
    // Noise can only be extrapolated, and readout corrected, if every circuit has the same qubits.
    let agree = |all: &[(Preparation, String)]| all.iter().all(|it| it.0.qubits == all[0].0.qubits);
    if !agree(&replies) && workload.plan().layout.is_empty() {
        replies = prepare_each(adapter, workload, &replies[0].0.qubits).await?;
    }
    if !agree(&replies) {
        return Err(refused("the transpiler ends the run's circuits on different qubits")
.with_help("nothing was submitted; transpile the circuit first, and run it on its physical qubits"));
    }
    let record = joined(replies.into_iter().map(|(_, text)| text).collect());
    let (request, approvals) = (judgement.request.id, judgement.approvals.clone());
    let fact = Fact::Dispatched { request, approvals, preparation: Digest::of(record.as_bytes()) };
    bus.call(&LogDispatch { fact, record: Some(record) }).await
}

/// The adapter's reply for each of the workload's bodies, with its very text.
async fn prepare_each(
    adapter: &mut Adapter,
    workload: &Workload,
    layout: &[u64],
) -> Result<Vec<(Preparation, String)>, Fault> {
    let (plan, mut replies) = (workload.plan(), Vec::new());
    for body in workload.bodies().map_err(refused)? {
        let question = Question::Prepare {
            qasm: body.qasm(),
            num_qubits: plan.num_qubits(),
            registers: workload.registers().iter().map(|(name, _)| name.as_str()).collect(),
            layout,
            seed: plan.random_seed as u32,
        };
        replies.push(adapter.ask(question).await.map_err(|trouble| {
adapter_failed(trouble).with_help("nothing was submitted; mend the adapter's set-up and run again, or reject a plan that does not fit the device")
})?);
    }
    Ok(replies)
}

/// One record for all replies. A single one stays as the adapter wrote it.
fn joined(mut replies: Vec<String>) -> String {
    if replies.len() == 1 {
        return replies.swap_remove(0);
    }
    let mut all = replies.iter().map(|text| text.parse::<serde_json::Value>().unwrap_or_default());
    let mut first = all.next().unwrap_or_default();
    if let Some(fields) = first.as_object_mut() {
        // A calibration is long, and the same in each.
        let shortened = |mut reply: serde_json::Value| {
            reply.as_object_mut().map(|fields| fields.shift_remove("calibration"));
            reply
        };
        fields.insert("further_circuits".into(), all.map(shortened).collect());
    }
    first.to_string()
}

async fn read_reply<T: serde::de::DeserializeOwned>(
    bus: &Endpoint,
    digest: Digest,
) -> Result<T, Fault> {
    serde_json::from_str(&bus.call(&ReadRecord { digest }).await?)
        .map_err(|e| FaultKind::Damaged.because(e))
}

pub(crate) fn refused(why: impl std::fmt::Display) -> Fault {
    FaultKind::Failed.because(format!("the dispatcher refuses the request: {why}"))
}
