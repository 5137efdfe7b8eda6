//! The streams that a bus needs on its server, and their names.

use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, pull};
use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy};

use super::{NatsBus, trouble};
use crate::transport::{LOG_CAPACITY, QUEUE_CAPACITY};
use crate::{Fault, FaultKind};
use futures::future::BoxFuture;

/// The one consumer of each queue, which all workers share.
pub(super) const WORKERS: &str = "workers";

pub(super) const BLOB_BUCKET: &str = "shotbook_blobs";

/// For this long, a second entry with the same ID is not added to a log.
const LOG_DUPLICATES: Duration = Duration::from_secs(3600);

/// The queues, tables and logs of a bus. A duration is how long things are kept; zero is for ever.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The names of the queues.
    pub queues: &'static [&'static str],
    /// A row's time starts again whenever it is written.
    pub tables: &'static [(&'static str, Duration)],
    /// The logs.
    pub logs: &'static [(&'static str, Duration)],
    /// For blobs that nobody deletes.
    pub blobs: Duration,
}

impl NatsBus {
    /// Makes the server hold `layout`, with this many copies of everything (`None`: as many as it
    /// has, or one). What it holds stays.
    ///
    /// A job is delivered again when its worker has been silent for `lease`.
    pub async fn provision(
        &self,
        layout: &Layout,
        replicas: Option<usize>,
        lease: Duration,
    ) -> Result<(), Fault> {
        self.provision_boxed(layout, replicas, lease).await
    }

    /// Boxed, so that it is compiled here, and not in every crate that awaits it.
    fn provision_boxed<'a>(
        &'a self,
        layout: &'a Layout,
        replicas: Option<usize>,
        lease: Duration,
    ) -> BoxFuture<'a, Result<(), Fault>> {
        Box::pin(async move {
            let jetstream = self.jetstream()?;
            let replicas = match replicas {
                Some(replicas) => replicas,
                None => self.replicas().await?.unwrap_or(1),
            };
            let stream = |config| async move {
                let config = Config { num_replicas: replicas, ..config };
                jetstream.create_or_update_stream(config).await.map_err(trouble)
            };
            for queue in layout.queues {
                stream(queue_config(queue)).await?;
                let consumer = pull::Config {
                    durable_name: Some(WORKERS.into()),
                    ack_policy: AckPolicy::Explicit,
                    ack_wait: lease,
                    // The workers count attempts themselves, so that no job is ever left unanswered.
                    max_deliver: -1,
                    max_ack_pending: QUEUE_CAPACITY as i64,
                    max_waiting: QUEUE_CAPACITY as i64,
                    ..pull::Config::default()
                };
                jetstream
                    .create_consumer_on_stream(consumer, queue_stream(queue))
                    .await
                    .map_err(trouble)?;
            }
            for (table, max_age) in layout.tables {
                stream(table_config(table, *max_age)).await?;
            }
            for (log, max_age) in layout.logs {
                stream(log_config(log, *max_age)).await?;
            }
            // Last, because `check` takes it for the sign that the rest is there.
            stream(blob_config(layout.blobs)).await.map(drop)
        })
    }

    /// Fails unless the server has been provisioned.
    pub fn check(&self) -> BoxFuture<'_, Result<(), Fault>> {
        Box::pin(async move {
            self.replicas().await?.map(drop).ok_or_else(|| {
                FaultKind::Unavailable
                    .because("no registry has run on this NATS server yet")
                    .with_help("start one with `shotbook serve registry`; it sets the server up")
            })
        })
    }

    /// How many copies the server keeps, if it has been provisioned.
    async fn replicas(&self) -> Result<Option<usize>, Fault> {
        use async_nats::jetstream::context::GetStreamErrorKind::JetStream;
        match self.jetstream()?.get_stream(blob_stream()).await {
            Ok(stream) => Ok(Some(stream.cached_info().config.num_replicas)),
            Err(error) if matches!(error.kind(), JetStream(cause) if cause.code() == 404) => {
                Ok(None)
            }
            Err(error) => Err(trouble(error)),
        }
    }
}

pub(super) fn queue_stream(queue: &str) -> String {
    format!("shotbook_queue_{queue}")
}

pub(super) fn queue_subject(queue: &str) -> String {
    format!("shotbook.queue.{queue}")
}

pub(super) fn log_stream(log: &str) -> String {
    format!("shotbook_{log}")
}

pub(super) fn log_subject(log: &str, topic: &str) -> String {
    format!("shotbook.{log}.{topic}")
}

pub(super) fn table_stream(table: &str) -> String {
    format!("KV_shotbook_{table}")
}

pub(super) fn table_subject(table: &str, key: &str) -> String {
    format!("$KV.shotbook_{table}.{key}")
}

pub(super) fn blob_stream() -> String {
    format!("OBJ_{BLOB_BUCKET}")
}

/// `C` holds a blob's chunks, and `M` what is known about it.
pub(super) fn blob_subject(kind: char, name: &str) -> String {
    format!("$O.{BLOB_BUCKET}.{kind}.{name}")
}

fn queue_config(queue: &str) -> Config {
    Config {
        name: queue_stream(queue),
        subjects: vec![queue_subject(queue)],
        retention: RetentionPolicy::WorkQueue,
        discard: DiscardPolicy::New,
        max_messages: QUEUE_CAPACITY as i64,
        ..Config::default()
    }
}

/// A key-value bucket as every NATS client knows it, but with no reads from followers.
fn table_config(table: &str, max_age: Duration) -> Config {
    Config {
        name: table_stream(table),
        subjects: vec![table_subject(table, ">")],
        max_messages_per_subject: 1,
        max_age,
        discard: DiscardPolicy::New,
        allow_message_ttl: true,
        ..Config::default()
    }
}

fn log_config(log: &str, max_age: Duration) -> Config {
    Config {
        name: log_stream(log),
        subjects: vec![log_subject(log, ">")],
        max_age,
        max_messages: LOG_CAPACITY as i64,
        max_bytes: 256 << 20,
        duplicate_window: LOG_DUPLICATES,
        deny_delete: true,
        deny_purge: true,
        ..Config::default()
    }
}

fn blob_config(max_age: Duration) -> Config {
    Config {
        name: blob_stream(),
        subjects: vec![blob_subject('C', ">"), blob_subject('M', ">")],
        max_age,
        discard: DiscardPolicy::New,
        allow_rollup: true,
        ..Config::default()
    }
}
