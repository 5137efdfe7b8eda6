//! Durable work queues.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::sleep;
use tracing::Instrument;

use crate::endpoint::{RETRY_PAUSE, guarded, with_heartbeat};
use crate::envelope::{discard, pack, unpack};
use crate::{Delivery, Endpoint, Fault, Message, QueueDepth, Wire};

/// A piece of work that must not be lost.
pub trait Job: Wire {
    /// The name of its queue.
    const QUEUE: &'static str;
}

/// What becomes of a job after a worker has had it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It leaves the queue.
    Done,
    /// It is delivered again after this pause.
    Retry(Duration),
}

impl Endpoint {
    /// Adds a job to its queue. A second job with the same `id` is dropped.
    pub async fn enqueue<J: Job>(&self, id: &str, job: &J) -> Result<(), Fault> {
        let body = pack(&*self.bus, job).await?;
        self.bus.enqueue(J::QUEUE, id, Message::new(J::QUEUE, body)).await
    }

    /// Counts the jobs of one type.
    pub async fn depth<J: Job>(&self) -> Result<QueueDepth, Fault> {
        self.bus.depth(J::QUEUE).await
    }

    /// Works on jobs of one type, `slots` at a time, until the endpoint drains.
    ///
    /// The handler gets the job and the number of this attempt, from 1. A job is taken only for a
    /// free slot, so it never waits here while another worker is idle.
    pub fn work<J, H, F>(&self, slots: usize, handler: H)
    where
        J: Job,
        H: Fn(J, u32) -> F + Send + Sync + 'static,
        F: Future<Output = Verdict> + Send,
    {
        let endpoint = self.clone();
        let handler = Arc::new(handler);
        let slots = Arc::new(Semaphore::new(slots));
        self.spawn(async move {
            loop {
                let next = async {
                    (slots.clone().acquire_owned().await, endpoint.bus.pull(J::QUEUE).await)
                };
                let (slot, pulled) = tokio::select! {
                    biased;
                    () = endpoint.stopping() => return,
                    next = next => next,
                };
                match pulled {
                    Ok(Some(delivery)) => {
                        let (worker, handler) = (endpoint.clone(), handler.clone());
                        let span = tracing::info_span!("work", queue = J::QUEUE);
                        endpoint.spawn(
                            async move {
                                worker.settle(delivery, &*handler).await;
                                drop(slot);
                            }
                            .instrument(span),
                        );
                    }
                    Ok(None) => {}
                    Err(fault) => {
                        tracing::debug!(queue = J::QUEUE, %fault, "cannot take work");
                        sleep(RETRY_PAUSE).await;
                    }
                }
            }
        });
    }

    async fn settle<J: Job, F>(&self, delivery: Delivery, handler: &impl Fn(J, u32) -> F)
    where
        F: Future<Output = Verdict>,
    {
        let Delivery { message, attempt, lease } = delivery;
        let work = async {
            match unpack(&*self.bus, &message.body).await {
                Ok(job) => guarded(async { handler(job, attempt).await })
                    .await
                    .unwrap_or(Verdict::Retry(RETRY_PAUSE * attempt)),
                Err(fault) if fault.is_transient() => Verdict::Retry(RETRY_PAUSE * attempt),
                Err(fault) => {
                    tracing::warn!(%fault, "dropping a job that cannot be read");
                    Verdict::Done
                }
            }
        };
        let settled = match with_heartbeat(work, || lease.renew()).await {
            Verdict::Retry(delay) => lease.release(delay).await,
            Verdict::Done => {
                let finished = lease.finish().await;
                if finished.is_ok() {
                    discard(&*self.bus, &message.body).await;
                }
                finished
            }
        };
        if let Err(fault) = settled {
            tracing::warn!(%fault, "a job will be delivered again when its lease ends");
        }
    }
}
