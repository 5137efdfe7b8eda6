//! One job on its way to the provider and back.
//!
//! The intent to submit is logged first, under a new tag, and only the call that wrote that entry
//! submits. Whoever else finds an intent without a job ID asks the adapter for the tag. Not finding it
//! proves nothing, since the submission may still be on its way, so then a person has to say.

use std::collections::HashMap;

use chrono::{TimeDelta, Utc};
use serde_json::Value;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_gate::{Fact, Job, JobFact, JobState, Judgement, Stall, Workload};
use shotbook_manifest::Id;
use shotbook_names::{Digest, escaped};
use shotbook_proto::audit::LogDispatch;

use crate::adapter::{Adapter, Question, Receipt, Report, Trouble};
use crate::request::refused;

/// How long a submission may take to show up at the provider before a person is asked.
const GRACE: TimeDelta = TimeDelta::seconds(5);

pub(crate) struct Courier<'a> {
    pub bus: &'a Endpoint,
    pub adapter: &'a mut Adapter,
    pub judgement: &'a Judgement,
    /// For each of the workload's bodies.
    pub prepared: Vec<&'a Value>,
    pub workload: &'a Workload,
    /// By job ID: the results, with their text, that were fetched to try an ID that a person gave.
    pub fetched: HashMap<String, (Report, String)>,
}

impl Courier<'_> {
    /// Gets the job its ID, unless it has one or that is still unknown.
    pub(crate) async fn submit(
        &mut self,
        place: usize,
        job: &Job,
        state: &mut JobState,
    ) -> Result<(), Fault> {
        if state.job_id.is_none() && state.intent.is_some() {
            self.recover(place, state).await?;
        }
        if state.intent.is_some() {
            return Ok(());
        }
        if let Some(why) = &self.judgement.refusal {
            return Err(refused(why));
        }
        let prepared = *self
            .prepared
            .get(job.body)
            .ok_or_else(|| refused("one of its circuits was not prepared"))?;
        let tag = format!("shotbook-{}", Id::random());
        self.log(place, state, JobFact::Submitting { tag: tag.clone() }, None).await?;
        if state.intent.as_ref().is_none_or(|(logged, _)| *logged != tag) {
            return Ok(());
        }
        match self.adapter.ask(Question::Submit { tag: &tag, prepared, job }).await {
            Ok((Receipt { job_id: Some(job_id) }, _)) => {
                self.log(place, state, JobFact::Submitted { job_id }, None).await
            }
            Ok(_) => Err(adapter_failed(Trouble {
                error: "it gave no job ID".into(),
                nothing_submitted: false,
            })),
            Err(trouble) => {
                if trouble.nothing_submitted {
                    let reason = format!("the adapter submitted nothing: {:.500}", trouble.error);
                    self.log(place, state, JobFact::Withdrawn { reason }, None).await?;
                }
                Err(adapter_failed(trouble))
            }
        }
    }

    /// Stores the job's reply, if it is there by now.
    pub(crate) async fn fetch(
        &mut self,
        place: usize,
        job: &Job,
        state: &mut JobState,
    ) -> Result<(), Fault> {
        let Some(job_id) = state.job_id.clone().filter(|_| state.reply.is_none()) else {
            return Ok(());
        };
        let (report, record) = match self.fetched.remove(&job_id) {
            Some(result) => result,
            None => self
                .adapter
                .ask(Question::Result { job_id: &job_id })
                .await
                .map_err(adapter_failed)?,
        };
        let reply = Digest::of(record.as_bytes());
        let failure = match report {
            Report::Pending {} => return Ok(()),
            Report::Done { outcomes } => self.workload.check(job, &outcomes).err(),
            Report::Failed { reason } => Some(reason),
        };
        let Some(failure) = failure else {
            return self.log(place, state, JobFact::Answered { reply }, Some(record)).await;
        };
        let reason = format!("job {job_id} has failed: {failure:.500}");
        self.log(place, state, JobFact::Stalled { reason, reply: Some(reply) }, Some(record))
            .await?;
        self.follow_resolution(place, state).await
    }

    async fn recover(&mut self, place: usize, state: &mut JobState) -> Result<(), Fault> {
        let Some((tag, since)) = state.intent.clone() else { return Ok(()) };
        let answer = match self.adapter.ask(Question::Find { tag: &tag }).await {
            Ok((Receipt { job_id: Some(job_id) }, _)) => {
                return self.log(place, state, JobFact::Submitted { job_id }, None).await;
            }
            Ok(_) => "does not find it".to_owned(),
            Err(trouble) => format!("cannot look for it: {:.500}", trouble.error),
        };
        if Utc::now() - since < GRACE {
            return Ok(());
        }
        let reason =
            format!("a job with the tag {tag} may have been submitted, and the adapter {answer}");
        self.log(place, state, JobFact::Stalled { reason, reply: None }, None).await?;
        self.follow_resolution(place, state).await
    }

    /// Does what a person has signed for, and otherwise stops to ask.
    async fn follow_resolution(&mut self, place: usize, state: &mut JobState) -> Result<(), Fault> {
        let Some(Stall { index, reason, .. }) = &state.stall else { return Ok(()) };
        let step = match self.judgement.resolution(*index) {
            Some((by, None)) => {
                JobFact::Withdrawn { reason: format!("{by} has had it submitted again") }
            }
            Some((_, Some(job_id))) if state.job_id.is_none() => {
                // The log takes one ID for a submission, so a mistyped one must not get there.
                let result = self.adapter.ask(Question::Result { job_id }).await.map_err(|trouble| {
                    let (id, why) = (self.judgement.request.id, escaped(&trouble.error));
                    FaultKind::Failed
                        .because(format!("the adapter cannot fetch job {}: {why:.500}", escaped(job_id)))
                        .with_help(format!("if that ID is wrong, run `shotbook approvals resolve {id}` anew; then run again"))
                })?;
                self.fetched.insert(job_id.into(), result);
                JobFact::Submitted { job_id: job_id.into() }
            }
            _ => {
                let id = self.judgement.request.id;
                let also = if state.job_id.is_none() {
                    "--job-id ID` if it is there, or with `"
                } else {
                    ""
                };
                return Err(FaultKind::Failed.because(format!("the dispatcher has stopped: {}", escaped(reason))).with_help(
                    format!("look at the provider's jobs, run `shotbook approvals resolve {id} {also}--resubmit`, and run again"),
                ));
            }
        };
        self.log(place, state, step, None).await
    }

    /// If another call has logged that step first, the state takes its word.
    async fn log(
        &self,
        job: usize,
        state: &mut JobState,
        step: JobFact,
        record: Option<String>,
    ) -> Result<(), Fault> {
        let fact =
            Fact::Job { request: self.judgement.request.id, job, attempt: state.attempt, step };
        state.advance(&self.bus.call(&LogDispatch { fact, record }).await?);
        Ok(())
    }
}

pub(crate) fn adapter_failed(trouble: Trouble) -> Fault {
    FaultKind::Failed
        .because(format!("the device's adapter has failed: {:.500}", escaped(&trouble.error)))
        .with_help("mend the cause and run again; it goes on from here, and submits nothing twice")
}
