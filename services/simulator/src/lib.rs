//! Turns a shard into shots.
//!
//! A shot depends only on the plan and its own index, so a shard that is drawn twice gives the same
//! bytes, and the registry keeps one copy. A shard leaves the queue only once the registry has it.

mod states;

use std::sync::Arc;
use std::time::Duration;

use shotbook_bus::{Attempt, Endpoint, Fault, FaultKind, Verdict};
use shotbook_plan::Limits;
use shotbook_proto::planner::{Abandon, Task};
use shotbook_proto::registry::StageShots;
use shotbook_proto::simulator::{QuickShard, Shard, ShardStaged};

use states::States;

/// How often a shard is tried before its run is given up.
const ATTEMPTS: u32 = 6;

const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// Starts `workers` workers, which share prepared states and the memory limit.
pub fn start(endpoint: &Endpoint, workers: usize, limits: Limits) {
    let simulator = Arc::new(Simulator { bus: endpoint.clone(), states: States::new(limits) });
    let sweeper = simulator.clone();
    endpoint.spawn_until_stopping(async move { sweeper.states.forget_idle().await });
    let quick = simulator.clone();
    endpoint.work(workers, move |QuickShard(shard), attempt| quick.clone().take(shard, attempt));
    endpoint.work(workers, move |shard, attempt| simulator.clone().take(shard, attempt));
}

struct Simulator {
    bus: Endpoint,
    states: States,
}

impl Simulator {
    async fn take(self: Arc<Self>, shard: Shard, attempt: Attempt) -> Verdict {
        let attempt = attempt.number;
        let result = if attempt <= ATTEMPTS {
            self.draw(&shard).await
        } else {
            // Workers that die report nothing, and only the count shows it.
            let cause = "its workers died or lost contact";
            Err(FaultKind::Failed.because(cause).with_help("see whether they run out of memory"))
        };
        let Err(mut fault) = result else { return Verdict::Done };
        tracing::info!(run = %shard.run_id, first = shard.first, attempt, %fault, "a shard failed");
        let again = Verdict::Retry(RETRY_PAUSE * attempt.min(ATTEMPTS));
        // A fault of the circuit itself, such as a loop that never ends, is the same on every worker.
        if fault.kind != FaultKind::BadInput {
            if attempt < ATTEMPTS || fault.is_transient() {
                return again;
            }
            fault.message =
                format!("the shard at shot {} failed {ATTEMPTS} times: {fault}", shard.first);
        }
        fault.kind = FaultKind::Failed;
        match self.bus.call(&Abandon { id: shard.run_id, cause: fault }).await {
            Err(fault) if fault.is_transient() => again,
            _ => Verdict::Done,
        }
    }

    async fn draw(&self, shard: &Shard) -> Result<(), Fault> {
        // A run's task goes when the run ends, and its remaining shards are of no use then.
        let (tasks, run) = (self.bus.table::<Task>(), shard.run_id.to_string());
        let state = match self.states.find(shard.plan) {
            Some(state) if tasks.contains(&run).await? => state,
            Some(_) => return Ok(()),
            None => match tasks.get(&run).await?.as_ref().and_then(Task::plan) {
                Some(plan) => self.states.add(plan.clone()).await?,
                None => return Ok(()),
            },
        };
        let block = self.states.draw(state, shard).await?;
        shotbook_bus::count("shotbook.shots", shard.shots, &[]);
        let call = StageShots { run_id: shard.run_id, first: shard.first, block };
        loop {
            match self.bus.call(&call).await {
                Ok(true) => break,
                Ok(false) => return Ok(()),
                // The registry's absence is not the shard's fault, and the shots are worth keeping.
                Err(fault) if fault.is_transient() && !self.bus.is_stopping() => {
                    if !tasks.contains(&run).await.unwrap_or(true) {
                        return Ok(());
                    }
                }
                // Nor is a registry that cannot write, and no other worker would fare better.
                Err(cause) if !cause.is_transient() => {
                    return self.bus.call(&Abandon { id: shard.run_id, cause }).await;
                }
                Err(fault) => return Err(fault),
            }
        }
        self.bus.notify(&run, &ShardStaged { first: shard.first }).await;
        Ok(())
    }
}
