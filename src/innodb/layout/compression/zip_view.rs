//! Inflates a compressed index page. It reads the log and the trailer in place, where their declarations would copy.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::codec::{Flush, Zlib};
use super::zip_fields::{ZipColumns, ZipFields, ZipFormat};
use super::zip_log::LongZipLength;
use super::zip_number::{LongZipNumber, ShortZipNumber, ZipNumber};
use super::zip_trailer::DenseSlot;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::innodb::layout::frame::{BODY, FileHeader, encode};
use crate::innodb::layout::index::{Boundaries, DirectorySlot, IndexHeader, IndexPage};
use crate::innodb::layout::record::{InfoBits, NewHeader, NullFlags, Status, Style, Width};
use crate::page::decode;
use crate::{Error, PageOffset, Result};

/// What the declarations of the stored page must be told.
pub(super) struct Shape {
    pub(super) format: ZipFormat,
    pub(super) stream_length: usize,
    pub(super) records: usize,
    pub(super) references: usize,
}

/// A record of the heap.
struct Slot {
    origin: usize,
    header: NewHeader,
    is_free: bool,
    /// Where the trailer's columns go, from the origin.
    columns_at: usize,
    has_references: bool,
}

/// What a record's null bitmap and lengths say. Offsets count from the origin.
#[derive(Default)]
struct Sizes {
    /// The bitmap and the lengths themselves.
    extra: usize,
    data: usize,
    columns_at: usize,
    references_at: SmallVec<[usize; 4]>,
}

thread_local! {
    /// An inflater and room for its output, which would take longer to make for each page than to keep.
    static SCRATCH: RefCell<(Zlib, Vec<u8>)> = RefCell::new((Zlib::new(), Vec::new()));
}

/// Rebuilds the ordinary page in `page`, which must be all zeros.
pub(super) fn inflate(stored: &[u8], page: &mut [u8]) -> Result<Shape> {
    SCRATCH.with_borrow_mut(|(zlib, plain)| {
        zlib.reset();
        plain.resize(page.len(), 0);
        inflate_with(zlib, plain, stored, page)
    })
}

fn inflate_with(zlib: &mut Zlib, plain: &mut [u8], stored: &[u8], page: &mut [u8]) -> Result<Shape> {
    let (file, header): (FileHeader, IndexHeader) = (decode(stored, 0)?, decode(stored, BODY)?);
    let (head, body) = stored.split_at(Boundaries::OFFSET);
    let count = header.heap.count().checked_sub(IndexPage::FIRST_HEAP_NUMBER).map(usize::from);
    let split = count.and_then(|count| body.len().checked_sub(count * size::<DenseSlot>()));
    let Some((mut input, directory)) = split.filter(|_| header.heap.new_style()).map(|at| body.split_at(at)) else {
        return Err(Error::expected("a new-style heap whose directory fits", format_args!("{:?}", header.heap)));
    };
    page[..head.len()].copy_from_slice(head);
    let mut slots = link(page, &file, &header, directory)?;

    let before = input.len();
    zlib.inflate(&mut input, plain, Flush::Block)?;
    let length = zlib.inflate(&mut input, plain, Flush::Block)?;
    let format = decode::<ZipFields>(&plain[..length], 0)?.format(header.level)?;
    let length = zlib.finish(&mut input, plain)?;
    let stream_length = before - input.len();

    let mut heap = Heap { bytes: &mut page[..header.heap_top.into()], format: &format, sizes: Sizes::default() };
    let columns = input.len().checked_sub(slots.len() * format.columns.size());
    let (mut log, columns) = input.split_at(columns.ok_or_else(|| Error::damaged("the stream overlaps the trailer"))?);
    let streamed = heap.place_stream(&mut slots, &plain[..length]);
    let streamed = streamed.ok_or_else(|| Error::damaged("the stream does not fit the dense directory"))?;
    heap.apply_log(&mut slots, streamed, &mut log)?;
    let references = heap.place_trailer(&slots, columns, log);
    let references = references.ok_or_else(|| Error::damaged("the trailer does not fit the records"))?;
    Ok(Shape { format, stream_length, records: slots.len(), references })
}

