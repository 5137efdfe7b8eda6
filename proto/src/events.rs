//! Durable events, for CI and other programs that react to what happens.

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Endpoint, Entry, Fault, Row};
use shotbook_gate::{Judgement, Request};
use shotbook_manifest::Id;
use shotbook_names::Slug;

use crate::planner::{Outcome, RunState};
use crate::registry::Listed;

/// A run has ended well.
const RUN_FINISHED: &str = "run.finished";
/// A run has failed, or was cancelled.
const RUN_FAILED: &str = "run.failed";
/// A new version of a dataset is stored.
const DATASET_REGISTERED: &str = "dataset.registered";

/// A run has ended without shots, because its request lacks approvals.
const RUN_GATED: &str = "run.gated";
/// A new request needs approval.
pub const APPROVAL_REQUESTED: &str = "approval.requested";
/// Someone has decided on a request.
pub const APPROVAL_DECIDED: &str = "approval.decided";

/// Every kind of event.
pub const KINDS: &[&str] = &[
    RUN_FINISHED,
    RUN_FAILED,
    RUN_GATED,
    DATASET_REGISTERED,
    APPROVAL_REQUESTED,
    APPROVAL_DECIDED,
];

/// Something that has happened. Its subject is `shotbook.events.<event>`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Event {
    /// The kind of event, such as `run.finished`. Later releases add kinds.
    pub event: String,
    /// Equal if the event is told twice.
    pub id: String,
    /// When it was told.
    pub time: DateTime<Utc>,
    /// The run that it comes from.
    pub run_id: Id,
    /// The dataset that it is about.
    pub slug: Slug,
    /// For a run's end: `generated`, `replayed`, `imported`, `redrawn` (by `verify --regenerate`),
    /// `awaiting_approval` or `failed`. For a request: where it stands now.
    pub status: Option<String>,
    /// The version that was stored or replayed.
    pub dataset: Option<Listed>,
    /// The request for device time that it is about.
    #[serde(default)]
    pub request: Option<Id>,
    /// Why a run failed.
    pub error: Option<Fault>,
}

/// How far a watcher has come. It is kept under the hash of the watcher's name.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Cursor {
    /// The number of the last event that it has dealt with.
    pub last: u64,
}

impl Event {
    /// The end of a run.
    pub fn ended(run: &RunState, outcome: &Outcome) -> Self {
        let (event, dataset, error) = match outcome {
            Outcome::Generated(answer) | Outcome::Replayed(answer) | Outcome::Imported(answer) => {
                (RUN_FINISHED, Some(answer.dataset.clone()), None)
            }
            Outcome::Refuted { answer, cause } => {
                (RUN_FAILED, Some(answer.dataset.clone()), Some(cause.clone()))
            }
            Outcome::AwaitingApproval(_) => (RUN_GATED, None, None),
            Outcome::Redrawn(_) => (RUN_FINISHED, None, None),
            Outcome::Failed(fault) => (RUN_FAILED, None, Some(fault.clone())),
        };
        let status = Some(outcome.status().into());
        let request = match outcome {
            Outcome::AwaitingApproval(judgement) => Some(judgement.request.id),
            _ => None,
        };
        Self { status, dataset, request, error, ..Self::new(event, run.id, run.slug.clone()) }
    }

    /// A version that `run` has stored.
    pub fn registered(run: Id, dataset: Listed) -> Self {
        let slug = dataset.summary.slug.clone();
        Self { dataset: Some(dataset), ..Self::new(DATASET_REGISTERED, run, slug) }
    }

    /// An event of the approver's, for the entry of the audit log with this `index`.
    pub fn approval(event: &str, run: Id, index: usize, judgement: &Judgement) -> Self {
        let Request { id, slug, .. } = &judgement.request;
        Self {
            id: format!("{event}:{id}:{index}"),
            request: Some(*id),
            status: Some(judgement.status.to_string()),
            ..Self::new(event, run, slug.clone())
        }
    }

    /// Adds the event to the log, unless it is there.
    pub async fn tell(&self, bus: &Endpoint) -> Result<(), Fault> {
        bus.append(&self.event, &self.id, self).await
    }

    fn new(event: &str, run_id: Id, slug: Slug) -> Self {
        let (id, time) = (format!("{event}:{run_id}"), Utc::now());
        Self {
            event: event.into(),
            id,
            time,
            run_id,
            slug,
            status: None,
            dataset: None,
            request: None,
            error: None,
        }
    }
}

impl Entry for Event {
    const LOG: &'static str = "events";
    shotbook_bus::codec!(Codec);
}

impl Row for Cursor {
    const TABLE: &'static str = "cursors";
    shotbook_bus::codec!(Codec);
}
