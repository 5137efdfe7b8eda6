//! What the live simulators can take.

use std::time::Duration;

use shotbook_bus::{Endpoint, Fault};
use shotbook_proto::cluster::{Capacity, Service};
use tokio::sync::Mutex;
use tokio::time::Instant;

/// All runs of a planner share one count, which is this old at most.
const FRESH: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Workforce(Mutex<Option<(Instant, Capacity)>>);

impl Workforce {
    /// The workers of all simulators, and the memory of the largest. `None` if there is none.
    pub(crate) async fn capacity(&self, bus: &Endpoint) -> Result<Option<Capacity>, Fault> {
        let mut known = self.0.lock().await;
        if known.is_none_or(|(counted, _)| counted.elapsed() > FRESH) {
            let services = bus.table::<Service>().all().await?;
            let together = |a: Capacity, b: Capacity| Capacity {
                workers: a.workers.saturating_add(b.workers),
                memory: a.memory.max(b.memory),
            };
            let total = services.iter().filter_map(|service| service.capacity).reduce(together);
            *known = total.map(|capacity| (Instant::now(), capacity));
        }
        Ok(known.map(|(_, capacity)| capacity))
    }

    /// At least one, so that work is waiting when the first simulator comes.
    pub(crate) async fn workers(&self, bus: &Endpoint) -> Result<usize, Fault> {
        Ok(self.capacity(bus).await?.map_or(1, |capacity| capacity.workers.clamp(1, 4096)))
    }
}