/// Writes the boundaries and the sparse directory, and gives the records with their headers, by heap number.
fn link(page: &mut [u8], file: &FileHeader, header: &IndexHeader, directory: &[u8]) -> Result<Vec<Slot>> {
    let dense = directory.as_chunks().0;
    let slot = |index: usize| dense.len().checked_sub(index + 1).map(|at| DenseSlot::from_disk(dense[at]));
    let live = usize::from(header.record_count);
    let directory_start = DirectorySlot::start(page.len(), header.slot_count.into());
    let heap = Style::New.heap_start()..=directory_start.unwrap_or(0);
    if live > dense.len() || !heap.contains(&header.heap_top.into()) {
        return Err(Error::damaged("the index header's counts and heap top do not fit a page"));
    }

    let [infimum, supremum] = [Style::New.infimum(), Style::New.supremum()].map(|origin| PageOffset(origin as u16));
    let origin_of = |index: usize| slot(index).map(|slot| PageOffset(slot.origin()));
    let status = if header.level == 0 { Status::Ordinary } else { Status::NodePointer };
    let (mut slots, mut owners, mut group) = (Vec::with_capacity(dense.len()), vec![infimum], 1);
    for (index, dense) in (0..).map_while(slot).enumerate() {
        let (origin, is_free) = (PageOffset(dense.origin()), index >= live);
        let minimum = index == 0 && !is_free && header.level > 0 && file.previous.is_none();
        let next = if index + 1 == live { Some(supremum) } else { origin_of(index + 1) };
        let info = InfoBits::new().with_minimum(minimum).with_deleted(dense.deleted());
        let mut record = NewHeader::new().with_status(status).with_info(info).linked(origin, next);
        if is_free && (dense.owner() || dense.deleted()) || group > *DirectorySlot::OWNED.end() {
            return Err(Error::damaged(format_args!("slot {index} of the dense directory has impossible flags")));
        }
        if dense.owner() {
            record.set_owned(std::mem::take(&mut group) as u8);
            owners.push(origin);
        }
        group += usize::from(!is_free);
        slots.push(Slot { origin: origin.into(), header: record, is_free, columns_at: 0, has_references: false });
    }
    owners.push(supremum);
    if owners.len() != usize::from(header.slot_count) {
        return Err(Error::expected(format_args!("{} directory slots", owners.len()), header.slot_count));
    }
    for (owner, at) in owners.into_iter().rev().zip((*heap.end()..).step_by(size::<DirectorySlot>())) {
        encode(page, at, &DirectorySlot(owner))?;
    }
    let first = origin_of(0).filter(|_| live > 0).unwrap_or(supremum);
    encode(page, Boundaries::OFFSET, &Boundaries::new(Style::New, first, group as u8))?;

    slots.sort_unstable_by_key(|slot| slot.origin);
    let mut lowest = Style::New.heap_start() + size::<NewHeader>();
    for (slot, heap_number) in slots.iter_mut().zip(IndexPage::FIRST_HEAP_NUMBER..) {
        if !(lowest..=header.heap_top.into()).contains(&slot.origin) {
            return Err(Error::expected("records that lie apart in the heap", format_args!("one at {}", slot.origin)));
        }
        slot.header.set_heap_number(heap_number);
        lowest = slot.origin + size::<NewHeader>();
    }
    Ok(slots)
}

/// The page up to its heap top, while the records are put into it. `None` means that something does not fit.
struct Heap<'a> {
    bytes: &'a mut [u8],
    format: &'a ZipFormat,
    /// Those of the record that was measured last.
    sizes: Sizes,
}

