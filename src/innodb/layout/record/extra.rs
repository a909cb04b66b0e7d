//! The null bitmap, lengths and end offsets before a record's header: from them to its fields, and back.

use std::io::{Read, Seek, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian, binrw};
use smallvec::SmallVec;

use super::end_offset::{LongEnd, ShortEnd};
use super::field::{Field, FieldShape, LengthSize, REFERENCE};
use super::format::{Stored, Width, mismatch};
use super::header::{OldHeader, too_wide};
use super::length::{LongLength, ShortLength, has_second_byte};
use super::new::NewRecord;
use super::node_pointer::NodePointer;
use super::null_bitmap::NullFlags;
use super::old::OldRecord;
use super::outward::{from_mirrored, to_mirrored};
use crate::describe::size;
use crate::{Bytes, Error, ErrorKind, Result};

/// The length of one variable field of a new-style record: a [`ShortLength`], or the two bytes of a [`LongLength`].
#[binrw]
#[brw(big)]
#[br(import { field: usize, width: Width })]
#[br(assert(
    self.is_external() || width.allows(self.size()),
    width.refusal(field, Self { nearest, second }.size(), ErrorKind::Mismatch)
))]
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    pub(super) nearest: ShortLength,
    #[br(if(width.is_long() && has_second_byte(nearest.0)))]
    second: Option<u8>,
}

impl Length {
    pub(super) fn long(self) -> Option<LongLength> {
        self.second.map(|second| from_mirrored([self.nearest.0, second]))
    }

    fn size(self) -> usize {
        self.long().map_or(self.nearest.0.into(), |long| long.length().into())
    }

    fn is_external(self) -> bool {
        self.long().is_some_and(|long| long.external())
    }

    fn of(field: &Field, size: LengthSize) -> Option<Self> {
        let is_external = field.external.is_some();
        Some(match size {
            LengthSize::Short if is_external => return None,
            LengthSize::Short => Self { nearest: ShortLength(field.size().try_into().ok()?), second: None },
            LengthSize::Long => {
                let long = LongLength::new().with_length_checked(field.size().try_into().ok()?).ok()?;
                let [nearest, second] = to_mirrored(&long.with_two_bytes(true).with_external(is_external));
                Self { nearest: ShortLength(nearest), second: Some(second) }
            }
        })
    }
}

/// Where one field of an old-style record ends.
#[binrw]
#[brw(big)]
#[br(import { short: bool }, return_unexpected_error)]
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    #[br(pre_assert(!short))]
    Long(
        #[br(map = from_mirrored)]
        #[bw(map = to_mirrored)]
        LongEnd,
    ),
    #[br(pre_assert(short))]
    Short(ShortEnd),
}

impl End {
    fn widened(self) -> LongEnd {
        match self {
            Self::Long(long) => long,
            Self::Short(short) => short.widened(),
        }
    }

    fn new(short: bool, end: usize, null: bool, is_external: bool) -> Option<Self> {
        Some(match short {
            true if is_external => return None,
            true => Self::Short(ShortEnd::new().with_end_checked(end.try_into().ok()?).ok()?.with_null(null)),
            false => {
                let long = LongEnd::new().with_end_checked(end.try_into().ok()?).ok()?;
                Self::Long(long.with_null(null).with_external(is_external))
            }
        })
    }
}

/// A list that stays off the heap for a record of ordinary width.
pub(super) struct Few<T>(pub(super) SmallVec<[T; 16]>);

impl<T> Default for Few<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T: for<'a> BinWrite<Args<'a> = ()>> BinWrite for Few<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.0.iter().try_for_each(|element| element.write_options(writer, endian, ()))
    }
}

/// Where [`read_each`] puts what it reads.
pub(super) trait List<T> {
    fn with_capacity(capacity: usize) -> Self;
    fn push(&mut self, element: T);
}

impl<T> List<T> for Few<T> {
    fn with_capacity(_: usize) -> Self {
        Self::default()
    }

    fn push(&mut self, element: T) {
        self.0.push(element);
    }
}

impl<T> List<T> for Vec<T> {
    fn with_capacity(capacity: usize) -> Self {
        Self::with_capacity(capacity)
    }

    fn push(&mut self, element: T) {
        self.push(element);
    }
}

/// Like binrw's `args_iter`, but it allocates once.
#[inline]
pub(super) fn read_each<'a, R: Read + Seek, T: BinRead, L: List<T>>(
    arguments: impl Iterator<Item = T::Args<'a>>,
) -> impl FnOnce(&mut R, Endian, ()) -> BinResult<L> {
    move |reader, endian, ()| {
        let mut list = L::with_capacity(arguments.size_hint().1.unwrap_or(0));
        for arguments in arguments {
            list.push(T::read_options(reader, endian, arguments)?);
        }
        Ok(list)
    }
}

/// A field that a record has: its place in the format, its width, and its null flag if it has one.
#[derive(Clone, Copy)]
struct Slot {
    place: usize,
    width: Width,
    null: Option<bool>,
}

/// Gives each field its flag from the bitmap.
#[inline(always)]
fn slots(stored: Stored<'_>, nulls: &Few<NullFlags>) -> impl Iterator<Item = Slot> {
    let (nulls, mut flags) = (nulls.0.as_slice(), 0);
    stored.fields().map(move |(place, field)| {
        let is_null = nulls.get(flags / NullFlags::PER_BYTE).is_some_and(|byte| byte.get(flags));
        flags += usize::from(field.nullable);
        Slot { place, width: field.width, null: field.nullable.then_some(is_null) }
    })
}

