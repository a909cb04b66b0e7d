//! A row and its values as serde deserializers.

use std::borrow::Cow;
use std::fmt::Display;

use serde::de::value::{BorrowedStrDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::{AnyRow, find, names};
use crate::{Error, ErrorKind, Result, Value};

/// A row that does not fit the type that it is deserialized into is an [`ErrorKind::Mismatch`].
impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::Mismatch, message)
    }
}

pub(super) struct Row<'r, R: ?Sized>(pub(super) &'r R);

impl<'r, R: AnyRow + ?Sized> Deserializer<'r> for Row<'r, R> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        let columns = names(self.0)?.into_iter().enumerate().map(|(position, name)| (name, self.0.value_at(position)));
        visitor.visit_map(ByName { columns, next: None })
    }

    /// Only the columns that the struct names are decoded.
    fn deserialize_struct<V: Visitor<'r>>(self, _: &str, fields: &'static [&str], visitor: V) -> Result<V::Value> {
        if self.0.column_name(0).is_none() {
            names(self.0)?;
        }
        let columns = fields.iter().filter_map(|&name| Some((name, find(self.0, name)?)));
        visitor.visit_map(ByName { columns, next: None })
    }

    fn deserialize_seq<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(ByPosition { row: self.0, position: 0 })
    }

    fn deserialize_tuple<V: Visitor<'r>>(self, length: usize, visitor: V) -> Result<V::Value> {
        match self.0.column_count() {
            count if count == length => self.deserialize_seq(visitor),
            count => Err(de::Error::custom(format_args!("expected {length} columns, found {count}"))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'r>>(self, _: &str, length: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'r>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! { <V: Visitor<'r>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct map
        enum identifier ignored_any
    }
}

struct ByName<'r, I> {
    columns: I,
    next: Option<(&'r str, Result<Value<'r>>)>,
}

impl<'r, I: Iterator<Item = (&'r str, Result<Value<'r>>)>> de::MapAccess<'r> for ByName<'r, I> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'r>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        self.next = self.columns.next();
        self.next.as_ref().map(|(name, _)| seed.deserialize(BorrowedStrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'r>>(&mut self, seed: V) -> Result<V::Value> {
        let (name, value) = self.next.take().ok_or_else(|| Error::usage("a value was asked for before its name"))?;
        seed.deserialize(Cell(value?)).map_err(|error| error.context(format_args!("column {name}")))
    }
}

struct ByPosition<'r, R: ?Sized> {
    row: &'r R,
    position: usize,
}

impl<'r, R: AnyRow + ?Sized> de::SeqAccess<'r> for ByPosition<'r, R> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'r>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let position = self.position;
        if position == self.row.column_count() {
            return Ok(None);
        }
        self.position += 1;
        let element = seed.deserialize(Cell(self.row.value_at(position)?));
        element.map(Some).map_err(|error| error.context(format_args!("column {position}")))
    }
}

struct Cell<'r>(Value<'r>);

impl<'r> Deserializer<'r> for Cell<'r> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        match self.0 {
            Value::Null => {
                visitor.visit_unit().map_err(|_: Error| de::Error::custom("it is NULL, which needs an Option"))
            }
            Value::Bool(value) => visitor.visit_bool(value),
            Value::Integer(value) if let Ok(value) = value.try_into() => visitor.visit_i64(value),
            Value::Integer(value) if let Ok(value) = value.try_into() => visitor.visit_u64(value),
            Value::Integer(value) => visitor.visit_i128(value),
            Value::Float(value) => visitor.visit_f64(value),
            Value::Text(Cow::Borrowed(text)) => visitor.visit_borrowed_str(text),
            Value::Text(Cow::Owned(text)) => visitor.visit_string(text),
            Value::Binary(Cow::Borrowed(bytes)) => visitor.visit_borrowed_bytes(bytes),
            Value::Binary(Cow::Owned(bytes)) => visitor.visit_byte_buf(bytes),
            other => visitor.visit_string(other.to_string()),
        }
    }

    fn deserialize_option<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// SQL's BOOLEAN is a TINYINT.
    fn deserialize_bool<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        if let Value::Integer(value @ 0..=1) = self.0 {
            visitor.visit_bool(value == 1)
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_f64<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        if let Value::Decimal(_) = self.0 {
            visitor.visit_f64(self.0.to_float()?)
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_f32<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_f64(visitor)
    }

    /// `Vec<u8>` asks for a sequence.
    fn deserialize_seq<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        match &self.0 {
            Value::Binary(bytes) => SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'r>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_enum<V: Visitor<'r>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        if let Value::Text(label) = self.0 {
            visitor.visit_enum(label.into_deserializer())
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'r>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! { <V: Visitor<'r>>
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string bytes byte_buf unit unit_struct tuple_struct map struct
        identifier ignored_any
    }
}