impl Heap<'_> {
    /// Tells how many records the stream holds. The later ones were inserted after it was made.
    fn place_stream(&mut self, slots: &mut [Slot], mut stream: &[u8]) -> Option<usize> {
        let (mut end, mut placed) = (Style::New.heap_start(), 0);
        for slot in slots {
            let header = slot.origin - size::<NewHeader>();
            let Some(before) = stream.split_off(..header.checked_sub(end)?) else { break };
            self.bytes[end..header].copy_from_slice(before);
            end = slot.origin;
            if self.format.columns != ZipColumns::None {
                self.measure_in_place(slot.origin)?;
                let in_trailer = self.format.columns.size() + self.sizes.references_at.len() * size::<ExternalRef>();
                if stream.is_empty() && self.sizes.data > in_trailer {
                    return Some(placed);
                }
                self.fill(slot, &mut stream)?;
                end += self.sizes.data;
            }
            placed += 1;
        }
        self.bytes.get_mut(end..end + stream.len())?.copy_from_slice(stream);
        Some(placed)
    }

    /// Leaves in `log` what follows its end mark.
    fn apply_log(&mut self, slots: &mut [Slot], mut placed: usize, log: &mut &[u8]) -> Result<()> {
        let overrun = || Error::damaged("the modification log does not fit the page");
        loop {
            let target = take_number(log).ok_or_else(overrun)?;
            if target.get() == 0 {
                break;
            }
            let index = usize::from(target.above_flag()).wrapping_sub(1);
            let is_new = index == placed && !target.flag();
            let Some(slot) = slots.get_mut(index).filter(|_| index < placed || is_new) else {
                let found = format_args!("one for heap number {}", target.above_flag() + 1);
                return Err(Error::expected("a log entry for a record of the heap, or for the next", found));
            };
            placed += usize::from(is_new);
            if target.flag() { self.clear(slot.origin) } else { self.write(slot, log) }.ok_or_else(overrun)?;
        }
        if placed != slots.len() {
            return Err(Error::expected(format_args!("{} records in the stream and the log", slots.len()), placed));
        }
        Ok(())
    }

    fn clear(&mut self, origin: usize) -> Option<()> {
        self.measure_in_place(origin)?;
        self.bytes.get_mut(origin..origin + self.sizes.data)?.fill(0);
        Some(())
    }

    fn write(&mut self, slot: &mut Slot, log: &mut &[u8]) -> Option<()> {
        self.sizes.measure(self.format, |nth| log.get(nth).copied())?;
        let (extra, header) = (log.split_off(..self.sizes.extra)?, slot.origin - size::<NewHeader>());
        let room = self.bytes.get_mut(Style::New.heap_start()..header)?;
        let start = room.len().checked_sub(extra.len())?;
        room[start..].iter_mut().zip(extra.iter().rev()).for_each(|(byte, logged)| *byte = *logged);
        self.fill(slot, log)
    }

    /// Copies the fields of the record that was measured, and leaves holes for what the trailer holds.
    fn fill(&mut self, slot: &mut Slot, source: &mut &[u8]) -> Option<()> {
        let Sizes { data, columns_at, ref references_at, .. } = self.sizes;
        (slot.columns_at, slot.has_references) = (columns_at, !references_at.is_empty());
        let (record, mut end) = (self.bytes.get_mut(slot.origin..slot.origin + data)?, 0);
        let mut copy_up_to = |hole: usize, size: usize| {
            let run = record.get_mut(end..hole)?;
            run.copy_from_slice(source.split_off(..run.len())?);
            end = hole + size;
            Some(())
        };
        copy_up_to(columns_at, self.format.columns.size())?;
        references_at.iter().try_for_each(|&at| copy_up_to(at, size::<ExternalRef>()))?;
        copy_up_to(data, 0)
    }

    /// Adds the headers and fills the holes. The references end `rest`; it tells how many there are.
    fn place_trailer(&mut self, slots: &[Slot], mut columns: &[u8], mut rest: &[u8]) -> Option<usize> {
        let (width, mut references) = (self.format.columns.size(), 0);
        for slot in slots {
            self.bytes[slot.origin - size::<NewHeader>()..slot.origin].copy_from_slice(&slot.header.to_disk());
            let of_slot = columns.split_off(columns.len().checked_sub(width)?..)?;
            self.bytes.get_mut(slot.origin + slot.columns_at..)?.get_mut(..width)?.copy_from_slice(of_slot);
            if !slot.has_references {
                continue;
            }
            self.measure_in_place(slot.origin)?;
            for at in &self.sizes.references_at {
                let hole = self.bytes.get_mut(slot.origin + at..)?.get_mut(..size::<ExternalRef>())?;
                if slot.is_free {
                    hole.fill(0);
                } else {
                    hole.copy_from_slice(rest.split_off(rest.len().checked_sub(hole.len())?..)?);
                    references += 1;
                }
            }
        }
        Some(references)
    }

    fn measure_in_place(&mut self, origin: usize) -> Option<()> {
        let before = &self.bytes[..origin - size::<NewHeader>()];
        self.sizes.measure(self.format, |nth| before.len().checked_sub(nth + 1).map(|at| before[at]))
    }
}

impl Sizes {
    /// `byte` gives the bitmap and the lengths, from the byte nearest the header on.
    fn measure(&mut self, format: &ZipFormat, byte: impl Fn(usize) -> Option<u8>) -> Option<()> {
        let (mut extra, mut data, mut nullable) = (format.null_bytes, 0, 0);
        self.references_at.clear();
        self.columns_at = 0;
        for (index, field) in format.fields.iter().enumerate() {
            if format.columns == ZipColumns::System(index) {
                self.columns_at = data;
            }
            if field.nullable {
                nullable += 1;
                if NullFlags(byte((nullable - 1) / NullFlags::PER_BYTE)?).get(nullable - 1) {
                    continue;
                }
            }
            if let Width::Fixed(width) = field.width {
                data += usize::from(width);
                continue;
            }
            let first = byte(extra)?;
            if !(field.width.is_long() && ShortZipNumber::from_disk([first]).two_bytes()) {
                (extra, data) = (extra + 1, data + usize::from(first));
                continue;
            }
            let long = LongZipLength::from_disk([first, byte(extra + 1)?]);
            if long.external() {
                let prefix = usize::from(long.length()).checked_sub(size::<ExternalRef>());
                self.references_at.push(data + prefix.filter(|_| matches!(format.columns, ZipColumns::System(_)))?);
            }
            (extra, data) = (extra + size::<LongZipLength>(), data + usize::from(long.length()));
        }
        if format.columns == ZipColumns::Child {
            (self.columns_at, data) = (data, data + format.columns.size());
        }
        (self.extra, self.data) = (extra, data);
        Some(())
    }
}

fn take_number(bytes: &mut &[u8]) -> Option<ZipNumber> {
    let first = *bytes.split_off_first()?;
    Some(match ShortZipNumber::from_disk([first]) {
        short if !short.two_bytes() => ZipNumber::Short(short),
        _ => ZipNumber::Long(LongZipNumber::from_disk([first, *bytes.split_off_first()?])),
    })
}
