//! One attempt at a run: take charge, go through the pipeline, record the end, and clear up.

use std::time::Duration;

use shotbook_bus::{Endpoint, Fault, FaultKind, Verdict};
use shotbook_dataset::Id;
use shotbook_proto::planner::{Outcome, RunState, Stage, Task};
use shotbook_proto::registry::Discard;

use crate::state::Charge;
use crate::{Options, claim, pipeline};

const RETRY_PAUSE: Duration = Duration::from_millis(250);

pub(crate) async fn drive(bus: Endpoint, options: Options, run: Id) -> Verdict {
    match attempt(bus, &options, run).await {
        Err(fault) if fault.is_transient() => {
            tracing::info!(%run, %fault, "the run will be taken up again");
            Verdict::Retry(RETRY_PAUSE)
        }
        Err(fault) => {
            tracing::warn!(%run, %fault, "the run is dropped");
            Verdict::Done
        }
        Ok(()) => Verdict::Done,
    }
}

async fn attempt(bus: Endpoint, options: &Options, run: Id) -> Result<(), Fault> {
    let (charge, mut state) = Charge::take(bus, run).await?;
    if state.outcome.is_none() {
        let result = tokio::select! {
            biased;
            fault = charge.interrupted() => Err(fault),
            () = charge.bus.stopping() => {
                return Err(FaultKind::Unavailable.because("the planner is shutting down"));
            }
            result = pipeline::run(&charge, options) => result,
        };
        let outcome = match result {
            Err(fault) if fault.is_transient() => {
                charge.record(|state| state.obstacle = Some(fault.message.clone())).await?;
                return Err(fault);
            }
            result => result.unwrap_or_else(Outcome::Failed),
        };
        let end = |state: &mut RunState| {
            state.stage = Stage::Ended;
            state.obstacle = None;
            state.outcome = Some(outcome.clone());
        };
        state = charge.record(end).await?;
        tracing::info!(%run, slug = %state.slug, "the run has ended");
    }
    clear_up(&charge.bus, &state).await
}

/// The job stays in its queue until this is through, so a kill leaves nothing behind.
async fn clear_up(bus: &Endpoint, state: &RunState) -> Result<(), Fault> {
    bus.table::<Task>().remove(&state.id.to_string()).await?;
    claim::release(bus, state.id, &state.slug).await?;
    match bus.call(&Discard { run_id: state.id }).await {
        Err(fault) if !fault.is_transient() => {
            tracing::debug!(%fault, "staged shots were left behind");
            Ok(())
        }
        discarded => discarded,
    }
}
