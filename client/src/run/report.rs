//! What has become of a run.

use std::collections::BTreeMap;

use serde::Serialize;
use shotbook_gate::Judgement;
use shotbook_manifest::{Id, VersionName};
use shotbook_names::{Digest, Slug};
use shotbook_proto::planner::{Answer, Outcome, RunState};
use shotbook_shadows::Estimate;

use crate::Error;

/// One run, or one point of a sweep.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct RunReport {
    /// Its name in the experiment file.
    pub name: String,
    /// Its ID, once a planner has accepted it.
    pub run_id: Option<Id>,
    /// The dataset that it is about.
    pub slug: Option<Slug>,
    /// The study that it is a point of, once it is stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub study: Option<Slug>,
    /// For a point of a sweep, its values.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, f64>,
    /// How it has ended, such as `generated`, `replayed` or `failed`; or the stage that it is in.
    pub status: String,
    /// The version that answers it.
    pub version: Option<u32>,
    /// That version's ID.
    pub id: Option<Id>,
    /// The path of its manifest, on the registry's machine.
    pub manifest: Option<String>,
    /// The path of its shot file there.
    pub shot_data: Option<String>,
    /// The digest of its shots.
    pub digest: Option<Digest>,
    /// What drew them.
    pub engine: Option<String>,
    /// One for each observable, then the energy, and then one for each further quantity.
    pub estimates: Vec<Estimate>,
    /// For `scheme: counts`, how often each value of the classical registers occurs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<BTreeMap<String, u64>>,
    /// What it waits for, if it may not go to its device yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approval: Option<PendingApproval>,
    /// What the user should know besides.
    pub notes: Vec<String>,
    /// Why it has failed. In JSON this is the cause alone.
    #[serde(serialize_with = "cause")]
    pub error: Option<Error>,
}

/// What a run for a device waits for.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PendingApproval {
    /// The request that approvers decide on.
    pub request: Id,
    /// Why the policy asks for approval.
    pub reasons: Vec<String>,
    /// How many approvals it has.
    pub approvals: usize,
    /// How many it needs.
    pub required: usize,
}

impl RunReport {
    /// The version that answers it, as `slug@version`.
    pub fn dataset(&self) -> Option<VersionName> {
        Some(VersionName { slug: self.slug.clone()?, version: self.version? })
    }

    /// A run that was refused, or that could not be followed.
    pub(crate) fn failed(name: String, slug: Option<Slug>, error: Error) -> Self {
        Self { name, slug, status: "failed".into(), error: Some(error), ..Self::default() }
    }

    /// A run as it stands.
    pub(crate) fn of(run: RunState) -> Self {
        let mut report = Self { status: run.status(), ..Self::default() };
        report.name = run.name;
        report.run_id = Some(run.id);
        report.slug = Some(run.slug);
        match run.outcome {
            Some(
                Outcome::Generated(answer) | Outcome::Replayed(answer) | Outcome::Imported(answer),
            ) => report.take(*answer),
            Some(Outcome::Failed(fault)) => report.error = Some(fault.into()),
            Some(Outcome::Refuted { answer, cause }) => {
                report.take(*answer);
                report.error = Some(cause.into());
            }
            Some(Outcome::AwaitingApproval(judgement)) => {
                let Judgement { request, reasons, approvals, required, .. } = *judgement;
                let (request, approvals) = (request.id, approvals.len());
                report.approval = Some(PendingApproval { request, reasons, approvals, required });
            }
            Some(Outcome::Redrawn(digest)) => report.digest = Some(digest),
            _ => {}
        }
        report
    }

    pub(super) fn at(self, parameters: BTreeMap<String, f64>) -> Self {
        Self { parameters, ..self }
    }

    fn take(&mut self, answer: Answer) {
        let summary = answer.dataset.summary;
        self.slug = Some(summary.slug);
        self.study = summary.batch;
        self.version = Some(summary.version);
        self.id = Some(summary.id);
        self.manifest = Some(answer.dataset.manifest);
        self.shot_data = Some(answer.dataset.shot_data);
        self.digest = Some(summary.digest);
        self.engine = Some(summary.engine);
        self.estimates = answer.estimates;
        self.counts = answer.counts;
        self.notes = answer.notes;
    }
}

fn cause<S: serde::Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(|error| error.to_diagnostic().message().to_owned()).serialize(serializer)
}
