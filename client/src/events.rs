//! Following a cluster's events, each at least once.

use std::time::Duration;

use futures::future::BoxFuture;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use shotbook_bus::{Entry, Fault};
use shotbook_names::Digest;
use shotbook_proto::events::{Cursor, Event};

use crate::{Client, Pending};

const POLL: Duration = Duration::from_millis(200);

/// A place in the cluster's events, which the cluster remembers under a name.
pub struct Watcher<'a> {
    client: &'a Client,
    key: String,
    /// The number of the last event that was dealt with.
    last: u64,
}

/// An event that has not been dealt with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WatchedEvent {
    /// Its place among all events.
    pub number: u64,
    /// It as it was written, with the fields of later releases; or why it can never be read.
    pub event: Result<Value, Fault>,
}

/// What a watcher does when there is no further event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhenIdle {
    /// It waits, also for a server that is away.
    Wait,
    /// It says so.
    Stop,
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct AnyEvent(Value);

impl Entry for AnyEvent {
    const LOG: &'static str = Event::LOG;
}

impl Client {
    /// Goes on where the watcher with this name has stopped; or, if `only_new`, at the end.
    pub fn watch(&self, name: &str, only_new: bool) -> Pending<'_, Watcher<'_>> {
        let key = Digest::of(name.as_bytes()).hex();
        Box::pin(async move {
            let newest = if only_new { Some(self.bus.last::<Event>().await?) } else { None };
            let start = |known: Option<Cursor>| {
                Ok(Cursor { last: newest.or(known.map(|known| known.last)).unwrap_or(0) })
            };
            let last = self.bus.table().update(&key, start).await?.last;
            Ok(Watcher { client: self, key, last })
        })
    }
}

impl Watcher<'_> {
    /// The first event that has not been [dealt with](Self::dealt_with). It is safe to drop.
    pub fn next(&mut self, when_idle: WhenIdle) -> Pending<'_, Option<WatchedEvent>> {
        let (bus, waits) = (&self.client.bus, when_idle == WhenIdle::Wait);
        Box::pin(async move {
            loop {
                match bus.read(self.last + 1).await {
                    Ok(Some((number, event))) => {
                        let event = event.map(|AnyEvent(event)| event);
                        return Ok(Some(WatchedEvent { number, event }));
                    }
                    Ok(None) if waits => {
                        tokio::time::sleep(POLL).await;
                        if bus.table::<Cursor>().contains(&self.key).await == Ok(false) {
                            self.last = self.remember(self.last).await.unwrap_or(self.last);
                        }
                    }
                    Err(fault) if waits => {
                        tracing::warn!("waiting: {fault}");
                        tokio::time::sleep(POLL).await;
                    }
                    Ok(None) => return Ok(None),
                    Err(fault) => return Err(fault.into()),
                }
            }
        })
    }

    /// Moves past an event. If the cluster cannot be told, the next event's write makes up for it,
    /// or the event comes again.
    pub fn dealt_with(&mut self, number: u64) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            self.last = self.remember(number).await.unwrap_or_else(|fault| {
                tracing::warn!(%fault, "the watcher's place was not saved");
                number
            });
        })
    }

    /// Saves the watcher's place and returns it. A server that has lost its disk has lost that place
    /// too, and counts from 1 again, so there the place is 0: the old number would pass over new events.
    async fn remember(&self, last: u64) -> Result<u64, Fault> {
        let place = |known: Option<Cursor>| Ok(Cursor { last: known.map_or(0, |_| last) });
        Ok(self.client.bus.table().update(&self.key, place).await?.last)
    }
}
