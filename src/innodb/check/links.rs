//! What an index page must get right about its neighbours and children.

use super::*;
use crate::ErrorKind;
use crate::innodb::layout::{BODY, Boundaries, IndexHeader, Located, RecordHeader, Span, locate};
use crate::innodb::table::Plan;
use crate::page::decode;

/// A page's headers, or the words for what was found in their place.
type Peeked = Result<Result<(FileHeader, IndexHeader), String>>;

fn past_the_end(number: PageNumber) -> String {
    format!("page {number}, which is past the file's end")
}

fn shown(page: Option<PageNumber>) -> String {
    page.map_or("none".to_owned(), |page| format!("page {page}"))
}

/// A record's key, with the page that holds it.
struct KeyIn<'a> {
    page: &'a [u8],
    spans: Vec<Span>,
}

impl<'a> KeyIn<'a> {
    /// Nothing for the minimum record, whose key means nothing, or for one whose own page's check will report it.
    fn of(view: &IndexView<'a>, plan: &Plan, record: Option<(crate::PageOffset, RecordHeader)>) -> Option<Self> {
        let (origin, header) = record.filter(|(_, header)| !header.info().minimum())?;
        let mut spans = Vec::new();
        locate(view.page, origin, header, view.shape(Some(&plan.format)), &mut spans).ok()?;
        Some(Self { page: view.page, spans })
    }

    fn compare(left: &Option<Self>, right: &Option<KeyIn<'_>>, plan: &Plan) -> Option<std::cmp::Ordering> {
        let (left, right) = (left.as_ref()?, right.as_ref()?);
        plan.compare(Plan::key(left.page, &left.spans), Plan::key(right.page, &right.spans))
    }
}

