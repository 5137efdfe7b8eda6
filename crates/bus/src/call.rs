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
use tokio::time::timeout;
use tracing::Instrument;

use crate::endpoint::{guarded, with_heartbeat};
use crate::envelope::{discard, pack, unpack};
use crate::{Endpoint, Fault, FaultKind, Message, Wire, telemetry, token};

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
        self.patiently(|| self.call_once(request)).await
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
                // Replying anywhere else would let a caller publish with this service's rights.
                let Some(inbox) = request.reply.clone().filter(|to| to.starts_with("_INBOX"))
                else {
                    let fault =
                        FaultKind::BadInput.because("the request has no inbox for its reply");
                    endpoint.set_aside(&request, &fault).await.ok();
                    continue;
                };
                let Ok(place) = admitted.clone().try_acquire_owned() else {
                    let busy = format!("the {} is overloaded", C::SERVICE);
                    endpoint.reply::<()>(&inbox, Err(FaultKind::Unavailable.because(busy))).await;
                    continue;
                };
                let server = server.clone();
                let span = telemetry::span_for(C::SUBJECT, &request);
                endpoint.spawn(
                    async move {
                        token::with_token(token::of(&request), server.answer(&request, &inbox))
                            .await;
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
        let mut message = telemetry::traced(Message::new(C::SUBJECT, body.clone()));
        message.headers.insert(KEEP_ALIVE.into(), "yes".into());
        token::attach(&mut message);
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
        let help =
            format!("start one with `shotbook serve {service}`; `shotbook status` shows what runs");
        Err(FaultKind::Unavailable.because(cause).with_help(help))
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
            let result = match unpack(bus, &request.body).await {
                Ok(call) => guarded(async { (self.handler)(call).await }).await.flatten(),
                Err(fault) if fault.is_transient() => Err(fault),
                Err(fault) => {
                    self.endpoint.set_aside(request, &fault).await.ok();
                    Err(fault)
                }
            };
            self.endpoint.reply(inbox, result).await;
        };
        if request.headers.contains_key(KEEP_ALIVE) {
            with_heartbeat(work, || bus.publish(Message::new(inbox, Bytes::new()))).await;
        } else {
            work.await;
        }
    }
}
