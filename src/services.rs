//! Starting the actors.

use std::sync::Arc;
use std::time::Duration;

use shotbook_bus::{Bus, Endpoint, Fault, LocalBus};

use crate::settings::Settings;

const PATIENCE: Duration = Duration::from_secs(10);
const LEASE: Duration = Duration::from_secs(60);

/// Every actor, in this process.
pub(crate) struct Embedded {
    pub(crate) client: Endpoint,
    planner: Endpoint,
    registry: Endpoint,
}

impl Embedded {
    pub(crate) async fn start(settings: &Settings) -> Result<Self, Fault> {
        let bus: Arc<dyn Bus> = Arc::new(LocalBus::new(LEASE));
        let endpoint = || Endpoint::new(bus.clone(), PATIENCE);
        let (planner, registry) = (endpoint(), endpoint());
        shotbook_registry::start(&registry, settings.data_dir.clone()).await?;
        shotbook_estimator::start(&endpoint()).await?;
        shotbook_calibrator::start(&endpoint()).await?;
        shotbook_simulator::start(&endpoint(), settings.workers.get(), settings.limits.clone());
        let options = shotbook_planner::Options {
            limits: settings.limits.clone(),
            shard_size: settings.shard_size,
            workers: settings.workers.get(),
        };
        shotbook_planner::start(&planner, options).await?;
        Ok(Self { client: endpoint(), planner, registry })
    }

    /// Lets the planner clear up, and then the registry. The others have nothing to keep.
    pub(crate) async fn stop(self) {
        self.planner.drain().await;
        self.registry.drain().await;
    }
}
