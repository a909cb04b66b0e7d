//! Which of its index's fields one new-style record stores, and what its null bitmap and lengths say of each.

use super::error::mismatch;
use super::field::{FieldShape, LengthSize, REFERENCE};
use super::format::{FieldFormat, RecordFormat, Selection, Width};
use super::header::NewHeader;
use super::instant_mark::InstantMark;
use super::length::Length;
use super::null_bitmap::NullFlags;
use crate::{Bytes, Result};

/// What the format, the header and the instant mark tell of a record before the rest of it is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stored<'f> {
    format: &'f RecordFormat,
    pub(super) selection: Selection,
    pub(super) null_bytes: usize,
    /// In MariaDB's metadata record, the index of the field that refers to the column map.
    pub(super) column_map: Option<usize>,
}

impl RecordFormat {
    pub(super) fn stored_in(
        &self,
        header: NewHeader,
        mark: Option<InstantMark>,
        node_pointer: bool,
    ) -> Result<Stored<'_>> {
        let column_map = self.column_map(header.info(), node_pointer);
        let (selection, null_bytes) = self.select(mark, node_pointer, column_map.iter().len())?;
        Ok(Stored { format: self, selection, null_bytes, column_map })
    }
}

impl<'f> Stored<'f> {
    /// The null bitmap with the fields' flags cleared.
    pub(super) fn null_padding(self, nulls: &[NullFlags]) -> Result<Bytes> {
        let mut padding = Bytes::zeros(nulls.len());
        let mut flags = self.formats().filter(|(_, field)| field.nullable).count();
        for (padding, byte) in padding.iter_mut().zip(nulls) {
            *padding = byte.without_first(flags).0;
            flags = flags.saturating_sub(NullFlags::PER_BYTE);
        }
        if flags > 0 { Err(mismatch("the null bitmap is too short for the nullable fields")) } else { Ok(padding) }
    }

    /// The index and width of each field that has a length: one of variable width that is not NULL.
    pub(super) fn variable_fields(self, nulls: &[NullFlags]) -> impl Iterator<Item = (usize, Width)> {
        self.flagged(nulls)
            .filter(|&(_, width, null)| !matches!(width, Width::Fixed(_)) && null != Some(true))
            .map(|(index, width, _)| (index, width))
    }

    /// The shape of each field.
    pub(super) fn fields(self, nulls: &[NullFlags], lengths: &[Length]) -> impl Iterator<Item = FieldShape> {
        let (mut lengths, mut flagged) = (lengths.iter(), self.flagged(nulls));
        let column_map = self.column_map.map(|map| self.formats().take_while(|&(index, _)| index < map).count());
        (0..self.format.fields.len() + self.column_map.iter().len()).map_while(move |position| {
            if column_map == Some(position) {
                return Some(FieldShape { null: None, length: None, size: REFERENCE, is_external: true });
            }
            let (_, width, null) = flagged.next()?;
            let (length, size, is_external) = match width {
                _ if null == Some(true) => (None, 0, false),
                Width::Fixed(width) => (None, width.into(), false),
                _ => {
                    let length = lengths.next()?;
                    let form = length.long().map_or(LengthSize::Short, |_| LengthSize::Long);
                    (Some(form), length.size(), length.is_external())
                }
            };
            Some(FieldShape { null, length, size, is_external })
        })
    }

    /// Each stored field with its index in the format.
    fn formats(self) -> impl Iterator<Item = (usize, &'f FieldFormat)> {
        self.format.fields.iter().enumerate().filter(move |(index, field)| self.selection.has(*index, field))
    }

    /// Each stored field's index, its width, and its null flag if it has one.
    fn flagged(self, nulls: &[NullFlags]) -> impl Iterator<Item = (usize, Width, Option<bool>)> {
        let mut flag = 0;
        self.formats().map(move |(index, field)| {
            let is_null = nulls.get(flag / NullFlags::PER_BYTE).is_some_and(|byte| byte.get(flag));
            flag += usize::from(field.nullable);
            (index, field.width, field.nullable.then_some(is_null))
        })
    }
}
