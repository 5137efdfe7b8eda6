//! The public items of `shotbook-simulator` in release 1. Frozen: mend the crate, not this file.

use shotbook_bus::Endpoint;
use shotbook_experiment::limits::Limits;

fn start(a: &Endpoint, b: usize, c: Limits) { shotbook_simulator::start(a, b, c) }
