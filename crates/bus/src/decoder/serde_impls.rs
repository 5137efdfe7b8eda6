//! The decoder as serde sees it. All of this is compiled again for each type, so it is kept thin.

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::{Decoder, Implied, Item, Malformed, Members, Name};

/// Each of these `methods` fetches one plain value, and gives it to the visitor.
macro_rules! plain_values {
    ($($($method:ident)* => $fetch:ident, $visit:ident;)*) => {$($(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
            let value = self.$fetch(&visitor)?;
            visitor.$visit(value)
        }
    )*)*};
}

impl<'a> Deserializer<'a> for &mut Decoder<'a> {
    type Error = Malformed;

    plain_values! {
        deserialize_bool => bool, visit_bool;
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => unsigned, visit_u64;
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => signed, visit_i64;
        deserialize_i128 => wide, visit_i128;
        deserialize_f32 deserialize_f64 => float, visit_f64;
        deserialize_char deserialize_str deserialize_string => text, visit_borrowed_str;
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        match self.item()? {
            Item::Nil => visitor.visit_unit(),
            Item::Bool(value) => visitor.visit_bool(value),
            Item::Unsigned(value) => visitor.visit_u64(value),
            Item::Negative(value) => visitor.visit_i64(value),
            Item::Float(value) => visitor.visit_f64(value),
            Item::Text(text) if let Ok(text) = str::from_utf8(text) => {
                visitor.visit_borrowed_str(text)
            }
            Item::Text(bytes) | Item::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            Item::Array(length) => self.enter(length, Implied::Nothing)?.visit_as_array(visitor),
            Item::Map(length) => self.enter(length, Implied::Nothing)?.visit_as_map(visitor),
            Item::Extension => Err(Item::Extension.is_not(&visitor)),
        }
    }

    fn deserialize_u128<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        let value = self.wide(&visitor)?;
        visitor.visit_u128(value as u128)
    }

    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.deserialize_any(visitor)
    }

    fn deserialize_byte_buf<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        if self.takes_nil()? { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.unit(&visitor)?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.array(&visitor)?.visit_as_array(visitor)
    }

    fn deserialize_tuple<V: Visitor<'a>>(
        self,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.map(None, &visitor)?.visit_as_map(visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        self.map(Some(fields), &visitor)?.visit_as_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        let mut choice = self.choice(&visitor)?;
        let value = visitor.visit_enum(&mut choice)?;
        choice.finish().map(|()| value)
    }

    fn deserialize_identifier<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        match self.name(&visitor)? {
            Name::Text(text) => visitor.visit_borrowed_str(text),
            Name::Index(index) => visitor.visit_u64(index),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Malformed> {
        self.skip()?;
        visitor.visit_unit()
    }
}

impl<'a> Members<'_, 'a> {
    fn visit_as_array<V: Visitor<'a>>(mut self, visitor: V) -> Result<V::Value, Malformed> {
        let value = visitor.visit_seq(&mut self)?;
        self.finish().map(|()| value)
    }

    fn visit_as_map<V: Visitor<'a>>(mut self, visitor: V) -> Result<V::Value, Malformed> {
        let value = visitor.visit_map(&mut self)?;
        self.finish().map(|()| value)
    }

    /// The decoder, at what a choice carries.
    fn carried(&mut self) -> Result<&mut Decoder<'a>, Malformed> {
        if self.advance() {
            Ok(self.decoder)
        } else {
            Err(Malformed::new("a choice lacks its value"))
        }
    }
}

impl<'a> SeqAccess<'a> for Members<'_, 'a> {
    type Error = Malformed;

    fn next_element_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Malformed> {
        if self.advance() { seed.deserialize(&mut *self.decoder).map(Some) } else { Ok(None) }
    }

    /// Serde does not trust this beyond a megabyte.
    fn size_hint(&self) -> Option<usize> {
        self.left.try_into().ok()
    }
}

impl<'a> MapAccess<'a> for Members<'_, 'a> {
    type Error = Malformed;

    fn next_key_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Malformed> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, Malformed> {
        seed.deserialize(&mut *self.decoder)
    }
}

impl<'a> EnumAccess<'a> for &mut Members<'_, 'a> {
    type Error = Malformed;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self), Malformed> {
        Ok((seed.deserialize(&mut *self.decoder)?, self))
    }
}

impl<'a> VariantAccess<'a> for &mut Members<'_, 'a> {
    type Error = Malformed;

    fn unit_variant(self) -> Result<(), Malformed> {
        if self.advance() { self.decoder.unit(&"nothing") } else { Ok(()) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Malformed> {
        seed.deserialize(self.carried()?)
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Malformed> {
        self.carried()?.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'a>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Malformed> {
        self.carried()?.deserialize_struct("", fields, visitor)
    }
}
