//! Getting a run's shots from a device: through the approver, and then from the dispatcher.

use std::time::Duration;

use shotbook_audit::Signed;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Judgement, Standing};
use shotbook_plan::Run;
use shotbook_proto::approver::Review;
use shotbook_proto::dispatcher::{Delivery, Dispatch, Progress};
use shotbook_proto::planner::{RunState, Stage};

use crate::state::Charge;

/// The pause before the dispatcher is asked again doubles from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(15)];

pub(crate) enum Obtained {
    Shots(Box<Delivery>),
    Gated(Box<Judgement>),
}

pub(crate) async fn obtain(
    charge: &Charge,
    run: &Run,
    request: Option<Signed>,
) -> Result<Obtained, Fault> {
    let request = request.ok_or_else(|| {
        FaultKind::BadInput
            .because("a run on a device needs a signed request")
            .with_help("run it again")
    })?;
    charge.enter(Stage::Reviewing).await?;
    let judgement =
        charge.bus.call(&Review { run_id: charge.run, run: run.clone(), request }).await?;
    if judgement.status == Standing::Pending {
        return Ok(Obtained::Gated(Box::new(judgement)));
    }
    charge.enter(Stage::Dispatching).await?;
    let (call, mut pause) =
        (Dispatch { request: judgement.request.id, plan: run.plan.digest() }, PAUSES[0]);
    loop {
        match charge.bus.call(&call).await? {
            Progress::Done(delivery) => return Ok(Obtained::Shots(delivery)),
            Progress::Waiting { drawn } => {
                charge.advance(|state: &mut RunState| state.drawn = drawn).await?
            }
        };
        tokio::time::sleep(pause).await;
        pause = PAUSES[1].min(2 * pause);
    }
}
