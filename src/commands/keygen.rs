//! `shotbook keygen`

use std::path::PathBuf;

use shotbook_client::{Error, keygen};

use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Gets ROLE/nkey for each role, and nats/keys.conf for the server. Keys that exist are kept
    folder: PathBuf,

    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options) -> Result<Status, Error> {
    let keys = keygen(&options.folder)?;
    options.format.print(&keys, || tables::fields(keys.clone()))?;
    Ok(Status::Done)
}
