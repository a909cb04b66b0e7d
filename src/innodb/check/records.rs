//! What an index page must get right by itself.

use super::*;
use crate::innodb::layout::{
    BODY, Boundaries, DirectorySlot, FieldFormat, IndexHeader, IndexPage, Located, RecordHeader, Status, Width,
};
use crate::innodb::space::Custody;
use crate::innodb::table::{FieldPlan, Plan};
use crate::innodb::types::Order;
use crate::{ErrorKind, PageOffset};

fn header_field(name: &str) -> usize {
    BODY + offset_of::<IndexHeader>(name)
}

/// How many bytes at the start of each record sort as its key does, as those of ascending NOT NULL integers do.
fn sorted_bytes(plan: &Plan) -> usize {
    let width = |(field, format): (&FieldPlan, &FieldFormat)| match format.width {
        Width::Fixed(width)
            if !format.nullable && !field.descending && matches!(field.order, Ok(Order::Fixed | Order::Bytes)) =>
        {
            Some(width)
        }
        _ => None,
    };
    plan.fields.iter().zip(&plan.format.fields).take(plan.format.key_fields).map_while(width).map(usize::from).sum()
}

/// The first `width` bytes of a record, or eight at most, as a number that sorts as they do.
fn leading_number(page: &[u8], origin: PageOffset, width: usize) -> Option<u64> {
    let eight = u64::from_be_bytes(*page.get(origin.into()..)?.first_chunk()?);
    eight.checked_shr(u64::BITS.saturating_sub(8 * width as u32))
}

/// The directory, as the walk along the chain meets its slots.
struct Groups<I> {
    slots: I,
    /// How many slots have been met.
    met: usize,
    /// How many records have passed since the last owner.
    size: usize,
    /// Once a slot is out of step, the later ones would all be reported too.
    in_step: bool,
}

