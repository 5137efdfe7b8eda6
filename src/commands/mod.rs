//! One module for each command.

pub(crate) mod adopt;
pub(crate) mod approvals;
pub(crate) mod backup;
pub(crate) mod bases;
pub(crate) mod cancel;
pub(crate) mod check;
pub(crate) mod cite;
pub(crate) mod compare;
pub(crate) mod counts;
mod dataset;
mod description;
pub(crate) mod diff;
pub(crate) mod doctor;
pub(crate) mod edit;
pub(crate) mod emulate;
pub(crate) mod estimate;
pub(crate) mod exact;
pub(crate) mod exchange;
mod experiment;
pub(crate) mod export;
pub(crate) mod extrapolate;
pub(crate) mod import;
pub(crate) mod init;
pub(crate) mod keygen;
pub(crate) mod lineage;
pub(crate) mod list;
pub(crate) mod log;
pub(crate) mod merge;
pub(crate) mod metadata;
mod observables;
pub(crate) mod pack;
pub(crate) mod quota;
pub(crate) mod register;
pub(crate) mod releases;
mod remote;
pub(crate) mod remove;
pub(crate) mod report;
pub(crate) mod run;
pub(crate) mod sample;
pub(crate) mod search;
pub(crate) mod serve;
pub(crate) mod show;
mod simulation;
pub(crate) mod status;
pub(crate) mod token;
mod truncation;
pub(crate) mod upkeep;
pub(crate) mod validate;
pub(crate) mod verify;
pub(crate) mod wait;
pub(crate) mod watch;

use std::sync::Arc;

use shotbook_client::{Client, Error, Session, Settings, data_folder_of};

use crate::args::Command;
use crate::exit_status::Status;
use crate::signals::Signals;
use crate::terminal::Terminal;

pub(crate) async fn dispatch(command: Command, settings: Settings) -> Result<Status, Error> {
    let needs_cluster = match &command {
        Command::Run(options) if options.detach => Some("--detach"),
        Command::Status(_) => Some("`status`"),
        Command::Wait(_) => Some("`wait`"),
        Command::Cancel(_) => Some("`cancel`"),
        Command::Watch(_) => Some("`watch`"),
        _ => None,
    };
    let needs_cluster = needs_cluster.filter(|_| command.remote().is_none());
    needs_cluster.map(|what| settings.cluster_for(what)).transpose()?;
    match command {
        Command::Sample(options) => sample::execute(&options, &settings),
        Command::Exact(options) => exact::execute(&options, &settings),
        Command::Compare(options) => compare::execute(&options, &settings),
        Command::Bases(options) => bases::execute(&options),
        Command::Extrapolate(options) => extrapolate::execute(options),
        Command::GitDiff(options) => diff::for_git(&options),
        Command::GitMerge(options) => merge::execute(&options),
        Command::Backup(options) => backup::backup(&options, &settings),
        Command::Restore(options) => backup::restore(&options, &settings),
        Command::Adopt(options) => adopt::execute(options, &settings).await,
        Command::Init(options) => init::execute(&options),
        Command::Validate(options) => validate::execute(&options),
        Command::Keygen(options) => keygen::execute(&options),
        Command::Doctor(options) => doctor::execute(options, &settings).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut crate::help::command(), "shotbook", &mut script);
            crate::output::print(String::from_utf8_lossy(&script)).map(|()| Status::Done)
        }
        Command::Watch(options) => watch::execute(options, settings).await,
        Command::Serve(options) => serve::execute(options, settings).await,
        Command::Log(options) if let Some(result) = options.offline() => result,
        Command::Verify(options) if options.is_of_a_package() => {
            verify::package(options, settings).await
        }
        command => in_session(command, settings).await,
    }
}

