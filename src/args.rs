//! The command line. Each command declares its own options, beside its code.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Parser, Subcommand};
use shotbook_client::SettingSources;
use shotbook_experiment::{parse_fit, parse_parameter};
use shotbook_shadows::Fit;
use shotbook_text::Diagnostic;

use crate::commands::{
    adopt, approvals, backup, bases, cancel, check, cite, compare, counts, diff, doctor, edit,
    emulate, estimate, exact, exchange, export, extrapolate, import, init, keygen, lineage, list,
    log, merge, metadata, pack, quota, register, releases, remove, report, run, sample, search,
    serve, show, status, token, upkeep, validate, verify, wait, watch,
};

/// Run a quantum experiment once and keep it for good.
#[derive(Parser)]
#[command(name = "shotbook", version, max_term_width = 100)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,

    #[command(flatten)]
    pub(crate) settings: SettingFlags,
}

// Only the options of the command that is named are built. They come after its description, so a
// doc comment on a struct of options would replace that.
#[derive(Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Generate an experiment's datasets, or replay those that are stored
    Run(run::Options),
    /// Estimate observables from a dataset's stored shots (by default, those of its run)
    Estimate(estimate::Options),
    /// Count the values of a dataset's classical registers
    Counts(counts::Options),
    /// Simulate a circuit and print its counts; nothing is stored
    Sample(sample::Options),
    /// Compute a circuit's exact expectation values; nothing is stored
    Exact(exact::Options),
    /// Compare the errors of uniform, tailored and grouped measurements; nothing is stored
    Compare(compare::Options),
    /// Extrapolate values that were measured elsewhere to zero noise; nothing is stored
    Extrapolate(extrapolate::Options),
    /// Store a package, or another tool's shots
    Import(import::Options),
    /// List the settings that a run would measure, to take its shots yourself
    Bases(bases::Options),
    /// Write a dataset's shots for PennyLane, or its estimates as CSV or Parquet
    Export(export::Options),
    /// Write a dataset's report as one HTML file
    Report(report::Options),
    /// List the stored datasets and studies
    List(list::Options),
    /// Show a dataset's manifest, or a study and its points
    Show(show::Options),
    /// Remove an unpublished dataset or study, or undo that
    Rm(remove::Options),
    /// Check the files, digest and estimates of a dataset or a package
    Verify(verify::Options),
    /// Test an experiment's assertions, and cross-check it on the simulator
    Check(check::Options),
    /// See and decide requests for device time
    Approvals(approvals::Options),
    /// Read, verify or reconcile the audit log
    Log(log::Options),
    /// Show where a dataset came from, and its ancestors
    Lineage(lineage::Options),
    /// Compare two circuits, parameter files, experiment files or datasets by their meaning
    Diff(diff::Options),
    /// The same as git's external diff
    #[command(hide = true)]
    GitDiff(diff::GitOptions),
    /// Git's merge driver for manifests and their index
    #[command(hide = true)]
    GitMerge(merge::Options),
    /// Show the changelog of circuits and parameter sets
    Releases(releases::Options),
    /// Lay out a git repository for experiments; nothing is overwritten
    Init(init::Options),
    /// Check files for syntax, schemas, seeds, hashes and size
    Validate(validate::Options),
    /// Show a dataset's metadata and its changelog
    Metadata(metadata::Options),
    /// Change a dataset's metadata or its state
    Edit(edit::Options),
    /// Publish a dataset, or list all that it lacks for that
    Publish(edit::PublishOptions),
    /// Print a dataset's citation
    Cite(cite::Options),
    /// Find datasets by words, facets and ranges
    Search(search::Options),
    /// Write a dataset as a package that stands on its own
    Pack(pack::Options),
    /// Store any files as a dataset
    Register(register::Options),
    /// Simulate a device's dataset under its own calibration, and compare the two
    Emulate(emulate::Options),
    /// Send a dataset to another lab's registry
    Push(exchange::Options),
    /// Fetch a dataset from another lab's registry
    Pull(exchange::Options),
    /// Make, list and revoke tokens
    Token(token::Options),
    /// Show and set each lab's limits on storage and runs
    Quota(quota::Options),
    /// Report completeness, damage, duplicate IDs, orphaned files and use
    Health(upkeep::HealthOptions),
    /// List, and then delete, the files that no version needs
    Gc(upkeep::GcOptions),
    /// Add a verified snapshot of the data folder to a backup, also while it is in use
    Backup(backup::BackupOptions),
    /// Fill an empty data folder from a backup
    Restore(backup::RestoreOptions),
    /// Make this data folder the cluster's, in place of the one that it remembers
    Adopt(adopt::Options),
    /// Run services: all of them with a web site, or some of a cluster's
    Serve(serve::Options),
    /// Show a cluster's services, queues and runs, or one run
    Status(status::Options),
    /// Wait for detached runs, and print their results
    Wait(wait::Options),
    /// Stop runs on a cluster
    Cancel(cancel::Options),
    /// Print a cluster's events, or run a command for each
    Watch(watch::Options),
    /// Make a NATS key for each role
    Keygen(keygen::Options),
    /// Check this machine's set-up, and say how to mend it
    Doctor(doctor::Options),
    /// Print a script that completes commands and options in your shell
    ///
    /// In bash or zsh, load it with: source <(shotbook completions SHELL)
    Completions { shell: clap_complete::Shell },
}

