//! The public items of `shotbook-approver` in release 1. Frozen: mend the crate, not this file.

use shotbook_bus::{Endpoint, Fault};
use shotbook_experiment::limits::Limits;
use std::path::PathBuf;

fn start(a: &Endpoint, b: Option<PathBuf>, c: Limits) -> impl Future<Output = Result<(), Fault>> + Send { shotbook_approver::start(a, b, c) }
