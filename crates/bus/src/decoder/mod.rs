//! Reads MessagePack into serde's types, with little code for each type.
//!
//! rmp-serde, which writes the messages, can read them too. But it compiles a branch for every kind
//! of item into every type that it reads, and three readers of every structure, which was a tenth
//! of the whole build. Here a type says what it expects, a plain function fetches that or fails,
//! and one method of the type's visitor is called. It accepts what rmp-serde accepts.

mod item;
mod serde_impls;
#[cfg(test)]
mod tests;

use serde::de::Expected;

pub(crate) use item::Malformed;
use item::{Input, Item};

/// No message nests nearly this deep, and decoding recurses on the stack.
const MAX_DEPTH: usize = 64;

pub(crate) struct Decoder<'a> {
    input: Input<'a>,
    /// An item that comes before the input: one that was looked at, or that stands in for a key.
    pending: Option<Item<'a>>,
    depth: usize,
}

/// What is left of an array or a map that is being read.
struct Members<'d, 'a> {
    decoder: &'d mut Decoder<'a>,
    left: u32,
    implied: Implied<'a>,
}

/// What the input leaves out, because it has another shape than the type expects.
enum Implied<'a> {
    Nothing,
    /// A structure that is written as an array has these keys.
    Keys(&'static [&'static str]),
    /// An array of numbers that is written as bytes has these items.
    Items(&'a [u8]),
}

