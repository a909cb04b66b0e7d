//! Reads pages whose checksums fail, and finds the records that still parse on them.

use std::collections::{HashMap, HashSet};

use crate::PageOffset;
use crate::innodb::layout::{
    DirectorySlot, IndexPage, IndexView, Located, Locations, RecordFormat, RecordHeader, RecordShape, Status, Style,
    locate,
};
use crate::innodb::space::{Salvage, Space};

/// Makes `space` read pages whose checksums fail.
pub(crate) fn ignore_checksums<S>(space: &mut Space<S>) {
    space.salvage.get_or_insert_with(|| Salvage::new(find_records));
}

/// Fills `found` with the records of the chain that can be told, in its order. Where the chain breaks, it is taken up
/// again at the next directory slot, and followed backward from there to the break.
fn find_records(view: &IndexView<'_>, style: Style, format: &RecordFormat, found: &mut Locations) {
    // Either count may be damaged.
    let heap_count =
        view.header.heap.count().max(view.header.record_count.saturating_add(IndexPage::FIRST_HEAP_NUMBER));
    let walker = Walker { page: view.page, shape: RecordShape::leaf(style, format), heap_count };
    let (infimum, supremum) = (PageOffset(style.infimum() as u16), PageOffset(style.supremum() as u16));
    let first =
        RecordHeader::parse(view.page, infimum, style).ok().and_then(|header| header.next(infimum, view.page.len()));
    let owners = view.directory().into_iter().flatten().skip(1).map(|DirectorySlot(owner)| owner);
    // The number of slots may be damaged too.
    let owners = owners.take_while(|&owner| owner != supremum);
    let free: HashSet<PageOffset> = view.free_list().flatten().map(|(origin, _)| origin).collect();
    let mut before = walker.predecessors();

    let (mut seen, mut room) = (HashSet::new(), 2 * view.page.len());
    for anchor in first.into_iter().chain(owners).chain([supremum]) {
        let mut start = anchor;
        while let Some(Some(earlier)) =
            before.remove(&start).filter(|earlier| earlier.is_some_and(|origin| !seen.contains(&origin)))
        {
            start = earlier;
        }
        let mut next = Some(start);
        while let Some(origin) = next.filter(|origin| !free.contains(origin) && room > 0 && seen.insert(*origin)) {
            let Some(header) = walker.header_at(origin) else { break };
            if let Ok(record) = locate(view.page, origin, header, walker.shape, &mut found.spans) {
                room = room.saturating_sub(record.bytes.len());
                found.records.push(record);
            }
            next = header.next(origin, view.page.len());
        }
        if next == Some(supremum) {
            break;
        }
    }

    // A damaged pointer can lead into the middle of a record. What seems to be one there leads nowhere.
    let leads_on = |record: &Located| {
        let next = record.header.next(record.origin, view.page.len());
        next.is_some_and(|next| next == supremum || walker.header_at(next).is_some())
    };
    let mut taken = vec![false; view.page.len()];
    found.records.iter().filter(|record| leads_on(record)).for_each(|record| taken[record.bytes.clone()].fill(true));
    found.records.retain(|record| leads_on(record) || !taken[record.bytes.clone()].contains(&true));
}

struct Walker<'a> {
    page: &'a [u8],
    shape: RecordShape<'a>,
    heap_count: u16,
}

impl Walker<'_> {
    /// The header before `origin`, if it can be that of a user's record on a leaf.
    fn header_at(&self, origin: PageOffset) -> Option<RecordHeader> {
        let style = self.shape.style;
        let header = RecordHeader::parse(self.page, origin, style).ok()?;
        let heap_numbers = IndexPage::FIRST_HEAP_NUMBER..self.heap_count;
        let is_row = match header {
            RecordHeader::New(new) => matches!(new.status(), Status::Ordinary | Status::Instant),
            RecordHeader::Old(old) => old.field_count() > 0,
        };
        let is_possible = usize::from(origin) >= style.heap_start() + style.header_size()
            && heap_numbers.contains(&header.heap_number())
            && usize::from(header.owned()) <= *DirectorySlot::OWNED.end();
        (is_row && is_possible).then_some(header)
    }

    /// For each origin, the record that points at it, or `None` if several seem to.
    fn predecessors(&self) -> HashMap<PageOffset, Option<PageOffset>> {
        let (mut before, mut spans) = (HashMap::new(), Vec::new());
        for origin in (0..self.page.len()).map(|at| PageOffset(at as u16)) {
            let Some(header) = self.header_at(origin) else { continue };
            spans.clear();
            if let Some(next) = header.next(origin, self.page.len())
                && locate(self.page, origin, header, self.shape, &mut spans).is_ok()
            {
                before.entry(next).and_modify(|only| *only = None).or_insert(Some(origin));
            }
        }
        before
    }
}
