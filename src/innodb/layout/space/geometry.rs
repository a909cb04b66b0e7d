//! What follows from the page size.

use super::compression_algorithm::CompressionAlgorithm;
use super::extent::{ExtentDescriptor, ExtentState, PageStates};
use super::flags::{MySqlFlags, SpaceFlags};
use super::header::SpaceHeader;
use super::list::{ListBase, ListNode};
use crate::PageNumber;
use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};

/// What follows from the page size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    /// The size of a page on disk.
    pub(crate) page_size: usize,
    /// Its size in memory, which is larger under `ROW_FORMAT=COMPRESSED`.
    inflated_size: usize,
}

impl Geometry {
    pub(crate) const PAGE_SIZES: [usize; 5] = [4096, 8192, 16384, 32768, 65536];
    pub(crate) const ZIP_SIZES: [usize; 5] = [1024, 2048, 4096, 8192, 16384];
    pub(crate) const FIRST_DESCRIPTOR: usize = BODY + size::<SpaceHeader>();
    pub(crate) const FIRST_INODE: usize = BODY + size::<ListNode>();
    pub(crate) const INODE_PAGE: PageNumber = PageNumber(2);
    pub(crate) const FIRST_ROOT: PageNumber = PageNumber(3);

    pub(crate) const fn new(page_size: usize) -> Self {
        Self { page_size, inflated_size: page_size }
    }

    /// That of a tablespace with these flags, if its pages can have `page_size` bytes on disk.
    pub(crate) fn of(flags: SpaceFlags, page_size: usize) -> Option<Self> {
        let is_zip = flags.compressed_page_size().is_some();
        let inflated_size = if is_zip { flags.page_size() } else { page_size };
        let is_possible = Self::PAGE_SIZES.contains(&page_size) || is_zip && Self::ZIP_SIZES.contains(&page_size);
        (is_possible && Self::PAGE_SIZES.contains(&inflated_size)).then_some(Self { page_size, inflated_size })
    }

    pub(crate) fn validate(page_size: usize) -> crate::Result<()> {
        let error =
            || crate::Error::usage(format_args!("expected a page size of {:?}, found {page_size}", Self::PAGE_SIZES));
        Self::PAGE_SIZES.contains(&page_size).then_some(()).ok_or_else(error)
    }

    pub(crate) fn extent_pages(self) -> usize {
        ((1 << 20) / self.inflated_size).max(64)
    }

    /// A descriptor page covers as many pages as a page has bytes on disk.
    pub(crate) fn descriptors_per_page(self) -> usize {
        self.page_size / self.extent_pages()
    }

    pub(crate) fn descriptor_size(self) -> usize {
        ExtentDescriptor::NODE + size::<ListNode>() + size::<ExtentState>() + self.extent_pages() / PageStates::PAGES
    }

    pub(crate) fn descriptors_end(self) -> usize {
        Self::FIRST_DESCRIPTOR + self.descriptors_per_page() * self.descriptor_size()
    }

    /// The page and offset of an extent's descriptor.
    pub(crate) fn descriptor_of(self, extent: usize) -> (PageNumber, usize) {
        let index = extent % self.descriptors_per_page();
        let page = (extent - index) * self.extent_pages();
        (PageNumber(page as u32), Self::FIRST_DESCRIPTOR + index * self.descriptor_size())
    }

    pub(crate) fn inode_size(self) -> usize {
        size_of::<u64>()
            + 2 * size_of::<u32>()
            + 3 * size::<ListBase>()
            + self.extent_pages() / 2 * size::<PageNumber>()
    }

    /// How many inodes a page has before only zeros follow.
    pub(crate) fn inodes_in(self, page: &[u8]) -> usize {
        used(&page[Self::FIRST_INODE..self.page_size - TRAILER_SIZE], self.inode_size())
    }

    /// How many descriptors a page has before only zeros follow.
    pub(crate) fn descriptors_in(self, page: &[u8]) -> usize {
        used(&page[Self::FIRST_DESCRIPTOR..self.descriptors_end()], self.descriptor_size())
    }
}

fn used(array: &[u8], each: usize) -> usize {
    crate::bytes::trim_end(&array[..array.len() / each * each], 0).len().div_ceil(each)
}

impl SpaceFlags {
    /// Every kind of flags that a file's pages can be told by, for when page 0 is lost.
    pub(crate) fn guesses() -> impl Iterator<Item = Self> {
        let of_size = |size| {
            let Self::FullCrc32(full) = Self::plain(size, true, false) else { return None };
            let algorithms = [0, CompressionAlgorithm::ZLIB.0, CompressionAlgorithm::LZ4.0];
            let full = algorithms.map(|algorithm| Self::FullCrc32(full.with_compression(algorithm)));
            Some(full.into_iter().chain([Self::plain(size, false, false)]))
        };
        let zip = |size: usize| {
            let flags = MySqlFlags::new().with_post_antelope(true).with_atomic_blobs(true);
            Self::MySql(flags.with_zip_size((size / Self::SIZE_UNIT).ilog2() as u8))
        };
        Geometry::PAGE_SIZES.into_iter().filter_map(of_size).flatten().chain(Geometry::ZIP_SIZES.map(zip))
    }
}
