//! `shotbook status`

use serde::Serialize;
use shotbook_bus::{Endpoint, Fault, SetAside};
use shotbook_dataset::Id;
use shotbook_experiment::Slug;
use shotbook_proto::cluster::{LAYOUT, Role, Service};
use shotbook_proto::planner::{Outcome, RunState};

use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::{client, tables};

/// How many of the messages that were set aside are shown.
const SET_ASIDE_SHOWN: u64 = 5;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A run's ID [default: the whole cluster]
    run: Option<Id>,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    if let Some(run) = options.run {
        let runs = [RunLine::from(client::state_of(bus, run).await?)];
        options.format.print(&runs[0], || RunLine::table(&runs))?;
        return Ok(Status::Done);
    }
    let cluster = Overview::gather(bus).await?;
    options.format.print(&cluster, || cluster.text())?;
    for role in Role::absent(&cluster.services) {
        output::note(&format!("no {role} is running"));
    }
    Ok(Status::Done)
}

#[derive(Serialize)]
struct Overview {
    services: Vec<Service>,
    queues: Vec<QueueLine>,
    runs: Vec<RunLine>,
    set_aside: Vec<SetAsideLine>,
}

#[derive(Serialize)]
struct QueueLine {
    name: &'static str,
    waiting: u64,
    in_progress: u64,
}

#[derive(Serialize)]
struct SetAsideLine {
    number: u64,
    subject: String,
    reason: String,
}

/// A run in brief.
#[derive(Serialize)]
pub(super) struct RunLine {
    run_id: Id,
    name: String,
    slug: Slug,
    status: String,
    drawn: u64,
    shots: u64,
    /// Why it waits, or why it failed.
    detail: Option<String>,
}

impl Overview {
    async fn gather(bus: &Endpoint) -> Result<Self, Fault> {
        let mut queues = Vec::new();
        for &name in LAYOUT.queues {
            let depth = bus.depth(name).await?;
            queues.push(QueueLine { name, waiting: depth.waiting, in_progress: depth.in_progress });
        }
        let (mut set_aside, last) = (Vec::new(), bus.last::<SetAside>().await?);
        let mut from = (last + 1).saturating_sub(SET_ASIDE_SHOWN);
        while let Some((number, entry)) =
            bus.read::<SetAside>(from).await?.filter(|(n, _)| *n <= last)
        {
            set_aside.extend(entry.map(|e| SetAsideLine {
                number,
                subject: e.subject,
                reason: e.reason,
            }));
            from = number + 1;
        }
        let runs = RunState::under_way(bus).await?.into_iter().map(RunLine::from).collect();
        Ok(Self { services: bus.table().all().await?, queues, runs, set_aside })
    }

    fn text(&self) -> String {
        let service = |service: &Service| {
            let takes = service.capacity.map(|capacity| {
                format!(
                    "{} at once, up to {}",
                    capacity.workers,
                    bytesize::ByteSize::b(capacity.memory)
                )
            });
            let (role, since) =
                (service.role.to_string(), service.started_at.format("%Y-%m-%d %H:%M"));
            let (host, pid) = (service.host.clone(), service.pid.to_string());
            [role, host, pid, service.version.clone(), since.to_string(), takes.unwrap_or_default()]
        };
        let queue =
            |q: &QueueLine| [q.name.into(), q.waiting.to_string(), q.in_progress.to_string()];
        let aside = |m: &SetAsideLine| [m.number.to_string(), m.subject.clone(), m.reason.clone()];
        let services = ["service", "host", ">pid", "version", "since (UTC)", "shards"];
        let mut parts = vec![
            tables::columns(services, self.services.iter().map(service)),
            tables::columns(["queue", ">waiting", ">in progress"], self.queues.iter().map(queue)),
            if self.runs.is_empty() {
                "  No run is under way.".into()
            } else {
                RunLine::table(&self.runs)
            },
        ];
        if !self.set_aside.is_empty() {
            let header = [">set aside", "subject", "reason"];
            parts.push(tables::columns(header, self.set_aside.iter().map(aside)));
        }
        parts.join("\n\n")
    }
}

impl RunLine {
    pub(super) fn table(runs: &[Self]) -> String {
        let row = |run: &Self| {
            let (shots, detail) = (format!("{}/{}", run.drawn, run.shots), run.detail.clone());
            [
                run.run_id.to_string(),
                run.name.clone(),
                run.status.clone(),
                shots,
                detail.unwrap_or_default(),
            ]
        };
        tables::columns(["run", "name", "status", ">shots", ""], runs.iter().map(row))
    }
}

impl From<RunState> for RunLine {
    fn from(run: RunState) -> Self {
        let status = run.status();
        let detail = match run.outcome {
            Some(Outcome::Failed(fault) | Outcome::Refuted { cause: fault, .. }) => {
                Some(fault.message)
            }
            _ => run.obstacle,
        };
        let (drawn, shots) = (run.drawn, run.shots);
        Self { run_id: run.id, name: run.name, slug: run.slug, status, drawn, shots, detail }
    }
}
