//! A tag of a description, which has a field of the table to itself.

use super::{ExpectedEntry, ExpectedTag};
use crate::bytes::trim_end;
use crate::cdx::layout::RecordNumber;
use crate::cdx::read::Codec;
use crate::cdx::{KeyType, Pad, TagDefinition};
use crate::{Error, Result, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(super) struct Tag {
    /// Empty in a single index.
    pub(super) name: String,
    pub(super) key_type: KeyType,
    /// The length of the field, if it is text.
    pub(super) width: u16,
    /// It lists no deleted record. Nor does a partial or custom tag.
    pub(super) filtered: bool,
    pub(super) unique: bool,
    pub(super) candidate: bool,
    pub(super) nullable: bool,
    pub(super) descending: bool,
    pub(super) bitmap: bool,
    pub(super) collated: bool,
    pub(super) partial: bool,
    pub(super) custom: bool,
    /// Its keys are stored with their pad.
    pub(super) untrimmed: bool,
}

impl Tag {
    pub(super) const SWITCHES: [fn(&mut Self) -> &mut bool; 10] = [
        |tag| &mut tag.filtered,
        |tag| &mut tag.unique,
        |tag| &mut tag.candidate,
        |tag| &mut tag.nullable,
        |tag| &mut tag.descending,
        |tag| &mut tag.bitmap,
        |tag| &mut tag.collated,
        |tag| &mut tag.partial,
        |tag| &mut tag.custom,
        |tag| &mut tag.untrimmed,
    ];

    pub(super) fn plain(name: String, key_type: KeyType, width: u16) -> Self {
        let [filtered, unique, candidate, nullable, descending, bitmap, collated, partial, custom, untrimmed] =
            [false; _];
        Self {
            name,
            key_type,
            width,
            filtered,
            unique,
            candidate,
            nullable,
            descending,
            bitmap,
            collated,
            partial,
            custom,
            untrimmed,
        }
    }

    pub(super) fn field_name(position: usize) -> String {
        format!("F{position}")
    }

    pub(super) fn field_length(&self) -> u16 {
        self.key_type.key_length().unwrap_or(self.width)
    }

    /// The empty date reads as NULL too.
    pub(super) fn takes_null(&self) -> bool {
        self.nullable || matches!(self.key_type, KeyType::Date | KeyType::DateTime)
    }

    pub(super) fn definition(&self, position: usize, harbour: bool) -> TagDefinition {
        let &Self { key_type, unique, candidate, nullable, descending, bitmap, partial, custom, .. } = self;
        // A letter has a weight for itself and one for its accent.
        let length = self.field_length().saturating_mul(1 + u16::from(self.collated)).saturating_add(nullable.into());
        TagDefinition {
            for_expression: self.filtered.then(|| ".NOT.DELETED()".to_owned()),
            unique,
            candidate,
            nullable,
            descending,
            bitmap,
            partial,
            custom,
            harbour_times: key_type == KeyType::DateTime && harbour,
            collation: self.collated.then(|| "GENERAL".to_owned()),
            pad: Some(if key_type == KeyType::Text && !self.collated { Pad::Space } else { Pad::Zero }),
            key_type: Some(key_type),
            ..TagDefinition::new(&self.name, Self::field_name(position), length)
        }
    }

    /// The entries for the values of its field, each with its record and whether that is deleted.
    pub(super) fn expected<'v>(
        &self,
        definition: TagDefinition,
        records: impl Iterator<Item = (RecordNumber, bool, &'v Value<'static>)>,
    ) -> Result<ExpectedTag> {
        let codec = definition.codec();
        let codec = Codec { weights: codec.weights.get(..1).unwrap_or_default(), ..codec };
        let mut entries = Vec::with_capacity(records.size_hint().0);
        for (record, is_deleted, value) in records {
            self.verify(value)?;
            let mut key = Vec::with_capacity(codec.key_length.into());
            codec.encode(value, &mut key)?;
            key.resize(codec.key_length.into(), codec.pad_byte());
            if !(is_deleted && (self.filtered || self.partial || self.custom)) {
                entries.push(ExpectedEntry { record, key, value: (!self.collated).then(|| value.clone()) });
            }
        }
        if !self.bitmap {
            entries.sort_by(|first, second| first.key.cmp(&second.key));
        }
        if self.unique {
            entries.dedup_by(|later, first| later.key == first.key);
        }
        for ExpectedEntry { key, .. } in entries.iter_mut().filter(|_| !self.untrimmed) {
            key.truncate(trim_end(key, codec.pad_byte()).len());
        }
        Ok(ExpectedTag { definition, entries })
    }

    /// Fails unless a reader gives the value back as it is. Builders also take other spellings.
    fn verify(&self, value: &Value<'_>) -> Result<()> {
        let is_exact = match (self.key_type, value) {
            (KeyType::Text, Value::Text(text)) => !text.ends_with(' ') && text.chars().count() <= self.width.into(),
            (KeyType::Numeric, &Value::Float(number)) => number.is_finite() && number.to_bits() != (-0.0_f64).to_bits(),
            (KeyType::Currency, Value::Decimal(amount)) => amount.fraction().len() == 4,
            (KeyType::DateTime, Value::DateTime(moment)) => moment.time.precision == 0 && moment.date.year > 0,
            (KeyType::Date, Value::Date(date)) => date.year > 0,
            (KeyType::Integer, Value::Integer(_)) | (KeyType::Logical, Value::Bool(_)) => true,
            _ => value.is_null() && self.takes_null(),
        };
        if !is_exact {
            return Err(
                value.is_not(format_args!("a value that fits the {} field of tag {:?}", self.key_type, self.name))
            );
        }
        let is_plain =
            !(self.filtered || self.unique || self.candidate || self.nullable || self.partial || self.custom);
        if self.collated && self.key_type != KeyType::Text
            || self.bitmap && !(is_plain && self.key_type == KeyType::Logical)
        {
            return Err(Error::usage(format_args!("no engine writes the options of tag {:?}", self.name)));
        }
        Ok(())
    }
}
