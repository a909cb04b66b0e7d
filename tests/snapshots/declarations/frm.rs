//! The declarations of the `.frm` file.

use pagespec::Describe;
use pagespec::binrw::args;
use pagespec::innodb::FRM_RULES;
use pagespec::innodb::layout::frm::*;

use super::Catalogue;
use super::composer::{Pin::Absent, pins};
use super::recipe::declarations;
use crate::folder::Outcome;

/// A server that writes every part of `Extra`.
const MYSQL_5_7: u32 = 50744;

pub fn catalogue() -> Catalogue {
    let declarations = declarations! {
        [scalars: EngineCode, RowType, FieldType, Behaviour, KeyAlgorithm, ExpressionKind, SegmentKind],

        Frm.finished_by(locate_parts).with(pins! {
            "header.version" = 10, "server_version" = u64::from(MYSQL_5_7), "expressions" = "MySql",
            "form.comment_length" = 255, "counts.first" = 1,
        }),
        Header, CreateOptions, TableChoices, Names, Text, ShortText, ZeroEnded,

        Form(|_, _| args! { version: 10, server_version: MYSQL_5_7 }).with(pins! { "expressions" = "MySql" }),
        Field, FieldFlags,
        Keys.with(pins! { "counts.first" = 2, "keys" = 2, "comments" = 2 }),
        KeyCounts, KeyCountStart, Key, KeyFlags, KeyPart, KeyPartField, KeyPartFlags,

        Expressions(|expressions, stream| args! {
            end: stream.get_ref().len() as u64,
            version: if let Expressions::MariaDb(_) = expressions { 11 } else { 10 },
            server_version: if let Expressions::MySql(_) = expressions { MYSQL_5_7 } else { 0 },
        }),
        ExpressionList(|_, stream| args! { end: stream.get_ref().len() as u64 }), Expression, Generation,

        Extra(|extra, stream| args! {
            end: stream.get_ref().len() as u64,
            server_version: MYSQL_5_7,
            parser_count: extra.parsers.len(),
            has_long_comment: true,
        }),
        Partitioning, StorageSection, ColumnStorage,

        Segment.with(pins! { "kind" = u64::from(SegmentKind::SYSTEM_PERIOD.0) }),
        SegmentLength.form("Short", pins! { "long" = Absent }).form("Long", pins! { "short" = 0 }),
        SegmentContent(|content, stream| args! { kind: kind_of(content), end: stream.get_ref().len() as u64 }),
        ColumnFlags, TypeName, Period, ApplicationPeriod, SpatialOptions,
        EngineOption, OptionValue.with(pins! { "text" = 3 }), OptionLength,
    };
    let pins = pins! {
        "segments.kind" = u64::from(SegmentKind::SYSTEM_PERIOD.0), "content" = "SystemPeriod",
        "short_column" = 252, "length.bytes" = 3,
    };
    Catalogue { format: "innodb/frm", declarations, pins, rules: FRM_RULES.into() }
}

fn kind_of(content: &SegmentContent) -> SegmentKind {
    match content {
        SegmentContent::Spatial(_) => SegmentKind::SPATIAL,
        SegmentContent::ApplicationPeriod(_) => SegmentKind::APPLICATION_PERIOD,
        SegmentContent::SystemPeriod(_) => SegmentKind::SYSTEM_PERIOD,
        SegmentContent::EngineOptions(_) => SegmentKind::ENGINE_OPTIONS,
        SegmentContent::ColumnFlags(_) => SegmentKind::COLUMN_FLAGS,
        SegmentContent::TypeNames(_) => SegmentKind::TYPE_NAMES,
        SegmentContent::WithoutOverlaps(_) => SegmentKind::WITHOUT_OVERLAPS,
        SegmentContent::Bytes(_) => SegmentKind::VERSION,
    }
}

/// Makes the header say where the parts are.
fn locate_parts(frm: &mut Frm) -> Outcome<()> {
    let segments = frm.segments.iter().flatten().map(|segment| Ok(segment.explain()?.bytes.len()));
    let segments_length = segments.sum::<Outcome<usize>>()?;
    let extra_length = frm.extra.as_ref().map_or(Ok(0), |extra| extra.explain().map(|shown| shown.bytes.len()))?;
    let keys_offset = Header::BITS.unwrap() / 8 + segments_length + size_of::<u32>() + frm.before_keys.len();
    let keys_room = frm.keys.explain()?.bytes.len() + frm.after_keys.len();

    // MariaDB's segments take the room of MySQL's name.
    frm.form_name = Default::default();
    frm.header.segments_length = segments_length.try_into()?;
    frm.header.keys_offset = keys_offset.try_into()?;
    frm.header.short_keys_room = keys_room.try_into()?;
    frm.header.record_length = frm.defaults.len().try_into()?;
    frm.header.extra_length = extra_length.try_into()?;
    frm.form_offset =
        (keys_offset + keys_room + frm.defaults.len() + extra_length + frm.before_form.len()).try_into()?;
    Ok(())
}
