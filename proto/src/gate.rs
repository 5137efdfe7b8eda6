//! What the approver and the dispatcher both begin with: today's policy, and the log's requests.

use std::path::PathBuf;

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_gate::{Case, Policy};
use shotbook_manifest::Id;

use crate::audit::ReadLog;

/// Both are read anew for every call, so an edit of the policy holds at once.
pub fn policy_and_cases(
    bus: &Endpoint,
    policy: Option<PathBuf>,
) -> BoxFuture<'_, Result<(Policy, Vec<Case>), Fault>> {
    Box::pin(async move {
        let load = move || {
            Policy::load(policy.as_deref()).map_err(|error| {
                let cause = format!(
                    "nothing goes to a device without a sound policy: {}",
                    error.in_one_line()
                );
                FaultKind::Failed
                    .because(cause)
                    .with_help(error.help().unwrap_or("mend the policy file"))
            })
        };
        let policy = blocking(load).await?;
        Ok((policy, Case::all(bus.call(&ReadLog { requests_only: true }).await?)))
    })
}

/// The case of the request with this ID.
pub fn find(cases: &[Case], id: Id) -> Result<&Case, Fault> {
    cases.iter().find(|case| case.request.id == id).ok_or_else(|| {
        FaultKind::NotFound
            .because(format!("there is no request {id}"))
            .with_help("`shotbook approvals list` shows the requests")
    })
}
