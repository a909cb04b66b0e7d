//! What a reader must be told about a record, since a new-style one does not describe itself.

use super::error::mismatch;
use super::header::{InfoBits, Style};
use super::instant_mark::InstantMark;
use super::null_bitmap::NullFlags;
use crate::{Error, ErrorKind, Result};

/// How many bytes a field has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    /// Always this many.
    Fixed(u16),
    /// Up to this many.
    Variable(u32),
    /// Any number: BLOB, TEXT, JSON and geometry.
    Blob,
}

impl Width {
    /// Whether a length may take two bytes, and the value may go off the page.
    pub fn is_long(self) -> bool {
        matches!(self, Self::Variable(256..) | Self::Blob)
    }

    pub(crate) fn allows(self, length: usize) -> bool {
        match self {
            Self::Fixed(width) => length == usize::from(width),
            Self::Variable(most) => length <= most as usize,
            Self::Blob => true,
        }
    }

    pub(super) fn refusal(self, index: usize, length: usize, kind: ErrorKind) -> Error {
        let expected = match self {
            Self::Fixed(width) => width.to_string(),
            Self::Variable(most) => format!("at most {most}"),
            Self::Blob => "fewer".to_owned(),
        };
        Error::new(kind, format_args!("expected {expected} bytes in field {index}, found {length}"))
    }
}

/// How one field is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FieldFormat {
    /// Its width.
    pub width: Width,
    /// Whether it can be NULL.
    pub nullable: bool,
    /// The first MySQL row version that has it.
    pub added_in: u8,
    /// The first MySQL row version that no longer has it.
    pub dropped_in: Option<u8>,
}

impl FieldFormat {
    /// A field that every row version has.
    pub fn new(width: Width, nullable: bool) -> Self {
        Self { width, nullable, added_in: 0, dropped_in: None }
    }

    /// A NOT NULL field of exactly `width` bytes.
    pub fn fixed(width: u16) -> Self {
        Self::new(Width::Fixed(width), false)
    }

    /// A NOT NULL field of up to `most` bytes.
    pub fn variable(most: u32) -> Self {
        Self::new(Width::Variable(most), false)
    }

    /// A NOT NULL field of any length.
    pub fn blob() -> Self {
        Self::new(Width::Blob, false)
    }

    /// The same field, but nullable.
    #[must_use]
    pub fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }

    /// The same field, but only in the row versions from `added_in` to before `dropped_in`.
    #[must_use]
    pub fn in_versions(self, added_in: u8, dropped_in: Option<u8>) -> Self {
        Self { added_in, dropped_in, ..self }
    }
}

/// The fields of an index's records, in stored order. It needs no SQL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RecordFormat {
    /// Every field that any record of the index has.
    pub fields: Vec<FieldFormat>,
    /// How many of them a node pointer repeats.
    pub key_fields: usize,
    /// How many of them a record has if it carries no [`InstantMark`].
    pub core_fields: usize,
    /// The size of the null bitmap of such a record, and of a node pointer.
    pub core_null_bytes: usize,
}

impl RecordFormat {
    /// A format in which all fields are key fields, and those of row version 0 are the core.
    pub fn new(fields: impl IntoIterator<Item = FieldFormat>) -> Self {
        let fields: Vec<_> = fields.into_iter().collect();
        let core_fields = fields.iter().take_while(|field| field.added_in == 0).count();
        Self { key_fields: fields.len(), fields, core_fields: 0, core_null_bytes: 0 }.with_core_fields(core_fields)
    }

    /// Sets how many fields a node pointer repeats.
    #[must_use]
    pub fn with_key_fields(self, key_fields: usize) -> Self {
        Self { key_fields, ..self }
    }

    /// Sets how many fields the table had before its first instant `ADD COLUMN`.
    #[must_use]
    pub fn with_core_fields(self, core_fields: usize) -> Self {
        Self { core_null_bytes: self.null_bytes(Selection::first(core_fields)), core_fields, ..self }
    }

