//! Draws a table that a server would create.

use arbitrary::{Result, Unstructured};

use super::values::ALPHABETS;
use super::{Config, Needs};
use crate::fuzz::{edgy, one_in};
use crate::innodb::layout::{IndexPage, Width};
use crate::innodb::{BlobSize, Charset, Column, ColumnType, IndexDefinition, IndexKind, KeyPart, RowFormat, Schema};

/// The server's limit on a row, less a margin. Off-page types hardly count toward it.
const MAX_DECLARED_BYTES: usize = 60_000;

/// The first column counts upward, and so orders the rows whatever else the key has.
pub(super) fn draw(config: &Config, needs: Needs, page_size: usize, u: &mut Unstructured<'_>) -> Result<Schema> {
    let plain = needs != Needs::Nothing;
    let counter = match !plain && one_in(u, 4)? {
        true => ColumnType::VarChar(*u.choose(&[8, 255, 256])?, Charset::BINARY),
        false => ColumnType::Integer { bytes: *u.choose(&[4, 8])?, unsigned: u.arbitrary()? },
    };
    let mut schema = Schema::new("t", [Column::new("id", counter)]);
    schema.row_format = *u.choose(&[RowFormat::Dynamic, RowFormat::Compact, RowFormat::Redundant])?;
    let mut key = vec![KeyPart::from(0)];
    let kind = match if plain { 0 } else { u.int_in_range(0..=7)? } {
        1 => None,
        2 => Some(IndexKind::Unique),
        form => {
            key[0].descending = form == 3;
            key[0].prefix = schema.columns[0].prefix(6).filter(|_| form == 4);
            if form == 5 {
                key.push(schema.columns.len().into());
                schema.columns.push(Column::new("part", scalar(config, u)?));
            }
            Some(IndexKind::Primary)
        }
    };
    schema.indexes.extend(
        kind.map(|kind| IndexDefinition::new(if kind == IndexKind::Primary { "PRIMARY" } else { "id" }, kind, key)),
    );
    if plain {
        schema.columns.push(Column::new("tag", ColumnType::VarChar(10, Charset::BINARY)));
    }
    if needs == Needs::OffPage {
        schema.columns.push(Column::new("body", ColumnType::Text(BlobSize::Long, Charset::BINARY)));
    }

    let room = (IndexPage::capacity(schema.row_format.style(), page_size, 0) / 2).min(16_000) - 100;
    for number in 0..edgy(u, 0..=config.max_columns.min(900), &[1, 2, 3, 8, 9])? {
        let kind = if one_in(u, 2)? { string(config, u)? } else { scalar(config, u)? };
        let mut column = Column::new(format!("c{number}"), kind);
        column.nullable = !one_in(u, 4)?;
        schema.columns.push(column);
        let sizes = schema.columns.iter().map(|column| worst_sizes(column, schema.row_format));
        let (in_record, declared) = sizes.fold((0, 0), |sum, sizes| (sum.0 + sizes.0, sum.1 + sizes.1));
        if in_record + 256 > room || declared > MAX_DECLARED_BYTES {
            schema.columns.pop();
        }
    }
    Ok(schema)
}

/// The most that a column takes in a record, and how much it counts toward the server's limit on a row.
fn worst_sizes(column: &Column, row_format: RowFormat) -> (usize, usize) {
    let kept = if row_format == RowFormat::Dynamic { 40 } else { 788 };
    let (in_record, declared) = match column.kind.width(row_format.style(), None) {
        Width::Fixed(size) => (size.into(), size.into()),
        width @ Width::Variable(most) => (if width.is_long() { kept } else { most as usize }, most as usize),
        Width::Blob => (kept, 12),
    };
    (in_record + 3, declared + 3)
}

fn scalar(config: &Config, u: &mut Unstructured<'_>) -> Result<ColumnType> {
    let digits = u.int_in_range(0..=6)?;
    let old = config.old_temporal && one_in(u, 2)?;
    let labels = |count: usize| (0..count).map(|label| format!("v{label}")).collect();
    Ok(match u.int_in_range(0..=12)? {
        0 | 1 => ColumnType::Integer { bytes: *u.choose(&[4, 1, 2, 3, 8])?, unsigned: u.arbitrary()? },
        2 => {
            let precision = edgy(u, 1..=65, &[9, 10, 18])?;
            ColumnType::Decimal { precision: precision as u8, scale: edgy(u, 0..=precision.min(30), &[9])? as u8 }
        }
        3 => ColumnType::Float,
        4 => ColumnType::Double,
        5 => ColumnType::Bit(edgy(u, 1..=64, &[8, 9])? as u8),
        6 => ColumnType::Year,
        7 => ColumnType::Date,
        8 => (if old { ColumnType::OldTime } else { ColumnType::Time })(digits),
        9 => (if old { ColumnType::OldDateTime } else { ColumnType::DateTime })(digits),
        10 => (if old { ColumnType::OldTimestamp } else { ColumnType::Timestamp })(digits),
        11 => ColumnType::Enum(labels(*u.choose(&[3, 1, 2, 5, 255, 256])?)),
        _ => ColumnType::Set(labels(*u.choose(&[3, 8, 9, 32, 33, 64])?)),
    })
}

fn string(config: &Config, u: &mut Unstructured<'_>) -> Result<ColumnType> {
    let charset =
        if one_in(u, 3)? { Charset::BINARY } else { u.choose(ALPHABETS)?.0.parse().map_err(super::refused)? };
    Ok(match u.int_in_range(0..=8)? {
        0 | 1 => ColumnType::Char(edgy(u, 0..=255, &[1, 2, 10])? as u8, charset),
        2 | 3 => ColumnType::Text(*u.choose(&BlobSize::ALL)?, charset),
        4 if one_in(u, 2)? => ColumnType::Geometry,
        5 if config.json => ColumnType::Json,
        6 if config.vector => ColumnType::Vector(edgy(u, 1..=100, &[32, 63, 64])? as u16),
        _ => ColumnType::VarChar(edgy(u, 0..=300, &[63, 64, 127, 128, 255, 256])? as u16, charset),
    })
}