impl<S: Source> Checker<'_, S> {
    /// The headers of the index page at `number`, or what is there instead.
    fn headers(&self, number: PageNumber, page: Result<(FileHeader, &[u8])>) -> Peeked {
        match page {
            Ok((file, page)) if file.page_type.is_index(self.space.flags) => Ok(Ok((file, decode(page, BODY)?))),
            Ok((file, _)) => Ok(Err(format!("page {number}, which is of type {:?}", file.page_type))),
            Err(error) if error.kind() == ErrorKind::Damaged => {
                Ok(Err(format!("page {number}, which does not inflate")))
            }
            Err(error) => Err(error),
        }
    }

    /// Reads no more of a page than its headers, unless they are compressed too.
    fn peek(&self, number: PageNumber, run: &Run) -> Peeked {
        if number.0 >= self.space.whole_pages() {
            return Ok(Err(past_the_end(number)));
        }
        let mut head = [0; Boundaries::OFFSET];
        match run.stored(number) {
            Some(stored) => head.copy_from_slice(&stored[..Boundaries::OFFSET]),
            None => self.space.source.read_exact_at(number.offset(self.space.page_size), &mut head)?,
        }
        let (file, mut page) = (FileHeader::of(&head, self.space.flags)?, Vec::new());
        match Packing::of(&file, self.space.flags).is_whole_page() {
            true => self.headers(number, self.space.read(number, &mut page).map(|file| (file, &page[..]))),
            false => self.headers(number, Ok((file, &head))),
        }
    }

    pub(super) fn siblings(&mut self, file_header: &FileHeader, view: &IndexView<'_>, run: &Run) -> Result<()> {
        for (field, neighbour) in [("previous", file_header.previous), ("next", file_header.next)] {
            let Some(number) = neighbour else { continue };
            let found = match self.peek(number, run)? {
                Err(found) => found,
                Ok((_, index)) if (index.index_id, index.level) != (view.header.index_id, view.header.level) => {
                    format!("page {number}, which is of index {} at level {}", index.index_id, index.level)
                }
                Ok((file, _)) => match if field == "next" { file.previous } else { file.next } {
                    back if back == Some(self.number) && number != self.number => {
                        if self.space.is_free(number)? {
                            self.report.add(PAGE_ALLOCATION, number, 0, "expected a page with neighbours to be in use, found it free in its extent's descriptor");
                        }
                        continue;
                    }
                    back => format!("page {number}, which points back at {}", shown(back)),
                },
            };
            let expected = format_args!("a {field} page of the same index and level that points back");
            self.add(SIBLING_LINK, offset_of::<FileHeader>(field), expected, found);
        }
        Ok(())
    }

    /// Compares some of a page's node `pointers` with their children. If it has claimed them, it judges them too.
    pub(super) fn children(
        &mut self,
        parent_header: &FileHeader,
        view: &IndexView<'_>,
        plan: Option<&Plan>,
        found: &Locations,
        pointers: Range<usize>,
    ) -> Result<()> {
        if found.records.is_empty() {
            self.add(CHILD_PAGE, BODY, "node pointers", "an empty page above the leaves");
        }
        // The last child is bounded by the first node pointer of the next page on this level.
        let (mut neighbour, mut spans) = (Vec::new(), Vec::new());
        let has_neighbour = match parent_header.next.filter(|_| pointers.end == found.records.len()) {
            Some(next) if next.0 < self.space.whole_pages() => {
                let read = self.space.read(next, &mut neighbour).map(|file| (file, &neighbour[..]));
                self.headers(next, read)?.is_ok()
            }
            _ => false,
        };
        let beyond =
            IndexView::new(&neighbour).ok().filter(|next| has_neighbour && next.header.level == view.header.level);
        let beyond = beyond.and_then(|next| {
            let (origin, header) = next.chain().next()?.ok()?;
            Some((next, locate(next.page, origin, header, next.shape(plan.map(|plan| &plan.format)), &mut spans).ok()?))
        });

        let (mut run, mut inflated, mut of_child) = (Run::default(), Vec::new(), Locations::default());
        let (parent, end) = (self.number, pointers.end);
        for index in pointers {
            let (pointer, later) = (&found.records[index], &found.records[index + 1..end]);
            let Some(number) = pointer.child else { continue };
            if number.0 >= self.space.whole_pages() {
                let expected = format_args!("a page of index {}", view.header.index_id);
                self.add(CHILD_PAGE, pointer.origin.into(), expected, past_the_end(number));
                continue;
            }
            run.load(self.space, number, later.iter().filter_map(|record| record.child))?;
            let opened = run.open(self.space, number, &mut inflated)?;
            if self.claims.is_parent(parent) {
                self.page(number, &opened, &run, &mut of_child)?;
                self.number = parent;
            }
            let following = found
                .records
                .get(index + 1)
                .map(|record| (view, record))
                .or(beyond.as_ref().map(|(next, record)| (next, record)));
            let (Some(child), Ok((_, page))) = (self.child(number, view, pointer, &opened)?, &opened.ordinary) else {
                continue;
            };
            let next = following.and_then(|(_, record)| record.child);
            if child.next != next && (next.is_some() || parent_header.next.is_none()) {
                let message = format_args!(
                    "expected {} as next, by the order on page {}, found {}",
                    shown(next),
                    self.number,
                    shown(child.next)
                );
                self.report.add(SIBLING_LINK, number, offset_of::<FileHeader>("next"), message);
            }
            if index == 0 && parent_header.previous.is_none() && child.previous.is_some() {
                let message =
                    format_args!("expected the first page of its level, found {} before it", shown(child.previous));
                self.report.add(SIBLING_LINK, number, offset_of::<FileHeader>("previous"), message);
            }
            let (Some(plan), child) = (plan, IndexView::new(page)?) else { continue };
            let key = |view, record: &Located| KeyIn::of(view, plan, Some((record.origin, record.header)));
            let first = KeyIn::of(&child, plan, child.chain().flatten().next());
            let own = key(view, pointer);
            let order = KeyIn::compare(&own, &first, plan);
            // Above the leaves the pointer is a copy of that key, so even text must be the same.
            if child.header.level > 0 && own.is_some() && first.is_some() && order.is_none_or(|order| order.is_lt()) {
                let expected = format_args!("the first key of page {number}");
                self.add(NODE_POINTER_KEY, pointer.origin.into(), expected, "another");
            }
            if order.is_some_and(|order| order.is_gt()) {
                self.add(
                    NODE_POINTER_KEY,
                    pointer.origin.into(),
                    format_args!("a key that is not after the first on page {number}"),
                    "a later one",
                );
            }
            let (last, bound) =
                (KeyIn::of(&child, plan, child.last()), following.and_then(|(view, record)| key(view, record)));
            if KeyIn::compare(&last, &bound, plan).is_some_and(|order| order.is_ge()) {
                self.add(
                    NODE_POINTER_KEY,
                    pointer.origin.into(),
                    format_args!("the keys of page {number} to end before the next node pointer's"),
                    "one that does not",
                );
            }
        }
        Ok(())
    }

    /// The child's header, if it is a page that the pointer may lead to.
    fn child(
        &mut self,
        number: PageNumber,
        parent: &IndexView<'_>,
        pointer: &Located,
        child: &Opened<'_>,
    ) -> Result<Option<FileHeader>> {
        let (id, level, at) = (parent.header.index_id, parent.header.level - 1, usize::from(pointer.origin));
        match self.headers(number, child.ordinary.clone())? {
            Err(found) => self.add(CHILD_PAGE, at, format_args!("a page of index {id}"), found),
            Ok((_, index)) if index.index_id != id => {
                self.add(
                    CHILD_PAGE,
                    at,
                    format_args!("a page of index {id}"),
                    format_args!("page {number}, which is of index {}", index.index_id),
                );
            }
            Ok((_, index)) if index.level != level => {
                self.add(
                    LEVEL,
                    at,
                    format_args!("a child at level {level}"),
                    format_args!("page {number} at level {}", index.level),
                );
            }
            // One that has neighbours is compared with its descriptor by them.
            Ok((file, _)) if file.previous.or(file.next).is_none() => {
                return self.in_use(number, "a child").map(|()| Some(file));
            }
            Ok((file, _)) => return Ok(Some(file)),
        }
        Ok(None)
    }
}
