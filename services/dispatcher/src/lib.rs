//! Sends approved plans to devices, and no job twice.
//!
//! It trusts no message. A call names a request, and the dispatcher reads that request, its plan and
//! its decisions from the audit log, and judges them by its own copy of the policy. Each step is in the
//! log before it is taken, so any dispatcher can go on where another has died.

mod adapter;
mod job;
mod request;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault};
use shotbook_manifest::Id;
use shotbook_proto::dispatcher::{Dispatch, Progress};

use adapter::Adapter;

/// How many requests are worked on at once.
const SLOTS: usize = 8;

/// An adapter that nobody has asked about its request for this long is ended.
const IDLE: Duration = Duration::from_secs(120);

/// Starts a dispatcher. Without a `policy` file it refuses everything.
pub fn start(endpoint: &Endpoint, policy: Option<PathBuf>) -> BoxFuture<'_, Result<(), Fault>> {
    // An `async fn` would be compiled in the crate that polls it, and the whole service with it.
    Box::pin(async move {
        let dispatcher =
            Arc::new(Dispatcher { bus: endpoint.clone(), policy, desks: Mutex::default() });
        let this = dispatcher.clone();
        endpoint.spawn_until_stopping(async move {
            loop {
                tokio::time::sleep(IDLE).await;
                this.desks().retain(|_, desk| {
                    Arc::strong_count(desk) > 1
                        || desk.try_lock().is_ok_and(|adapter| adapter.is_busier_than(IDLE))
                });
            }
        });
        endpoint.serve(SLOTS, move |call| dispatcher.clone().dispatch(call)).await
    })
}

struct Dispatcher {
    bus: Endpoint,
    policy: Option<PathBuf>,
    desks: Mutex<HashMap<Id, Desk>>,
}

/// One request's adapter. Its lock lets one call at a time work on that request.
type Desk = Arc<tokio::sync::Mutex<Adapter>>;

impl Dispatcher {
    async fn dispatch(self: Arc<Self>, call: Dispatch) -> Result<Progress, Fault> {
        let desk = self.desks().entry(call.request).or_default().clone();
        let mut adapter = desk.lock().await;
        let progress = request::advance(&self.bus, self.policy.clone(), &mut adapter, call).await;
        if !matches!(progress, Ok(Progress::Waiting { .. })) {
            *adapter = Adapter::default();
        }
        progress
    }

    fn desks(&self) -> MutexGuard<'_, HashMap<Id, Desk>> {
        self.desks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
