//! Lossless pages: declared structures, and the gaps between them.

mod canvas;
mod list;
mod scanner;

use std::ops::Range;
use std::sync::Arc;

use binrw::meta::{ReadEndian, WriteEndian};
use binrw::{BinRead, BinWrite};
use macro_rules_attribute::apply;

pub use canvas::Canvas;
pub(crate) use list::{Reserved, ShortList};
pub(crate) use scanner::{Scanner, decode, decode_fixed, decode_with};

pub(crate) use crate::bytes::MAX_PAGE_SIZE;
use crate::describe::own_endian;
use crate::{Bytes, Describe, Explanation, PageOffset, Result};

/// A structure that reads and writes without arguments.
pub(crate) trait Declared:
    Describe + ReadEndian + WriteEndian + for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>
{
}

impl<T> Declared for T where
    T: Describe + ReadEndian + WriteEndian + for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>
{
}

/// Bytes of a page that lie outside its declared structures. A byte in no structure and no gap is zero.
#[apply(model)]
pub struct Gap {
    /// Where the bytes start.
    pub offset: PageOffset,
    /// Stale data, or content of unknown layout.
    pub bytes: Bytes,
}

/// A page of any format, held as its declared structures and the gaps between them.
///
/// Writing a page gives the bytes that it was read from. Change a field, and just its bits change. This trait cannot
/// be implemented elsewhere.
pub trait PageModel {
    /// How many bytes it fills.
    fn size(&self) -> usize;

    /// What sort of page it is, in a word or two.
    fn kind(&self) -> &'static str;

    /// How many records, entries or cells it declares.
    fn record_count(&self) -> usize;

    /// The damage or unsupported feature, if any, that kept some of the page from being parsed.
    fn note(&self) -> Option<&str>;

    /// Puts the gaps and then each structure at its offset. Writing, labelling and counting all come from this.
    #[doc(hidden)]
    fn paint(&self, canvas: &mut Canvas) -> Result<()>;

    /// Recomputes the checksums in `bytes`, which are this page's after an edit. Only InnoDB has any.
    fn reseal(&self, _bytes: &mut [u8]) {}

    /// Writes the page. A value that does not fit, or that would overwrite another structure, is an error.
    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut canvas = Canvas::default();
        canvas.render(self.size(), |canvas| self.paint(canvas))?;
        Ok(canvas.into_bytes())
    }

    /// Writes the page, and labels each of its bytes.
    fn explain(&self) -> Result<Explanation> {
        Canvas::explain(self.size(), |canvas| self.paint(canvas))
    }
}

/// The runs of a page that structures occupy.
#[derive(Debug, Default)]
struct Spans(Vec<Range<usize>>);

impl Spans {
    fn add(&mut self, span: Range<usize>) {
        match self.0.last_mut() {
            _ if span.is_empty() => {}
            Some(last) if last.end == span.start => last.end = span.end,
            Some(last) if last.start == span.end => last.start = span.start,
            _ => self.0.push(span),
        }
    }

    /// Sorts and joins the runs, and tells whether any two overlapped.
    fn merge(&mut self) -> bool {
        let mut overlapped = false;
        self.0.sort_unstable_by_key(|span| span.start);
        self.0.dedup_by(|next, kept| {
            overlapped |= next.start < kept.end;
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        overlapped
    }
}

/// The buffer behind `shared` for refilling, or a new one while rows still point into the old.
///
/// This lets an ordinary `Iterator` hand out rows that borrow from their page with no allocation for each.
pub(crate) fn recycle<T: Clone + Default>(shared: &mut Arc<T>) -> &mut T {
    if Arc::strong_count(shared) > 1 {
        *shared = Arc::default();
    }
    Arc::make_mut(shared)
}
