//! The rules for device time. `docs/devices.md` describes them.
//!
//! The audit log is the only state. A [`Case`] is all that it says about one request, and a
//! [`Policy`] judges that afresh each time, from the signatures up. The approver and the dispatcher
//! each do so for themselves.

mod case;
mod fact;
mod judge;
mod policy;
mod statement;
mod triggers;
mod workload;

pub use case::{Case, JobState, Stall};
pub use fact::{Entry, Fact, JobFact};
pub use judge::{Judgement, Standing, Vote};
pub use policy::{Device, Policy};
pub use statement::{Decision, Dossier, Request, Scope, Verdict};
pub use workload::{Capacity, Job, Setting, Workload};
