//! What requesters and approvers sign, and what that refers to.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_audit::Statement;
use shotbook_manifest::Id;
use shotbook_names::{Digest, Slug};
use shotbook_plan::{Check, CheckStatus, PlanError, Run, operation_names};

use crate::{Capacity, Workload};

/// Asks for device time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Request {
    /// New for each request.
    pub id: Id,
    /// The dataset that is to be made.
    pub slug: Slug,
    /// The experiment's name.
    pub experiment: String,
    /// The device.
    pub device: String,
    /// The digest of the plan.
    pub plan: Digest,
    /// The hash of its canonical circuit.
    pub circuit: Digest,
    /// The model that drafted it.
    pub model: Option<String>,
    /// The hash of that model's prompt.
    pub prompt: Option<Digest>,
    /// The hash of the whole run's canonical JSON.
    pub run: Digest,
    /// When it was signed.
    pub time: DateTime<Utc>,
}

/// Answers one request.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Decision {
    /// The request.
    pub request: Id,
    /// The digest of its plan.
    pub plan: Digest,
    /// The hash of the dossier that the signer was shown.
    pub dossier: Digest,
    /// The answer.
    pub verdict: Verdict,
    /// Why.
    pub comment: Option<String>,
    /// When it was signed.
    pub time: DateTime<Utc>,
}

/// What a person has decided.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// It may run.
    Approve,
    /// It may not, or it may not go on.
    Reject,
    /// Says what became of a job at which the dispatcher has stopped.
    Resolve {
        /// The index of the log's entry that says so.
        stall: usize,
        /// The provider's ID for the job. Without one, it is submitted again.
        job_id: Option<String>,
    },
}

/// What an approver is shown. It is kept as a record, under its hash.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Dossier {
    /// The run that was requested.
    pub run: Run,
    /// The checks that the approver service made of it.
    pub checks: Vec<Check>,
}

/// What the policy's triggers need to know of a dossier.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Scope {
    /// The shots, those of the calibration included.
    pub shots: u64,
    /// The circuits, over all jobs.
    pub circuits: u64,
    /// The kinds of operation in the circuit.
    pub operations: BTreeSet<String>,
    /// The worst result of any check.
    pub checks: CheckStatus,
}

impl Statement for Request {
    const NAMESPACE: &'static str = "shotbook-request";
}

impl Statement for Decision {
    const NAMESPACE: &'static str = "shotbook-decision";
}

impl Request {
    /// The request for a settled run, unless that is simulated.
    pub fn of(run: &Run, id: Id, time: DateTime<Utc>) -> Option<Self> {
        Some(Self {
            id,
            slug: run.slug.clone(),
            experiment: run.labels.experiment.clone(),
            device: run.plan.device()?.to_owned(),
            plan: run.plan.digest(),
            circuit: run.plan.circuit.sha256(),
            model: run.authorship.model.clone(),
            prompt: run.authorship.prompt.as_ref().map(|prompt| Digest::of(prompt.as_bytes())),
            run: run.digest(),
            time,
        })
    }

    /// Whether this is the very run that was signed for.
    pub fn is_for(&self, run: &Run) -> bool {
        Self::of(run, self.id, self.time).as_ref() == Some(self)
    }
}

// A run's JSON always passes through a `Value`, as a manifest's does: each further format would
// compile its large codec once more.
impl Dossier {
    /// The record that is kept of it.
    pub fn to_record(&self) -> String {
        serde_json::to_value(self).expect("every key is text").to_string()
    }

    /// Reads a record, which must have this hash, and must hold the run of `request`.
    pub fn read(record: &str, digest: Digest, request: &Request) -> Result<Self, String> {
        let json = record.parse::<serde_json::Value>();
        let dossier: Self =
            json.and_then(serde_json::from_value).map_err(|error| error.to_string())?;
        if Digest::of(record.as_bytes()) == digest && request.is_for(&dossier.run) {
            return Ok(dossier);
        }
        Err(format!(
            "the run that is kept for request {} is not the one that was signed",
            request.id
        ))
    }

    /// Its scope.
    pub fn scope(&self) -> Result<Scope, PlanError> {
        let plan = &self.run.plan;
        let jobs = Workload::of(plan.clone())?.jobs(Capacity::default());
        Ok(Scope {
            shots: plan.total_shots(),
            circuits: jobs.iter().map(|job| job.settings.len() as u64).sum::<u64>()
                + u64::from(plan.awaits_pilot()),
            operations: operation_names(&plan.with_all_entanglers()?),
            checks: self
                .checks
                .iter()
                .map(|check| check.status)
                .max()
                .unwrap_or(CheckStatus::Skipped),
        })
    }
}