impl<S: Source> Checker<'_, S> {
    /// Tells whether the heap and the directory have room beside each other.
    pub(super) fn heap_fits(&mut self, view: &IndexView<'_>) -> bool {
        let IndexHeader { slot_count, heap_top, .. } = view.header;
        let (Some(_), Some(limit)) = (view.directory(), DirectorySlot::start(view.page.len(), slot_count.into()))
        else {
            self.add(
                DIRECTORY,
                header_field("slot_count"),
                "a directory that fits the page",
                format_args!("{slot_count} slots"),
            );
            return false;
        };
        if !(view.style.heap_start()..=limit).contains(&heap_top.into()) {
            self.add(
                HEAP_TOP,
                header_field("heap_top"),
                format_args!("{} to {limit}", view.style.heap_start()),
                heap_top,
            );
            return false;
        }
        true
    }

    pub(super) fn can_be_followed<T>(&mut self, rule: Rule, mut list: impl Iterator<Item = Result<T>>) -> bool {
        let Some(error) = list.find_map(Result::err) else { return true };
        self.report.add(rule, self.number, error.byte().unwrap_or(0), error.message());
        false
    }

    /// Everything that needs only the headers of the records in `chain`. Tells whether the free list is whole too.
    pub(super) fn lists(
        &mut self,
        file: &FileHeader,
        view: &IndexView<'_>,
        chain: impl Iterator<Item = (PageOffset, RecordHeader)>,
    ) -> bool {
        let IndexHeader { slot_count, heap, record_count, .. } = view.header;
        let boundaries = decode_with::<Boundaries>(view.page, Boundaries::OFFSET, (view.style,));
        let (Some(slots), Ok((boundaries, _))) = (view.directory(), boundaries) else { return false };
        let [infimum, supremum] = boundaries.headers();
        if !self.can_be_followed(FREE_LIST, view.free_list()) {
            return false;
        }

        let mut groups = Groups { slots, met: 0, size: 0, in_step: true };
        let mut numbered = vec![false; heap.count().into()];
        let mut count = 0;
        self.boundary(view.style.infimum(), infimum, Status::Infimum, 0);
        self.boundary(view.style.supremum(), supremum, Status::Supremum, 1);
        self.group(view, &mut groups, PageOffset(view.style.infimum() as u16), infimum, 1..=1);
        for (origin, header) in chain {
            self.status(view, origin, header, count == 0 && file.previous.is_none());
            self.heap_number(&mut numbered, origin, header);
            self.group(view, &mut groups, origin, header, DirectorySlot::OWNED);
            count += 1;
        }
        self.group(
            view,
            &mut groups,
            PageOffset(view.style.supremum() as u16),
            supremum,
            1..=*DirectorySlot::OWNED.end(),
        );
        if groups.in_step && (groups.met != usize::from(slot_count) || groups.size != 0) {
            self.add(
                DIRECTORY,
                header_field("slot_count"),
                format_args!("{} slots, the last for the supremum", groups.met),
                slot_count,
            );
        }
        if count != usize::from(record_count) {
            self.add(
                RECORD_COUNT,
                header_field("record_count"),
                format_args!("the chain's {count} records"),
                record_count,
            );
        }
        let free =
            view.free_list().flatten().map(|(origin, header)| self.heap_number(&mut numbered, origin, header)).count();
        let total = usize::from(IndexPage::FIRST_HEAP_NUMBER) + count + free;
        if total != numbered.len() {
            self.add(
                HEAP_NUMBER,
                header_field("heap"),
                format_args!("a count of {total} records in the heap"),
                numbered.len(),
            );
        }
        true
    }

    fn boundary(&mut self, origin: usize, header: RecordHeader, status: Status, heap_number: u16) {
        if let RecordHeader::New(header) = header
            && header.status() != status
        {
            self.add(RECORD_STATUS, origin, format_args!("{status:?}"), format_args!("{:?}", header.status()));
        }
        if header.heap_number() != heap_number {
            self.add(HEAP_NUMBER, origin, format_args!("{heap_number} for the {status:?}"), header.heap_number());
        }
    }

    fn status(&mut self, view: &IndexView<'_>, origin: PageOffset, header: RecordHeader, first_of_level: bool) {
        let is_leaf = view.header.level == 0;
        if let RecordHeader::New(header) = header {
            let suits = if is_leaf {
                matches!(header.status(), Status::Ordinary | Status::Instant)
            } else {
                header.status() == Status::NodePointer
            };
            if !suits {
                let expected = if is_leaf { "a row on a leaf" } else { "a node pointer above the leaves" };
                self.add(RECORD_STATUS, origin.into(), expected, format_args!("{:?}", header.status()));
            }
        }
        if header.info().minimum() && !first_of_level {
            self.add(RECORD_STATUS, origin.into(), "the minimum mark only on a level's first record", "it on another");
        }
    }

    fn heap_number(&mut self, numbered: &mut [bool], origin: PageOffset, header: RecordHeader) {
        let (number, count) = (header.heap_number(), numbered.len());
        match numbered.get_mut(usize::from(number)).filter(|_| number >= IndexPage::FIRST_HEAP_NUMBER) {
            Some(taken @ false) => *taken = true,
            Some(true) => {
                self.add(HEAP_NUMBER, origin.into(), "a heap number of its own", format_args!("{number} a second time"))
            }
            None => self.add(HEAP_NUMBER, origin.into(), format_args!("a heap number from 2 to under {count}"), number),
        }
    }

    fn group(
        &mut self,
        view: &IndexView<'_>,
        groups: &mut Groups<impl Iterator<Item = DirectorySlot>>,
        origin: PageOffset,
        header: RecordHeader,
        allowed: std::ops::RangeInclusive<usize>,
    ) {
        groups.size += 1;
        if header.owned() == 0 {
            return;
        }
        let (size, owned) = (std::mem::take(&mut groups.size), usize::from(header.owned()));
        if owned != size {
            self.add(
                OWNED_COUNT,
                origin.into(),
                format_args!("the group's {size} records"),
                format_args!("an owned count of {owned}"),
            );
        } else if !allowed.contains(&size) {
            self.add(
                OWNED_COUNT,
                origin.into(),
                format_args!("a group of {} to {} records", allowed.start(), allowed.end()),
                size,
            );
        }
        groups.met += 1;
        let slot = groups.slots.next();
        if groups.in_step && slot != Some(DirectorySlot(origin)) {
            groups.in_step = false;
            let found = slot.map_or("no more slots".to_owned(), |slot| slot.0.to_string());
            let byte = DirectorySlot::start(view.page.len(), groups.met).unwrap_or(0);
            self.add(DIRECTORY, byte, format_args!("slot {} to point at the owner at {origin}", groups.met - 1), found);
        }
    }

    /// Judges the fields that were `found`, and their `total` size. Tells whether they can be trusted.
    pub(super) fn fields(&mut self, view: &IndexView<'_>, total: Result<usize>, found: &Locations) -> Result<bool> {
        const OR_SCHEMA: &str = "the page is damaged, or the schema contradicts it";
        let total = match total {
            Ok(total) => total,
            Err(error) if error.kind() == ErrorKind::Mismatch => {
                return self.report.add_error(RECORD_FIELDS, self.number, error.context(OR_SCHEMA)).map(|()| false);
            }
            Err(error) => return self.report.add_error(RECORD_FIELDS, self.number, error).map(|()| false),
        };
        if total != view.live_bytes() {
            let stated = format_args!("{} by the header; {OR_SCHEMA}", view.live_bytes());
            self.add(GARBAGE_COUNT, header_field("garbage"), format_args!("the live records' {total} bytes"), stated);
        }
        // Rows that were inserted in key order lie in that order.
        let apart = if found.records.is_sorted_by_key(|record| record.bytes.start) {
            self.lie_apart(view, found.records.iter())
        } else {
            let mut by_address: Vec<_> = found.records.iter().map(|record| (record.bytes.start, record)).collect();
            by_address.sort_unstable_by_key(|&(start, _)| start);
            self.lie_apart(view, by_address.into_iter().map(|(_, record)| record))
        };
        Ok(apart && total == view.live_bytes())
    }

    fn lie_apart<'r>(&mut self, view: &IndexView<'_>, by_address: impl Iterator<Item = &'r Located>) -> bool {
        let (mut end, mut apart, top) = (view.style.heap_start(), true, view.header.heap_top);
        for Located { bytes, origin, .. } in by_address {
            if bytes.start < end || bytes.end > top.into() {
                let found = format!("one from {} to {}", bytes.start, bytes.end);
                self.add(RECORD_OVERLAP, (*origin).into(), format!("a record between {end} and {top}"), found);
                apart = false;
            }
            end = bytes.end;
        }
        apart
    }

    pub(super) fn key_order(&mut self, view: &IndexView<'_>, plan: &Plan, found: &Locations) {
        let (key, width) = (|record| Plan::key(view.page, found.spans_of(record)), sorted_bytes(plan));
        let start = |record: &Located| leading_number(view.page, record.origin, width);
        for [before, after] in found.records.array_windows().filter(|[before, _]| !before.header.info().minimum()) {
            if start(before).zip(start(after)).is_some_and(|(before, after)| before < after) {
                continue;
            }
            if let Some(order) = plan.compare(key(before), key(after)).filter(|order| order.is_ge()) {
                let expected = format_args!("a key after that of the record at {}", before.origin);
                self.add(
                    KEY_ORDER,
                    after.origin.into(),
                    expected,
                    if order.is_eq() { "the same" } else { "one before it" },
                );
            }
        }
    }

    pub(super) fn external_references(
        &mut self,
        view: &IndexView<'_>,
        plan: Option<&Plan>,
        found: &Locations,
    ) -> Result<()> {
        // Purge frees a deleted row's values before it removes the row. MariaDB's metadata record has both marks.
        let has_references = |record: &&Located| {
            record.header.info().minimum() || record.has_external && !record.header.info().deleted()
        };
        for record in found.records.iter().filter(has_references) {
            let transaction = plan.map_or(u64::MAX, |plan| plan.transaction_of(view.page, found.spans_of(record)));
            let reader = OffPageReader::for_record(self.space, view.page, transaction, Custody::Live)?;
            for (span, reference) in
                found.spans_of(record).iter().filter_map(|span| Some((span, span.split(view.page).1?)))
            {
                let Some(rest) =
                    self.off_page_budget.checked_sub(reader.capacity().min(reference.length.size().into()))
                else {
                    self.add(EXTERNAL_REFERENCE, span.range().start, "values that fit the file together", "more");
                    return Ok(());
                };
                self.off_page_budget = rest;
                let mut pages = Vec::new();
                match reader.follow(reference, |page, _| pages.push(page)) {
                    Ok(()) => {
                        pages.dedup();
                        pages.into_iter().try_for_each(|page| self.in_use(page, "a page of an off-page value"))?
                    }
                    Err(error) => {
                        self.report.add_error(EXTERNAL_REFERENCE, self.number, error.at_byte(span.range().start))?
                    }
                }
            }
        }
        Ok(())
    }
}
