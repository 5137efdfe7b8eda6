//! The public items of `shotbook-calibrator` in release 1. Frozen: mend the crate, not this file.

use shotbook_bus::{Endpoint, Fault};

fn start(a: &Endpoint) -> impl Future<Output = Result<(), Fault>> + Send { shotbook_calibrator::start(a) }
