//! When two spellings are of the same value.

use serde_json::Value as Json;

use crate::Value;

/// What a column's values do not tell of their own type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Likeness {
    /// Nothing: `1.50` is the decimal `1.5`, and `"2016-03-23T13:52Z"` a date and time, but text is equal only to itself.
    #[default]
    Plain,
    /// The floats have single precision, so `20.6` is `20.600000381469727`.
    Single,
    /// The text is JSON, in which white space and the order of keys do not count. Fractions are compared as doubles.
    Json,
}

/// A value as the one spelling that all its spellings share.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Canonical {
    Null,
    Text(String),
    Bytes(Vec<u8>),
    /// It cannot be read as the type at all.
    Foreign(String),
}

impl Likeness {
    /// Whether `found` spells the `expected` value. Only NULL spells NULL.
    ///
    /// ```
    /// use pagespec::{Likeness, Value};
    ///
    /// let price = Value::Decimal("0.30".parse()?);
    /// assert!(Likeness::Plain.is_same(&price, &0.3.into()));
    /// assert!(!Likeness::Plain.is_same(&"0.30".into(), &"0.3".into()));
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    pub fn is_same(self, expected: &Value<'_>, found: &Value<'_>) -> bool {
        expected == found || self.canonical(expected, expected) == self.canonical(expected, found)
    }

    /// `value`, taken as the type of `example`.
    pub(super) fn canonical(self, example: &Value<'_>, value: &Value<'_>) -> Canonical {
        let text = match example {
            _ if value.is_null() => return Canonical::Null,
            Value::Binary(_) => match value.to_binary() {
                Ok(bytes) => return Canonical::Bytes(bytes.into_owned()),
                Err(_) => return Canonical::Bytes(value.to_string().into_bytes()),
            },
            Value::Null => None,
            Value::Bool(_) => match value.to_string().trim_matches('.').to_ascii_lowercase().as_str() {
                "t" | "true" | "1" => Some(true.to_string()),
                "f" | "false" | "0" => Some(false.to_string()),
                _ => None,
            },
            Value::Integer(_) | Value::Decimal(_) => exact_number(value),
            Value::Float(_) => value.to_float().ok().map(|float| self.float(float)),
            Value::Date(_) => value.to_date().ok().map(|date| date.to_string()),
            Value::Time(_) => value.to_time().ok().map(|time| time.micros().to_string()),
            Value::DateTime(_) => {
                value.to_date_time().ok().map(|moment| format!("{} {}", moment.date, moment.time.micros()))
            }
            Value::Text(_) if self == Self::Json => {
                serde_json::from_str(&value.to_string()).ok().map(|json| plain_json(json).to_string())
            }
            Value::Text(_) => Some(value.to_string()),
        };
        text.map_or_else(|| Canonical::Foreign(value.to_string()), Canonical::Text)
    }

    fn float(self, float: f64) -> String {
        let narrowed = Some(f64::from(float as f32)).filter(|narrowed| self == Self::Single && narrowed.is_finite());
        // Adding zero turns -0 into 0.
        format!("{:e}", narrowed.unwrap_or(float) + 0.0)
    }
}

fn exact_number(value: &Value<'_>) -> Option<String> {
    let decimal =
        value.to_integer(i128::MIN..=i128::MAX).map_or_else(|_| value.clone(), Value::from).to_decimal().ok()?;
    let sign = if decimal.is_negative() { "-" } else { "" };
    Some(format!("{sign}{}.{}", decimal.integer(), decimal.fraction().trim_end_matches('0')))
}

/// With sorted keys, and whole numbers as integers.
fn plain_json(json: Json) -> Json {
    match json {
        Json::Array(items) => items.into_iter().map(plain_json).collect(),
        Json::Object(mut members) => {
            members.sort_keys();
            members.into_iter().map(|(key, member)| (key, plain_json(member))).collect()
        }
        Json::Number(number) => match number.as_f64().filter(|_| number.is_f64()) {
            Some(float) if float.fract() == 0.0 && float.abs() < i64::MAX as f64 => (float as i64).into(),
            _ => number.into(),
        },
        other => other,
    }
}
