//! Turns a request into shards, and follows the run to its end.
//!
//! Each run is one job in a queue, and whichever planner holds that job drives the run. A planner
//! keeps nothing that matters in memory: every step can be repeated, and how far the run has come
//! is in the run's state and in the registry. So there is one way to recover from everything, be
//! it a dead planner or a registry that is away: give the job back, and start it from the top.

mod checks;
mod claim;
mod conflict;
mod device;
mod driver;
mod import;
mod intake;
mod pipeline;
mod quota;
mod sampling;
mod state;
mod visitor;
mod workforce;

use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault};
use shotbook_proto::cluster::LAYOUT;
use shotbook_proto::planner::{Abandon, Drive, ListRuns};

use workforce::Workforce;

/// How many runs one planner drives at once. They mostly wait, so this can be many.
const RUNS: usize = 256;

/// How many requests of one kind are read at once.
const INTAKE_SLOTS: usize = 8;

const MEASURE_EVERY: Duration = Duration::from_secs(5);

/// Starts a planner. Without a `shard_size`, it chooses one for each run.
pub fn start(
    endpoint: &Endpoint,
    shard_size: Option<NonZeroU64>,
) -> BoxFuture<'_, Result<(), Fault>> {
    // An `async fn` would be compiled in the crate that polls it, and the whole service with it.
    Box::pin(async move {
        let bus = endpoint.clone();
        let planner = Arc::new(Planner { bus, shard_size, workforce: Workforce::default() });

        let this = planner.clone();
        endpoint.serve(INTAKE_SLOTS, move |call| intake::submit(this.clone(), call)).await?;

        let this = planner.clone();
        endpoint.serve(INTAKE_SLOTS, move |call| intake::cancel(this.clone(), call)).await?;

        let this = planner.clone();
        endpoint.serve(INTAKE_SLOTS, move |call| intake::show(this.clone(), call)).await?;

        let this = planner.clone();
        endpoint.serve(INTAKE_SLOTS, move |ListRuns { .. }| intake::list(this.clone())).await?;

        let this = planner.clone();
        let abandon = move |Abandon { id, cause }| {
            let stopped = intake::stop(this.clone(), id, cause, None);
            async { stopped.await.map(drop) }
        };
        endpoint.serve(INTAKE_SLOTS, abandon).await?;

        endpoint
            .work(RUNS, move |Drive { id }, attempt| driver::drive(planner.clone(), id, attempt));
        endpoint.spawn_until_stopping(measure_queues(endpoint.clone()));
        Ok(())
    })
}

struct Planner {
    bus: Endpoint,
    shard_size: Option<NonZeroU64>,
    workforce: Workforce,
}

async fn measure_queues(bus: Endpoint) {
    loop {
        for &queue in LAYOUT.queues {
            if let Ok(depth) = bus.depth(queue).await {
                for (state, jobs) in
                    [("waiting", depth.waiting), ("in_progress", depth.in_progress)]
                {
                    let labels = [("queue", queue), ("state", state)];
                    shotbook_bus::gauge("shotbook.queue.depth", jobs, &labels);
                }
            }
        }
        tokio::time::sleep(MEASURE_EVERY).await;
    }
}
