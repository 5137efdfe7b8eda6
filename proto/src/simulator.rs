//! Shards: the unit of sampling.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Job, Notice};
use shotbook_manifest::Id;
use shotbook_names::Digest;

/// The most that a shard may hold, in shots times qubits and classical bits. It bounds every service's memory.
pub const MAX_SHARD_BITS: u64 = 1 << 23;

/// Asks for a range of a run's shots. The plan is in the run's [`Task`](crate::planner::Task).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Shard {
    /// The run.
    pub run_id: Id,
    /// The digest of its plan, by which a worker recognises a state that it has prepared.
    pub plan: Digest,
    /// The index of the first shot.
    pub first: u64,
    /// The number of shots.
    pub shots: u64,
    /// For a run that is extended to a precision, its shots after each stage so far.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[new(default)]
    pub stage_ends: Vec<u64>,
}

/// A shard of a small run. These have a queue of their own, so they never wait behind a large one.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct QuickShard(pub Shard);

/// Says that the registry holds a shard. Its topic is the run's ID.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ShardStaged {
    /// The index of the shard's first shot.
    pub first: u64,
}

impl Job for Shard {
    const QUEUE: &'static str = "shards";
    shotbook_bus::codec!(Codec);
}

impl Job for QuickShard {
    const QUEUE: &'static str = "quick";
    shotbook_bus::codec!(Codec);
}

impl Notice for ShardStaged {
    const SUBJECT: &'static str = "shotbook.notice.shard";
    shotbook_bus::codec!(Codec);
}
