//! The invariants of a compact index.

mod records;
mod tree;

use super::layout::{Expressions, FreeNode, Header, IndexHeader, NonCompactHeader, Order, Pointer, PoolExtents};
use super::read::{Codec, Index, Pad, PageSet, ReadAhead, Tag, Tree};
use crate::describe::offset_of;
use crate::file::whole_pages;
use crate::page::decode;
use crate::source::read_page;
use crate::{Error, PageNumber, PagedFile, Report, Result, Rule, Source};
use records::RecordSet;
use tree::{Repeats, TreeCheck};

rules! {
    /// The file is a whole number of pages, and a non-compact one is as long as its header states.
    FILE_LENGTH = Error("cdx.file-length");
    /// A header is whole, and has the options of its kind of file. Its order is 0 or 1. Its key length lets two keys
    /// fit an interior node, and in a binary tag is that of a logical value.
    HEADER = Error("cdx.header");
    /// Keys in pages of 512 bytes have at most 240, the most that FoxPro and Harbour accept.
    KEY_LENGTH = Warning("cdx.key-length");
    /// The stated extents lie within the expression pool and cut neither expression short.
    EXPRESSION_POOL = Error("cdx.expression-pool");
    /// The extents describe the expressions exactly, and the FOR option is set just when there is a FOR expression.
    POOL_EXTENTS = Warning("cdx.pool-extents");
    /// A pointer to a root, a child or a tag's header names a whole page of the file, past the first header.
    POINTER = Error("cdx.pointer");
    /// No page is reached twice, whether through a cycle or from two parents.
    PAGE_REUSED = Error("cdx.page-reused");
    /// A node's entries fit its page, in widths that are possible, and an interior node has at least one.
    NODE = Error("cdx.node");
    /// A leaf below the root has at least one entry.
    EMPTY_LEAF = Warning("cdx.empty-leaf");
    /// Only a root has the root flag.
    ROOT_FLAG = Error("cdx.root-flag");
    /// A root has the root flag.
    UNMARKED_ROOT = Warning("cdx.unmarked-root");
    /// The leaves of a tree all lie at one depth, of 64 at most.
    DEPTH = Error("cdx.depth");
    /// Each node links to its neighbours on its level, and the outermost nodes link to nothing.
    SIBLING = Error("cdx.sibling");
    /// An interior entry repeats the last key and record under its child.
    SEPARATOR = Error("cdx.separator");
    /// A leaf's masks agree with its bit counts.
    MASKS = Error("cdx.masks");
    /// A leaf's free space is what its entries and key text leave.
    FREE_SPACE = Error("cdx.free-space");
    /// Duplicate and trail counts fit the key, the text that they leave fits the leaf, and a first entry repeats nothing.
    COUNTS = Error("cdx.counts");
    /// Records are counted from 1.
    RECORD_NUMBER = Error("cdx.record-number");
    /// Only a custom tag lists a record twice.
    RECORD_TWICE = Error("cdx.record-twice");
    /// If the table is known, no tag names a record beyond its count, and a tag of all records has as many entries.
    RECORD_COUNT = Warning("cdx.record-count");
    /// Entries ascend by the bytes of their keys, and then by record. Only a custom tag may repeat an entry.
    KEY_ORDER = Error("cdx.key-order");
    /// Text ascends by its bytes even where a locale's rules for case, accents, hyphens and its alphabet would excuse it.
    LOCALE_ORDER = Warning("cdx.locale-order");
    /// The directory lists the tags by name. OpenADS lists them as they were made, which only a search by name minds.
    DIRECTORY_ORDER = Warning("cdx.directory-order");
    /// No key is repeated in a unique tag or in Visual FoxPro's candidate tags, and no name in the directory.
    UNIQUE = Error("cdx.unique");
    /// A tag with option 0x04 repeats no key or record, even if its writer is unknown and may not mean a candidate key.
    CANDIDATE = Warning("cdx.candidate");
    /// The free list ends, and holds only pages of the file that nothing else uses.
    FREE_LIST = Error("cdx.free-list");
    /// Every page is in a tree, a header or the free list.
    UNREACHABLE = Warning("cdx.unreachable");
}

/// Whether to compare each tag with its table's record count. Comparing the entries themselves says more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecordCounts {
    Compare,
    Skip,
}

pub(super) fn run<S: Source>(index: &Index<S>, counts: RecordCounts) -> Result<Report> {
    let mut check = FileCheck {
        index,
        counts,
        report: Report::new(index.page_size()),
        used: PageSet::default(),
        ahead: ReadAhead::default(),
    };
    check.record(FILE_LENGTH, PageNumber(0), whole_pages(index))?;
    check.stated_length()?;
    check.tags()?;
    check.free_list()?;
    check.unreachable();
    Ok(check.report)
}

