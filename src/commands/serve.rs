//! `shotbook serve`

use std::sync::Arc;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use shotbook_bus::{Endpoint, Fault, FaultKind, LocalBus, NatsBus};
use shotbook_dataset::Id;
use shotbook_proto::cluster::{LAYOUT, Role, Service};
use tokio::time::sleep;

use crate::failure::{Failure, Status};
use crate::services::{Actor, host_name};
use crate::session::{LOCAL_LEASE, cluster_for, connect};
use crate::settings::{Cluster, Settings};
use crate::signals::Signals;

const EVERY_ROLE: &str = "all";

/// The pause between two looks at a server that is not ready.
const START_PAUSE: Duration = Duration::from_millis(100);

/// How often the registry makes sure that the server still has its streams.
const CHECK_EVERY: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The services to run in this process
    #[arg(value_name = "ROLE", required = true, ignore_case = true, value_parser = role_names())]
    names: Vec<String>,

    /// Start nothing; exit with 0 if these roles are live on this host. For health checks
    #[arg(long)]
    check: bool,
    /// The gateway's address [default: 127.0.0.1:8750]
    #[arg(long, value_name = "ADDRESS")]
    pub(crate) listen: Option<String>,
    /// A proxy before the gateway takes care of TLS, and sets X-Forwarded-For
    #[arg(long)]
    pub(crate) behind_proxy: bool,
}

impl Options {
    /// In the order in which they start.
    pub(crate) fn roles(&self) -> Vec<Role> {
        let named = |word: &str| self.names.iter().any(|name| name.eq_ignore_ascii_case(word));
        Role::ALL.iter().copied().filter(|role| named(role.name()) || named(EVERY_ROLE)).collect()
    }
}

fn role_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Role::ALL.iter().map(|role| role.name()).chain([EVERY_ROLE]))
}

pub(super) async fn execute(options: Options, mut settings: Settings) -> Result<Status, Failure> {
    // Clients are told paths, and they do not know this process's folder.
    settings.data_dir = std::path::absolute(&settings.data_dir).unwrap_or(settings.data_dir);
    if options.check {
        return check(&options.roles(), cluster_for("--check", &settings)?).await;
    } else if options.roles() != Role::ALL {
        cluster_for("serving only some roles", &settings)
            .map_err(|error| error.with_help("run `shotbook serve all`, or pass --nats URL"))?;
    }
    let local = Arc::new(LocalBus::new(LOCAL_LEASE));

    let mut signals = Signals::listen()?;
    let mut actors = Vec::new();
    let serving = async {
        for role in options.roles() {
            actors.push(match &settings.cluster {
                Some(cluster) => start(role, cluster, &settings).await?,
                None => {
                    Actor::start(
                        role,
                        Endpoint::new(local.clone(), settings.patience),
                        &settings,
                        None,
                    )
                    .await?
                }
            });
            tracing::info!(%role, "ready");
        }
        std::future::pending().await
    };
    let result = signals.unless_signalled(serving).await.unwrap_or(Ok(Status::Done));

    if result.is_ok() {
        tracing::info!("draining; a second signal stops at once");
    }
    let drain = async {
        for actor in actors.iter().rev() {
            actor.drain().await;
        }
    };
    signals.unless_signalled(drain).await.map_or(Ok(Status::Interrupted), |()| result)
}

async fn start(role: Role, cluster: &Cluster, settings: &Settings) -> Result<Actor, Failure> {
    let nats = Arc::new(connect_patiently(cluster, role, settings.patience).await?);
    let endpoint = Endpoint::new(nats.clone(), settings.patience);
    if role != Role::Registry {
        once_ready(role, || nats.check()).await?;
        return Ok(Actor::start(role, endpoint, settings, None).await?);
    }

    let folder = shotbook_registry::folder_identity(settings.data_dir.clone()).await?;
    let (replicas, lease) = (cluster.replicas, cluster.lease);
    once_ready(role, || nats.provision(&LAYOUT, replicas, lease)).await?;
    refuse_another_folder(&endpoint, folder).await?;
    // A server that has lost its disk comes back empty.
    endpoint.spawn_until_stopping(async move {
        loop {
            sleep(CHECK_EVERY).await;
            if nats.check().await.is_err() {
                nats.provision(&LAYOUT, replicas, lease).await.ok();
            }
        }
    });
    Ok(Actor::start(role, endpoint, settings, Some(folder)).await?)
}

/// A service and its server are often started together.
async fn connect_patiently(
    cluster: &Cluster,
    role: Role,
    patience: Duration,
) -> Result<NatsBus, Failure> {
    let deadline = tokio::time::Instant::now() + patience;
    loop {
        match connect(cluster, role.name()).await {
            Err(failure) if failure.transient && tokio::time::Instant::now() < deadline => {
                sleep(START_PAUSE).await;
            }
            connected => return connected,
        }
    }
}

/// Waits for as long as it takes, and logs each new reason.
async fn once_ready<F: Future<Output = Result<(), Fault>>>(
    role: Role,
    step: impl Fn() -> F,
) -> Result<(), Fault> {
    let mut said = None;
    while let Err(fault) = step().await {
        if !fault.is_transient() {
            return Err(fault);
        }
        if said.as_ref() != Some(&fault) {
            tracing::warn!(%role, "waiting: {fault}");
        }
        said = Some(fault);
        sleep(START_PAUSE).await;
    }
    Ok(())
}

/// Registries share the calls between them, so with two folders each would get half of everything.
async fn refuse_another_folder(bus: &Endpoint, ours: Id) -> Result<(), Fault> {
    let services = bus.table::<Service>().all().await?;
    match services.iter().find(|service| service.folder.is_some_and(|theirs| theirs != ours)) {
        None => Ok(()),
        Some(other) => Err(FaultKind::Conflict
            .because(format!(
                "a registry on {} serves this cluster from another data folder",
                other.host
            ))
            .with_help("stop that one first, or give both the same folder")),
    }
}

async fn check(roles: &[Role], cluster: &Cluster) -> Result<Status, Failure> {
    for &role in roles {
        let bus = Endpoint::new(Arc::new(connect(cluster, role.name()).await?), Duration::ZERO);
        let services = bus.table::<Service>().all().await?;
        if !services.iter().any(|service| service.role == role && service.host == host_name()) {
            return Err(Failure::new(format!("no {role} is live on {}", host_name())));
        }
    }
    Ok(Status::Done)
}
