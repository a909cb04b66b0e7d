//! The fixed parts of an index page.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::record::{NewHeader, OldHeader, RecordHeader, ShortEnd, Status, Style};
use crate::innodb::layout::space::SegmentHeader;
use crate::{Padded, PageOffset};

/// The header of an index page, at byte 38 (`PAGE_HEADER`).
#[doc(alias = "PAGE_HEADER")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct IndexHeader {
    /// How many slots the directory has (`PAGE_N_DIR_SLOTS`).
    #[doc(alias = "PAGE_N_DIR_SLOTS")]
    pub slot_count: u16,
    /// Where the record heap ends (`PAGE_HEAP_TOP`).
    #[doc(alias = "PAGE_HEAP_TOP")]
    pub heap_top: PageOffset,
    /// How many records the heap has, and their style (`PAGE_N_HEAP`).
    #[doc(alias = "PAGE_N_HEAP")]
    pub heap: HeapInfo,
    /// The origin of the first record on the free list (`PAGE_FREE`).
    #[doc(alias = "PAGE_FREE")]
    #[br(map = |offset: PageOffset| (offset.0 != 0).then_some(offset))]
    #[bw(map = |offset| offset.unwrap_or_default())]
    #[cfg_attr(feature = "arbitrary", arbitrary(with = |u: &mut arbitrary::Unstructured<'_>| Ok(Some(PageOffset(u.arbitrary()?)).filter(|offset| offset.0 != 0))))]
    pub free_list: Option<PageOffset>,
    /// How many bytes of the heap belong to no live record (`PAGE_GARBAGE`).
    #[doc(alias = "PAGE_GARBAGE")]
    pub garbage: u16,
    /// The origin of the record inserted last, or 0 (`PAGE_LAST_INSERT`).
    #[doc(alias = "PAGE_LAST_INSERT")]
    pub last_insert: PageOffset,
    /// Which way the last inserts went (`PAGE_DIRECTION`).
    #[doc(alias = "PAGE_DIRECTION")]
    pub inserts: InsertInfo,
    /// How many inserts in a row went that way (`PAGE_N_DIRECTION`).
    #[doc(alias = "PAGE_N_DIRECTION")]
    pub insert_run: u16,
    /// How many records the chain has between infimum and supremum (`PAGE_N_RECS`).
    #[doc(alias = "PAGE_N_RECS")]
    pub record_count: u16,
    /// In a secondary index, the last transaction to change the page (`PAGE_MAX_TRX_ID`, `PAGE_ROOT_AUTO_INC`). On
    /// MariaDB's clustered root, `AUTO_INCREMENT`.
    #[doc(alias("PAGE_MAX_TRX_ID", "PAGE_ROOT_AUTO_INC"))]
    pub max_transaction: u64,
    /// The height above the leaves (`PAGE_LEVEL`).
    #[doc(alias = "PAGE_LEVEL")]
    pub level: u16,
    /// The index that the page belongs to (`PAGE_INDEX_ID`).
    #[doc(alias = "PAGE_INDEX_ID")]
    pub index_id: u64,
    /// On a root, the segment of the leaves (`PAGE_BTR_SEG_LEAF`). Elsewhere zeros.
    #[doc(alias = "PAGE_BTR_SEG_LEAF")]
    pub leaf_segment: SegmentHeader,
    /// On a root, the segment of the other pages (`PAGE_BTR_SEG_TOP`). Elsewhere zeros.
    #[doc(alias = "PAGE_BTR_SEG_TOP")]
    pub top_segment: SegmentHeader,
}

impl IndexHeader {
    /// The style of the page's records.
    pub fn style(&self) -> Style {
        if self.heap.new_style() { Style::New } else { Style::Old }
    }
}

/// The size and style of a page's heap (`PAGE_N_HEAP`).
#[doc(alias = "PAGE_N_HEAP")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct HeapInfo {
    /// How many records it has: infimum, supremum, the live ones and the free ones.
    pub count: B15,
    /// Set for COMPACT and DYNAMIC, clear for REDUNDANT (`page_is_comp`).
    #[doc(alias = "page_is_comp")]
    pub new_style: bool,
}

/// A hint for page splits, which MariaDB shares with a count.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct InsertInfo {
    /// 1 for left, 2 for right, 5 for neither (`PAGE_DIRECTION_B`).
    #[doc(alias = "PAGE_DIRECTION_B")]
    pub direction: B3,
    /// On MariaDB's instant root, how many fields records had before the first instant change (`PAGE_INSTANT`).
    #[doc(alias = "PAGE_INSTANT")]
    pub core_fields: B13,
}

impl InsertInfo {
    pub(crate) const NO_DIRECTION: u8 = 5;
}

/// The two records that every index page starts with, at byte 94 (`PAGE_DATA`). Its chain runs from the one to the
/// other.
#[doc(alias = "PAGE_DATA")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[br(import(style: Style))]
pub enum Boundaries {
    /// On a REDUNDANT page.
    #[br(pre_assert(style == Style::Old))]
    Old(OldBoundaries),
    /// On a COMPACT or DYNAMIC page.
    New(NewBoundaries),
}

