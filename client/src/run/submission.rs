//! One run on its way from an experiment file to its outcome. An `Err` here is the cluster's
//! fault; what concerns the run alone becomes part of its report.

use std::cell::RefCell;
use std::time::Duration;

use chrono::Utc;
use shotbook_audit::Signed;
use shotbook_bus::FaultKind;
use shotbook_experiment::RejectedRun;
use shotbook_gate::{Request, Standing};
use shotbook_manifest::{DatasetRef, Id, VersionName};
use shotbook_metadata::Patch;
use shotbook_plan::{Authorship, ReleaseRef, Run};
use shotbook_proto::approver::ShowRequest;
use shotbook_proto::calibrator::CalibrationPolicy;
use shotbook_proto::catalogue::Edit;
use shotbook_proto::planner::{Outcome, RunState, Task};
use tracing::{Instrument, Span};

use super::follow::{self, Follower};
use super::{RunReport, authorship};
use crate::signing::Signer;
use crate::{Client, Error};

/// The pause between two looks at a pending request doubles from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(3)];

pub(super) struct Submitter<'a> {
    pub(super) client: &'a Client,
    pub(super) force: bool,
    pub(super) calibration: CalibrationPolicy,
    pub(super) captured: Authorship,
    /// The experiment's `metadata`.
    pub(super) metadata: Patch,
    pub(super) signer: Signer<'a>,
    /// Whether to return at once.
    pub(super) detach: bool,
    /// Whether to wait for approvers.
    pub(super) wait: bool,
    /// What one run has seen of the cluster holds for the next.
    pub(super) follower: RefCell<Follower>,
    /// The releases that the registry has refused.
    pub(super) refused: Vec<(ReleaseRef, Error)>,
}

pub(super) enum Submission {
    Refused(Box<RunReport>),
    /// A run for a device is kept, to be submitted again once it is approved.
    Accepted {
        state: Box<RunState>,
        span: Span,
        for_device: Option<Box<Run>>,
    },
}

impl Submission {
    /// The request that it waits for.
    pub(super) fn request(&self) -> Option<Id> {
        let Self::Accepted { state, .. } = self else { return None };
        match &state.outcome {
            Some(Outcome::AwaitingApproval(judgement)) => Some(judgement.request.id),
            _ => None,
        }
    }

    pub(super) fn report(self) -> RunReport {
        match self {
            Self::Refused(report) => *report,
            Self::Accepted { state, .. } => RunReport::of(*state),
        }
    }
}

