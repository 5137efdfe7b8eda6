//! Durable work queues.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::sleep;
use tracing::Instrument;

use crate::endpoint::{RETRY_PAUSE, guarded, with_heartbeat};
use crate::envelope::{discard, pack, unpack};
use crate::{Attempt, Delivery, Endpoint, Fault, Message, QueueDepth, Wire, telemetry};

/// A piece of work that must not be lost.
pub trait Job: Wire {
    /// The name of its queue.
    const QUEUE: &'static str;
}

/// How often a job's blob is looked for before the job is set aside.
const UNREADABLE_ATTEMPTS: u32 = 10;

/// What becomes of a job after a worker has had it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It leaves the queue.
    Done,
    /// It is delivered again after this pause. The slot rests for twice as long, which gives other
    /// workers the first try.
    Retry(Duration),
    /// Another worker has it by now, and giving it back would take it from that one.
    Leave,
}

impl Endpoint {
    /// Adds a job to its queue. A second job with the same `id` is dropped.
    pub async fn enqueue<J: Job>(&self, id: &str, job: &J) -> Result<(), Fault> {
        self.patiently(|| async {
            let message = telemetry::traced(Message::new(J::QUEUE, pack(&*self.bus, job).await?));
            self.bus.enqueue(J::QUEUE, id, message).await
        })
        .await
    }

    /// Counts the jobs in a queue.
    pub async fn depth(&self, queue: &str) -> Result<QueueDepth, Fault> {
        self.patiently(|| self.bus.depth(queue)).await
    }

    /// Works on jobs of one type, `slots` at a time, until the endpoint drains.
    ///
    /// A job is taken only for a free slot, so it never waits here while another worker is idle.
    pub fn work<J, H, F>(&self, slots: usize, handler: H)
    where
        J: Job,
        H: Fn(J, Attempt) -> F + Send + Sync + 'static,
        F: Future<Output = Verdict> + Send,
    {
        let endpoint = self.clone();
        let handler = Arc::new(handler);
        let slots = Arc::new(Semaphore::new(slots));
        self.spawn(async move {
            loop {
                let slot = tokio::select! {
                    biased;
                    () = endpoint.stopping() => return,
                    slot = slots.clone().acquire_owned() => slot,
                };
                let Some(pulled) = endpoint.pull_until_stopping(J::QUEUE).await else { return };
                match pulled {
                    Ok(Some(delivery)) => {
                        let (worker, handler) = (endpoint.clone(), handler.clone());
                        let span = telemetry::span_for(
                            &format!("shotbook.queue.{}", J::QUEUE),
                            &delivery.message,
                        );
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

    /// A job that is on its way when the endpoint drains is still taken.
    async fn pull_until_stopping(&self, queue: &str) -> Option<Result<Option<Delivery>, Fault>> {
        let mut pull = self.bus.pull(queue);
        tokio::select! {
            biased;
            () = self.stopping() => match self.bus.transit() {
                Duration::ZERO => None,
                transit => tokio::time::timeout(transit, pull).await.ok(),
            },
            pulled = &mut pull => Some(pulled),
        }
    }

    async fn settle<J: Job, F>(&self, delivery: Delivery, handler: &impl Fn(J, Attempt) -> F)
    where
        F: Future<Output = Verdict>,
    {
        let Delivery { message, attempt, lease } = delivery;
        if attempt.number > 1 {
            crate::count("shotbook.retries", 1, &[("of", J::QUEUE)]);
        }
        let again = Verdict::Retry(RETRY_PAUSE * attempt.number.min(UNREADABLE_ATTEMPTS));
        let work = async {
            match unpack(&*self.bus, &message.body).await {
                Ok(job) => guarded(async { handler(job, attempt).await }).await.unwrap_or(again),
                Err(fault) if fault.is_transient() && attempt.number < UNREADABLE_ATTEMPTS => again,
                Err(fault) => {
                    self.set_aside(&message, &fault).await.map_or(again, |()| Verdict::Done)
                }
            }
        };
        let settled = match with_heartbeat(work, || lease.renew()).await {
            Verdict::Leave => Ok(()),
            Verdict::Retry(delay) => {
                let released = lease.release(delay).await;
                tokio::time::timeout(2 * delay, self.stopping()).await.ok();
                released
            }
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
