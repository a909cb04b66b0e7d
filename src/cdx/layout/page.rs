//! A whole page, without loss.

use std::ops::Range;

use binrw::{BinRead, args};
use macro_rules_attribute::apply;

use super::{
    BitmapNode, Body, Expressions, ExteriorNode, FreeNode, Header, IndexHeader, InteriorNode, Node, NonCompactHeader,
    NonCompactNode, PoolExtents, TreeNode,
};
use crate::page::{Canvas, Scanner, decode_with};
use crate::{Describe, Error, ErrorKind, Gap, PageModel, Result};

/// What a page is for. That is not stored in the page: it follows from the pointer that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// The header of the file or of a tag.
    Header,
    /// A node of a tree.
    Node {
        /// The key length in the tree's header.
        key_length: u16,
    },
    /// The root of a binary tag.
    Bitmap,
    /// A member of the free list.
    Free,
    /// Nothing points to it.
    Unreachable,
    /// The header of a non-compact `.idx`.
    NonCompactHeader,
    /// A node of a non-compact `.idx`.
    NonCompactNode {
        /// The key length in the header.
        key_length: u16,
    },
}

/// A page, read without loss. A header counts as one page, even where it fills two.
///
/// It is read and written through the declaration for its role, and converts to and from that with `TryFrom` and
/// `From`. The declaration's free bytes are kept as gaps, so that a dump need not list zeros.
///
/// ```
/// use pagespec::PageModel;
/// use pagespec::cdx::layout::{Body, Content, Node, Page, Role};
///
/// let file = std::fs::read("formats/cdx/samples/lowbytes.cdx")?;
/// let page = Page::parse(&file[2560..3072], Role::Node { key_length: 8 });
/// let Content::Node(Node { body: Body::Leaf(leaf), .. }) = &page.content else { panic!("not a leaf") };
/// assert_eq!(leaf.entries[0].info.record.0, 8);
/// assert_eq!(page.to_bytes()?, file[2560..3072]);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[apply(model)]
#[non_exhaustive]
pub struct Page {
    /// How many bytes it fills.
    pub size: usize,
    /// Its structures.
    pub content: Content,
    /// The bytes outside them that are not zero.
    pub gaps: Vec<Gap>,
    /// Why it is carried as plain bytes, if it is damaged or of an unsupported kind.
    pub note: Option<String>,
}

/// The structures of a page.
#[apply(model)]
#[non_exhaustive]
pub enum Content {
    /// The header of the file or of a tag.
    Header {
        /// The fixed fields.
        header: Box<Header>,
        /// The extents as stored, if they do not describe the expressions. Otherwise they are computed.
        irregular_extents: Option<PoolExtents>,
        /// The expression pool.
        expressions: Expressions,
    },
    /// A node of a tree.
    Node(Node),
    /// A member of the free list.
    Free(FreeNode),
    /// Nothing that is declared: the gaps hold it all.
    Opaque,
    /// The header of a non-compact `.idx`.
    NonCompactHeader(Box<NonCompactHeader>),
    /// A node of a non-compact `.idx`.
    NonCompactNode(NonCompactNode),
}

impl Page {
    /// A page of `size` bytes that holds `content`, and zeros elsewhere.
    pub fn new(size: usize, content: Content) -> Self {
        Self { size, content, gaps: Vec::new(), note: None }
    }

    /// Reads the page that fills `bytes`. What cannot be read in that role is carried as it is, with a note.
    pub fn parse(bytes: &[u8], role: Role) -> Self {
        let mut scanner = Scanner::new(bytes);
        match Content::read(&mut scanner, role) {
            Ok(content) => Self { size: bytes.len(), content, gaps: scanner.gaps(), note: None },
            Err(error) => Self::opaque(bytes, error.to_string()),
        }
    }

    pub(crate) fn opaque(bytes: &[u8], note: String) -> Self {
        Self { size: bytes.len(), content: Content::Opaque, gaps: Scanner::new(bytes).gaps(), note: Some(note) }
    }

    /// The page that a declaration of `size` bytes makes, with its `free` bytes, which lie at `start`, as a gap.
    fn of(content: Content, size: usize, start: usize, free: &[u8]) -> Self {
        let mut gaps = Scanner::new(free).gaps();
        gaps.iter_mut().for_each(|gap| gap.offset.0 = gap.offset.0.saturating_add(start as u16));
        Self { size, content, gaps, note: None }
    }

    /// Fills `free`, which is zeros and lies at `start`, from the gaps.
    fn restore(&self, start: usize, free: &mut [u8]) {
        for Gap { offset, bytes } in &self.gaps {
            let offset = usize::from(*offset);
            let room = free.iter_mut().skip(offset.saturating_sub(start));
            room.zip(bytes.iter().skip(start.saturating_sub(offset))).for_each(|(to, &from)| *to = from);
        }
    }

    fn is_not(&self, kind: &str) -> Error {
        Error::usage(format_args!("expected a page of kind {kind}, found one of kind {}", self.kind()))
    }
}

impl Content {
    fn read(scanner: &mut Scanner<'_>, role: Role) -> Result<Self> {
        let page_size = scanner.page().len();
        Ok(match role {
            Role::Header => read_whole::<IndexHeader>(scanner, (), IndexHeader::unused)?.into(),
            Role::Node { key_length } => {
                Self::Node(read_whole::<TreeNode>(scanner, args! { key_length, page_size }, TreeNode::unused)?.into())
            }
            Role::Bitmap => {
                Self::Node(read_whole::<BitmapNode>(scanner, args! { page_size }, BitmapNode::unused)?.into())
            }
            Role::Free => Self::Free(scanner.read(0)?),
            Role::Unreachable => Self::Opaque,
            Role::NonCompactHeader => Self::NonCompactHeader(Box::new(scanner.read(0)?)),
            Role::NonCompactNode { key_length } => {
                Self::NonCompactNode(scanner.read_with::<NonCompactNode>(0, args! { key_length })?)
            }
        })
    }
}

