//! The public items of `shotbook-registry` in release 1. Frozen: mend the crate, not this file.

use crate::is;
use shotbook_bus::{Endpoint, Fault};
use shotbook_dataset::Id;
use shotbook_registry::Options;
use std::fmt::Debug;
use std::path::PathBuf;

fn start(a: &Endpoint, b: Options) -> impl Future<Output = Result<(), Fault>> + Send { shotbook_registry::start(a, b) }
fn folder_identity(a: PathBuf) -> impl Future<Output = Result<Id, Fault>> + Send { shotbook_registry::folder_identity(a) }

const _: () = {
    fn _traits() where Options: Send + Sync + Clone + Debug + Default {}
    fn _fields(it: &Options) { is::<PathBuf>(&it.data_dir); is::<Option<PathBuf>>(&it.log_key); is::<bool>(&it.trusts_its_bus); }
};
