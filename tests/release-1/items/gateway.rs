//! The public items of `shotbook-gateway` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use shotbook_bus::{Endpoint, Fault};
use shotbook_gateway::Options;
use std::fmt::Debug;
use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::path::PathBuf;

fn start(a: &Endpoint, b: Options) -> impl Future<Output = Result<String, Fault>> + Send { shotbook_gateway::start(a, b) }

const _: () = {
    fn _traits() where Options: Send + Sync + Clone + Debug {}
    fn _fields(it: &Options) { is::<SocketAddr>(&it.listen); is::<Option<(PathBuf, PathBuf)>>(&it.tls); is::<bool>(&it.behind_proxy); is::<NonZeroU32>(&it.rate); }
    fn new(a: SocketAddr, b: NonZeroU32) -> Options { Options::new(a, b) }
    fn check(it: &Options) -> Result<(), Fault> { Options::check(it) }
};
