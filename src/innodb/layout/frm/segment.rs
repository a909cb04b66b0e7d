//! What MariaDB 10 and later put between the header and the keys.

use std::num::TryFromIntError;

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::ShortText;
use super::stream::{bytes_until, items_until, stored_size};
use crate::Bytes;

/// One of MariaDB's additions (`extra2`).
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(stream = file)]
pub struct Segment {
    /// What it holds. A server refuses a file with a kind from 128 on that it does not know.
    pub kind: SegmentKind,
    /// How many bytes it holds.
    #[br(temp)]
    #[bw(try_calc = SegmentLength::of(content))]
    length: SegmentLength,
    /// Its content.
    #[br(args { kind, end: file.stream_position()? + u64::from(length.long.unwrap_or(length.short.into())) })]
    #[br(assert(SegmentLength::of(&content).as_ref() == Ok(&length), "expected as many bytes as the segment's length"))]
    pub content: SegmentContent,
}

/// The length of a segment's content.
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct SegmentLength {
    /// The length, or 0 if it is over 255.
    pub short: u8,
    /// The length in that case.
    #[br(if(short == 0))]
    pub long: Option<u16>,
}

impl SegmentLength {
    pub(crate) fn of(content: &SegmentContent) -> Result<Self, TryFromIntError> {
        let length = u16::try_from(stored_size(content))?;
        let short = u8::try_from(length).unwrap_or(0);
        Ok(Self { short, long: (short == 0).then_some(length) })
    }
}

codes! {
    /// What a segment holds (`extra2_frm_value_type`).
    #[doc(alias = "extra2_frm_value_type")]
    pub struct SegmentKind(u8) {
        /// A UUID that changes with each change of the definition.
        VERSION = 0,
        /// The name of the partitions' engine.
        PARTITION_ENGINE = 1,
        /// The options of each spatial column.
        SPATIAL = 2,
        /// `PERIOD FOR` a name.
        APPLICATION_PERIOD = 3,
        /// `PERIOD FOR SYSTEM_TIME`, which makes the table system-versioned.
        SYSTEM_PERIOD = 4,
        /// A byte for each key: 1 if it is `IGNORED`.
        KEY_FLAGS = 5,
        /// Options that the engine defines, such as `PAGE_COMPRESSED`.
        ENGINE_OPTIONS = 128,
        /// Which columns are invisible or unversioned.
        COLUMN_FLAGS = 129,
        /// The names of types that are plugins.
        TYPE_NAMES = 130,
        /// Which keys are `WITHOUT OVERLAPS`.
        WITHOUT_OVERLAPS = 131,
    }
}

