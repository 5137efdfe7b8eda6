//! A user's way to the services: a connection to a cluster, or all of them in this process.

use std::sync::Arc;

use futures::future::BoxFuture;
use shotbook_bus::Endpoint;
use shotbook_proto::cluster::Role;
use shotbook_proto::planner::{Cancel, RunState};

use super::{Host, nats};
use crate::remote::Remote;
use crate::run::Follower;
use crate::{Client, Error, FrontEnd, Pending, Settings};

/// The name under which users connect, as services do under their roles.
pub(crate) const CLIENT: &str = "client";

/// A [`Client`], and the services behind it unless a cluster has them. [`close`](Self::close) it.
pub struct Session {
    client: Client,
    embedded: Option<Host>,
}

impl Session {
    /// Connects to the settings' cluster, or else starts every service in this process.
    pub fn open(settings: Settings, front_end: Arc<dyn FrontEnd>) -> Pending<'static, Self> {
        Box::pin(async move {
            if let Some(cluster) = &settings.cluster {
                super::choose_tls_provider();
                let nats = Arc::new(nats::connect(cluster, CLIENT).await?);
                let mut bus = Endpoint::new(nats.clone(), settings.patience);
                bus.patiently(|| nats.check()).await?;
                if let Some(token) = cluster.token.clone() {
                    bus = bus.with_token(token);
                }
                return Ok(Self { client: Client::new(bus, settings, front_end), embedded: None });
            }
            let mut host = Host::new(settings.clone());
            for &role in Role::ALL {
                if role != Role::Gateway {
                    host.start(role).await?;
                }
            }
            let client = Client::new(host.local_endpoint(), settings, front_end);
            Ok(Self { client, embedded: Some(host) })
        })
    }

    /// Reaches the services through the gateway at `url`, with the settings' `remote_token`.
    ///
    /// Its client can run, wait, cancel, watch and decide, and refuses the calls that have no route.
    pub fn remote(
        url: &str,
        mut settings: Settings,
        front_end: Arc<dyn FrontEnd>,
    ) -> Result<Self, Error> {
        let remote = Some(Arc::new(Remote::new(url, &settings)?.patient()));
        settings.cluster = None;
        let unused = Host::new(settings.clone()).local_endpoint();
        Ok(Self {
            client: Client { remote, ..Client::new(unused, settings, front_end) },
            embedded: None,
        })
    }

    /// What the user can do in this session.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// After Ctrl-C. Runs in this process are cancelled, so that they leave nothing behind.
    pub fn abandon(&self) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            let client = &self.client;
            if self.embedded.is_none() {
                return client.note(
                    "runs that were submitted go on; see `shotbook status` and `approvals list`",
                );
            }
            for run in RunState::under_way(&client.bus).await.unwrap_or_default() {
                if client.bus.call(&Cancel::new(run.id, None)).await.is_ok() {
                    Follower::default().follow(client, run.id).await.ok();
                }
            }
        })
    }

    /// Lets the planner clear up, and then the registry. The others have nothing to keep.
    pub fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            if let Some(host) = &self.embedded {
                host.drain_where(|role| matches!(role, Role::Planner | Role::Registry)).await;
            }
        })
    }
}