/// How a field or a choice is named.
enum Name<'a> {
    Text(&'a str),
    Index(u64),
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { input: Input(bytes), pending: None, depth: 0 }
    }

    /// Enters a structure, and goes to the value of the first field that is `wanted`, and names it.
    pub(crate) fn seek(
        &mut self,
        fields: &'static [&'static str],
        wanted: &[&str],
    ) -> Result<Option<&'a str>, Malformed> {
        let mut members = self.map(Some(fields), &"a map")?;
        while members.advance() {
            match members.decoder.name(&"a key")? {
                Name::Text(key) if wanted.contains(&key) => return Ok(Some(key)),
                _ => members.decoder.skip()?,
            }
        }
        Ok(None)
    }

    fn item(&mut self) -> Result<Item<'a>, Malformed> {
        self.pending.take().map_or_else(|| self.input.item(), Ok)
    }

    /// Takes the next item if it is nil, and says whether it was.
    pub(crate) fn takes_nil(&mut self) -> Result<bool, Malformed> {
        self.pending = Some(self.item()?).filter(|item| !matches!(item, Item::Nil));
        Ok(self.pending.is_none())
    }

    fn unit(&mut self, expected: &dyn Expected) -> Result<(), Malformed> {
        match self.item()? {
            Item::Nil | Item::Array(0) => Ok(()),
            other => Err(other.is_not(expected)),
        }
    }

    fn bool(&mut self, expected: &dyn Expected) -> Result<bool, Malformed> {
        match self.item()? {
            Item::Bool(value) => Ok(value),
            other => Err(other.is_not(expected)),
        }
    }

    fn unsigned(&mut self, expected: &dyn Expected) -> Result<u64, Malformed> {
        match self.item()? {
            Item::Unsigned(value) => Ok(value),
            other => Err(other.is_not(expected)),
        }
    }

    fn signed(&mut self, expected: &dyn Expected) -> Result<i64, Malformed> {
        match self.item()? {
            Item::Negative(value) => Ok(value),
            Item::Unsigned(value) if value <= i64::MAX as u64 => Ok(value as i64),
            other => Err(other.is_not(expected)),
        }
    }

    fn float(&mut self, expected: &dyn Expected) -> Result<f64, Malformed> {
        match self.item()? {
            Item::Float(value) => Ok(value),
            Item::Unsigned(value) => Ok(value as f64),
            Item::Negative(value) => Ok(value as f64),
            other => Err(other.is_not(expected)),
        }
    }

    /// rmp-serde writes a 128-bit number as its sixteen bytes.
    fn wide(&mut self, expected: &dyn Expected) -> Result<i128, Malformed> {
        match self.item()? {
            Item::Unsigned(value) => Ok(value.into()),
            Item::Negative(value) => Ok(value.into()),
            Item::Bytes(bytes) if let Ok(bytes) = bytes.try_into() => {
                Ok(i128::from_be_bytes(bytes))
            }
            other => Err(other.is_not(expected)),
        }
    }

    fn text(&mut self, expected: &dyn Expected) -> Result<&'a str, Malformed> {
        match self.item()? {
            Item::Text(text) | Item::Bytes(text) if let Ok(text) = str::from_utf8(text) => Ok(text),
            other => Err(other.is_not(expected)),
        }
    }

    fn name(&mut self, expected: &dyn Expected) -> Result<Name<'a>, Malformed> {
        match self.item()? {
            Item::Unsigned(index) => Ok(Name::Index(index)),
            // What is not UTF-8 names nothing that we know, and is passed over as such.
            Item::Text(text) | Item::Bytes(text) => {
                Ok(Name::Text(str::from_utf8(text).unwrap_or("\u{fffd}")))
            }
            other => Err(other.is_not(expected)),
        }
    }

    fn array(&mut self, expected: &dyn Expected) -> Result<Members<'_, 'a>, Malformed> {
        match self.item()? {
            Item::Array(length) => self.enter(length, Implied::Nothing),
            Item::Bytes(bytes) => self.enter(bytes.len() as u32, Implied::Items(bytes)),
            other => Err(other.is_not(expected)),
        }
    }

    /// `fields` are those of a structure, and `None` for a map with any keys.
    fn map(
        &mut self,
        fields: Option<&'static [&'static str]>,
        expected: &dyn Expected,
    ) -> Result<Members<'_, 'a>, Malformed> {
        match (self.item()?, fields) {
            (Item::Map(length), _) => self.enter(length, Implied::Nothing),
            (Item::Array(length), Some(fields)) if length as usize <= fields.len() => {
                self.enter(length, Implied::Keys(fields))
            }
            (other, _) => Err(other.is_not(expected)),
        }
    }

    /// A choice is its name, or a map from its name to what it carries. Only that has a member left.
    fn choice(&mut self, expected: &dyn Expected) -> Result<Members<'_, 'a>, Malformed> {
        match self.item()? {
            Item::Map(1) => self.enter(1, Implied::Nothing),
            other @ (Item::Map(_) | Item::Array(_)) => Err(other.is_not(expected)),
            name => {
                self.pending = Some(name);
                self.enter(0, Implied::Nothing)
            }
        }
    }

    fn enter(&mut self, left: u32, implied: Implied<'a>) -> Result<Members<'_, 'a>, Malformed> {
        if self.depth == MAX_DEPTH {
            return Err(Malformed::new(format!("it nests more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        Ok(Members { decoder: self, left, implied })
    }

    /// Passes over a value with all that is in it.
    fn skip(&mut self) -> Result<(), Malformed> {
        let mut left = 1u64;
        while left > 0 {
            let inside = match self.item()? {
                Item::Array(length) => u64::from(length),
                Item::Map(length) => 2 * u64::from(length),
                _ => 0,
            };
            left = (left - 1).saturating_add(inside);
        }
        Ok(())
    }
}

impl Members<'_, '_> {
    /// Readies the next item or key, and says whether there is one.
    fn advance(&mut self) -> bool {
        if self.left == 0 {
            return false;
        }
        self.left -= 1;
        self.decoder.pending = match &mut self.implied {
            Implied::Nothing => None,
            Implied::Keys(keys) => keys.split_off_first().map(|key| Item::Text(key.as_bytes())),
            Implied::Items(bytes) => {
                bytes.split_off_first().map(|&byte| Item::Unsigned(byte.into()))
            }
        };
        true
    }

    /// Fails if the type has not wanted them all.
    fn finish(self) -> Result<(), Malformed> {
        self.decoder.depth -= 1;
        match self.left {
            0 => Ok(()),
            left => Err(Malformed::new(format!("it has {left} more items than expected"))),
        }
    }
}
