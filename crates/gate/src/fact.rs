//! The entries of the audit log.

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_audit::Signed;
use shotbook_manifest::{Endorsement, Id};
use shotbook_names::{Digest, Slug};
use shotbook_plan::ReleaseRef;

use crate::Scope;

/// One entry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    /// Its place, from 0.
    pub index: usize,
    /// When the registry wrote it.
    pub time: DateTime<Utc>,
    /// What happened.
    #[serde(flatten)]
    pub fact: Fact,
}

/// Something that has happened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fact {
    /// A version of a dataset is being stored.
    Registered {
        /// The dataset.
        slug: Slug,
        /// The version.
        version: u32,
        /// Its ID.
        id: Id,
        /// The digest of its shots.
        digest: Digest,
        /// The checksum of its manifest.
        checksum: Digest,
        /// The request behind it, if a device drew the shots.
        request: Option<Id>,
    },
    /// A version's metadata or its state have changed.
    Revised {
        /// The dataset.
        slug: Slug,
        /// The version.
        version: u32,
        /// Who did it, if they had a token.
        by: Option<String>,
        /// The fields that were set.
        fields: Vec<String>,
        /// Its state from now on.
        state: String,
        /// The checksum of its file of revisions from now on.
        checksum: Digest,
    },
    /// A version has come from elsewhere, or gone there.
    Transferred {
        /// The dataset.
        slug: Slug,
        /// The version.
        version: u32,
        /// Who did it, if they had a token.
        by: Option<String>,
        /// Whether it has come.
        is_inbound: bool,
        /// The other end.
        peer: String,
    },
    /// Versions were removed, which frees their names. If that is undone, they are registered anew.
    Removed {
        /// The dataset or the study.
        slug: Slug,
        /// Each version as `slug@version`, a study's points among them.
        versions: Vec<String>,
        /// Who did it, if they had a token.
        by: Option<String>,
    },
    /// A token was issued or revoked, or files were deleted.
    Administered {
        /// Who did it, if they had a token.
        by: Option<String>,
        /// What they did.
        action: String,
    },
    /// A circuit or a parameter set has a new version.
    Released {
        /// The version.
        id: ReleaseRef,
    },
    /// Someone has asked for device time.
    Requested {
        /// The request.
        request: Id,
        /// The run that first brought it.
        run_id: Id,
        /// Their name in the policy.
        by: String,
        /// What they signed.
        signed: Signed,
        /// The record of the run and its checks.
        dossier: Digest,
        /// What the triggers looked at.
        scope: Scope,
        /// Why it needed approval. Empty if it did not.
        reasons: Vec<String>,
    },
    /// Someone has decided on a request.
    Decided {
        /// The request.
        request: Id,
        /// Their name in the policy.
        by: String,
        /// What they signed.
        signed: Signed,
    },
    /// The dispatcher has taken a request on. That uses up its approvals.
    Dispatched {
        /// The request.
        request: Id,
        /// The approvals that it went by.
        approvals: Vec<Endorsement>,
        /// The record of the adapter's preparation.
        preparation: Digest,
    },
    /// One of a request's jobs has moved on.
    Job {
        /// The request.
        request: Id,
        /// The job's place among the request's, from 0.
        job: usize,
        /// How many submissions of it were withdrawn before this one.
        attempt: usize,
        /// How it has moved.
        step: JobFact,
    },
    /// A token holder's run on a cluster has ended.
    Ran {
        /// The run.
        run_id: Id,
        /// Its dataset.
        slug: Slug,
        /// Who submitted it.
        by: String,
        /// Its outcome in one word.
        status: String,
    },
    /// A run on a cluster was cancelled.
    Cancelled {
        /// The run.
        run_id: Id,
        /// Its dataset.
        slug: Slug,
        /// Who did it, if they had a token.
        by: Option<String>,
    },
    /// An operator has accepted a log that went back. That voids every earlier request.
    Reconciled {
        /// Who did it, if they had a token.
        by: Option<String>,
        /// Why the log went back, in their words.
        reason: String,
        /// The hash of the end that the log was known to have had, if that was known.
        lost: Option<Digest>,
    },
    /// Something that a later release has written.
    #[serde(other)]
    Unknown,
}

/// What has happened to one submission of a job.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobFact {
    /// It is about to be submitted, and from here on may have been.
    Submitting {
        /// The name by which the adapter can find it again.
        tag: String,
    },
    /// The provider has it.
    Submitted {
        /// The provider's name for it.
        job_id: String,
    },
    /// Its shots are in.
    Answered {
        /// The record of the adapter's reply.
        reply: Digest,
    },
    /// The dispatcher cannot go on without a person.
    Stalled {
        /// Why.
        reason: String,
        /// The record of the adapter's reply, if the job was submitted and has failed.
        reply: Option<Digest>,
    },
    /// It will give no shots, and the job may be submitted again.
    Withdrawn {
        /// Who says so.
        reason: String,
    },
}

impl Fact {
    /// The request that it is about.
    pub fn request(&self) -> Option<Id> {
        match self {
            Self::Registered { request, .. } => *request,
            Self::Requested { request, .. }
            | Self::Decided { request, .. }
            | Self::Dispatched { request, .. }
            | Self::Job { request, .. } => Some(*request),
            _ => None,
        }
    }

    /// The dataset that it names.
    pub fn slug(&self) -> Option<&Slug> {
        match self {
            Self::Registered { slug, .. }
            | Self::Revised { slug, .. }
            | Self::Removed { slug, .. }
            | Self::Ran { slug, .. }
            | Self::Cancelled { slug, .. }
            | Self::Transferred { slug, .. } => Some(slug),
            _ => None,
        }
    }

    /// The person behind it.
    pub fn by(&self) -> Option<&str> {
        match self {
            Self::Requested { by, .. } | Self::Decided { by, .. } | Self::Ran { by, .. } => {
                Some(by)
            }
            Self::Revised { by, .. }
            | Self::Transferred { by, .. }
            | Self::Removed { by, .. }
            | Self::Administered { by, .. }
            | Self::Cancelled { by, .. }
            | Self::Reconciled { by, .. } => by.as_deref(),
            _ => None,
        }
    }

    /// The log takes one entry for each key. So a repeat changes nothing, and of two dispatchers
    /// that reach for one job, one gets it. Facts that the registry itself tells have none.
    pub fn key(&self) -> Option<String> {
        Some(match self {
            Self::Requested { request, .. } => format!("requested {request}"),
            Self::Decided { request, signed, .. } => {
                format!("decided {request} {}", Digest::of_json(signed))
            }
            Self::Ran { run_id, .. } => format!("ran {run_id}"),
            Self::Cancelled { run_id, .. } => format!("cancelled {run_id}"),
            Self::Dispatched { request, .. } => format!("dispatched {request}"),
            Self::Job { request, job, attempt, step } => {
                let step = match step {
                    JobFact::Submitting { .. } => "submitting",
                    JobFact::Submitted { .. } => "submitted",
                    JobFact::Stalled { reply: None, .. } => "lost",
                    JobFact::Stalled { .. } => "failed",
                    JobFact::Answered { .. } | JobFact::Withdrawn { .. } => "ended",
                };
                format!("{step} {request} {job} {attempt}")
            }
            _ => return None,
        })
    }
}
