//! Where the code that encodes and decodes a message is compiled.
//!
//! Serde's code is generic, so every crate that sends a message would compile its own copy. The
//! bus therefore reaches that code only through the function pointers of a codec. A message's
//! crate makes the codec with [`codec!`](crate::codec), and so has the only copy.

use bytes::Bytes;

use crate::envelope::{Answer, unwrap, unwrap_answer, wrap};
use crate::{Call, Fault, Wire};

type Encode<T> = fn(&T) -> Result<Bytes, Fault>;
type Decode<T> = fn(&[u8]) -> Result<T, Fault>;

/// Turns values of one type into whole bodies, and back.
pub struct Codec<T> {
    pub(crate) encode: Encode<T>,
    pub(crate) decode: Decode<T>,
}

/// The codecs of a call and of its answer.
pub struct CallCodec<C: Call> {
    pub(crate) request: Codec<C>,
    pub(crate) encode_answer: Encode<Answer<C::Reply>>,
    pub(crate) decode_answer: Decode<C::Reply>,
}

impl<T: Wire> Default for Codec<T> {
    fn default() -> Self {
        Self { encode: wrap, decode: unwrap }
    }
}

impl<C: Call> Default for CallCodec<C> {
    fn default() -> Self {
        Self { request: Codec::default(), encode_answer: wrap, decode_answer: unwrap_answer }
    }
}

/// Inside an `impl` of a message's trait, has its codec compiled in this crate, and in no other.
///
/// It is `codec!(CallCodec)` for a [`Call`], and `codec!(Codec)` for every other kind of message.
/// A message works the same without it.
#[macro_export]
macro_rules! codec {
    ($kind:ident) => {
        // Inlining would move the generic code back into the caller's crate.
        #[inline(never)]
        fn codec() -> $crate::$kind<Self> {
            ::core::default::Default::default()
        }
    };
}
