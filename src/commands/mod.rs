//! One module for each command.

pub(crate) mod approvals;
pub(crate) mod cancel;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod counts;
mod dataset;
pub(crate) mod diff;
pub(crate) mod estimate;
pub(crate) mod exact;
mod experiment;
pub(crate) mod export;
pub(crate) mod import;
pub(crate) mod init;
pub(crate) mod keygen;
pub(crate) mod lineage;
pub(crate) mod list;
pub(crate) mod log;
mod observables;
pub(crate) mod releases;
pub(crate) mod run;
pub(crate) mod sample;
pub(crate) mod serve;
pub(crate) mod show;
mod simulation;
pub(crate) mod status;
pub(crate) mod validate;
pub(crate) mod verify;
pub(crate) mod wait;
pub(crate) mod watch;

use shotbook_bus::Endpoint;

use crate::args::Command;
use crate::failure::{Failure, Status};
use crate::session::{Session, cluster_for};
use crate::settings::Settings;
use crate::signals::Signals;

pub(crate) async fn dispatch(command: Command, settings: Settings) -> Result<Status, Failure> {
    let on_cluster = |what| cluster_for(what, &settings).map(|_| &settings);
    match command {
        Command::Run(options) => {
            let settings = if options.detach { on_cluster("--detach")? } else { &settings };
            in_session(settings, async |bus| run::execute(bus, options, settings).await).await
        }
        Command::Estimate(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| estimate::execute(bus, options).await).await
        }
        Command::Counts(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| counts::execute(bus, options).await).await
        }
        Command::Sample(options) => sample::execute(&options, &settings),
        Command::Exact(options) => exact::execute(&options, &settings),
        Command::Compare(options) => compare::execute(&options, &settings),
        Command::Import(options) => {
            in_session(&settings, async |bus| import::execute(bus, options).await).await
        }
        Command::Export(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| export::execute(bus, options).await).await
        }
        Command::Show(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| show::execute(bus, options).await).await
        }
        Command::Verify(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| verify::execute(bus, options).await).await
        }
        Command::Check(options) => {
            in_session(&settings, async |bus| check::execute(bus, &options, &settings).await).await
        }
        Command::Diff(options) => {
            in_session(&settings, async |bus| diff::execute(bus, options).await).await
        }
        Command::GitDiff(options) => diff::for_git(&options),
        Command::Releases(options) => {
            in_session(&settings, async |bus| releases::execute(bus, options).await).await
        }
        Command::Init(options) => init::execute(&options),
        Command::Validate(options) => validate::execute(&options),
        Command::Approvals(options) => {
            in_session(&settings, async |bus| approvals::execute(bus, options, &settings).await)
                .await
        }
        Command::Log(options) => match options.offline() {
            Some(result) => result,
            None => in_session(&settings, async |bus| log::execute(bus, options).await).await,
        },
        Command::Lineage(options) => {
            let settings = options.dataset.locate(settings);
            in_session(&settings, async |bus| lineage::execute(bus, options).await).await
        }
        Command::List(options) => {
            in_session(&settings, async |bus| list::execute(bus, options).await).await
        }
        Command::Status(options) => {
            in_session(on_cluster("`status`")?, async |bus| status::execute(bus, options).await)
                .await
        }
        Command::Wait(options) => {
            in_session(on_cluster("`wait`")?, async |bus| wait::execute(bus, options).await).await
        }
        Command::Cancel(options) => {
            in_session(on_cluster("`cancel`")?, async |bus| cancel::execute(bus, options).await)
                .await
        }
        Command::Watch(options) => watch::execute(options, on_cluster("`watch`")?).await,
        Command::Serve(options) => serve::execute(options, settings).await,
        Command::Keygen(options) => keygen::execute(&options),
    }
}

/// A first signal ends the command in good order, and a second one at once.
async fn in_session(
    settings: &Settings,
    command: impl AsyncFnOnce(&Endpoint) -> Result<Status, Failure>,
) -> Result<Status, Failure> {
    let session = Session::open(settings).await?;
    let mut signals = Signals::listen()?;
    let result = signals.unless_signalled(command(&session.bus)).await;
    let close = async {
        if result.is_none() {
            session.abandon().await;
        }
        session.close().await;
    };
    signals.unless_signalled(close).await;
    result.unwrap_or(Ok(Status::Interrupted))
}
