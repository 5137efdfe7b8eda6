//! Turns a request into shards, and follows the run to its end.
//!
//! Each run is one job in a queue, and whichever planner holds that job drives the run. A planner
//! keeps nothing that matters in memory: every step can be repeated, and how far the run has come
//! is in the run's state and in the registry. So there is one way to recover from everything, be
//! it a dead planner or a registry that is away: give the job back, and start it from the top.

mod claim;
mod driver;
mod intake;
mod pipeline;
mod sampling;
mod state;

use std::num::NonZeroU64;

use shotbook_bus::{Endpoint, Fault};
use shotbook_experiment::Limits;
use shotbook_proto::planner::{Abandon, Drive};

/// How many runs one planner drives at once. They mostly wait, so this can be many.
const RUNS: usize = 256;

/// How many submissions are read at once.
const INTAKE_SLOTS: usize = 8;

/// What a planner is told.
#[derive(Clone, Debug)]
pub struct Options {
    /// Plans past these are refused.
    pub limits: Limits,
    /// The shots in a shard. Without it, a size is chosen for each run.
    pub shard_size: Option<NonZeroU64>,
    /// How many shards can be drawn at once.
    pub workers: usize,
}

/// Starts a planner.
pub async fn start(endpoint: &Endpoint, options: Options) -> Result<(), Fault> {
    let (bus, limits) = (endpoint.clone(), options.limits.clone());
    let submit = move |call| intake::submit(bus.clone(), limits.clone(), call);
    endpoint.serve(INTAKE_SLOTS, submit).await?;

    let bus = endpoint.clone();
    let abandon = move |Abandon { id, cause }| {
        let bus = bus.clone();
        async move { intake::stop(&bus, id, cause).await.map(drop) }
    };
    endpoint.serve(INTAKE_SLOTS, abandon).await?;

    let bus = endpoint.clone();
    endpoint.work(RUNS, move |Drive { id }, _| driver::drive(bus.clone(), options.clone(), id));
    Ok(())
}
