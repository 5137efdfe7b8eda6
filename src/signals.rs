//! Ctrl-C and SIGTERM.

use shotbook_client::Error;
use tokio_util::sync::CancellationToken;

use crate::embedded;

/// Listens from the moment that it is made, so that no signal falls between two waits.
pub(crate) enum Signals {
    Process(ProcessSignals),
    /// The program around an embedded command keeps its own handlers, and passes on one interrupt.
    Embedded(CancellationToken),
}

pub(crate) struct ProcessSignals {
    #[cfg(unix)]
    streams: [tokio::signal::unix::Signal; 2],
}

impl Signals {
    pub(crate) fn listen() -> Result<Self, Error> {
        match embedded::interrupt() {
            Some(interrupt) => Ok(Self::Embedded(interrupt)),
            None => ProcessSignals::listen().map(Self::Process),
        }
    }

    /// The result of `work`, or `None` if a signal came first.
    pub(crate) async fn unless_signalled<T>(&mut self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            done = work => Some(done),
            () = self.next() => None,
        }
    }

    async fn next(&mut self) {
        match self {
            Self::Process(signals) => signals.next().await,
            Self::Embedded(interrupt) => {
                interrupt.cancelled().await;
                *interrupt = CancellationToken::new();
            }
        }
    }
}

#[cfg(unix)]
impl ProcessSignals {
    fn listen() -> Result<Self, Error> {
        use tokio::signal::unix::{SignalKind, signal};
        let listen = |kind| {
            signal(kind).map_err(|e| Error::failed(format!("cannot listen for signals: {e}")))
        };
        Ok(Self { streams: [listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?] })
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.streams;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(not(unix))]
impl ProcessSignals {
    fn listen() -> Result<Self, Error> {
        Ok(Self {})
    }

    async fn next(&mut self) {
        tokio::signal::ctrl_c().await.ok();
    }
}
