//! A command's way to the services: a connection to a cluster, or all of them in this process.

use std::sync::Arc;
use std::time::Duration;

use shotbook_bus::{Bus, Endpoint, LocalBus, NatsBus, NatsOptions};
use shotbook_experiment::{Diagnostic, Source};
use shotbook_proto::cluster::Role;
use shotbook_proto::planner::Cancel;

use crate::client::Follower;
use crate::failure::Failure;
use crate::output;
use crate::services::Actor;
use crate::settings::{Cluster, Settings};

/// The name under which commands connect, as services do under their roles.
pub(crate) const CLIENT: &str = "client";

/// In one process no worker dies alone, so a lease only has to outlast a laptop's hiccups.
pub(crate) const LOCAL_LEASE: Duration = Duration::from_secs(600);

pub(crate) struct Session {
    pub(crate) bus: Endpoint,
    embedded: Vec<Actor>,
}

impl Session {
    pub(crate) async fn open(settings: &Settings) -> Result<Self, Failure> {
        if let Some(cluster) = &settings.cluster {
            let nats = Arc::new(connect(cluster, CLIENT).await?);
            let bus = Endpoint::new(nats.clone(), settings.patience);
            bus.patiently(|| nats.check()).await?;
            return Ok(Self { bus, embedded: Vec::new() });
        }
        let local: Arc<dyn Bus> = Arc::new(LocalBus::new(LOCAL_LEASE));
        let endpoint = || Endpoint::new(local.clone(), settings.patience);
        let mut embedded = Vec::new();
        for role in Role::ALL.iter().copied().filter(|&role| role != Role::Gateway) {
            embedded.push(Actor::start(role, endpoint(), settings, None).await?);
        }
        Ok(Self { bus: endpoint(), embedded })
    }

    /// After Ctrl-C. Runs in this process are cancelled, so that they leave nothing behind.
    pub(crate) async fn abandon(&self) {
        if self.embedded.is_empty() {
            return output::note(
                "runs that were submitted go on; see `shotbook status` and `approvals list`",
            );
        }
        for run in shotbook_proto::planner::RunState::under_way(&self.bus).await.unwrap_or_default()
        {
            if self.bus.call(&Cancel::new(run.id, None)).await.is_ok() {
                Follower::default().follow(&self.bus, run.id).await.ok();
            }
        }
    }

    /// Lets the planner clear up, and then the registry. The others have nothing to keep.
    pub(crate) async fn close(&self) {
        for actor in self.embedded.iter().rev() {
            if matches!(actor.role, Role::Planner | Role::Registry) {
                actor.drain().await;
            }
        }
    }
}

/// The cluster's settings, for a command that makes no sense without one.
pub(crate) fn cluster_for<'a>(
    what: &str,
    settings: &'a Settings,
) -> Result<&'a Cluster, Diagnostic> {
    settings.cluster.as_ref().ok_or_else(|| {
        Diagnostic::new(format!("{what} needs a cluster"))
            .with_help("pass --nats nats://HOST:4222, or set SHOTBOOK_NATS")
    })
}

pub(crate) async fn connect(cluster: &Cluster, role: &str) -> Result<NatsBus, Failure> {
    let path = cluster.credentials.as_ref().map(|path| path.replace("{role}", role));
    let credentials = path.map(|path| Source::read(path.as_ref())).transpose()?;
    let mut options = NatsOptions::default();
    options.url = cluster.url.clone();
    options.credentials = credentials.map(|file| file.text().into());
    options.ca = cluster.ca.clone();
    options.identity = cluster.identity.clone();
    Ok(NatsBus::connect(&options, role).await?)
}
