//! A command that runs inside another program, which has a terminal and signals of its own.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;

use clap::FromArgMatches;
use shotbook_client::{Settings, TelemetrySettings};
use tokio_util::sync::CancellationToken;
use tracing::Level;

use crate::args::Args;
use crate::exit_status::Status;
use crate::{help, output};

/// What a command has left behind.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Printed {
    /// Its exit status.
    pub status: u8,
    /// What would have gone to standard output.
    pub results: Vec<u8>,
    /// What would have gone to standard error.
    pub remarks: Vec<u8>,
}

struct Host {
    printed: Printed,
    interrupt: CancellationToken,
}

thread_local! {
    /// A command prints from the one thread that passes its messages, so several can run side by side.
    static HOST: RefCell<Option<Host>> = const { RefCell::new(None) };
}

/// Runs a command on this thread, with `variables` in place of the process's, and `interrupt` in place
/// of Ctrl-C. `arguments` begin with the program's name.
///
/// It does nothing, and gives `None`, if a setting would hold for the whole process: `threads`, `simd`,
/// `log` or telemetry. The command then needs a process of its own.
pub fn run_embedded(
    arguments: &[String],
    variables: BTreeMap<String, String>,
    interrupt: CancellationToken,
) -> Option<Printed> {
    HOST.set(Some(Host { printed: Printed::default(), interrupt }));
    let logs = tracing_subscriber::fmt().with_max_level(Level::WARN).with_ansi(false);
    let logs = logs.with_writer(|| Stream::Remarks).finish();
    let status = tracing::subscriber::with_default(logs, || execute(arguments, variables));
    let printed = HOST.take()?.printed;
    Some(Printed { status: status? as u8, ..printed })
}

fn execute(arguments: &[String], variables: BTreeMap<String, String>) -> Option<Status> {
    let matches = help::command().try_get_matches_from(arguments);
    let args = match matches.and_then(|matches| Args::from_arg_matches(&matches)) {
        Ok(args) => args,
        Err(error) => {
            output::complain(&error);
            return Some(Status::BadInput);
        }
    };
    let mut sources = args.setting_sources();
    sources.variables = Some(variables);
    let result = match Settings::load(&sources) {
        Ok(settings) if holds_for_a_process(&settings) => return None,
        Ok(settings) => crate::dispatch(args, settings),
        Err(error) => Err(error.into()),
    };
    Some(crate::status_of(result))
}

fn holds_for_a_process(settings: &Settings) -> bool {
    let telemetry = TelemetrySettings::from_variables(settings.otlp_endpoint.as_deref());
    let is_exported = telemetry.traces.is_some() || telemetry.metrics.is_some();
    settings.threads.is_some() || settings.portable || settings.log.is_some() || is_exported
}

/// What stands for Ctrl-C, if this thread's command is embedded.
pub(crate) fn interrupt() -> Option<CancellationToken> {
    HOST.with_borrow(|host| Some(host.as_ref()?.interrupt.clone()))
}

/// Standard output and standard error, or what stands for them.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Results,
    Remarks,
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        HOST.with_borrow_mut(|host| match (host, *self) {
            (Some(host), Self::Results) => host.printed.results.write(bytes),
            (Some(host), Self::Remarks) => host.printed.remarks.write(bytes),
            (None, Self::Results) => std::io::stdout().write(bytes),
            (None, Self::Remarks) => std::io::stderr().write(bytes),
        })
    }

    fn flush(&mut self) -> std::io::Result<()> {
        std::io::stdout().flush()
    }
}
