//! Submitting a run, and following it to its end.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use derive_new::new;
use futures::future::BoxFuture;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_audit::Signed;
use shotbook_bus::{Attempt, Fault, FaultKind, Job, Notice, Row};
use shotbook_gate::Judgement;
use shotbook_manifest::{Draft, Id};
use shotbook_names::{Digest, Slug};
use shotbook_plan::{Plan, Run};
use shotbook_shadows::{Estimate, ShotBlock};

use crate::calibrator::CalibrationPolicy;
use crate::registry::Listed;

crate::calls! { "planner":
    Submit => RunState, "submit";
    Cancel => RunState, "cancel";
    ShowRun => RunState, "show";
    ListRuns => Vec<RunState>, "list";
    Abandon => (), "abandon";
}

/// Asks for a run. Once this is answered, the run is not lost.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Submit {
    /// Chosen by the client, so that sending the request twice starts one run.
    pub id: Id,
    /// What to do.
    pub task: Task,
}

/// What a run is to do. It is kept under the run's ID until the run ends.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Task {
    /// Replay the dataset if it is stored, and otherwise generate it.
    Run {
        /// The plan, its names and its observables.
        run: Box<Run>,
        /// Draw the shots even if they are stored.
        #[serde(default)]
        force: bool,
        /// When a stored calibration will do.
        #[serde(default)]
        calibration: CalibrationPolicy,
        /// For a device: the signed `Request`. A replay needs none.
        #[serde(default)]
        request: Option<Signed>,
    },
    /// Draw a plan's shots only to learn their digest. Nothing is stored.
    Redraw {
        /// The dataset that is being verified.
        slug: Slug,
        /// Its plan.
        plan: Box<Plan>,
    },
    /// Store another tool's shots.
    Import(Box<Import>),
}

/// Another tool's shots, and what is known of them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Import {
    /// What the manifest is to say. Its `provenance.imported` must be set.
    pub draft: Draft,
    /// The shots, in blocks that are all as long as the first, but for a shorter last one.
    pub shots: Vec<ShotBlock>,
    /// Add a version even if the slug has other data.
    #[serde(default)]
    pub force: bool,
}

/// Ends a run early, unless it is past stopping. The reply's `stop` says which. Once there are
/// tokens, it needs one of the submitter's or an admin's.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Cancel {
    /// The run.
    pub id: Id,
    /// Why, for the run's outcome and its event.
    #[serde(default)]
    pub reason: Option<String>,
}

/// Asks where a run stands. One that the caller may not see is as good as absent.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct ShowRun {
    /// The run.
    pub id: Id,
}

/// Asks for the runs under way that the caller may see, the oldest first.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct ListRuns {}

/// Ends a run because one of its shards cannot be drawn.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Abandon {
    /// The run.
    pub id: Id,
    /// Why.
    pub cause: Fault,
}

/// Tells one planner to take charge of a run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Drive {
    /// The run.
    pub id: Id,
}

/// One run's right to draw shots for a slug. It is kept under the hash of the slug.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Claim {
    /// The run.
    pub holder: Id,
}

/// Says that a run's state has changed. Its topic is the run's ID.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RunChanged {}

/// Where a run stands. It is kept under the run's ID.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RunState {
    /// The run.
    pub id: Id,
    /// Its name in the experiment file.
    pub name: String,
    /// The dataset that it is about.
    pub slug: Slug,
    /// When a planner accepted it.
    pub submitted_at: DateTime<Utc>,
    /// The hash of the token that it came with.
    #[serde(default)]
    pub token: Option<Digest>,
    /// Whose token that is, once the registry has said so.
    #[serde(default)]
    pub owner: Option<shotbook_metadata::Identity>,
    /// What is being done.
    pub stage: Stage,
    /// The shots that the plan asks for.
    pub shots: u64,
    /// The shots that have been drawn.
    pub drawn: u64,
    /// Why the run does not move, while it does not.
    pub obstacle: Option<String>,
    /// Set when the run is to end early.
    pub stop: Option<Fault>,
    /// The hash of the token with which it was cancelled.
    #[serde(default)]
    pub cancelled_with: Option<Digest>,
    /// The delivery of the run's job that is in charge. Every earlier one gives way to it.
    pub driver: Option<Attempt>,
    /// How the shots are divided, once that is decided.
    pub sharding: Option<Sharding>,
    /// How it ended. This never changes once set.
    pub outcome: Option<Outcome>,
}

/// The steps of a run, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// No planner has started on it.
    Queued,
    /// A run for a device is being checked.
    Reviewing,
    /// Its jobs are with the device.
    Dispatching,
    /// Readout error is being measured.
    Calibrating,
    /// Shards are being drawn.
    Sampling,
    /// The shot file is being written.
    Storing,
    /// Observables are being estimated.
    Estimating,
    /// The manifest is being written. It is too late to stop the run.
    Registering,
    /// See the outcome.
    Ended,
}

