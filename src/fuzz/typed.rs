//! Values in a description.

use crate::Value;

/// A value that keeps its type through serde, as `{"date": "2016-03-23"}`. A plain [`Value`] would come back as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "Stored", try_from = "Stored")
)]
pub(crate) struct Typed(pub(crate) Value<'static>);

/// Lets a type that displays and parses as its name stand in a description or a `Config`.
macro_rules! serde_by_name {
    ($type:ty) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_by_name;

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stored {
    Null,
    Bool(bool),
    Integer(String),
    Float(String),
    /// Its bits, which its text does not tell.
    Nan(u64),
    Decimal(String),
    Date(String),
    Time(String),
    DateTime(String),
    Text(String),
    Binary(String),
}

#[cfg(feature = "serde")]
impl From<Typed> for Stored {
    fn from(Typed(value): Typed) -> Self {
        let text = value.to_string();
        match value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Integer(_) => Self::Integer(text),
            Value::Float(float) if float.is_nan() => Self::Nan(float.to_bits()),
            Value::Float(_) => Self::Float(text),
            Value::Decimal(_) => Self::Decimal(text),
            Value::Date(_) => Self::Date(text),
            Value::Time(_) => Self::Time(text),
            Value::DateTime(_) => Self::DateTime(text),
            Value::Text(_) => Self::Text(text),
            Value::Binary(_) => Self::Binary(text),
        }
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Typed {
    type Error = crate::Error;

    fn try_from(stored: Stored) -> crate::Result<Self> {
        Ok(Self(match stored {
            Stored::Null => Value::Null,
            Stored::Bool(value) => value.into(),
            Stored::Integer(text) => Value::from(text).to_integer(i128::MIN..=i128::MAX)?.into(),
            Stored::Float(text) => Value::from(text).to_float()?.into(),
            Stored::Nan(bits) => f64::from_bits(bits).into(),
            Stored::Decimal(text) => Value::Decimal(text.parse()?),
            Stored::Date(text) => Value::Date(text.parse()?),
            Stored::Time(text) => Value::Time(text.parse()?),
            Stored::DateTime(text) => Value::DateTime(text.parse()?),
            Stored::Text(text) => text.into(),
            Stored::Binary(text) => Value::from(text).to_binary()?.into_owned().into(),
        }))
    }
}