    /// The fields of a record with this mark, or of a node pointer.
    pub fn stored(&self, mark: Option<InstantMark>, node_pointer: bool) -> Result<impl Iterator<Item = &FieldFormat>> {
        self.select(mark, node_pointer, 0).map(|(selection, _)| selection.of(self))
    }

    /// Once columns were dropped or moved, MariaDB's metadata record has one more field, which refers to the column
    /// map. This is its position: after the key, `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub(super) fn column_map(&self, info: InfoBits, node_pointer: bool) -> Option<usize> {
        const SYSTEM_FIELDS: usize = 2;
        (info.minimum() && info.deleted() && !node_pointer).then_some(self.key_fields + SYSTEM_FIELDS)
    }

    fn null_bytes(&self, selection: Selection) -> usize {
        selection.of(self).filter(|field| field.nullable).count().div_ceil(NullFlags::PER_BYTE)
    }

    /// Which fields a new-style record has, and the size of its null bitmap. `extra` of those that its mark counts are
    /// no column's.
    pub(super) fn select(
        &self,
        mark: Option<InstantMark>,
        node_pointer: bool,
        extra: usize,
    ) -> Result<(Selection, usize)> {
        let selection = match mark {
            None if node_pointer => return Ok((Selection::first(self.key_fields), self.core_null_bytes)),
            None => return Ok((Selection::first(self.core_fields), self.core_null_bytes)),
            Some(mark) => self.marked(mark, extra)?,
        };
        Ok((selection, self.null_bytes(selection)))
    }

    pub(super) fn marked(&self, mark: InstantMark, extra: usize) -> Result<Selection> {
        let count = match mark {
            InstantMark::FieldCount(short) => short.count().into(),
            InstantMark::LongFieldCount(long) => long.count().into(),
            InstantMark::AddedFields(short) => self.core_fields + 1 + usize::from(short.count()) - extra,
            InstantMark::LongAddedFields(split) => self.core_fields + 1 + split.count() - extra,
            InstantMark::RowVersion(version) => {
                let newest = self.fields.iter().map(|field| field.dropped_in.unwrap_or(field.added_in)).max();
                if Some(version.0) > newest {
                    let known = newest.unwrap_or(0);
                    return Err(mismatch(format_args!("expected a row version up to {known}, found {}", version.0)));
                }
                return Ok(Selection { count: self.fields.len(), version: version.0 });
            }
        };
        self.counted(count)
    }

    pub(super) fn counted(&self, count: usize) -> Result<Selection> {
        let (least, most) = (self.core_fields, self.fields.len());
        if !(least..=most).contains(&count) {
            let expected = if least == most { most.to_string() } else { format!("{least} to {most}") };
            return Err(mismatch(format_args!("expected {expected} fields, found {count}")));
        }
        Ok(Selection::first(count))
    }
}

/// Which of a format's fields one record has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Selection {
    count: usize,
    version: u8,
}

impl Selection {
    pub(super) fn first(count: usize) -> Self {
        Self { count, version: 0 }
    }

    pub(super) fn has(self, index: usize, field: &FieldFormat) -> bool {
        index < self.count && field.added_in <= self.version && field.dropped_in.is_none_or(|gone| gone > self.version)
    }

    pub(super) fn of(self, format: &RecordFormat) -> impl Iterator<Item = &FieldFormat> {
        format.fields.iter().enumerate().filter(move |(index, field)| self.has(*index, field)).map(|(_, field)| field)
    }
}

/// What is known about a record before it is read: by its page, and by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordShape<'a> {
    /// The page's style.
    pub style: Style,
    /// Whether the page is above the leaves.
    pub node_pointer: bool,
    /// The index's fields. Without them, only the header of a new-style record can be read.
    pub format: Option<&'a RecordFormat>,
}

impl<'a> RecordShape<'a> {
    /// A record on a leaf.
    pub fn leaf(style: Style, format: impl Into<Option<&'a RecordFormat>>) -> Self {
        Self { style, node_pointer: false, format: format.into() }
    }

    /// A record above the leaves.
    pub fn node_pointer(style: Style, format: impl Into<Option<&'a RecordFormat>>) -> Self {
        Self { style, node_pointer: true, format: format.into() }
    }
}
