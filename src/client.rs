//! The user's side of a run: submit it, and follow it to its end.

use std::collections::BTreeSet;
use std::time::Duration;

use futures::StreamExt;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::Id;
use shotbook_proto::cluster::{Role, Service};
use shotbook_proto::planner::{Cancel, Outcome, RunChanged, RunState, Stage, Submit, Task};
use tokio::time::timeout;

use crate::progress::Progress;

/// How often the state is read when no notice comes, which also moves the progress bar's clock.
const POLL: Duration = Duration::from_millis(500);

/// What to do about a run that needs a service which has not been there since it was submitted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Patience {
    /// Cancel it after a while: the cluster was not set up for it.
    Limited,
    /// Wait for the service.
    Endless,
}

pub(crate) async fn submit(bus: &Endpoint, task: Task) -> Result<RunState, Fault> {
    bus.call(&Submit { id: Id::random(), task }).await
}

pub(crate) async fn state_of(bus: &Endpoint, run: Id) -> Result<RunState, Fault> {
    bus.table().get(&run.to_string()).await?.ok_or_else(|| {
        FaultKind::NotFound.because(format!("there is no run {run}")).with_help(
            "`shotbook status` shows the runs under way; one that has ended is kept for a week",
        )
    })
}

/// The runs that have not ended, oldest first.
pub(crate) async fn under_way(bus: &Endpoint) -> Result<Vec<RunState>, Fault> {
    let mut runs = Vec::new();
    for key in bus.table::<Task>().keys().await? {
        runs.extend(bus.table::<RunState>().get(&key).await?.filter(|run| run.outcome.is_none()));
    }
    runs.sort_by_key(|run| run.submitted_at);
    Ok(runs)
}

/// The run's last state. Whatever dies on the way is waited for, NATS included.
pub(crate) async fn follow(bus: &Endpoint, run: Id, patience: Patience) -> Result<RunState, Fault> {
    let mut changes = bus.listen::<RunChanged>(&run.to_string()).await?;
    let (mut progress, mut roll_call) = (Progress::new(), RollCall::default());
    let mut quiet = false;
    loop {
        match state_of(bus, run).await {
            Ok(state) if state.outcome.is_some() => return Ok(roll_call.explain(state)),
            Ok(state) if quiet => {
                progress.show(&state);
                let absent = roll_call.take(bus, &state).await;
                progress.waiting(absent.map(|role| absence(role).message).or(state.obstacle));
                if patience == Patience::Limited {
                    roll_call.give_up_if_hopeless(bus, run).await;
                }
            }
            Ok(state) => progress.show(&state),
            Err(fault) if fault.is_transient() => progress.waiting(Some(fault.message)),
            Err(fault) => return Err(fault),
        }
        quiet = timeout(POLL, changes.next()).await.is_err();
    }
}

/// Keeps track of the services that a run needs.
#[derive(Default)]
struct RollCall {
    seen: BTreeSet<Role>,
    /// A role that the run has needed, and that was never seen, and since when.
    never_seen: Option<(Role, tokio::time::Instant)>,
    gave_up_on: Option<Role>,
}

impl RollCall {
    /// A role that the run needs now and that nobody has.
    async fn take(&mut self, bus: &Endpoint, run: &RunState) -> Option<Role> {
        let services = bus.table::<Service>().all().await.ok()?;
        let live: BTreeSet<_> = services.iter().map(|service| service.role).collect();
        let for_stage = match run.stage {
            Stage::Calibrating => Some(Role::Calibrator),
            Stage::Sampling => Some(Role::Simulator),
            Stage::Estimating => Some(Role::Estimator),
            _ => None,
        };
        self.seen.extend(&live);
        // A planner has accepted the run, and shots do not come without these two.
        self.seen.insert(Role::Planner);
        if run.drawn > 0 {
            self.seen.extend([Role::Simulator, Role::Registry]);
        }
        let absent = [Role::Planner, Role::Registry]
            .into_iter()
            .chain(for_stage)
            .find(|r| !live.contains(r));
        self.never_seen = match (absent.filter(|role| !self.seen.contains(role)), self.never_seen) {
            (Some(role), Some((same, since))) if role == same => Some((role, since)),
            (role, _) => role.map(|role| (role, tokio::time::Instant::now())),
        };
        absent
    }

    async fn give_up_if_hopeless(&mut self, bus: &Endpoint, run: Id) {
        if let Some((role, since)) = self.never_seen
            && since.elapsed() >= bus.patience()
            && bus.call(&Cancel { id: run }).await.is_ok()
        {
            self.gave_up_on = Some(role);
        }
    }

    /// Puts our own reason in the place of a bare "cancelled".
    fn explain(&self, mut run: RunState) -> RunState {
        if let (Some(role), Some(Outcome::Failed(fault))) = (self.gave_up_on, &mut run.outcome) {
            *fault = absence(role);
        }
        run
    }
}

fn absence(role: Role) -> Fault {
    FaultKind::Unavailable.because(format!("no {role} is running")).with_help(format!(
        "start one with `shotbook serve {role}`, or pass --detach to leave the run in the queue"
    ))
}
