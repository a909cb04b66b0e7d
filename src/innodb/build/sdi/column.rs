//! The SDI of a column (`dd::Column`).

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::TABLE_ID;
use super::json::{BLANK, array, object, string};
use crate::Result;
use crate::bytes::to_hex;
use crate::innodb::build::Engine;
use crate::innodb::build::export::row_bytes;
use crate::innodb::build::target::collation_of;
use crate::innodb::layout::{SdiColumnType, Style};
use crate::innodb::schema::{Column, DATETIME_WIDTH, Fallback, TIME_WIDTH};
use crate::innodb::table::{FieldPlan, Role};
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};

/// The values of `hidden`: for what the user sees, and for what only the storage engine does.
pub(super) const VISIBLE: u8 = 1;
const ENGINES_OWN: u8 = 2;

/// `utf8mb4_0900_ai_ci`, which the table has, and so do its numbers.
pub(super) const DEFAULT_COLLATION: u16 = 255;
const LATIN1_SWEDISH_CI: u16 = 8;
const BINARY: u16 = 63;

/// What `SHOW COLUMNS` says under `Key`.
#[derive(Clone, Copy)]
pub(super) enum KeyRole {
    None = 1,
    Primary,
    Unique,
    Leading,
}

/// A type as the dictionary has it.
#[derive(Default)]
struct Type {
    code: SdiColumnType,
    /// Its width on display, in bytes.
    width: u32,
    precision: u32,
    scale: Option<u8>,
    /// The digits of a time's fraction.
    fraction: Option<u8>,
}

pub(super) fn describe(field: &FieldPlan, ordinal: usize, key: KeyRole, position: Option<u32>) -> Result<String> {
    let (column, is_system) = (&field.column, !matches!(field.role, Role::Column(_)));
    let (hidden, collation) = (is_system || column.history.dropped_in.is_some(), collation_of(column, Engine::MySql));
    let charset = collation.map_or(Charset::BINARY, Collation::charset);
    let kind = match field.role {
        Role::Column(_) => dictionary_type(column, charset),
        role => Type {
            code: if role == Role::RollPointer { SdiColumnType::LONGLONG } else { SdiColumnType::INT24 },
            width: row_bytes(column),
            ..Type::default()
        },
    };
    let labels = column.kind.labels().unwrap_or_default();
    let label = |(index, label): (usize, &String)| {
        let kept = column.stored_labels.as_ref().and_then(|stored| stored.labels.get(index - 1));
        let stored = kept.map_or_else(|| charset.encode_label(label), |kept| Ok(kept.into()))?;
        Ok(object! { name: base64(&stored), index: index })
    };
    let name = match (column.history.dropped_in, position) {
        (Some(version), Some(position)) => format!("!hidden!_dropped_v{version}_p{position}_{}", column.name),
        _ => column.name.clone(),
    };
    let needs_value = !column.nullable && !hidden;
    let is_bytes = matches!(column.kind, ColumnType::Geometry | ColumnType::Json | ColumnType::Vector(_));
    let is_unsigned = matches!(column.kind, ColumnType::Integer { unsigned: true, .. } | ColumnType::Year);
    Ok(object! {
        name: string(name),
        type: kind.code.0,
        is_nullable: column.nullable,
        is_zerofill: column.kind == ColumnType::Year,
        is_unsigned: is_unsigned && !is_system || column.remarks.unsigned,
        is_auto_increment: column.auto_increment,
        is_virtual: column.remarks.expression.is_some(),
        hidden: if hidden { ENGINES_OWN } else { VISIBLE },
        ordinal_position: ordinal,
        char_length: kind.width,
        numeric_precision: kind.precision,
        numeric_scale: kind.scale.unwrap_or(0),
        numeric_scale_null: kind.scale.is_none(),
        datetime_precision: kind.fraction.unwrap_or(0),
        datetime_precision_null: u8::from(kind.fraction.is_none()),
        has_no_default: needs_value && !column.auto_increment,
        default_value_null: !needs_value,
        srs_id_null: column.remarks.srid.is_none(),
        srs_id: column.remarks.srid.unwrap_or(0),
        default_value: base64(&if needs_value { blank_value(column)? } else { Vec::new() }),
        default_value_utf8_null: true,
        default_value_utf8: BLANK,
        default_option: BLANK,
        update_option: BLANK,
        comment: BLANK,
        generation_expression: string(column.remarks.expression.unwrap_or_default()),
        generation_expression_utf8: string(column.remarks.expression.unwrap_or_default()),
        options: string(if hidden { String::new() } else { options(column, labels.len()) }),
        se_private_data: string(private_data(column, position)),
        engine_attribute: BLANK,
        secondary_engine_attribute: BLANK,
        column_key: key as u8,
        column_type_utf8: string(if hidden { String::new() } else { sql_type(column) }),
        elements: array((1..).zip(labels).map(label).collect::<Result<Vec<_>>>()?),
        collation_id: match column.kind {
            _ if let Some(collation) = collation => collation.id(),
            _ if is_system || is_bytes => BINARY,
                        ColumnType::Year | ColumnType::Date => LATIN1_SWEDISH_CI,
            _ if kind.fraction.is_some() => LATIN1_SWEDISH_CI,
            _ => DEFAULT_COLLATION,
        },
        is_explicit_collation: collation.is_some() || is_bytes,
    })
}