struct FileCheck<'a, S> {
    index: &'a Index<S>,
    counts: RecordCounts,
    report: Report,
    used: PageSet,
    ahead: ReadAhead,
}

impl<S: Source> FileCheck<'_, S> {
    /// Turns a failure into a finding, on `page` if it names no other.
    fn record<T>(&mut self, rule: Rule, page: PageNumber, result: Result<T>) -> Result<Option<T>> {
        result.map(Some).or_else(|error| self.report.add_error(rule, page, error).map(|()| None))
    }

    /// Takes the `count` pages at a pointer that stands at `byte` of `holder`, if they exist and are unused.
    fn claim(&mut self, pointer: Pointer, count: u32, holder: PageNumber, byte: usize) -> Result<Option<PageNumber>> {
        let located = self.index.file.locate(pointer).map_err(|error| error.at_byte(byte));
        let Some(first) = self.record(POINTER, holder, located)? else { return Ok(None) };
        let pages = (first.0..first.0.saturating_add(count)).map(PageNumber);
        if let Some(taken) = pages.clone().find(|&page| self.used.contains(page)) {
            let message = format_args!("expected a pointer to an unused page, found page {taken} reached again");
            self.report.add(PAGE_REUSED, holder, byte, message);
            return Ok(None);
        }
        pages.for_each(|page| _ = self.used.insert(page));
        Ok(Some(first))
    }

    /// A non-compact index states its length, and an engine adds its next node there.
    fn stated_length(&mut self) -> Result<()> {
        let (index, first, mut bytes) = (self.index, PageNumber(0), Vec::new());
        if index.is_compact() || index.file.size < index.page_size() as u64 {
            return Ok(());
        }
        read_page(&index.file.source, first, index.page_size(), index.page_size(), &mut bytes)?;
        let stated = decode::<NonCompactHeader>(&bytes, 0)?.end_of_file;
        if u64::from(stated.0) != index.file.size {
            let message =
                format_args!("expected the header to state the file's {} bytes, found {stated}", index.file.size);
            self.report.add(FILE_LENGTH, first, offset_of::<NonCompactHeader>("end_of_file"), message);
        }
        Ok(())
    }

    fn tags(&mut self) -> Result<()> {
        let (index, first, header_pages) = (self.index, PageNumber(0), self.index.file.geometry.header_pages());
        (0..header_pages).for_each(|page| _ = self.used.insert(PageNumber(page)));
        if !index.is_compound() {
            return self.tag(first);
        }
        if let Some(IndexHeader { header, .. }) = self.heading(first)?
            && header.key_length != Header::TAG_NAME_LENGTH
        {
            let expected = format_args!("tag names of {} bytes", Header::TAG_NAME_LENGTH);
            self.header_fault(HEADER, first, "key_length", Error::expected(expected, header.key_length));
        }
        let codec = Codec::bytes(Header::TAG_NAME_LENGTH, Some(Pad::Space));
        let listed =
            TreeCheck::new(self, Tree::directory(&index.file), codec, Repeats::Nothing).listing().run()?.listed;
        let mut headers = Vec::new();
        for (pointer, leaf, byte) in listed {
            headers.extend(self.claim(pointer, header_pages, leaf, byte)?);
        }
        headers.into_iter().try_for_each(|page| self.tag(page))
    }

    fn tag(&mut self, page: PageNumber) -> Result<()> {
        // Tags that share a damaged tree would otherwise each search all of it for their pad.
        const MOST_LEAVES_FOR_PAD: usize = 256;
        let Some(heading) = self.heading(page)? else { return Ok(()) };
        let tag = Tag::new(&self.index.file, String::new(), page, &heading, MOST_LEAVES_FOR_PAD);
        let records =
            TreeCheck::new(self, tag.tree, tag.definition().codec(), Repeats::allowed_in(&tag)).run()?.records;
        self.record_count(&tag, &records);
        Ok(())
    }

    fn record_count(&mut self, tag: &Tag<'_, S>, records: &RecordSet) {
        // After damage, the entries that were met are not all that there are.
        let is_wanted = self.counts == RecordCounts::Compare && !self.report.has_errors() && !tag.definition().bitmap;
        let Some(table) = self.index.file.table.as_ref().filter(|_| is_wanted) else { return };
        let (count, definition) = (table.header.record_count, tag.definition());
        let lists_all = definition.for_expression.is_none() && !definition.unique && !tag.may_lack_records();
        let found = match records.highest() {
            highest if highest.0 > count => format!("an entry for record {highest}"),
            _ if lists_all && records.len() != u64::from(count) => format!("{} entries", records.len()),
            _ => return,
        };
        let message = format_args!(
            "the tag on {:?} seems stale: expected the table's {count} records, found {found}",
            definition.key_expression.trim()
        );
        self.report.add(RECORD_COUNT, tag.header_page(), 0, message);
    }

    fn header_fault(&mut self, rule: Rule, page: PageNumber, field: &str, error: Error) {
        self.report.add(rule, page, offset_of::<Header>(field), error.message());
    }

    fn heading(&mut self, page: PageNumber) -> Result<Option<IndexHeader>> {
        let heading = self.index.file.heading(page);
        let in_pool = heading.as_ref().is_err_and(|error| error.byte() == Some(Expressions::START));
        let Some(heading) = self.record(if in_pool { EXPRESSION_POOL } else { HEADER }, page, heading)? else {
            return Ok(None);
        };
        let Header { options, order, key_length, .. } = heading.header;
        if let Some(longest) =
            self.index.file.geometry.longest_key_for_engines().filter(|&longest| key_length > longest)
        {
            let error = Error::expected(format_args!("keys of at most {longest} bytes"), key_length);
            self.header_fault(KEY_LENGTH, page, "key_length", error);
        }
        if !options.compact() && self.index.is_compact() {
            self.header_fault(HEADER, page, "options", Error::expected("the compact option", "it clear"));
        }
        if order != Order::ASCENDING && order != Order::DESCENDING {
            self.header_fault(HEADER, page, "order", Error::expected("an order of 0 or 1", order.0));
        }
        // Visual FoxPro can copy the first tag's options into the directory's header.
        if options.filtered() == heading.for_expression().is_empty() && !options.directory() {
            let found = if options.filtered() { "only the option" } else { "only the expression" };
            let error = Error::expected("the FOR option and a FOR expression together", found);
            self.header_fault(POOL_EXTENTS, page, "options", error);
        }
        if self.index.is_compact() {
            self.extents(page, &heading);
        }
        Ok(Some(heading))
    }

    fn extents(&mut self, page: PageNumber, heading: &IndexHeader) {
        let texts = Expressions {
            key_expression: heading.key_expression().into(),
            for_expression: heading.for_expression().into(),
        };
        let (found, expected) = (heading.extents, PoolExtents::of(&texts));
        // Some writers leave a length 0, or do not count the NUL; engines allow for both.
        let is_harmful = |offset: u16, length: u16, needed: u16| {
            usize::from(offset) + usize::from(length) > Expressions::ROOM || (1..needed - 1).contains(&length)
        };
        let needed_for = if heading.header.options.filtered() { expected.for_length } else { 1 };
        let harmful = is_harmful(found.key_offset, found.key_length, expected.key_length)
            || is_harmful(found.for_offset, found.for_length, needed_for);
        if found != expected {
            let format = |PoolExtents { for_offset, for_length, key_offset, key_length }| {
                format!(
                    "a key expression of {key_length} bytes at {key_offset} and a FOR of {for_length} at {for_offset}"
                )
            };
            let message = format_args!("expected {}, found {}", format(expected), format(found));
            let rule = if harmful { EXPRESSION_POOL } else { POOL_EXTENTS };
            self.report.add(rule, page, PoolExtents::START, message);
        }
    }

    fn free_list(&mut self) -> Result<()> {
        let (index, mut bytes) = (self.index, Vec::new());
        let (mut holder, mut next) = (PageNumber(0), index.file.header.free_list);
        while let Some(pointer) = next.in_free_list() {
            let page = index.file.locate(pointer).and_then(|page| match self.used.insert(page) {
                true => Ok(page),
                false => Err(Error::expected("a free page", format_args!("page {page}, which was reached before"))),
            });
            let byte = || if holder.0 == 0 { offset_of::<Header>("free_list") } else { offset_of::<FreeNode>("next") };
            let Some(page) = self.record(FREE_LIST, holder, page.map_err(|error| error.at_byte(byte())))? else {
                break;
            };
            read_page(&index.file.source, page, index.page_size(), index.page_size(), &mut bytes)?;
            (holder, next) = (page, decode::<FreeNode>(&bytes, 0)?.next);
        }
        Ok(())
    }

    /// One finding for each run of pages.
    fn unreachable(&mut self) {
        let whole_pages = (self.index.file.size / self.index.page_size() as u64).try_into().unwrap_or(u32::MAX);
        let mut pages = (0..whole_pages).map(PageNumber);
        while let Some(first) = pages.find(|&page| !self.used.contains(page)) {
            let count = 1 + pages.by_ref().take_while(|&page| !self.used.contains(page)).count();
            let message = format_args!("expected a pointer to every page, found none to the {count} from here on");
            self.report.add(UNREACHABLE, first, 0, message);
        }
    }
}
