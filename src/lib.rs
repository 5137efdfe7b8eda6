//! The `shotbook` command. It parses arguments, calls [`shotbook_client`], and prints.
//!
//! A program that wants to do what a command does calls that library, and not this one.

mod args;
mod commands;
mod embedded;
mod exit_status;
mod findings;
mod help;
mod junit;
mod output;
mod run_report;
mod signals;
mod tables;
mod telemetry;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::FromArgMatches;
use shotbook_client::{Error, Settings};

use args::Args;
pub use embedded::{Printed, run_embedded};
use exit_status::Status;

/// Runs the command that this process's arguments name.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os().collect()))
}

/// The same for a launcher, whose own arguments are others. It gives the exit status, and can be
/// called once in a process.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let args = Args::from_arg_matches(&help::command().get_matches_from(arguments));
    status_of(execute(args.unwrap_or_else(|error| error.exit()))) as u8
}

fn execute(args: Args) -> Result<Status, Error> {
    let settings = Settings::load(&args.setting_sources())?;
    shotbook_client::set_up_process(&settings)?;
    let _telemetry = telemetry::init(&settings, &args.command)?;
    dispatch(args, settings)
}

fn dispatch(args: Args, settings: Settings) -> Result<Status, Error> {
    // Computation has its own threads, so one is enough to pass messages.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Error::failed(format!("cannot start: {error}")))?;
    let status = runtime.block_on(commands::dispatch(args.command, settings));
    // A shard of a run that has failed may still be under way, and nobody wants its shots.
    runtime.shutdown_background();
    status
}

fn status_of(result: Result<Status, Error>) -> Status {
    result.unwrap_or_else(|error| {
        output::complain(&error);
        Status::of(&error)
    })
}