fn dictionary_type(column: &Column, charset: Charset) -> Type {
    let sized = |code, width| Type { code, width, ..Type::default() };
    let number = |code, width, precision, scale| Type { code, width, precision, scale, fraction: None };
    let temporal = |code, whole: u32, digits: u8| {
        let width = whole + u32::from(digits) + u32::from(digits > 0);
        Type { fraction: Some(digits), ..sized(code, width) }
    };
    let characters = |label: &String| label.chars().count() as u32;
    match column.kind {
        ColumnType::Integer { bytes, unsigned } => {
            let (code, width, precision) = match (bytes, unsigned) {
                (1, _) => (SdiColumnType::TINY, 3, 3),
                (2, _) => (SdiColumnType::SHORT, 5, 5),
                (3, _) => (SdiColumnType::INT24, 8, 7),
                (4, _) => (SdiColumnType::LONG, 10, 10),
                (_, false) => (SdiColumnType::LONGLONG, 19, 19),
                (_, true) => (SdiColumnType::LONGLONG, 20, 20),
            };
            number(code, width + u32::from(!unsigned), precision, Some(0))
        }
        ColumnType::Decimal { precision, scale } => {
            let marks = u32::from(scale > 0) + u32::from(!column.remarks.unsigned);
            number(SdiColumnType::NEWDECIMAL, u32::from(precision) + marks, precision.into(), Some(scale))
        }
        ColumnType::Float => number(SdiColumnType::FLOAT, 12, 12, None),
        ColumnType::Double => number(SdiColumnType::DOUBLE, 22, 22, None),
        ColumnType::Bit(bits) => number(SdiColumnType::BIT, bits.into(), bits.into(), None),
        ColumnType::Year => sized(SdiColumnType::YEAR, 4),
        ColumnType::Date => sized(SdiColumnType::NEWDATE, 10),
        ColumnType::Timestamp(digits) => temporal(SdiColumnType::TIMESTAMP2, DATETIME_WIDTH, digits),
        ColumnType::DateTime(digits) => temporal(SdiColumnType::DATETIME2, DATETIME_WIDTH, digits),
        ColumnType::Time(digits) => temporal(SdiColumnType::TIME2, TIME_WIDTH, digits),
        ColumnType::Char(..) => sized(SdiColumnType::STRING, row_bytes(column)),
        ColumnType::VarChar(..) => sized(SdiColumnType::VARCHAR, row_bytes(column)),
        ColumnType::Text(size @ BlobSize::Tiny, _) => sized(SdiColumnType::TINY_BLOB, size.max_bytes()),
        ColumnType::Text(size @ BlobSize::Medium, _) => sized(SdiColumnType::MEDIUM_BLOB, size.max_bytes()),
        ColumnType::Text(size @ BlobSize::Long, _) => sized(SdiColumnType::LONG_BLOB, size.max_bytes()),
        ColumnType::Text(size @ BlobSize::Normal, _) => sized(SdiColumnType::BLOB, size.max_bytes()),
        ColumnType::Enum(ref labels) => {
            sized(SdiColumnType::ENUM, labels.iter().map(characters).max().unwrap_or(0) * charset.max_bytes())
        }
        ColumnType::Set(ref labels) => {
            let with_commas = labels.iter().map(|label| characters(label) + 1).sum::<u32>().saturating_sub(1);
            sized(SdiColumnType::SET, with_commas * charset.max_bytes())
        }
        ColumnType::Geometry => sized(SdiColumnType::GEOMETRY, u32::MAX),
        ColumnType::Json => sized(SdiColumnType::JSON, u32::MAX),
        ColumnType::Vector(_) => sized(SdiColumnType::VECTOR, row_bytes(column)),
        // A table for MySQL has no other type.
        _ => Type::default(),
    }
}

