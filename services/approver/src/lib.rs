//! Checks runs for devices, keeps their requests, and takes signed decisions.
//!
//! It has no state of its own: requests and decisions are entries of the audit log.

mod decide;
mod review;

use std::path::PathBuf;

use chrono::Utc;
use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault, blocking};
use shotbook_gate::{Case, Judgement, Policy};
use shotbook_manifest::Id;
use shotbook_plan::Limits;
use shotbook_proto::approver::{ListRequests, ShowRequest, Shown};
use shotbook_proto::audit::ReadRecord;
use shotbook_proto::gate;

const SLOTS: usize = 4;

/// Starts an approver. Without a `policy` file it refuses everything. Checks stay within `limits`.
pub fn start(
    endpoint: &Endpoint,
    policy: Option<PathBuf>,
    limits: Limits,
) -> BoxFuture<'_, Result<(), Fault>> {
    // An `async fn` would be compiled in the crate that polls it, and the whole service with it.
    Box::pin(async move {
        let approver = Approver { bus: endpoint.clone(), policy, limits };
        let this = approver.clone();
        // One at a time, since each may take the whole memory limit.
        endpoint.serve(1, move |call| this.clone().review(call)).await?;
        let this = approver.clone();
        endpoint.serve(SLOTS, move |call| this.clone().decide(call)).await?;
        let this = approver.clone();
        endpoint.serve(SLOTS, move |ListRequests { .. }| this.clone().list()).await?;
        endpoint.serve(SLOTS, move |ShowRequest { id }| approver.clone().show(id)).await
    })
}

#[derive(Clone)]
struct Approver {
    bus: Endpoint,
    policy: Option<PathBuf>,
    limits: Limits,
}

impl Approver {
    async fn list(self) -> Result<Vec<Judgement>, Fault> {
        let (policy, cases) = self.situation().await?;
        blocking(move || {
            Ok(cases.iter().map(|case| policy.judge(case, &cases, Utc::now())).collect())
        })
        .await
    }

    async fn show(self, id: Id) -> Result<Shown, Fault> {
        let judgement = self.judge(id).await?;
        let dossier = self.bus.call(&ReadRecord { digest: judgement.dossier }).await?;
        Ok(Shown { judgement, dossier })
    }

    async fn judge(&self, id: Id) -> Result<Judgement, Fault> {
        let (policy, cases) = self.situation().await?;
        Ok(policy.judge(gate::find(&cases, id)?, &cases, Utc::now()))
    }

    async fn situation(&self) -> Result<(Policy, Vec<Case>), Fault> {
        gate::policy_and_cases(&self.bus, self.policy.clone()).await
    }
}
