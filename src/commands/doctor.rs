//! `shotbook doctor`

use shotbook_client::{Error, Settings, doctor};
use shotbook_proto::estimator::Finding;

use crate::exit_status::Status;
use crate::findings;
use crate::output::Format;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(options: Options, settings: &Settings) -> Result<Status, Error> {
    let mut all = doctor(settings, &Terminal).await;
    let gateway = super::serve::gateway_options(settings).check();
    if settings.gateway.tls.is_some() || gateway.is_err() {
        all.push(Finding::new("gateway", gateway.map(|()| "its certificate and key match".into())));
    }
    let version = concat!("shotbook ", env!("CARGO_PKG_VERSION"));
    findings::report_as(["ready", "NOT ready"], "version", version, &all, options.format)
}