/// Flags that override settings. They stay text here, and are parsed with the other sources.
#[derive(clap::Args)]
#[command(next_help_heading = "Settings")]
pub(crate) struct SettingFlags {
    /// The data folder [default: data]
    #[arg(long, global = true, value_name = "FOLDER")]
    pub(crate) data_dir: Option<String>,

    /// Use the cluster on this NATS server [default: run everything in this process]
    #[arg(long, global = true, value_name = "URL")]
    pub(crate) nats: Option<String>,

    /// A NATS credentials file, or an nkey seed in a file
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) nats_credentials: Option<String>,

    /// The operator's policy for devices
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) policy: Option<String>,
    /// Your key for signing [default: ~/.ssh/id_ed25519]
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) ssh_key: Option<String>,
    /// Threads for computation [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) threads: Option<String>,

    /// Shards drawn at once [default: 1]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) workers: Option<String>,

    /// Shots in a shard [default: chosen for each run]
    #[arg(long, global = true, value_name = "SHOTS")]
    pub(crate) shard_size: Option<String>,

    /// The most memory that a state may need, such as 12GiB [default: 3/4 of the machine's]
    #[arg(long, global = true, value_name = "SIZE")]
    pub(crate) memory_limit: Option<String>,

    /// What to log: error, warn, info, debug, or a filter [default: warn; info for serve]
    #[arg(long, global = true, value_name = "LEVEL")]
    pub(crate) log: Option<String>,

    /// text or json [default: text]
    #[arg(long, global = true, value_name = "FORMAT")]
    pub(crate) log_format: Option<String>,

    /// A TOML file of settings [default: shotbook.toml, if there is one]
    #[arg(id = "settings", long, global = true, value_name = "FILE")]
    pub(crate) file: Option<PathBuf>,
}

/// Parses an option's value with one of our own parsers. clap adds the word `error` by itself.
pub(crate) fn keyword<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(in_one_line)
}

/// The same for a word of a vocabulary.
pub(crate) fn word<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_value(shotbook_text::keyword::fold(text).into())
        .map_err(|error| error.to_string().replace("variant", "value"))
}

/// The same for `NAME=VALUE`.
pub(crate) fn parameter(text: &str) -> Result<(String, f64), String> {
    parse_parameter(text).map_err(in_one_line)
}

/// The same for the name of a fit.
pub(crate) fn fit(text: &str) -> Result<Fit, String> {
    parse_fit(text).map_err(in_one_line)
}

/// The same for a number above 0.
pub(crate) fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&x: &f64| x > 0.0 && x.is_finite()).ok_or("expected a number above 0")
}

pub(crate) fn in_one_line(error: Diagnostic) -> String {
    match error.help() {
        Some(help) => format!("{}; {help}", error.message()),
        None => error.message().into(),
    }
}

impl Args {
    pub(crate) fn setting_sources(&self) -> SettingSources {
        let flags = &self.settings;
        let mut given = vec![
            ("data_dir", &flags.data_dir),
            ("nats", &flags.nats),
            ("nats_credentials", &flags.nats_credentials),
            ("policy", &flags.policy),
            ("ssh_key", &flags.ssh_key),
            ("log_format", &flags.log_format),
            ("threads", &flags.threads),
            ("workers", &flags.workers),
            ("shard_size", &flags.shard_size),
            ("memory_limit", &flags.memory_limit),
            ("log", &flags.log),
        ];
        match &self.command {
            Command::Run(run) => {
                given.push(("calibration_max_age_hours", &run.calibration_max_age_hours))
            }
            Command::Serve(serve) => given.push(("listen", &serve.listen)),
            _ => {}
        }
        let mut sources = SettingSources::default();
        sources.file = flags.file.clone();
        for (name, value) in given {
            sources.flags.extend(value.clone().map(|value| (name.into(), value)));
        }
        sources
    }
}