impl Submitter<'_> {
    pub(super) async fn submit(&self, run: Result<Run, RejectedRun>) -> Result<Submission, Error> {
        match run {
            Ok(run) => {
                if let Some(tail) = misleading_tail(&run) {
                    let (name, slug) = (&run.labels.run_name, &run.slug);
                    self.client.note(&format!(
                        "{name}: the slug {slug} does not describe this run, which is {tail}"
                    ));
                }
                self.send(Box::new(run), self.force).await
            }
            Err(run) => Ok(Submission::Refused(Box::new(RunReport::failed(
                run.name,
                run.slug,
                run.error.into(),
            )))),
        }
    }

    pub(super) async fn follow(&self, submission: &mut Submission) -> Result<(), Error> {
        if let (Submission::Accepted { state, span, .. }, false) = (submission, self.detach) {
            let mut follower = self.follower.borrow().clone();
            **state = follower.follow(self.client, state.id).instrument(span.clone()).await?;
            self.follower.replace(follower);
            if let Some(Outcome::Replayed(answer)) = &mut state.outcome {
                answer.notes.extend(self.update_metadata(answer.dataset.summary.name()).await);
            }
        }
        Ok(())
    }

    /// Gives a stored version the experiment's metadata, or else says why not.
    pub(super) async fn update_metadata(&self, name: VersionName) -> Option<String> {
        if self.metadata.is_empty() {
            return None;
        }
        let edit = Edit::new(
            DatasetRef::Version(name),
            self.metadata.clone(),
            Some("the experiment file".into()),
        );
        self.client
            .ask(&edit)
            .await
            .err()
            .map(|fault| format!("its metadata stay as they were: {fault}"))
    }

    /// Takes a gated run to its end, for as long as that takes.
    pub(super) async fn await_decision(
        &self,
        mut submission: Submission,
    ) -> Result<Submission, Error> {
        let mut pause = PAUSES[0];
        while let Some(id) = submission.request().filter(|_| self.wait)
            && let Submission::Accepted { state, for_device: Some(run), .. } = &mut submission
        {
            if pause == PAUSES[0] {
                self.client.note(&format!(
                    "{}: waiting for `shotbook approvals approve {id}`",
                    state.name
                ));
            }
            tokio::time::sleep(pause).await;
            pause = PAUSES[1].min(2 * pause);
            let judgement = match self.client.ask(&ShowRequest { id }).await {
                Err(fault) if fault.is_transient() => continue,
                shown => shown?.judgement,
            };
            match judgement.status {
                Standing::Pending => {}
                Standing::Rejected | Standing::Expired | Standing::Invalid => {
                    let cause = format!(
                        "request {id} is refused: {}",
                        judgement.refusal.unwrap_or_default()
                    );
                    state.outcome = Some(Outcome::Failed(FaultKind::Failed.because(cause)));
                }
                // If another process has used it, its dataset is the one that was asked for.
                status => {
                    submission =
                        self.send(run.clone(), self.force && status != Standing::Used).await?;
                    self.follow(&mut submission).await?;
                }
            }
        }
        Ok(submission)
    }

    async fn send(&self, mut run: Box<Run>, force: bool) -> Result<Submission, Error> {
        let (name, slug) = (run.labels.run_name.clone(), run.slug.clone());
        let span = tracing::info_span!("run", %slug);
        let accept = async {
            if let Some((_, error)) =
                self.refused.iter().find(|(id, _)| run.labels.releases.contains(id))
            {
                return Err(error.clone());
            }
            run.labels.metadata.clone_from(&self.metadata);
            authorship::complete(self.client, &mut run.authorship, &self.captured).await?;
            let request = self.sign(&run, force).await?;
            let for_device = request.as_ref().map(|_| run.clone());
            let task = Task::Run { run, force, calibration: self.calibration, request };
            Ok::<_, Error>((
                Box::new(follow::submit(self.client, task, !self.detach).await?),
                for_device,
            ))
        };
        match accept.instrument(span.clone()).await {
            Ok((state, for_device)) => Ok(Submission::Accepted { state, span, for_device }),
            Err(error) if error.is_transient() => Err(error),
            Err(error) => {
                Ok(Submission::Refused(Box::new(RunReport::failed(name, Some(slug), error))))
            }
        }
    }

    /// Whoever only replays a device's dataset needs no key.
    async fn sign(&self, run: &Run, force: bool) -> Result<Option<Signed>, Error> {
        let Some(request) = Request::of(run, Id::random(), Utc::now()) else { return Ok(None) };
        for slug in [run.slug.clone(), run.suffixed_slug()].into_iter().filter(|_| !force) {
            let latest = self.client.inspect(DatasetRef::Latest(slug)).await;
            if latest.ok().and_then(|view| view.holding().ok()?.manifest()?.plan_digest)
                == Some(request.plan)
            {
                return Ok(None);
            }
        }
        Ok(Some(self.signer.sign(&request)?))
    }
}

/// What a slug in the conventional form should end with, if it does not.
fn misleading_tail(run: &Run) -> Option<String> {
    let plan = &run.plan;
    let tail = format!("{}-n{}-s{}", plan.variant(), plan.num_qubits(), plan.shadow_size);
    let shape = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    let slug = run.slug.key();
    (shape(&slug).ends_with("-v-n-s") && !slug.ends_with(&tail)).then_some(tail)
}