/// The type as `SHOW COLUMNS` prints it.
fn sql_type(column: &Column) -> String {
    match &column.kind {
        ColumnType::Geometry => column.shape().replace("geometrycollection", "geomcollection"),
        kind if column.remarks.unsigned => format!("{kind} unsigned"),
        kind => kind.without_charset(),
    }
}

/// What the server's row buffer holds for a NOT NULL column that has no default.
fn blank_value(column: &Column) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encode = |blank: &str| column.kind.encode_in(Style::Old, &blank.into(), &mut bytes);
    let mut size = row_bytes(column) as usize;
    match column.kind {
        ColumnType::Char(_, charset) if !charset.is_binary() => encode("")?,
        ColumnType::Decimal { .. } => encode("0")?,
        ColumnType::Time(_) => encode("00:00:00")?,
        ColumnType::DateTime(_) => encode("0000-00-00 00:00:00")?,
        ColumnType::Enum(_) => bytes.push(1),
        ColumnType::VarChar(..) => size += 1 + usize::from(size > 255),
        _ => {}
    }
    bytes.resize(size, 0);
    Ok(bytes)
}

/// The server breaks its base64 into lines of 76 characters.
fn base64(bytes: &[u8]) -> String {
    string(bytes.chunks(57).map(|line| BASE64.encode(line)).collect::<Vec<_>>().join("\n"))
}

fn options(column: &Column, labels: usize) -> String {
    match column.kind {
        ColumnType::Geometry => format!("geom_type={};interval_count=0;", column.remarks.shape),
        ColumnType::Bit(_) => "interval_count=0;treat_bit_as_char=1;".to_owned(),
        _ => format!("interval_count={labels};"),
    }
}

/// What InnoDB notes of a column, which is mostly what instant changes did to it.
fn private_data(column: &Column, position: Option<u32>) -> String {
    let (history, is_dropped) = (&column.history, column.history.dropped_in.is_some());
    let properties = [
        match &history.fallback {
            Fallback::Value(stored) if !is_dropped => Some(format!("default={};", &to_hex(stored)["0x".len()..])),
            Fallback::Null if !is_dropped => Some("default_null=1;".to_owned()),
            _ => None,
        },
        position.map(|position| format!("physical_pos={position};")),
        (!is_dropped).then(|| format!("table_id={TABLE_ID};")),
        (history.added_in > 0).then(|| format!("version_added={};", history.added_in)),
        history.dropped_in.map(|version| format!("version_dropped={version};")),
    ];
    properties.into_iter().flatten().collect()
}