/// Reads a declaration that fills its page, and leaves its `unused` bytes to the gaps.
fn read_whole<T>(scanner: &mut Scanner<'_>, args: T::Args<'_>, unused: fn(&T) -> Range<usize>) -> Result<T>
where
    T: Describe + binrw::meta::ReadEndian + BinRead,
{
    let (declaration, end) = decode_with(scanner.page(), 0, args)?;
    let unused = unused(&declaration);
    scanner.claim(0..unused.start);
    scanner.claim(unused.end..end);
    Ok(declaration)
}

impl From<IndexHeader> for Content {
    fn from(IndexHeader { header, extents, expressions, .. }: IndexHeader) -> Self {
        let irregular_extents = (extents != PoolExtents::of(&expressions)).then_some(extents);
        Self::Header { header: header.into(), irregular_extents, expressions }
    }
}

impl From<IndexHeader> for Page {
    fn from(mut header: IndexHeader) -> Self {
        let (unused, rest) = (header.unused(), std::mem::take(&mut header.rest));
        Self::of(header.into(), unused.end, unused.start, &rest)
    }
}

impl TryFrom<&Page> for IndexHeader {
    type Error = Error;

    fn try_from(page: &Page) -> Result<Self> {
        let Content::Header { header, irregular_extents, expressions } = &page.content else {
            return Err(page.is_not("header"));
        };
        let mut header = Self::new(**header, expressions.clone());
        header.extents = irregular_extents.unwrap_or(header.extents);
        page.restore(header.unused().start, &mut header.rest);
        Ok(header)
    }
}

/// What keeps a page from being written is no damage in a file.
fn as_unwritable(error: Error) -> Error {
    if error.kind() == ErrorKind::Damaged { error.with_kind(ErrorKind::Value) } else { error }
}

/// The conversions between a page and the declaration of one kind of node.
macro_rules! node_conversions {
    ($($declaration:ident: $kind:literal, $body:pat => |$header:ident, $size:ident| $make:expr;)*) => {$(
        impl From<$declaration> for Page {
            fn from(mut node: $declaration) -> Self {
                let (size, start, free) = (node.size(), node.unused().start, std::mem::take(&mut node.free));
                Self::of(Content::Node(node.into()), size, start, &free)
            }
        }

        impl TryFrom<&Page> for $declaration {
            type Error = Error;

            fn try_from(page: &Page) -> Result<Self> {
                let Content::Node(node @ Node { body: $body, .. }) = &page.content else {
                    return Err(page.is_not($kind));
                };
                let ($header, $size) = (node.header()?, page.size);
                let mut node: Self = $make.map_err(as_unwritable)?;
                page.restore(node.unused().start, &mut node.free);
                Ok(node)
            }
        }
    )*};
}

node_conversions! {
    InteriorNode: "interior", Body::Interior(entries) => |header, size| InteriorNode::new(header, entries.clone(), size);
    ExteriorNode: "leaf", Body::Leaf(leaf) => |header, size| leaf.declaration(header, size);
    BitmapNode: "bitmap", Body::Bitmap(bitmap) => |header, size| bitmap.declaration(header, size);
}

impl PageModel for Page {
    fn size(&self) -> usize {
        self.size
    }

    fn kind(&self) -> &'static str {
        match &self.content {
            Content::Header { .. } | Content::NonCompactHeader(_) => "header",
            Content::NonCompactNode(node) if node.header.attributes.leaf() => "leaf",
            Content::NonCompactNode(_) => "interior",
            Content::Node(Node { body: Body::Interior(_), .. }) => "interior",
            Content::Node(Node { body: Body::Leaf(_), .. }) => "leaf",
            Content::Node(Node { body: Body::Bitmap(_), .. }) => "bitmap",
            Content::Free(_) => "free",
            Content::Opaque if self.note.is_some() => "unreadable",
            Content::Opaque => "unreachable",
        }
    }

    fn record_count(&self) -> usize {
        match &self.content {
            Content::Node(Node { body: Body::Bitmap(bitmap), .. }) => bitmap.records().count(),
            Content::Node(node) => node.key_count(),
            Content::NonCompactNode(node) => node.entries.len(),
            _ => 0,
        }
    }

    fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.gaps(&self.gaps)?;
        match &self.content {
            Content::Header { .. } => IndexHeader::try_from(self).and_then(|it| canvas.put_whole(&it, it.unused())),
            Content::Node(Node { body: Body::Interior(_), .. }) => {
                InteriorNode::try_from(self).and_then(|it| canvas.put_whole(&it, it.unused()))
            }
            Content::Node(Node { body: Body::Leaf(_), .. }) => {
                ExteriorNode::try_from(self).and_then(|it| canvas.put_whole(&it, it.unused()))
            }
            Content::Node(Node { body: Body::Bitmap(_), .. }) => {
                BitmapNode::try_from(self).and_then(|it| canvas.put_whole(&it, it.unused()))
            }
            Content::Free(node) => canvas.put(0, "free_node", node).map(drop),
            Content::Opaque => Ok(()),
            Content::NonCompactHeader(header) => canvas.put(0, "header", &**header).map(drop),
            Content::NonCompactNode(node) => canvas.put_whole(node, node.unused()),
        }
    }
}
