//! Work queues: one message is pulled for one free slot, so none waits while its lease runs.

use std::time::Duration;

use async_nats::StatusCode;
use async_nats::jetstream::{self, AckKind};
use async_trait::async_trait;
use futures::StreamExt;

use super::layout::{WORKERS, queue_stream};
use super::{NatsBus, trouble};
use crate::{Attempt, Delivery, Fault, Lease, Message, QueueDepth};

/// How long the server holds a request for work. One that a restart loses costs about this much.
const PULL_WAIT: Duration = Duration::from_secs(1);

pub(super) async fn pull(bus: &NatsBus, queue: &str) -> Result<Option<Delivery>, Fault> {
    let client = bus.client()?;
    let inbox = client.new_inbox();
    let mut replies = client.subscribe(inbox.clone()).await.map_err(trouble)?;
    let next = format!("$JS.API.CONSUMER.MSG.NEXT.{}.{WORKERS}", queue_stream(queue));
    let one = serde_json::json!({ "batch": 1, "expires": PULL_WAIT.as_nanos() as u64 });
    client.publish_with_reply(next, inbox, one.to_string().into()).await.map_err(trouble)?;

    let Ok(Some(message)) = tokio::time::timeout(2 * PULL_WAIT, replies.next()).await else {
        return Ok(None);
    };
    match message.status {
        None | Some(StatusCode::OK) => {}
        Some(StatusCode::TIMEOUT) => return Ok(None),
        Some(status) => return Err(trouble(format!("the queue {queue} answers {status}"))),
    }
    let held = jetstream::Message { message: message.clone(), context: bus.jetstream.clone() };
    let info = held.info().map_err(trouble)?;
    let number = u32::try_from(info.delivered).unwrap_or(u32::MAX);
    let attempt = Attempt { message: info.stream_sequence, number };
    let message = Message { reply: None, ..Message::from_nats(message) };
    Ok(Some(Delivery { message, attempt, lease: Box::new(NatsLease(held)) }))
}

pub(super) async fn depth(bus: &NatsBus, queue: &str) -> Result<QueueDepth, Fault> {
    let stream = bus.stream(&queue_stream(queue)).await?;
    let consumer = stream.consumer_info(WORKERS).await.map_err(trouble)?;
    Ok(QueueDepth { waiting: consumer.num_pending, in_progress: consumer.num_ack_pending as u64 })
}

struct NatsLease(jetstream::Message);

#[async_trait]
impl Lease for NatsLease {
    async fn renew(&self) -> Result<(), Fault> {
        self.0.ack_with(AckKind::Progress).await.map_err(trouble)
    }

    async fn finish(&self) -> Result<(), Fault> {
        self.0.double_ack().await.map_err(trouble)
    }

    async fn release(&self, delay: Duration) -> Result<(), Fault> {
        self.0.double_ack_with(AckKind::Nak(Some(delay))).await.map_err(trouble)
    }
}
