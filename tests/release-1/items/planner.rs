//! The public items of `shotbook-planner` in release 1. Frozen: mend the crate, not this file.

use shotbook_bus::{Endpoint, Fault};
use std::num::NonZeroU64;

fn start(a: &Endpoint, b: Option<NonZeroU64>) -> impl Future<Output = Result<(), Fault>> + Send { shotbook_planner::start(a, b) }