/// The bitmap with the fields' own flags cleared.
#[inline]
pub(super) fn null_padding(stored: Stored<'_>, nulls: &Few<NullFlags>) -> Result<Bytes> {
    let mut padding = Bytes::zeros(nulls.0.len());
    let mut flags = stored.fields().filter(|(_, field)| field.nullable).count();
    for (padding, byte) in padding.iter_mut().zip(&nulls.0) {
        let own = flags.min(NullFlags::PER_BYTE);
        // Storing a zero too would stall the processor when the padding is next read as a word.
        if let stray @ 1.. = byte.without_first(own).0 {
            *padding = stray;
        }
        flags -= own;
    }
    if flags > 0 { Err(mismatch("the null bitmap is too short for the nullable fields")) } else { Ok(padding) }
}

/// What each of a record's lengths must be told.
pub(super) fn stored_widths(stored: Stored<'_>, nulls: &Few<NullFlags>) -> impl Iterator<Item = LengthBinReadArgs> {
    let has_length = |slot: &Slot| !matches!(slot.width, Width::Fixed(_)) && slot.null != Some(true);
    slots(stored, nulls).filter(has_length).map(|slot| LengthBinReadArgs { field: slot.place, width: slot.width })
}

/// What each field of a new-style record must be told.
pub(super) fn field_shapes(
    stored: Stored<'_>,
    nulls: &Few<NullFlags>,
    lengths: &Few<Length>,
) -> impl Iterator<Item = FieldShape> {
    let (mut lengths, mut slots) = (lengths.0.iter(), slots(stored, nulls));
    let column_map = stored.column_map.map(|map| stored.fields().take_while(|&(place, _)| place < map).count());
    let shape = move |index| {
        if column_map == Some(index) {
            return Some(FieldShape { null: None, length: None, size: REFERENCE, is_external: true });
        }
        let Slot { width, null, .. } = slots.next()?;
        let (length, size, is_external) = match width {
            _ if null == Some(true) => (None, 0, false),
            Width::Fixed(width) => (None, width.into(), false),
            _ => {
                let length = lengths.next()?;
                let size = length.long().map_or(LengthSize::Short, |_| LengthSize::Long);
                (Some(size), length.size(), length.is_external())
            }
        };
        Some(FieldShape { null, length, size, is_external })
    };
    (0..stored.most_fields()).map_while(shape)
}

/// What each of a record's end offsets must be told.
pub(super) fn end_sizes(header: OldHeader) -> impl Iterator<Item = EndBinReadArgs> {
    (0..header.field_count()).map(move |_| EndBinReadArgs { short: header.short_ends() })
}

/// What each field of an old-style record must be told.
pub(super) fn old_field_shapes(ends: &Few<End>, above_leaves: bool) -> Result<Few<FieldShape>> {
    let (mut shapes, mut start) = (SmallVec::new(), 0);
    for (index, end) in ends.0.iter().map(|end| end.widened()).enumerate() {
        let size = end.size_after(start, index)?;
        shapes.push(FieldShape { null: Some(end.null()), length: None, size, is_external: end.external() });
        start = end.end();
    }
    let is_child =
        |last: FieldShape| (last.null, last.size, last.is_external) == (Some(false), size::<NodePointer>(), false);
    if above_leaves && !shapes.pop().is_some_and(is_child) {
        return Err(Error::damaged("expected a child page as the last field of a node pointer"));
    }
    Ok(Few(shapes))
}

impl NewRecord {
    #[inline(always)]
    pub(super) fn null_bitmap(&self) -> Result<Few<NullFlags>> {
        let mut bitmap = Few::default();
        self.null_padding.iter().for_each(|&byte| bitmap.0.push(NullFlags(byte)));
        let bytes = bitmap.0.as_mut_slice();
        for (flag, null) in self.fields.iter().filter_map(|field| field.null).enumerate() {
            let byte = bytes.get_mut(flag / NullFlags::PER_BYTE);
            byte.ok_or_else(|| Error::value("null_padding has too few bytes for the null flags"))?.set(flag, null);
        }
        Ok(bitmap)
    }

    #[inline(always)]
    pub(super) fn lengths(&self) -> Result<Few<Length>> {
        let mut lengths = Few::default();
        for (index, field) in self.fields.iter().enumerate() {
            let Some(size) = field.length else { continue };
            let length = Length::of(field, size);
            lengths.0.push(length.ok_or_else(|| unfit(format_args!("fields[{index}].length"), field, field.size()))?);
        }
        Ok(lengths)
    }
}

impl OldRecord {
    pub(super) fn ends(&self) -> Result<Few<End>> {
        let child = self.node_pointer.map(|_| Field { data: Bytes::zeros(size::<NodePointer>()), ..Field::default() });
        let (mut ends, mut end) = (Few::default(), 0);
        for (index, field) in self.fields.iter().chain(&child).enumerate() {
            end += field.size();
            let stored = End::new(self.header.short_ends(), end, field.is_null(), field.external.is_some());
            ends.0.push(stored.ok_or_else(|| unfit(format_args!("ends[{index}]"), field, end))?);
        }
        Ok(ends)
    }
}

#[cold]
fn unfit(path: std::fmt::Arguments<'_>, field: &Field, number: usize) -> Error {
    match field.external {
        Some(_) => too_wide(&path.to_string(), "an external field"),
        None => too_wide(&path.to_string(), number),
    }
}
