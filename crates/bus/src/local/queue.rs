//! A work queue with leases, in one process.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use tokio::sync::Notify;
use tokio::time::{Instant, timeout_at};

use super::lock;
use crate::transport::QUEUE_CAPACITY;
use crate::{Attempt, Delivery, Fault, FaultKind, Lease, Message, QueueDepth};

pub(super) struct Queue {
    lease: Duration,
    jobs: Mutex<Jobs>,
    changed: Notify,
}

#[derive(Default)]
struct Jobs {
    by_arrival: BTreeMap<u64, Queued>,
    arrivals: u64,
}

struct Queued {
    id: String,
    message: Message,
    attempts: u32,
    due: Instant,
}

struct LocalLease {
    queue: Arc<Queue>,
    arrival: u64,
}

impl Queue {
    pub(super) fn new(lease: Duration) -> Self {
        Self { lease, jobs: Mutex::default(), changed: Notify::new() }
    }

    pub(super) fn push(&self, id: &str, message: Message) -> Result<(), Fault> {
        let mut jobs = lock(&self.jobs);
        if jobs.by_arrival.values().any(|job| job.id == id) {
            return Ok(());
        }
        if jobs.by_arrival.len() >= QUEUE_CAPACITY {
            return Err(FaultKind::Unavailable.because("the work queue is full"));
        }
        jobs.arrivals += 1;
        let arrival = jobs.arrivals;
        let job = Queued { id: id.into(), message, attempts: 0, due: Instant::now() };
        jobs.by_arrival.insert(arrival, job);
        self.changed.notify_waiters();
        Ok(())
    }

    pub(super) async fn pull(self: Arc<Self>) -> Option<Delivery> {
        let give_up = Instant::now() + self.lease;
        while Instant::now() < give_up {
            let changed = self.changed.notified();
            match self.take() {
                Ok(delivery) => return Some(delivery),
                Err(next_due) => timeout_at(next_due.unwrap_or(give_up), changed).await.ok(),
            };
        }
        None
    }

    pub(super) fn depth(&self) -> QueueDepth {
        let jobs = lock(&self.jobs);
        let waiting = jobs.by_arrival.values().filter(|job| job.attempts == 0).count() as u64;
        QueueDepth { waiting, in_progress: jobs.by_arrival.len() as u64 - waiting }
    }

    /// The oldest job that is due, or else the time at which one will be.
    fn take(self: &Arc<Self>) -> Result<Delivery, Option<Instant>> {
        let mut jobs = lock(&self.jobs);
        let now = Instant::now();
        let Some((&arrival, job)) = jobs.by_arrival.iter_mut().find(|(_, job)| job.due <= now)
        else {
            return Err(jobs.by_arrival.values().map(|job| job.due).min());
        };
        job.attempts += 1;
        job.due = now + self.lease;
        let lease = Box::new(LocalLease { queue: self.clone(), arrival });
        Ok(Delivery {
            message: job.message.clone(),
            attempt: Attempt { message: arrival, number: job.attempts },
            lease,
        })
    }
}

#[async_trait]
impl Lease for LocalLease {
    async fn renew(&self) -> Result<(), Fault> {
        self.release(self.queue.lease).await
    }

    async fn finish(&self) -> Result<(), Fault> {
        lock(&self.queue.jobs).by_arrival.remove(&self.arrival);
        Ok(())
    }

    async fn release(&self, delay: Duration) -> Result<(), Fault> {
        if let Some(job) = lock(&self.queue.jobs).by_arrival.get_mut(&self.arrival) {
            job.due = Instant::now() + delay;
        }
        self.queue.changed.notify_waiters();
        Ok(())
    }
}