/// The content of a segment, in the form for its kind.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { kind: SegmentKind, end: u64 })]
pub enum SegmentContent {
    /// The options of each spatial column.
    #[br(pre_assert(kind == SegmentKind::SPATIAL))]
    Spatial(#[br(parse_with = items_until, args(end))] Vec<SpatialOptions>),
    /// `PERIOD FOR` a name.
    #[br(pre_assert(kind == SegmentKind::APPLICATION_PERIOD))]
    ApplicationPeriod(ApplicationPeriod),
    /// `PERIOD FOR SYSTEM_TIME`.
    #[br(pre_assert(kind == SegmentKind::SYSTEM_PERIOD))]
    SystemPeriod(Period),
    /// The options of the table, of each column and of each key. One with no name ends each of those lists.
    #[br(pre_assert(kind == SegmentKind::ENGINE_OPTIONS))]
    EngineOptions(#[br(parse_with = items_until, args(end))] Vec<EngineOption>),
    /// The flags of each column.
    #[br(pre_assert(kind == SegmentKind::COLUMN_FLAGS))]
    ColumnFlags(#[br(parse_with = items_until, args(end))] Vec<ColumnFlags>),
    /// The columns whose types are plugins.
    #[br(pre_assert(kind == SegmentKind::TYPE_NAMES))]
    TypeNames(#[br(parse_with = items_until, args(end))] Vec<TypeName>),
    /// How many keys are `WITHOUT OVERLAPS`, and then their positions, from 0.
    #[br(pre_assert(kind == SegmentKind::WITHOUT_OVERLAPS))]
    WithoutOverlaps(#[br(parse_with = items_until, args(end))] Vec<u16>),
    /// The content of any other kind.
    #[br(pre_assert(!kind.is_structured()))]
    Bytes(#[br(parse_with = bytes_until, args(end))] Bytes),
}

impl SegmentKind {
    fn is_structured(self) -> bool {
        self.name().is_some() && ![Self::VERSION, Self::PARTITION_ENGINE, Self::KEY_FLAGS].contains(&self)
    }
}

/// The options of a spatial column, each after its number (`extra2_gis_field_options`).
#[doc(alias = "extra2_gis_field_options")]
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct SpatialOptions {
    /// 1, and how it is stored: 0 for WKB.
    pub storage: [u8; 2],
    /// 2, and its precision.
    pub precision: [u8; 2],
    /// 3, and its scale.
    pub scale: [u8; 2],
    /// 81, for the next.
    pub srid_mark: u8,
    /// Its `REF_SYSTEM_ID`.
    pub srid: u32,
    /// Zero, after the options.
    pub end: u8,
}

/// The two columns of a period.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct Period {
    /// The position of the column in which it starts, from 0.
    pub start: u16,
    /// The position of the column in which it ends.
    pub end: u16,
}

/// `PERIOD FOR` a name.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ApplicationPeriod {
    /// Its name.
    pub name: ShortText,
    /// The name of the `CHECK` that keeps its start before its end.
    pub constraint: ShortText,
    /// Its columns.
    pub columns: Period,
}

/// An option that the engine defines (`engine_option_value`).
#[doc(alias = "engine_option_value")]
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct EngineOption {
    /// Its name. An empty one ends a list.
    pub name: ShortText,
    /// Its value.
    #[br(if(!name.text.is_empty()))]
    pub value: Option<OptionValue>,
}

/// The value of an [`EngineOption`].
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct OptionValue {
    /// How many bytes it has, and whether it stood in quotes.
    pub length: OptionLength,
    /// The value.
    #[br(count = length.bytes())]
    #[bw(assert(text.len() == usize::from(length.bytes()), "expected as many bytes as its length says"))]
    pub text: Bytes,
}

/// The length of an [`OptionValue`].
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct OptionLength {
    /// How many bytes the value has.
    pub bytes: B15,
    /// The value stood in quotes (`FRM_QUOTED_VALUE`).
    #[doc(alias = "FRM_QUOTED_VALUE")]
    pub quoted: bool,
}

/// Whether a column is invisible or unversioned (`extra2_field_flags`).
#[doc(alias = "extra2_field_flags")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ColumnFlags {
    /// 1 if it is `INVISIBLE`, 2 for a period that the server added, 3 for a long unique key's hash.
    #[doc(alias = "field_visibility_t")]
    pub invisibility: B3,
    /// It is `WITHOUT SYSTEM VERSIONING`.
    #[doc(alias = "VERS_OPTIMIZED_UPDATE")]
    pub unversioned: bool,
    /// Unused.
    pub unused: B4,
}

/// A column whose type is a plugin (`Field_data_type_info`).
#[doc(alias = "Field_data_type_info")]
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct TypeName {
    /// The column's position, from 0, or 252 if that is over 250.
    pub short_column: u8,
    /// The column's position in that case.
    #[br(if(short_column == 252))]
    pub long_column: Option<u16>,
    /// The name of its type, such as `uuid`.
    pub name: ShortText,
}

impl TypeName {
    /// The column's position, from 0.
    pub fn column(&self) -> usize {
        self.long_column.unwrap_or(self.short_column.into()).into()
    }
}
