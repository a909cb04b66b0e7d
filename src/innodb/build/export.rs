//! MariaDB's `.cfg` file for a built table. The server compares it with its own table, number by number.

use super::space::DATABASE;
use super::target::{collation_of, key_bytes};
use super::{Engine, Written};
use crate::innodb::layout::{
    ExportColumn, ExportField, ExportFile, ExportIndex, FieldStorage, IndexFlags, MainType, PreciseType, Style,
    TableFlags, Width,
};
use crate::innodb::schema::{Column, RowFormat, Schema};
use crate::innodb::table::FieldPlan;
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};

const SYSTEM_COLUMNS: [(&str, u32); 3] = [("DB_ROW_ID", 6), ("DB_TRX_ID", 6), ("DB_ROLL_PTR", 7)];

/// The collation that the server also gives to numbers and dates which it stores as bytes.
const LATIN1_SWEDISH_CI: u16 = 8;
const BINARY: u16 = 63;

pub(super) fn describe(table: &Schema, indexes: &[Written<'_>], page_size: usize, auto_increment: u64) -> ExportFile {
    let mut columns: Vec<ExportColumn> = table.stored_columns().map(user_column).collect();
    columns.extend((0..).zip(SYSTEM_COLUMNS).map(|(code, (name, length))| {
        column(name, PreciseType::new().with_sql_type(code).with_not_null(true), MainType::SYSTEM, length)
    }));
    for (position, column) in (0..).zip(&mut columns) {
        let keys = indexes.iter().flat_map(|index| &index.plan.fields[..unique_fields(index)]);
        let on_column = keys.filter(|field| field.column.name.as_bytes() == &*column.name.text);
        let prefixes: Vec<u32> = on_column.map(prefix_bytes).collect();
        (column.position, column.is_in_key) = (position, (!prefixes.is_empty()).into());
        column.longest_prefix = if prefixes.contains(&0) { 0 } else { prefixes.into_iter().max().unwrap_or(0) };
    }
    let style = table.row_format.style();
    ExportFile {
        host: env!("CARGO_PKG_NAME").into(),
        table: format!("{}/{}", DATABASE, table.name).as_str().into(),
        auto_increment,
        page_size: page_size as u32,
        flags: TableFlags::new()
            .with_new_style(style == Style::New)
            .with_atomic_blobs(table.row_format == RowFormat::Dynamic),
        columns,
        indexes: indexes.iter().enumerate().map(|(ordinal, written)| index(written, ordinal == 0, style)).collect(),
    }
}

fn unique_fields(index: &Written<'_>) -> usize {
    if index.is_unique { index.declared_fields } else { index.plan.format.key_fields }
}

fn prefix_bytes(field: &FieldPlan) -> u32 {
    field.prefix.and_then(|_| key_bytes(&field.column, field.prefix)).unwrap_or(0)
}

fn index(index: &Written<'_>, clustered: bool, style: Style) -> ExportIndex {
    let field = |field: &FieldPlan| {
        // An old-style CHAR counts as fixed even where a prefix of it is not.
        let is_cut_char =
            style == Style::Old && field.prefix.is_some() && matches!(field.column.kind, ColumnType::Char(..));
        let width = match field.column.kind.width(style, field.prefix) {
            Width::Fixed(width) => width.into(),
            _ if is_cut_char => prefix_bytes(field),
            _ => 0,
        };
        let storage = FieldStorage::new().with_fixed_width(width).with_descending(field.descending);
        ExportField { prefix: prefix_bytes(field), storage, name: field.column.name.as_str().into() }
    };
    let fields: Vec<ExportField> = index.plan.fields.iter().map(field).collect();
    let key = &fields[..index.plan.format.key_fields];
    let key_width =
        key.iter().map(|field| Some(field.storage.fixed_width()).filter(|&width| width > 0 && field.prefix == 0));
    ExportIndex {
        index_id: index.tree.index_id,
        space_id: index.space_id,
        root: index.tree.root,
        flags: IndexFlags::new().with_clustered(clustered).with_unique(index.is_unique),
        transaction_offset: key_width.sum::<Option<u32>>().filter(|_| clustered).unwrap_or(0),
        declared_fields: index.declared_fields as u32,
        unique_fields: unique_fields(index) as u32,
        nullable_fields: index.plan.fields.iter().filter(|field| field.column.nullable).count() as u32,
        name: index.plan.name.as_str().into(),
        fields,
    }
}

fn column(name: &str, precise_type: PreciseType, main_type: MainType, length: u32) -> ExportColumn {
    let name = name.into();
    ExportColumn {
        precise_type,
        main_type,
        length,
        character_sizes: 0,
        position: 0,
        is_in_key: 0,
        longest_prefix: 0,
        name,
    }
}

fn user_column(user: &Column) -> ExportColumn {
    let (kind, collation) = (user.kind.uncompressed(), collation_of(user, Engine::MariaDb).map(Collation::id));
    let main_type = main_type(kind, collation);
    let length = row_bytes(user);
    let is_string = [MainType::INTEGER, MainType::FLOAT, MainType::DOUBLE, MainType::GEOMETRY]
        .iter()
        .all(|&other| other != main_type);
    let precise_type = PreciseType::new()
        .with_sql_type(sql_type(kind))
        .with_not_null(!user.nullable)
        .with_unsigned(user.remarks.unsigned || has_no_sign(kind))
        .with_binary(collation.is_none_or(|collation| collation == BINARY) && !is_plugin(kind))
        .with_long_varchar(matches!(kind, ColumnType::VarChar(..) | ColumnType::Vector(_)) && length > 255)
        .with_collation(match kind {
            _ if !is_string => 0,
            ColumnType::Bit(_) | ColumnType::Vector(_) => BINARY,
            _ => collation.unwrap_or(LATIN1_SWEDISH_CI),
        });
    let charset = kind.charset().unwrap_or(Charset::BINARY);
    let character_sizes = if is_string { 5 * charset.max_bytes() + charset.min_bytes() } else { 0 };
    ExportColumn { character_sizes, ..column(&user.name, precise_type, main_type, length) }
}

/// The most bytes that a value takes in the server's row buffer, apart from a VARCHAR's length.
pub(super) fn row_bytes(column: &Column) -> u32 {
    const POINTER: u32 = 8;
    key_bytes(column, None).unwrap_or_else(|| {
        let size = if let ColumnType::Text(size, _) = *column.kind.uncompressed() { size } else { BlobSize::Long };
        POINTER + size.max_bytes().count_ones() / u8::BITS
    })
}

fn main_type(kind: &ColumnType, collation: Option<u16>) -> MainType {
    use ColumnType::*;
    match (kind, collation) {
        (Integer { .. } | Year | Date | Enum(_) | Set(_), _) => MainType::INTEGER,
        (Float, _) => MainType::FLOAT,
        (Double, _) => MainType::DOUBLE,
        (Text(..) | Json, _) => MainType::BLOB,
        (Geometry, _) => MainType::GEOMETRY,
        (VarChar(..), Some(BINARY)) | (Vector(_), _) => MainType::BINARY,
        (VarChar(..), Some(LATIN1_SWEDISH_CI)) => MainType::LATIN1_VARCHAR,
        (VarChar(..), _) => MainType::VARCHAR,
        (Char(..), Some(LATIN1_SWEDISH_CI)) => MainType::LATIN1_CHAR,
        (Char(..), Some(collation)) if collation != BINARY => MainType::CHAR,
        _ => MainType::FIXED_BINARY,
    }
}

/// The type's code in the client protocol (`enum_field_types`).
fn sql_type(kind: &ColumnType) -> u8 {
    use ColumnType::*;
    match kind {
        Integer { bytes: 1, .. } => 1,
        Integer { bytes: 2, .. } => 2,
        Integer { bytes: 3, .. } => 9,
        Integer { bytes: 4, .. } => 3,
        Integer { .. } => 8,
        Float => 4,
        Double => 5,
        Timestamp(_) | OldTimestamp(_) => 7,
        Date => 10,
        Time(_) | OldTime(_) => 11,
        DateTime(_) | OldDateTime(_) => 12,
        Year => 13,
        VarChar(..) | Vector(_) => 15,
        Bit(_) => 16,
        Decimal { .. } => 246,
        Text(..) | Json => 252,
        Char(..) | Enum(_) | Set(_) | Uuid | OldUuid | Inet4 | Inet6 => 254,
        Compressed(plain) => sql_type(plain),
        Geometry => 255,
    }
}

fn has_no_sign(kind: &ColumnType) -> bool {
    use ColumnType::*;
    matches!(kind, Integer { unsigned: true, .. } | Bit(_) | Year | Timestamp(_) | OldTimestamp(_) | Enum(_) | Set(_))
        || is_plugin(kind)
}

/// The types that MariaDB adds as plugins, and describes to InnoDB as unsigned strings.
fn is_plugin(kind: &ColumnType) -> bool {
    matches!(kind, ColumnType::Uuid | ColumnType::OldUuid | ColumnType::Inet4 | ColumnType::Inet6)
}
