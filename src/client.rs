//! The user's side of a run: submit it, and follow it to its end.

use std::time::Duration;

use futures::StreamExt;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::Id;
use shotbook_proto::planner::{Outcome, RunChanged, RunState, Submit, Task};

use crate::progress::Progress;

/// How often the state is read when no notice comes, which also moves the progress bar's clock.
const POLL: Duration = Duration::from_millis(400);

pub(crate) async fn perform(bus: &Endpoint, task: Task) -> Result<Outcome, Fault> {
    let state = bus.call(&Submit { id: Id::random(), task }).await?;
    follow(bus, state.id).await
}

async fn follow(bus: &Endpoint, run: Id) -> Result<Outcome, Fault> {
    let key = run.to_string();
    let mut changes = bus.listen::<RunChanged>(&key).await?;
    let mut progress = Progress::new();
    loop {
        let state = bus.table::<RunState>().get(&key).await?;
        let state =
            state.ok_or_else(|| FaultKind::NotFound.because(format!("there is no run {run}")))?;
        if let Some(outcome) = state.outcome {
            return Ok(outcome);
        }
        progress.show(&state);
        tokio::time::timeout(POLL, changes.next()).await.ok();
    }
}
