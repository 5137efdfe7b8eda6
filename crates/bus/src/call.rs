//! Request and reply.
//!
//! An answer may take minutes, so a timeout could not tell a slow service from a dead one. A
//! caller therefore asks for keep-alives, which are empty replies, and sends its request again
//! when they stop.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};
use tracing::Instrument;

use crate::endpoint::{RETRY_PAUSE, guarded, with_heartbeat};
use crate::envelope::{discard, pack, unpack};
use crate::{Endpoint, Fault, FaultKind, Message, Wire};

/// A request that one service answers.
pub trait Call: Wire {
    /// The subject that the service listens on.
    const SUBJECT: &'static str;
    /// The role that answers, for error messages.
    const SERVICE: &'static str;
    /// The answer.
    type Reply: Wire;
}

/// The header by which a caller asks for keep-alives.
const KEEP_ALIVE: &str = "Shotbook-Keep-Alive";

/// A service that misses this many heartbeats' worth of time is taken for dead.
const SILENCE: Duration = Duration::from_secs(4);

/// How many requests may wait for a slot before the service turns callers away.
const BACKLOG: usize = 256;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Answer<T> {
    Ok(T),
    Error(Fault),
}

impl Endpoint {
    /// Asks a service, again and again while it is unavailable and patience lasts.
    pub async fn call<C: Call>(&self, request: &C) -> Result<C::Reply, Fault> {
        let mut deadline = None;
        loop {
            match self.call_once(request).await {
                Err(fault) if fault.is_transient() => {
                    let deadline = *deadline.get_or_insert_with(|| Instant::now() + self.patience);
                    if Instant::now() >= deadline || self.is_stopping() {
                        return Err(fault);
                    }
                    tracing::debug!(subject = C::SUBJECT, %fault, "calling again");
                    sleep(RETRY_PAUSE).await;
                }
                answer => return answer,
            }
        }
    }

    /// Answers calls of one type, `slots` at a time, until the endpoint drains.
    pub async fn serve<C, H, F>(&self, slots: usize, handler: H) -> Result<(), Fault>
    where
        C: Call,
        H: Fn(C) -> F + Send + Sync + 'static,
        F: Future<Output = Result<C::Reply, Fault>> + Send,
    {
        let requests = self.bus.subscribe(C::SUBJECT, Some(C::SERVICE)).await?;
        let server =
            Arc::new(Server { endpoint: self.clone(), handler, running: Semaphore::new(slots) });
        let admitted = Arc::new(Semaphore::new(slots + BACKLOG));
        self.spawn(async move {
            let endpoint = &server.endpoint;
            let mut requests = std::pin::pin!(requests.take_until(endpoint.stopping()));
            while let Some(request) = requests.next().await {
                let Some(inbox) = request.reply.clone() else { continue };
                let Ok(place) = admitted.clone().try_acquire_owned() else {
                    let busy = format!("the {} is overloaded", C::SERVICE);
                    endpoint.reply::<()>(&inbox, Err(FaultKind::Unavailable.because(busy))).await;
                    continue;
                };
                let server = server.clone();
                let span = tracing::info_span!("serve", subject = C::SUBJECT);
                endpoint.spawn(
                    async move {
                        server.answer(&request, &inbox).await;
                        drop(place);
                    }
                    .instrument(span),
                );
            }
        });
        Ok(())
    }

    async fn call_once<C: Call>(&self, request: &C) -> Result<C::Reply, Fault> {
        let body = pack(&*self.bus, request).await?;
        let mut message = Message::new(C::SUBJECT, body.clone());
        message.headers.insert(KEEP_ALIVE.into(), "yes".into());
        let reply = self.first_reply(message, C::SERVICE).await;
        discard(&*self.bus, &body).await;
        let reply = reply?;
        let answer = unpack(&*self.bus, &reply).await;
        discard(&*self.bus, &reply).await;
        match answer? {
            Answer::Ok(value) => Ok(value),
            Answer::Error(fault) => Err(fault),
        }
    }

    async fn first_reply(&self, message: Message, service: &str) -> Result<Bytes, Fault> {
        let mut replies = self.bus.request(message).await?;
        let cause = loop {
            match timeout(SILENCE, replies.next()).await {
                Ok(Some(reply)) if reply.body.is_empty() => {}
                Ok(Some(reply)) => return Ok(reply.body),
                Ok(None) => break format!("no {service} is running"),
                Err(_) => break format!("the {service} does not answer"),
            }
        };
        Err(FaultKind::Unavailable.because(cause))
    }

    async fn reply<T: Wire>(&self, inbox: &str, result: Result<T, Fault>) {
        let answer = result.map_or_else(Answer::Error, Answer::Ok);
        let sent = async {
            let body = pack(&*self.bus, &answer).await?;
            self.bus.publish(Message::new(inbox, body)).await
        };
        if let Err(fault) = sent.await {
            tracing::warn!(%fault, "a reply was lost; the caller will ask again");
        }
    }
}

struct Server<H> {
    endpoint: Endpoint,
    handler: H,
    running: Semaphore,
}

impl<H> Server<H> {
    async fn answer<C: Call, F>(&self, request: &Message, inbox: &str)
    where
        H: Fn(C) -> F,
        F: Future<Output = Result<C::Reply, Fault>>,
    {
        let bus = &*self.endpoint.bus;
        let work = async {
            // The body is fetched inside the slot, so that waiting requests hold little memory.
            let _slot = self.running.acquire().await;
            let result = guarded(async { (self.handler)(unpack(bus, &request.body).await?).await });
            self.endpoint.reply(inbox, result.await.flatten()).await;
        };
        if request.headers.contains_key(KEEP_ALIVE) {
            with_heartbeat(work, || bus.publish(Message::new(inbox, Bytes::new()))).await;
        } else {
            work.await;
        }
    }
}
