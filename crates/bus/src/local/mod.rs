//! The bus for actors that share one process.

mod queue;
mod router;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;
use futures::StreamExt;

use crate::transport::LOG_CAPACITY;
use crate::{Bus, Delivery, Fault, Message, Messages, QueueDepth, Revision};
use queue::Queue;
use router::Router;

/// A bus in memory. It keeps every rule of [`Bus`] for as long as the process lives.
pub struct LocalBus {
    lease: Duration,
    router: Router,
    queues: Mutex<HashMap<String, Arc<Queue>>>,
    tables: Mutex<Tables>,
    blobs: Mutex<HashMap<String, Bytes>>,
    logs: Mutex<HashMap<String, Log>>,
}

#[derive(Default)]
struct Log {
    entries: VecDeque<(String, Bytes)>,
    ids: HashSet<String>,
    dropped: u64,
}

#[derive(Default)]
struct Tables {
    rows: BTreeMap<(String, String), (Bytes, Revision)>,
    writes: u64,
}

impl LocalBus {
    /// A bus that delivers a job again when its worker has been silent for `lease`.
    pub fn new(lease: Duration) -> Self {
        Self {
            lease,
            router: Router::default(),
            queues: Mutex::default(),
            tables: Mutex::default(),
            blobs: Mutex::default(),
            logs: Mutex::default(),
        }
    }

    fn queue(&self, name: &str) -> Arc<Queue> {
        let mut queues = lock(&self.queues);
        queues.entry(name.into()).or_insert_with(|| Arc::new(Queue::new(self.lease))).clone()
    }
}

#[async_trait]
impl Bus for LocalBus {
    async fn publish(&self, message: Message) -> Result<(), Fault> {
        self.router.send(&message);
        Ok(())
    }

    async fn subscribe(&self, subject: &str, group: Option<&str>) -> Result<Messages, Fault> {
        Ok(self.router.subscribe(subject, group))
    }

    async fn request(&self, mut message: Message) -> Result<Messages, Fault> {
        let inbox = format!("_INBOX.{}", uuid::Uuid::new_v4().simple());
        let replies = self.router.subscribe(&inbox, None);
        message.reply = Some(inbox);
        Ok(if self.router.send(&message) { replies } else { futures::stream::empty().boxed() })
    }

    async fn flush(&self) -> Result<(), Fault> {
        Ok(())
    }

    async fn enqueue(&self, queue: &str, id: &str, message: Message) -> Result<(), Fault> {
        self.queue(queue).push(id, message)
    }

    async fn pull(&self, queue: &str) -> Result<Option<Delivery>, Fault> {
        Ok(self.queue(queue).pull().await)
    }

    async fn depth(&self, queue: &str) -> Result<QueueDepth, Fault> {
        Ok(self.queue(queue).depth())
    }

    async fn get(&self, table: &str, key: &str) -> Result<Option<(Bytes, Revision)>, Fault> {
        Ok(lock(&self.tables).rows.get(&(table.into(), key.into())).cloned())
    }

    async fn swap(
        &self,
        table: &str,
        key: &str,
        expected: Option<Revision>,
        value: Bytes,
    ) -> Result<bool, Fault> {
        let mut tables = lock(&self.tables);
        let key = (table.into(), key.into());
        let current = tables.rows.get(&key).map(|(_, revision)| *revision) == expected;
        if current {
            tables.writes += 1;
            let revision = Revision(tables.writes);
            tables.rows.insert(key, (value, revision));
        }
        Ok(current)
    }

    async fn remove(&self, table: &str, key: &str, expected: Revision) -> Result<bool, Fault> {
        let mut tables = lock(&self.tables);
        let key = (table.into(), key.into());
        let current = tables.rows.get(&key).is_some_and(|(_, revision)| *revision == expected);
        Ok(current && tables.rows.remove(&key).is_some())
    }

    async fn rows(&self, table: &str) -> Result<Vec<(String, Bytes)>, Fault> {
        let tables = lock(&self.tables);
        let rows = tables.rows.iter().filter(|((name, _), _)| name == table);
        Ok(rows.map(|((_, key), (value, _))| (key.clone(), value.clone())).collect())
    }

    /// Memory has no limit on a message, and a blob would be hashed twice for nothing.
    fn inline_limit(&self) -> usize {
        usize::MAX
    }

    async fn put_blob(&self, name: &str, bytes: Bytes) -> Result<(), Fault> {
        lock(&self.blobs).insert(name.into(), bytes);
        Ok(())
    }

    async fn get_blob(&self, name: &str) -> Result<Option<Bytes>, Fault> {
        Ok(lock(&self.blobs).get(name).cloned())
    }

    async fn delete_blob(&self, name: &str) -> Result<(), Fault> {
        lock(&self.blobs).remove(name);
        Ok(())
    }

    async fn blobs(&self) -> Result<Vec<String>, Fault> {
        Ok(lock(&self.blobs).keys().cloned().collect())
    }

    async fn append(&self, log: &str, id: &str, message: Message) -> Result<(), Fault> {
        let mut logs = lock(&self.logs);
        let log = logs.entry(log.into()).or_default();
        if log.ids.insert(id.into()) {
            log.entries.push_back((id.into(), message.body));
        }
        if log.entries.len() > LOG_CAPACITY
            && let Some((oldest, _)) = log.entries.pop_front()
        {
            log.ids.remove(&oldest);
            log.dropped += 1;
        }
        Ok(())
    }

    async fn read(&self, log: &str, from: u64) -> Result<Option<(u64, Bytes)>, Fault> {
        Ok(lock(&self.logs).get(log).and_then(|log| {
            let number = from.max(log.dropped + 1);
            let (_, body) = log.entries.get(usize::try_from(number - log.dropped - 1).ok()?)?;
            Some((number, body.clone()))
        }))
    }

    async fn last(&self, log: &str) -> Result<u64, Fault> {
        Ok(lock(&self.logs).get(log).map_or(0, |log| log.dropped + log.entries.len() as u64))
    }
}

/// No code under these locks can leave the data half changed, so poison means nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
