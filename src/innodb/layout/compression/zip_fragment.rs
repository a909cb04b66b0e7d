//! The fragment pages of a compressed large object, which hold the short ends of its streams.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::{BinRead, BinResult, binrw};
use macro_rules_attribute::apply;

use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::space::Address;
use crate::page::decode;
use crate::{Bytes, Error, PageOffset, Result};

/// The body of a page that holds the short ends of several streams (`z_frag_page_t`).
#[doc(alias = "z_frag_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize, slots: usize })]
pub struct ZipFragmentPage {
    /// The format's version, 0.
    pub format: u8,
    /// Where the page's [`ZipFragmentEntry`] is.
    ///
    /// [`ZipFragmentEntry`]: super::ZipFragmentEntry
    pub entry: Address,
    /// The free fragments.
    pub free: PageListBase,
    /// The fragments in use.
    pub used: PageListBase,
    /// All fragments, free or in use. They fill the room up to the directory.
    #[br(parse_with = fragments_filling, args(Self::room(page_size, slots)))]
    pub fragments: Vec<ZipFragment>,
    /// Where the fragment with each id starts, or 0. The highest id comes first.
    #[br(count = slots)]
    pub directory: Vec<PageOffset>,
    /// How many slots the directory has. It stands 10 bytes before the page's end.
    #[br(temp, assert(usize::from(count) == slots, "expected a count of {slots} slots, found {count}"))]
    #[bw(try_calc = directory.len().try_into())]
    count: u16,
}

impl ZipFragmentPage {
    const FIRST_FRAGMENT: usize = BODY + size::<u8>() + size::<Address>() + 2 * size::<PageListBase>();

    fn slot_at(page_size: usize, slots: usize) -> usize {
        page_size.saturating_sub(TRAILER_SIZE + size::<u16>() + slots * size::<PageOffset>())
    }

    pub(crate) fn room(page_size: usize, slots: usize) -> usize {
        Self::slot_at(page_size, slots).saturating_sub(Self::FIRST_FRAGMENT)
    }

    pub(crate) fn slots_in(page: &[u8]) -> usize {
        read_at::<u16>(page, Self::slot_at(page.len(), 0)).map_or(0, usize::from)
    }

    /// Finds one fragment by its id, and does not read the others.
    pub(crate) fn fragment(page: &[u8], id: u16) -> Result<ZipFragment> {
        let start = read_at::<PageOffset>(page, Self::slot_at(page.len(), usize::from(id) + 1));
        let start = start.filter(|_| usize::from(id) < Self::slots_in(page));
        let fragment = start.map(|start| decode::<ZipFragment>(page, start.into())).transpose()?;
        let missing = || Error::expected(format_args!("a fragment with the id {id}"), "none");
        fragment.filter(|fragment| fragment.id == id).ok_or_else(missing)
    }
}

/// The count or a slot of the directory, without the fragments that the declaration reads before them.
fn read_at<T: for<'a> BinRead<Args<'a> = ()>>(page: &[u8], offset: usize) -> Option<T> {
    T::read_be(&mut std::io::Cursor::new(page.get(offset..)?)).ok()
}

#[binrw::parser(reader, endian)]
fn fragments_filling(room: usize) -> BinResult<Vec<ZipFragment>> {
    let (mut fragments, end) = (Vec::new(), reader.stream_position()? + room as u64);
    while reader.stream_position()? < end {
        fragments.push(ZipFragment::read_options(reader, endian, ())?);
    }
    Ok(fragments)
}

/// The head of a doubly linked list within one page (`plist_base_node_t`).
#[doc(alias = "plist_base_node_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct PageListBase {
    /// How many nodes the list has.
    pub length: u32,
    /// The first node, or 0.
    pub first: PageOffset,
    /// The last node, or 0.
    pub last: PageOffset,
}

/// The end of one stream, or free room, on a fragment page (`frag_node_t`).
#[doc(alias = "frag_node_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ZipFragment {
    /// The fragment before it in its list, or 0.
    pub previous: PageOffset,
    /// The fragment after it in its list, or 0.
    pub next: PageOffset,
    /// Its size, with these 8 bytes.
    #[br(temp, assert(usize::from(length) >= Self::HEADER, "expected a size of 8 or more, found {length}"))]
    #[bw(try_calc = (Self::HEADER + data.len()).try_into())]
    length: u16,
    /// Its slot in the directory, or 65535 if it is free.
    pub id: u16,
    /// Its part of the stream.
    #[br(count = usize::from(length) - Self::HEADER)]
    pub data: Bytes,
}

impl ZipFragment {
    pub(crate) const HEADER: usize = 2 * size::<PageOffset>() + 2 * size::<u16>();
}
