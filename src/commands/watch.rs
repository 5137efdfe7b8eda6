//! `shotbook watch`

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Endpoint, Entry, Fault};
use shotbook_experiment::Digest;
use shotbook_proto::events::{Cursor, Event, KINDS};
use tokio::io::AsyncWriteExt;

use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::session::Session;
use crate::settings::Settings;
use crate::signals::Signals;

const POLL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The cluster remembers under this name which events were dealt with
    #[arg(long, default_value = "default")]
    name: String,

    /// Only events of this kind; repeat it for several
    #[arg(long = "event", value_name = "KIND", value_parser = PossibleValuesParser::new(KINDS))]
    kinds: Vec<String>,

    /// Run this shell command for each event, with the event on its standard input
    #[arg(long, value_name = "COMMAND")]
    exec: Option<String>,

    /// Pass over the events so far
    #[arg(long)]
    new: bool,

    /// Exit after this many events
    #[arg(long, value_name = "N")]
    count: Option<u64>,

    /// Exit when there are no more events, instead of waiting
    #[arg(long)]
    once: bool,

    /// Events are JSON with or without it.
    #[command(flatten)]
    _format: Format,
}

/// An event as it was written, so that the fields of later releases pass through.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct AnyEvent(serde_json::Value);

impl Entry for AnyEvent {
    const LOG: &'static str = Event::LOG;
}

pub(super) async fn execute(options: Options, settings: &Settings) -> Result<Status, Failure> {
    let bus = &Session::open(settings).await?.bus;
    let mut signals = Signals::listen()?;
    let key = Digest::of(options.name.as_bytes()).hex();
    let newest = if options.new { Some(bus.last::<Event>().await?) } else { None };
    let start = |known: Option<Cursor>| {
        Ok(Cursor { last: newest.or(known.map(|known| known.last)).unwrap_or(0) })
    };
    let mut last = bus.table().update(&key, start).await?.last;

    let mut remaining = options.count.unwrap_or(u64::MAX);
    while remaining > 0 {
        // A signal counts only between events, so that none is left half dealt with.
        let next = signals.unless_signalled(next(bus, &key, last, options.once)).await;
        let Some((number, event)) = next.transpose()?.flatten() else { break };
        match event {
            Ok(AnyEvent(event)) if options.wants(&event) => {
                if !deliver(&event, options.exec.as_deref()).await? {
                    break;
                }
                remaining -= 1;
            }
            Ok(_) => {}
            Err(fault) => output::note(&format!("event {number} is passed over: {fault}")),
        }
        // If this fails, the next event's write makes up for it, or the event comes again.
        last = remember(bus, &key, number).await.unwrap_or_else(|fault| {
            tracing::warn!(%fault, "the watcher's place was not saved");
            number
        });
    }
    Ok(Status::Done)
}

/// Saves the watcher's place and returns it. A server that has lost its disk has lost that place
/// too, and counts from 1 again, so there the place is 0: the old number would pass over new events.
async fn remember(bus: &Endpoint, key: &str, last: u64) -> Result<u64, Fault> {
    let place = |known: Option<Cursor>| Ok(Cursor { last: known.map_or(0, |_| last) });
    Ok(bus.table().update(key, place).await?.last)
}

impl Options {
    fn wants(&self, event: &serde_json::Value) -> bool {
        self.kinds.is_empty() || self.kinds.iter().any(|kind| event["event"] == **kind)
    }
}

async fn next(
    bus: &Endpoint,
    key: &str,
    mut last: u64,
    once: bool,
) -> Result<Option<(u64, Result<AnyEvent, Fault>)>, Fault> {
    loop {
        match bus.read(last + 1).await {
            Ok(None) if !once => {
                tokio::time::sleep(POLL).await;
                if bus.table::<Cursor>().contains(key).await == Ok(false) {
                    last = remember(bus, key, last).await.unwrap_or(last);
                }
            }
            Err(fault) if !once => {
                tracing::warn!("waiting: {fault}");
                tokio::time::sleep(POLL).await;
            }
            next => return next,
        }
    }
}

/// False if nobody reads our output any more.
async fn deliver(event: &serde_json::Value, command: Option<&str>) -> Result<bool, Failure> {
    let line = format!("{event}\n");
    let Some(command) = command else {
        return match std::io::stdout().write_all(line.as_bytes()) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(false),
            written => {
                written.map(|()| true).map_err(|e| Failure::new(format!("cannot print: {e}")))
            }
        };
    };
    let run = async {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let mut shell = tokio::process::Command::new(shell);
        let mut child = shell.args([flag, command]).stdin(Stdio::piped()).spawn()?;
        if let Some(mut input) = child.stdin.take() {
            // A command need not read the event.
            input.write_all(line.as_bytes()).await.ok();
        }
        child.wait().await
    };
    let cause = match run.await {
        Ok(status) if status.success() => return Ok(true),
        Ok(status) => status.to_string(),
        Err(error) => error.to_string(),
    };
    let failed = format!("the command failed for event {} ({cause})", event["id"]);
    let help = "mend it and watch again: this event comes first";
    Err(shotbook_bus::FaultKind::Failed.because(failed).with_help(help).into())
}
