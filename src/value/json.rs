//! How values are formatted in JSON.

use super::FloatBuffer;
use super::Value;
use super::digits::Digits;
use super::quoting::{has_any, in_quotes};
use crate::bytes::push_hex;

impl Value<'_> {
    /// Appends the value as JSON, as the `rows` command formats it, without allocating.
    ///
    /// ```
    /// let mut line = Vec::new();
    /// pagespec::Value::from(&[0xca, 0xfe][..]).write_json(&mut line);
    /// assert_eq!(line, br#""0xcafe""#);
    /// ```
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Null => out.extend_from_slice(b"null"),
            Self::Bool(value) => out.extend_from_slice(if *value { b"true" } else { b"false" }),
            Self::Integer(value) => match u64::try_from(value.unsigned_abs()) {
                Ok(magnitude) => {
                    if *value < 0 {
                        out.push(b'-');
                    }
                    out.push_number(magnitude);
                }
                Err(_) => out.extend_from_slice(value.to_string().as_bytes()),
            },
            Self::Float(value) => match non_finite(*value) {
                Some(name) => quoted(name.as_bytes(), out),
                None => out.extend_from_slice(FloatBuffer::new().format_finite(*value).as_bytes()),
            },
            Self::Decimal(value) => in_quotes(b'"', out, |out| value.format(out)),
            Self::Date(value) => in_quotes(b'"', out, |out| value.format(out)),
            Self::Time(value) => in_quotes(b'"', out, |out| value.format(out)),
            Self::DateTime(value) => in_quotes(
                b'"',
                out,
                #[inline(always)]
                |out| value.format(out),
            ),
            Self::Text(text) => string(text, out),
            Self::Binary(bytes) => {
                out.extend_from_slice(b"\"0x");
                push_hex(bytes, out);
                out.push(b'"');
            }
        }
    }
}

pub(super) fn non_finite(value: f64) -> Option<&'static str> {
    match value {
        f64::INFINITY => Some("Infinity"),
        f64::NEG_INFINITY => Some("-Infinity"),
        _ => value.is_nan().then_some("NaN"),
    }
}

fn quoted(plain: &[u8], out: &mut Vec<u8>) {
    in_quotes(b'"', out, |out| out.extend_from_slice(plain));
}

/// Escapes every control character, even those that JSON allows, so that a terminal shows the text and obeys none.
fn string(text: &str, out: &mut Vec<u8>) {
    // 0xc2 leads the controls above ASCII.
    let suspect = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\') | (byte == 0x7f) | (byte == 0xc2);
    if has_any(text.as_bytes(), suspect) {
        escaped(text, out);
    } else {
        quoted(text.as_bytes(), out);
    }
}

fn escaped(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend([b'\\', character as u8]),
            '\n' => out.extend(b"\\n"),
            '\r' => out.extend(b"\\r"),
            '\t' => out.extend(b"\\t"),
            control if control.is_control() => {
                out.extend(b"\\u00");
                push_hex(&[control as u8], out);
            }
            other => out.extend(other.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    out.push(b'"');
}

#[cfg(feature = "serde")]
mod serde_impls {
    use std::fmt;

    use serde::de::{Error, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Value;

    impl Serialize for Value<'_> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            match *self {
                Self::Null => serializer.serialize_none(),
                Self::Bool(value) => serializer.serialize_bool(value),
                Self::Integer(value) if let Ok(value) = value.try_into() => serializer.serialize_i64(value),
                Self::Integer(value) if let Ok(value) = value.try_into() => serializer.serialize_u64(value),
                Self::Float(value) if value.is_finite() => serializer.serialize_f64(value),
                _ => serializer.collect_str(self),
            }
        }
    }

    /// A string becomes [`Value::Text`], which a builder takes as the type of its column.
    impl<'de: 'a, 'a> Deserialize<'de> for Value<'a> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let mut value = Self::Null;
            Self::deserialize_in_place(deserializer, &mut value).map(|()| value)
        }

        fn deserialize_in_place<D: Deserializer<'de>>(deserializer: D, place: &mut Self) -> Result<(), D::Error> {
            deserializer.deserialize_any(Scalar(place))
        }
    }

    /// These are text, as they display.
    macro_rules! as_text {
        ($($type:ty),*) => {$(
            impl Serialize for $type {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    serializer.collect_str(self)
                }
            }

            impl<'de> Deserialize<'de> for $type {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    String::deserialize(deserializer)?.parse().map_err(Error::custom)
                }
            }
        )*};
    }

    as_text!(crate::Date, crate::Time, crate::DateTime, crate::Decimal);

    struct Scalar<'p, 'a>(&'p mut Value<'a>);

    macro_rules! visit {
        ($($method:ident($type:ty)),*) => {$(
            fn $method<E: Error>(self, value: $type) -> Result<(), E> {
                *self.0 = value.into();
                Ok(())
            }
        )*};
    }

    impl<'de: 'a, 'a> Visitor<'de> for Scalar<'_, 'a> {
        type Value = ();

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("null, a number or a string")
        }

        visit!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_borrowed_str(&'de str));
        visit!(visit_string(String), visit_borrowed_bytes(&'de [u8]), visit_byte_buf(Vec<u8>));

        fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
            self.visit_string(text.to_owned())
        }

        fn visit_unit<E: Error>(self) -> Result<(), E> {
            *self.0 = Value::Null;
            Ok(())
        }
    }
}
