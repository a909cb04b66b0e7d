//! A whole page, without loss.

use macro_rules_attribute::apply;

use super::{Body, Expressions, FreeNode, Header, Node, PoolExtents};
use crate::page::{Canvas, Scanner};
use crate::{Gap, PageModel, Result};

/// What a page is for. Its own bytes do not tell: only the pointer that leads to it does.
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
}

/// A page as its declared structures and the gaps between them. A header is one, even where it fills two pages.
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
}

impl Page {
    /// A page of `size` bytes that holds `content`, and zeros elsewhere.
    pub fn new(size: usize, content: Content) -> Self {
        Self { size, content, gaps: Vec::new(), note: None }
    }

    /// Reads the page that fills `bytes`. What cannot be read in that role is carried as it is, with a note.
    pub fn parse(bytes: &[u8], role: Role) -> Self {
        let mut scanner = Scanner::new(bytes);
        match Content::scan(&mut scanner, role) {
            Ok(content) => Self { size: bytes.len(), content, gaps: scanner.gaps(), note: None },
            Err(error) => Self::opaque(bytes, error.to_string()),
        }
    }

    pub(crate) fn opaque(bytes: &[u8], note: String) -> Self {
        Self { size: bytes.len(), content: Content::Opaque, gaps: Scanner::new(bytes).gaps(), note: Some(note) }
    }
}

impl Content {
    fn scan(scanner: &mut Scanner<'_>, role: Role) -> Result<Self> {
        Ok(match role {
            Role::Header => {
                let (header, extents) = (Box::new(scanner.read(0)?), scanner.read(PoolExtents::START)?);
                let expressions = scanner.read(Expressions::START)?;
                let irregular_extents = (extents != PoolExtents::of(&expressions)).then_some(extents);
                Self::Header { header, irregular_extents, expressions }
            }
            Role::Node { key_length } => Self::Node(Node::scan(scanner, key_length)?),
            Role::Bitmap => Self::Node(Node::scan_bitmap(scanner)?),
            Role::Free => Self::Free(scanner.read(0)?),
            Role::Unreachable => Self::Opaque,
        })
    }

    pub(crate) fn paint(&self, canvas: &mut Canvas, size: usize) -> Result<()> {
        match self {
            Self::Header { header, irregular_extents, expressions } => {
                let extents = irregular_extents.unwrap_or_else(|| PoolExtents::of(expressions));
                canvas.put(0, "header", &**header)?;
                canvas.put(PoolExtents::START, "extents", &extents)?;
                canvas.put(Expressions::START, "expressions", expressions).map(drop)
            }
            Self::Node(node) => node.paint(canvas, size),
            Self::Free(node) => canvas.put(0, "free_node", node).map(drop),
            Self::Opaque => Ok(()),
        }
    }
}

impl PageModel for Page {
    fn size(&self) -> usize {
        self.size
    }

    fn kind(&self) -> &'static str {
        match &self.content {
            Content::Header { .. } => "header",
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
            _ => 0,
        }
    }

    fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.gaps(&self.gaps)?;
        self.content.paint(canvas, self.size)
    }
}
