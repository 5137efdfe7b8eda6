//! The user's side of a run: submit it, and follow it to its end.

use std::collections::BTreeSet;
use std::time::Duration;

use futures::StreamExt;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_manifest::Id;
use shotbook_proto::cluster::{Role, Service};
use shotbook_proto::planner::{Cancel, RunChanged, RunState, Stage, Submit, Task};
use tokio::time::{Instant, timeout};

use crate::{Client, Progress};

/// How often the state is read when no notice comes, which also moves the progress bar's clock.
const POLL: Duration = Duration::from_millis(500);

pub(super) async fn submit(bus: &Endpoint, task: Task) -> Result<RunState, Fault> {
    bus.call(&Submit::new(Id::random(), task)).await
}

/// Submits a task, and gives its last state.
pub(crate) async fn carry_out(client: &Client, task: Task) -> Result<RunState, Fault> {
    let run = submit(&client.bus, task).await?;
    Follower::impatient().follow(client, run.id).await
}

pub(crate) async fn state_of(bus: &Endpoint, run: Id) -> Result<RunState, Fault> {
    bus.table().get(&run.to_string()).await?.ok_or_else(|| {
        FaultKind::NotFound.because(format!("there is no run {run}")).with_help(
            "`shotbook status` shows the runs under way; one that has ended is kept for a week",
        )
    })
}

/// Follows runs to their end. Whatever dies on the way is waited for, NATS included.
#[derive(Clone, Default)]
pub(crate) struct Follower {
    /// For one of many runs whose progress is shown as a whole.
    pub(crate) is_quiet: bool,
    impatient: bool,
    seen: BTreeSet<Role>,
    /// A role that a run has needed, and that was never seen, and since when.
    never_seen: Option<(Role, Instant)>,
}

impl Follower {
    /// One that cancels a run which needs a service that the cluster does not seem to have at all.
    pub(crate) fn impatient() -> Self {
        Self { impatient: true, ..Self::default() }
    }

    /// The run's last state.
    pub(crate) async fn follow(&mut self, client: &Client, run: Id) -> Result<RunState, Fault> {
        let bus = &client.bus;
        let mut changes = bus.listen::<RunChanged>(&run.to_string()).await?;
        let (mut progress, mut quiet) = (client.front_end.progress(), false);
        loop {
            match state_of(bus, run).await {
                Ok(state) if state.outcome.is_some() => return Ok(state),
                Ok(state) if quiet => {
                    self.show(&mut *progress, &state);
                    let absent = self.roll_call(bus, &state).await;
                    progress.waiting(absent.map(absence).or(state.obstacle));
                    self.give_up_if_hopeless(bus, run).await;
                }
                Ok(state) => self.show(&mut *progress, &state),
                Err(fault) if fault.is_transient() => progress.waiting(Some(fault.message)),
                Err(fault) => return Err(fault),
            }
            quiet = timeout(POLL, changes.next()).await.is_err();
        }
    }

    fn show(&self, progress: &mut dyn Progress, run: &RunState) {
        if !self.is_quiet {
            progress.count(&run.name, &run.stage.to_string(), run.drawn, run.shots);
        }
    }

    /// A role that the run needs now and that nobody has.
    async fn roll_call(&mut self, bus: &Endpoint, run: &RunState) -> Option<Role> {
        let services = bus.table::<Service>().all().await.ok()?;
        let live: BTreeSet<_> = services.iter().map(|service| service.role).collect();
        let for_stage = match run.stage {
            Stage::Reviewing => Some(Role::Approver),
            Stage::Dispatching => Some(Role::Dispatcher),
            Stage::Calibrating => Some(Role::Calibrator),
            Stage::Sampling => Some(Role::Simulator),
            Stage::Estimating => Some(Role::Estimator),
            _ => None,
        };
        self.seen.extend(&live);
        // A planner has accepted the run, and shots do not come without these two.
        self.seen.insert(Role::Planner);
        if run.drawn > 0 {
            self.seen.extend([Role::Simulator, Role::Dispatcher, Role::Registry]);
        }
        let absent = [Role::Planner, Role::Registry]
            .into_iter()
            .chain(for_stage)
            .find(|r| !live.contains(r));
        self.never_seen = match (absent.filter(|role| !self.seen.contains(role)), self.never_seen) {
            (Some(role), Some((same, since))) if role == same => Some((role, since)),
            (role, _) => role.map(|role| (role, Instant::now())),
        };
        absent
    }

    async fn give_up_if_hopeless(&self, bus: &Endpoint, id: Id) {
        if let Some((role, since)) = self.never_seen
            && self.impatient
            && since.elapsed() >= bus.patience()
        {
            // If the planner is away, the next roll call tries again.
            bus.call(&Cancel::new(id, Some(absence(role)))).await.ok();
        }
    }
}

fn absence(role: Role) -> String {
    format!("no {role} is running; start one with `shotbook serve {role}`")
}
