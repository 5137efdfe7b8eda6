//! MessagePack, one item at a time. Nothing here is generic.

use std::fmt;

use rmp::Marker;
use serde::de::{self, Expected, Unexpected};

/// A value, or the head of an array or a map.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item<'a> {
    Nil,
    Bool(bool),
    Unsigned(u64),
    /// Always below zero, however it was written.
    Negative(i64),
    Float(f64),
    /// A string, not yet checked to be UTF-8.
    Text(&'a [u8]),
    Bytes(&'a [u8]),
    /// So many items follow.
    Array(u32),
    /// So many keys follow, each with its value.
    Map(u32),
    /// No message has one, but an unknown field may.
    Extension,
}

/// Why a body cannot be read. It is one pointer wide, which keeps every `Result` small.
#[derive(Debug)]
pub(crate) struct Malformed(Box<Cause>);

#[derive(Debug)]
struct Cause(String);

/// The bytes that have not been read.
pub(super) struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub(super) fn item(&mut self) -> Result<Item<'a>, Malformed> {
        let signed = |n: i64| u64::try_from(n).map_or(Item::Negative(n), Item::Unsigned);
        Ok(match Marker::from_u8(self.number(1)? as u8) {
            Marker::Null => Item::Nil,
            Marker::True => Item::Bool(true),
            Marker::False => Item::Bool(false),
            Marker::FixPos(n) => Item::Unsigned(n.into()),
            Marker::U8 => Item::Unsigned(self.number(1)?),
            Marker::U16 => Item::Unsigned(self.number(2)?),
            Marker::U32 => Item::Unsigned(self.number(4)?),
            Marker::U64 => Item::Unsigned(self.number(8)?),
            Marker::FixNeg(n) => signed(n.into()),
            Marker::I8 => signed((self.number(1)? as i8).into()),
            Marker::I16 => signed((self.number(2)? as i16).into()),
            Marker::I32 => signed((self.number(4)? as i32).into()),
            Marker::I64 => signed(self.number(8)? as i64),
            Marker::F32 => Item::Float(f32::from_bits(self.number(4)? as u32).into()),
            Marker::F64 => Item::Float(f64::from_bits(self.number(8)?)),
            Marker::FixStr(length) => Item::Text(self.take(length.into())?),
            Marker::Str8 => Item::Text(self.counted(1)?),
            Marker::Str16 => Item::Text(self.counted(2)?),
            Marker::Str32 => Item::Text(self.counted(4)?),
            Marker::Bin8 => Item::Bytes(self.counted(1)?),
            Marker::Bin16 => Item::Bytes(self.counted(2)?),
            Marker::Bin32 => Item::Bytes(self.counted(4)?),
            Marker::FixArray(length) => Item::Array(length.into()),
            Marker::Array16 => Item::Array(self.number(2)? as u32),
            Marker::Array32 => Item::Array(self.number(4)? as u32),
            Marker::FixMap(length) => Item::Map(length.into()),
            Marker::Map16 => Item::Map(self.number(2)? as u32),
            Marker::Map32 => Item::Map(self.number(4)? as u32),
            Marker::FixExt1 => self.extension(1)?,
            Marker::FixExt2 => self.extension(2)?,
            Marker::FixExt4 => self.extension(4)?,
            Marker::FixExt8 => self.extension(8)?,
            Marker::FixExt16 => self.extension(16)?,
            Marker::Ext8 => self.number(1).and_then(|length| self.extension(length))?,
            Marker::Ext16 => self.number(2).and_then(|length| self.extension(length))?,
            Marker::Ext32 => self.number(4).and_then(|length| self.extension(length))?,
            Marker::Reserved => return Err(Malformed::new("it has the reserved byte 0xc1")),
        })
    }

    fn take(&mut self, length: u64) -> Result<&'a [u8], Malformed> {
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        self.0.split_off(..length).ok_or_else(|| Malformed::new("it ends too early"))
    }

    /// A big-endian number of so many bytes.
    fn number(&mut self, bytes: u64) -> Result<u64, Malformed> {
        Ok(self.take(bytes)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Bytes that follow their own number.
    fn counted(&mut self, count_bytes: u64) -> Result<&'a [u8], Malformed> {
        let length = self.number(count_bytes)?;
        self.take(length)
    }

    /// One byte names its type.
    fn extension(&mut self, length: u64) -> Result<Item<'a>, Malformed> {
        self.take(1 + length).map(|_| Item::Extension)
    }
}

impl Item<'_> {
    /// The error for meeting this where something else was `expected`.
    pub(super) fn is_not(self, expected: &dyn Expected) -> Malformed {
        let found = match self {
            Self::Nil => Unexpected::Unit,
            Self::Bool(value) => Unexpected::Bool(value),
            Self::Unsigned(value) => Unexpected::Unsigned(value),
            Self::Negative(value) => Unexpected::Signed(value),
            Self::Float(value) => Unexpected::Float(value),
            Self::Text(text) => {
                str::from_utf8(text).map_or(Unexpected::Bytes(text), Unexpected::Str)
            }
            Self::Bytes(bytes) => Unexpected::Bytes(bytes),
            Self::Array(_) => Unexpected::Seq,
            Self::Map(_) => Unexpected::Map,
            Self::Extension => Unexpected::Other("an extension"),
        };
        de::Error::invalid_type(found, expected)
    }
}

impl Malformed {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Cause(cause.into())))
    }
}

impl de::Error for Malformed {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self::new(cause.to_string())
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.0)
    }
}

impl std::error::Error for Malformed {}
