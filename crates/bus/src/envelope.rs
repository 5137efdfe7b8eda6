//! How a value becomes a body: `{version, data}` in MessagePack.
//!
//! A body too large for one message goes to the blob store, and `{version, blob}` travels in its
//! place. The blob's name ends in the SHA-256 of its bytes, which the reader checks.

use bytes::Bytes;
use futures::future::BoxFuture;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::decoder::{Decoder, Malformed};
use crate::{Bus, Codec, Fault, FaultKind};

/// The version that every message carries.
pub const MESSAGE_VERSION: u32 = 1;

/// The largest body that travels inside its message on NATS, in bytes.
pub const INLINE_LIMIT: usize = 256 << 10;

/// What can travel on the bus.
pub trait Wire: Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Wire for T {}

#[derive(Serialize, Deserialize)]
struct Inline<T> {
    version: u32,
    data: T,
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    #[serde(default)]
    blob: Option<String>,
}

impl<T: Wire> Codec<T> {
    pub(crate) async fn pack(self, bus: &dyn Bus, value: &T) -> Result<Bytes, Fault> {
        stow(bus, (self.encode)(value)?).await
    }

    /// A body that can never be read is `BadInput`; one whose blob is out of reach is `Unavailable`.
    pub(crate) async fn unpack(self, bus: &dyn Bus, body: &Bytes) -> Result<T, Fault> {
        (self.decode)(&fetch(bus, body).await?)
    }
}

/// The whole body of a value, however large.
pub(crate) fn wrap<T: Serialize>(value: &T) -> Result<Bytes, Fault> {
    encode(&Inline { version: MESSAGE_VERSION, data: value })
}

pub(crate) fn unwrap<T: DeserializeOwned>(whole: &[u8]) -> Result<T, Fault> {
    decode::<Inline<T>>(whole).map(|inline| inline.data)
}

/// What travels for a whole body.
pub(crate) fn stow(bus: &dyn Bus, body: Bytes) -> BoxFuture<'_, Result<Bytes, Fault>> {
    Box::pin(async move {
        if body.len() <= bus.inline_limit() {
            return Ok(body);
        }
        // The random part gives each blob one owner, who may delete it without asking.
        let name = format!("{}-{}", uuid::Uuid::new_v4().simple(), checksum(&body));
        bus.put_blob(&name, body).await?;
        encode(&Header { version: MESSAGE_VERSION, blob: Some(name) })
    })
}

/// The whole body for one that has travelled.
pub(crate) fn fetch<'a>(bus: &'a dyn Bus, body: &'a Bytes) -> BoxFuture<'a, Result<Bytes, Fault>> {
    Box::pin(async move {
        let header: Header = decode(body)?;
        if header.version != MESSAGE_VERSION {
            let cause = format!(
                "the message has version {}, but this program speaks version {MESSAGE_VERSION}",
                header.version
            );
            return Err(FaultKind::BadInput
                .because(cause)
                .with_help("run the same release of shotbook on both sides"));
        }
        let Some(name) = header.blob else { return Ok(body.clone()) };
        match bus.get_blob(&name).await? {
            Some(bytes) if name.ends_with(&checksum(&bytes)) => Ok(bytes),
            _ => Err(FaultKind::Unavailable
                .because(format!("the message's blob {name:?} is missing or damaged"))),
        }
    })
}

/// Deletes the blob behind a body, if it has one. A blob that is left behind expires.
pub(crate) fn discard<'a>(bus: &'a dyn Bus, body: &'a Bytes) -> BoxFuture<'a, ()> {
    Box::pin(async move {
        if let Ok(Header { blob: Some(name), .. }) = decode(body)
            && let Err(fault) = bus.delete_blob(&name).await
        {
            tracing::debug!(%fault, name, "a blob was left behind");
        }
    })
}

fn checksum(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

fn encode(value: &impl Serialize) -> Result<Bytes, Fault> {
    encoded(rmp_serde::to_vec_named(value))
}

fn encoded(result: Result<Vec<u8>, rmp_serde::encode::Error>) -> Result<Bytes, Fault> {
    let failed = |error| FaultKind::Failed.because(format!("cannot encode a message: {error}"));
    result.map(Bytes::from).map_err(failed)
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Fault> {
    T::deserialize(&mut Decoder::new(bytes)).map_err(malformed)
}

fn malformed(cause: Malformed) -> Fault {
    FaultKind::BadInput.because(format!("the message is malformed: {cause}"))
}
