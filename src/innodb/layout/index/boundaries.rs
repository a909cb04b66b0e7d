//! Infimum and supremum, between which the chain of records runs.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::header::IndexHeader;
use crate::describe::size;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::record::{NewHeader, OldHeader, RecordHeader, ShortEnd, Status, Style};
use crate::{Padded, PageOffset};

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

impl OldBoundaries {
    /// The origin of the infimum, 101.
    #[doc(alias = "PAGE_OLD_INFIMUM")]
    pub const INFIMUM_ORIGIN: PageOffset = PageOffset(Style::Old.infimum() as u16);
    /// The origin of the supremum, 116.
    #[doc(alias = "PAGE_OLD_SUPREMUM")]
    pub const SUPREMUM_ORIGIN: PageOffset = PageOffset(Style::Old.supremum() as u16);
}

impl NewBoundaries {
    /// The origin of the infimum, 99.
    #[doc(alias = "PAGE_NEW_INFIMUM")]
    pub const INFIMUM_ORIGIN: PageOffset = PageOffset(Style::New.infimum() as u16);
    /// The origin of the supremum, 112.
    #[doc(alias = "PAGE_NEW_SUPREMUM")]
    pub const SUPREMUM_ORIGIN: PageOffset = PageOffset(Style::New.supremum() as u16);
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

    /// The origins of infimum and supremum.
    pub fn origins(&self) -> [PageOffset; 2] {
        match self {
            Self::Old(_) => [OldBoundaries::INFIMUM_ORIGIN, OldBoundaries::SUPREMUM_ORIGIN],
            Self::New(_) => [NewBoundaries::INFIMUM_ORIGIN, NewBoundaries::SUPREMUM_ORIGIN],
        }
    }

    /// Changes `headers()[index]`.
    pub(super) fn change_header<T>(&mut self, index: usize, change: impl FnOnce(&mut RecordHeader) -> T) -> T {
        let mut headers = self.headers();
        let result = change(&mut headers[index]);
        match (self, headers) {
            (Self::Old(old), [RecordHeader::Old(infimum), RecordHeader::Old(supremum)]) => {
                (old.infimum_header, old.supremum_header) = (infimum, supremum);
            }
            (Self::New(new), [RecordHeader::New(infimum), RecordHeader::New(supremum)]) => {
                (new.infimum_header, new.supremum_header) = (infimum, supremum);
            }
            _ => debug_assert!(false, "a header keeps its style"),
        }
        result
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
