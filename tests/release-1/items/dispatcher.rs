//! The public items of `shotbook-dispatcher` in release 1. Frozen: mend the crate, not this file.

use shotbook_bus::{Endpoint, Fault};
use std::path::PathBuf;

fn start(a: &Endpoint, b: Option<PathBuf>) -> impl Future<Output = Result<(), Fault>> + Send { shotbook_dispatcher::start(a, b) }
