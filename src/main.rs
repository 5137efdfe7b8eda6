//! The `shotbook` command: arguments, wiring and printing.

mod args;
mod authorship;
mod client;
mod commands;
mod description;
mod failure;
mod file_kind;
mod findings;
mod git;
mod help;
mod junit;
mod output;
mod progress;
mod releases;
mod remote;
mod results;
mod run_report;
mod services;
mod session;
mod settings;
mod signals;
mod signing;
mod submission;
mod sweeps;
mod tables;
mod telemetry;
mod transfer;

use std::process::ExitCode;

use clap::FromArgMatches;

use args::Args;
use failure::{Failure, Status};
use settings::Settings;

fn main() -> ExitCode {
    let args = Args::from_arg_matches(&help::command().get_matches());
    let status = execute(args.unwrap_or_else(|error| error.exit())).unwrap_or_else(|failure| {
        output::complain(&failure);
        failure.status
    });
    ExitCode::from(status as u8)
}

fn execute(args: Args) -> Result<Status, Failure> {
    let settings = Settings::load(&args)?;

    #[expect(deprecated, reason = "the provider that replaces ring takes minutes longer to build")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let _telemetry = telemetry::init(&settings, &args.command)?;
    shotbook_sim::use_portable_kernels(settings.portable);
    if let Some(threads) = settings.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get());
        pool.build_global()
            .map_err(|error| Failure::new(format!("cannot start threads: {error}")))?;
    }
    // Computation has its own threads, so one is enough to pass messages.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Failure::new(format!("cannot start: {error}")))?;
    let status = runtime.block_on(commands::dispatch(args.command, settings));
    // A shard of a run that has failed may still be under way, and nobody wants its shots.
    runtime.shutdown_background();
    status
}
