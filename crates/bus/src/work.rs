//! Durable work queues.

use std::sync::Arc;
use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::sync::Semaphore;
use tokio::time::sleep;
use tracing::Instrument;

use crate::endpoint::{RETRY_PAUSE, guarded, with_heartbeat};
use crate::envelope::{discard, fetch};
use crate::{Attempt, Codec, Delivery, Endpoint, Fault, Message, QueueDepth, Wire, telemetry};

/// A piece of work that must not be lost.
pub trait Job: Wire {
    /// The name of its queue.
    const QUEUE: &'static str;

    /// How it is encoded. See [`codec!`](crate::codec).
    fn codec() -> Codec<Self> {
        Codec::default()
    }
}

/// Reads the whole body of a job, and starts on it. Only this knows the job's type.
type Handler = dyn Fn(&[u8], Attempt) -> Result<BoxFuture<'static, Verdict>, Fault> + Send + Sync;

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
            let body = J::codec().pack(&*self.bus, job).await?;
            let message = telemetry::traced(Message::new(J::QUEUE, body));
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
        let handler = Arc::new(handler);
        let handler = move |body: &[u8], attempt| {
            let (handler, job) = (handler.clone(), (J::codec().decode)(body)?);
            Ok(async move { handler(job, attempt).await }.boxed())
        };
        self.take_jobs(J::QUEUE, slots, Arc::new(handler));
    }

    fn take_jobs(&self, queue: &'static str, slots: usize, handler: Arc<Handler>) {
        let endpoint = self.clone();
        let slots = Arc::new(Semaphore::new(slots));
        self.spawn(async move {
            loop {
                let slot = tokio::select! {
                    biased;
                    () = endpoint.stopping() => return,
                    slot = slots.clone().acquire_owned() => slot,
                };
                let Some(pulled) = endpoint.pull_until_stopping(queue).await else { return };
                match pulled {
                    Ok(Some(delivery)) => {
                        let (worker, handler) = (endpoint.clone(), handler.clone());
                        let span = telemetry::span_for(
                            &format!("shotbook.queue.{queue}"),
                            &delivery.message,
                        );
                        endpoint.spawn(
                            async move {
                                worker.settle(queue, delivery, &*handler).await;
                                drop(slot);
                            }
                            .instrument(span),
                        );
                    }
                    Ok(None) => {}
                    Err(fault) => {
                        tracing::debug!(queue, %fault, "cannot take work");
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

    async fn settle(&self, queue: &'static str, delivery: Delivery, handler: &Handler) {
        let Delivery { message, attempt, lease } = delivery;
        if attempt.number > 1 {
            crate::count("shotbook.retries", 1, &[("of", queue)]);
        }
        let again = Verdict::Retry(RETRY_PAUSE * attempt.number.min(UNREADABLE_ATTEMPTS));
        let work = async {
            match fetch(&*self.bus, &message.body).await.and_then(|body| handler(&body, attempt)) {
                Ok(job) => guarded(job).await.unwrap_or(again),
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