async fn with_services(client: &Client, command: Command) -> Result<Status, Error> {
    match command {
        Command::Run(options) => run::execute(client, options).await,
        Command::Check(options) => check::execute(client, options).await,
        Command::Approvals(options) => approvals::execute(client, options).await,
        Command::Estimate(options) => estimate::execute(client, options).await,
        Command::Counts(options) => counts::execute(client, options).await,
        Command::Import(options) => import::execute(client, options).await,
        Command::Export(options) => export::execute(client, options).await,
        Command::List(options) => list::execute(client, options).await,
        Command::Show(options) => show::execute(client, options).await,
        Command::Rm(options) => remove::execute(client, options).await,
        Command::Verify(options) => verify::execute(client, options).await,
        Command::Diff(options) => diff::execute(client, options).await,
        Command::Releases(options) => releases::execute(client, options).await,
        Command::Log(options) => log::execute(client, options).await,
        Command::Lineage(options) => lineage::execute(client, options).await,
        Command::Metadata(options) => metadata::execute(client, options).await,
        Command::Edit(options) => edit::execute(client, options).await,
        Command::Publish(options) => edit::publish(client, options).await,
        Command::Cite(options) => cite::execute(client, options).await,
        Command::Search(options) => search::execute(client, options).await,
        Command::Report(options) => report::execute(client, options).await,
        Command::Pack(options) => pack::execute(client, options).await,
        Command::Register(options) => register::execute(client, options).await,
        Command::Emulate(options) => emulate::execute(client, options).await,
        Command::Push(options) => exchange::push(client, options).await,
        Command::Pull(options) => exchange::pull(client, options).await,
        Command::Token(options) => token::execute(client, options).await,
        Command::Quota(options) => quota::execute(client, options).await,
        Command::Health(options) => upkeep::health(client, options).await,
        Command::Gc(options) => upkeep::gc(client, options).await,
        Command::Status(options) => status::execute(client, options).await,
        Command::Wait(options) => wait::execute(client, options).await,
        Command::Cancel(options) => cancel::execute(client, options).await,
        _ => unreachable!("`dispatch` has taken the commands that need no services"),
    }
}

impl Command {
    /// The gateway that is to do the work.
    fn remote(&self) -> Option<&str> {
        let remote = match self {
            Self::Run(options) => &options.remote,
            Self::Wait(options) => &options.remote,
            Self::Cancel(options) => &options.remote,
            Self::Status(options) => &options.remote,
            Self::Watch(options) => &options.remote,
            Self::Approvals(options) => &options.remote,
            Self::Quota(options) => &options.remote,
            Self::Rm(options) => &options.remote,
            _ => return None,
        };
        remote.url.as_deref()
    }

    /// The argument that may be the path of a manifest, and so choose the data folder.
    fn dataset(&self) -> Option<&dataset::DatasetArg> {
        match self {
            Self::Estimate(options) => Some(&options.dataset),
            Self::Counts(options) => Some(&options.dataset),
            Self::Export(options) => Some(&options.dataset),
            Self::Show(options) => Some(&options.dataset),
            Self::Verify(options) => Some(&options.dataset),
            Self::Lineage(options) => Some(&options.dataset),
            Self::Metadata(options) => Some(&options.dataset),
            Self::Edit(options) => Some(&options.dataset),
            Self::Publish(options) => Some(&options.dataset),
            Self::Cite(options) => Some(&options.dataset),
            Self::Report(options) => Some(&options.dataset),
            Self::Pack(options) => Some(&options.dataset),
            Self::Emulate(options) => Some(&options.dataset),
            Self::Rm(options) => Some(&options.dataset),
            _ => None,
        }
    }
}

async fn open(settings: Settings, remote: Option<&str>) -> Result<Session, Error> {
    match remote {
        Some(url) => Session::remote(url, settings, Arc::new(Terminal)),
        None => Session::open(settings, Arc::new(Terminal)).await,
    }
}

/// A first signal ends the command in good order, and a second one at once.
async fn in_session(command: Command, mut settings: Settings) -> Result<Status, Error> {
    if let Some(folder) = command.dataset().and_then(|dataset| data_folder_of(&dataset.text)) {
        settings.data_dir = folder;
    }
    let session = open(settings, command.remote()).await?;
    let mut signals = Signals::listen()?;
    let result = signals.unless_signalled(with_services(session.client(), command)).await;
    let close = async {
        if result.is_none() {
            session.abandon().await;
        }
        session.close().await;
    };
    signals.unless_signalled(close).await;
    result.unwrap_or(Ok(Status::Interrupted))
}
