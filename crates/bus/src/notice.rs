//! Live hints. They make things prompt; nothing relies on their arrival.

use futures::StreamExt;
use futures::stream::BoxStream;

use crate::{Codec, Endpoint, Fault, Message, Wire};

/// A small message about one thing, which is named by the last token of its subject.
pub trait Notice: Wire {
    /// The subject, without that token.
    const SUBJECT: &'static str;

    /// How it is encoded. See [`codec!`](crate::codec).
    fn codec() -> Codec<Self> {
        Codec::default()
    }
}

impl Endpoint {
    /// Tells whoever listens about `topic`.
    pub async fn notify<N: Notice>(&self, topic: &str, notice: &N) {
        let sent = async {
            let body = N::codec().pack(&*self.bus, notice).await?;
            self.bus.publish(Message::new(format!("{}.{topic}", N::SUBJECT), body)).await
        };
        if let Err(fault) = sent.await {
            tracing::debug!(subject = N::SUBJECT, %fault, "a notice was lost");
        }
    }

    /// Listens for notices about `topic`. The stream never ends, and skips what it cannot read.
    pub async fn listen<N: Notice>(&self, topic: &str) -> Result<BoxStream<'static, N>, Fault> {
        let messages = self.bus.subscribe(&format!("{}.{topic}", N::SUBJECT), None).await?;
        let bus = self.bus.clone();
        let notices = messages.filter_map(move |message| {
            let bus = bus.clone();
            async move { N::codec().unpack(&*bus, &message.body).await.ok() }
        });
        Ok(notices.chain(futures::stream::pending()).boxed())
    }
}