/// Infimum and supremum in the old style.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct OldBoundaries {
    /// The end of the infimum's one field.
    pub infimum_end: ShortEnd,
    /// The infimum's header, which points at the first record.
    pub infimum_header: OldHeader,
    /// `infimum`, or zeros on a MariaDB root after an instant drop or reorder (`PAGE_OLD_INFIMUM`).
    #[doc(alias = "PAGE_OLD_INFIMUM")]
    pub infimum: Padded<8>,
    /// The end of the supremum's one field.
    pub supremum_end: ShortEnd,
    /// The supremum's header, which the last record points at.
    pub supremum_header: OldHeader,
    /// `supremum`, or on such a root zeros and the size of the core fields' null bitmap (`PAGE_OLD_SUPREMUM`).
    #[doc(alias = "PAGE_OLD_SUPREMUM")]
    pub supremum: Padded<9>,
}

/// Infimum and supremum in the new style.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct NewBoundaries {
    /// The infimum's header, which points at the first record.
    pub infimum_header: NewHeader,
    /// `infimum`, or zeros on a MariaDB root after an instant drop or reorder (`PAGE_NEW_INFIMUM`).
    #[doc(alias = "PAGE_NEW_INFIMUM")]
    pub infimum: Padded<8>,
    /// The supremum's header, which the last record points at.
    pub supremum_header: NewHeader,
    /// `supremum`, or on such a root zeros and the size of the core fields' null bitmap (`PAGE_NEW_SUPREMUM`).
    #[doc(alias = "PAGE_NEW_SUPREMUM")]
    pub supremum: Padded<8>,
}

impl Boundaries {
    pub(crate) const OFFSET: usize = BODY + size::<IndexHeader>();
    const INFIMUM: Padded<8> = Padded(*b"infimum\0");

    /// The boundaries of a page whose chain starts at `first`, and whose supremum owns `owned` records.
    pub(crate) fn new(style: Style, first: PageOffset, owned: u8) -> Self {
        let origin = PageOffset(style.infimum() as u16);
        match style {
            Style::Old => {
                let header = OldHeader::new().with_short_ends(true).with_field_count(1);
                let (infimum, supremum) = (Self::INFIMUM, Padded(*b"supremum\0"));
                Self::Old(OldBoundaries {
                    infimum_end: ShortEnd::new().with_end(infimum.0.len() as u8),
                    infimum_header: header.with_owned(1).with_next(first.0),
                    infimum,
                    supremum_end: ShortEnd::new().with_end(supremum.0.len() as u8),
                    supremum_header: header.with_heap_number(1).with_owned(owned),
                    supremum,
                })
            }
            Style::New => Self::New(NewBoundaries {
                infimum_header: NewHeader::new().with_status(Status::Infimum).with_owned(1).linked(origin, Some(first)),
                infimum: Self::INFIMUM,
                supremum_header: NewHeader::new().with_status(Status::Supremum).with_heap_number(1).with_owned(owned),
                supremum: Padded(*b"supremum"),
            }),
        }
    }

    /// The headers of infimum and supremum.
    pub fn headers(&self) -> [RecordHeader; 2] {
        match self {
            Self::Old(old) => [old.infimum_header, old.supremum_header].map(RecordHeader::Old),
            Self::New(new) => [new.infimum_header, new.supremum_header].map(RecordHeader::New),
        }
    }

    /// Whether this is the root of a MariaDB table whose columns were dropped or reordered instantly.
    pub fn has_column_map(&self) -> bool {
        let (Self::Old(OldBoundaries { infimum, .. }) | Self::New(NewBoundaries { infimum, .. })) = self;
        infimum.trimmed().is_empty()
    }

    /// The size of the core fields' null bitmap, which MariaDB keeps here once the fields no longer tell it.
    pub fn core_null_bytes(&self) -> Option<usize> {
        let Self::New(NewBoundaries { supremum: Padded([.., bytes]), .. }) = self else { return None };
        self.has_column_map().then_some((*bytes).into())
    }
}

/// Where things lie on an index page of each style.
impl Style {
    const fn boundary_extra_size(self) -> usize {
        match self {
            Self::Old => size::<ShortEnd>() + size::<OldHeader>(),
            Self::New => size::<NewHeader>(),
        }
    }

    pub(crate) const fn infimum(self) -> usize {
        Boundaries::OFFSET + self.boundary_extra_size()
    }

    pub(crate) const fn supremum(self) -> usize {
        self.infimum() + Boundaries::INFIMUM.0.len() + self.boundary_extra_size()
    }

    /// Where the first user record starts.
    pub(crate) const fn heap_start(self) -> usize {
        Boundaries::OFFSET
            + match self {
                Self::Old => size::<OldBoundaries>(),
                Self::New => size::<NewBoundaries>(),
            }
    }
}

/// A slot of the directory, which grows down from the trailer (`page_dir_slot_t`). It holds the origin of the last
/// record of a group.
#[doc(alias = "page_dir_slot_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct DirectorySlot(pub PageOffset);

impl DirectorySlot {
    /// How many records a slot owns, unless it is the infimum's or the supremum's.
    pub(crate) const OWNED: std::ops::RangeInclusive<usize> = 4..=8;

    /// Where a directory of `count` slots starts, which is where its last slot lies.
    pub(crate) fn start(page_size: usize, count: usize) -> Option<usize> {
        page_size.checked_sub(TRAILER_SIZE + count * size::<Self>())
    }
}