/// How a run's shots are divided. Shard `k` starts at shot `k * size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Sharding {
    /// The shots in each shard but the last.
    pub size: u64,
    /// Every shard below this number has been put in the queue.
    pub dispatched: u64,
}

/// How a run ended.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The shots were drawn and stored.
    Generated(Box<Answer>),
    /// The shots were stored already.
    Replayed(Box<Answer>),
    /// The shots are stored, but they rule out a value that the run expects.
    Refuted {
        /// What the run would have given.
        answer: Box<Answer>,
        /// What was expected.
        cause: Fault,
    },
    /// Nothing went to the device. Submit the run again once this request is approved.
    AwaitingApproval(Box<Judgement>),
    /// Another tool's shots were stored.
    Imported(Box<Answer>),
    /// The digest that a redraw found.
    Redrawn(Digest),
    /// Nothing was stored.
    Failed(Fault),
}

/// What a successful run gives.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Answer {
    /// The dataset.
    pub dataset: Listed,
    /// One for each observable of the run, in order.
    pub estimates: Vec<Estimate>,
    /// For `scheme: counts`: how often each value of the classical registers occurs.
    #[serde(default)]
    #[new(default)]
    pub counts: Option<BTreeMap<String, u64>>,
    /// What the user should know besides.
    pub notes: Vec<String>,
}

impl Task {
    /// The plan whose shots are to be drawn.
    pub fn plan(&self) -> Option<&Plan> {
        match self {
            Self::Run { run, .. } => Some(&run.plan),
            Self::Redraw { plan, .. } => Some(plan),
            Self::Import(_) => None,
        }
    }

    /// The dataset that the task is about.
    pub fn slug(&self) -> &Slug {
        match self {
            Self::Run { run, .. } => &run.slug,
            Self::Redraw { slug, .. } => slug,
            Self::Import(import) => &import.draft.slug,
        }
    }
}

impl Outcome {
    /// The outcome in one word.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Generated(_) => "generated",
            Self::Replayed(_) => "replayed",
            Self::Imported(_) => "imported",
            Self::Redrawn(_) => "redrawn",
            Self::AwaitingApproval(_) => "awaiting_approval",
            Self::Failed(_) | Self::Refuted { .. } => "failed",
        }
    }
}

impl RunState {
    /// The outcome in one word, or the stage until there is one.
    pub fn status(&self) -> String {
        self.outcome.as_ref().map_or(self.stage.to_string(), |outcome| outcome.status().into())
    }

    /// The state of a run that was accepted just now.
    pub fn queued(id: Id, task: &Task) -> Self {
        Self {
            id,
            name: match task {
                Task::Run { run, .. } => run.labels.run_name.clone(),
                Task::Redraw { slug, .. } => format!("verify {slug}"),
                Task::Import(import) => import.draft.labels.run_name.clone(),
            },
            slug: task.slug().clone(),
            submitted_at: Utc::now(),
            token: shotbook_bus::token().map(|token| Digest::of(token.as_bytes())),
            owner: None,
            stage: Stage::Queued,
            shots: task.plan().map_or(0, Plan::stored_shots),
            drawn: 0,
            obstacle: None,
            stop: None,
            cancelled_with: None,
            driver: None,
            sharding: None,
            outcome: None,
        }
    }
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Job for Drive {
    const QUEUE: &'static str = "runs";
    shotbook_bus::codec!(Codec);
}

impl Notice for RunChanged {
    const SUBJECT: &'static str = "shotbook.notice.run";
    shotbook_bus::codec!(Codec);
}

impl Row for RunState {
    const TABLE: &'static str = "runs";
    const IS_PRIVATE: bool = true;
    shotbook_bus::codec!(Codec);
}

impl Row for Task {
    const TABLE: &'static str = "tasks";
    const IS_PRIVATE: bool = true;
    shotbook_bus::codec!(Codec);
}

impl Row for Claim {
    const TABLE: &'static str = "claims";
    shotbook_bus::codec!(Codec);
}

impl RunState {
    /// The fault of a run that does not exist, or that the caller may not know of.
    pub fn unknown(id: Id) -> Fault {
        FaultKind::NotFound.because(format!("there is no run {id}")).with_help(
            "`shotbook status` shows your runs under way; one that has ended is kept for a week",
        )
    }

    /// The runs that have not ended, the oldest first.
    pub fn under_way(bus: &shotbook_bus::Endpoint) -> BoxFuture<'_, Result<Vec<Self>, Fault>> {
        Box::pin(async move {
            let mut runs = Vec::new();
            for key in bus.table::<Task>().keys().await? {
                runs.extend(
                    bus.table::<Self>().get(&key).await?.filter(|run| run.outcome.is_none()),
                );
            }
            runs.sort_by_key(|run| run.submitted_at);
            Ok(runs)
        })
    }
}
