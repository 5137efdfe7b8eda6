//! Starting and stopping actors. It is the same on either bus.

use chrono::Utc;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::Id;
use shotbook_proto::cluster::{ANNOUNCE_EVERY, Capacity, Role, Service};

use crate::settings::Settings;

/// An actor that runs in this process.
pub(crate) struct Actor {
    pub(crate) role: Role,
    endpoint: Endpoint,
}

impl Actor {
    /// Returns once the actor takes work and others can see it. `folder` is for a registry.
    pub(crate) async fn start(
        role: Role,
        endpoint: Endpoint,
        settings: &Settings,
        folder: Option<Id>,
    ) -> Result<Self, Fault> {
        let workers = settings.workers.get();
        match role {
            Role::Registry => {
                let mut options = shotbook_registry::Options::default();
                (options.data_dir, options.log_key) =
                    (settings.data_dir.clone(), settings.log_key.clone());
                options.trusts_its_bus = settings.cluster.is_none();
                shotbook_registry::start(&endpoint, options).await?
            }
            Role::Estimator => shotbook_estimator::start(&endpoint).await?,
            Role::Calibrator => shotbook_calibrator::start(&endpoint).await?,
            Role::Simulator => shotbook_simulator::start(&endpoint, workers, settings.limits),
            Role::Approver => {
                shotbook_approver::start(&endpoint, settings.policy.clone(), settings.limits)
                    .await?
            }
            Role::Dispatcher => {
                shotbook_dispatcher::start(&endpoint, settings.policy.clone()).await?
            }
            Role::Gateway => {
                let url = shotbook_gateway::start(&endpoint, settings.gateway.clone()).await?;
                tracing::info!("listening on {url}");
            }
            Role::Planner => shotbook_planner::start(&endpoint, settings.shard_size).await?,
            _ => return Err(FaultKind::BadInput.because(format!("this program has no {role}"))),
        }
        let memory = settings.limits.memory.as_u64();
        let mut service = Service::new(
            role,
            Id::random(),
            host_name(),
            std::process::id(),
            env!("CARGO_PKG_VERSION").into(),
            Utc::now(),
        );
        service.capacity = (role == Role::Simulator).then_some(Capacity { workers, memory });
        service.folder = folder;
        announce(&endpoint, &service).await?;
        endpoint.spawn(stay_announced(endpoint.clone(), service));
        Ok(Self { role, endpoint })
    }

    /// Takes no new work, and finishes or gives back what it has.
    pub(crate) async fn drain(&self) {
        self.endpoint.drain().await;
    }
}

pub(crate) fn host_name() -> String {
    sysinfo::System::host_name().unwrap_or_default()
}

async fn announce(bus: &Endpoint, service: &Service) -> Result<(), Fault> {
    bus.table().update(&key(service), |_| Ok(service.clone())).await.map(drop)
}

async fn stay_announced(bus: Endpoint, service: Service) {
    while tokio::time::timeout(ANNOUNCE_EVERY, bus.stopping()).await.is_err() {
        if let Err(fault) = announce(&bus, &service).await {
            tracing::warn!(role = %service.role, %fault, "others cannot see this service");
        }
    }
    // A row that cannot be removed expires.
    bus.table::<Service>().remove(&key(&service)).await.ok();
}

fn key(service: &Service) -> String {
    format!("{}.{}", service.role, service.id)
}
