//! Draws a column's type.

use arbitrary::{Result, Unstructured};

use crate::fuzz::{edgy, one_in};
use crate::innodb::generate::description::Declared;
use crate::innodb::generate::{Config, TypeFamily, refused};
use crate::innodb::{BlobSize, Charset, ColumnType, Engine};

use TypeFamily::*;

/// A family is as likely as it is frequent in these lists.
pub(super) const ANY: &[TypeFamily] = &[
    Integer, Integer, Integer, Decimal, Float, Double, Bit, Year, Date, Time, DateTime, Timestamp, Enum, Set, Char,
    Char, Char, VarChar, VarChar, VarChar, VarChar, VarChar, Text, Text, Text, Geometry, Json, Json, Json, Vector,
];
/// Those with enough values to tell rows apart.
pub(super) const LEADING_KEY: &[TypeFamily] = &[
    Integer, Integer, Integer, Integer, Integer, Integer, VarChar, VarChar, VarChar, Char, Text, Decimal, Double, Date,
    DateTime,
];
pub(super) const LATER_KEY: &[TypeFamily] = &[
    Integer, Decimal, Float, Double, Bit, Year, Date, Time, DateTime, Timestamp, Enum, Set, Char, VarChar, VarChar,
    Text,
];
/// Those that can hold the number which a virtual column computes.
pub(super) const VIRTUAL: &[TypeFamily] = &[Integer, Double, Text];

/// A NOT NULL column of one of `families`, unless `config` allows none of them.
pub(super) fn column(
    name: String,
    families: &[TypeFamily],
    config: &Config,
    u: &mut Unstructured<'_>,
) -> Result<Option<Declared>> {
    let allowed = || families.iter().filter(|family| config.column_types.contains(family));
    let Some(&family) = u.choose_index(allowed().count()).ok().and_then(|chosen| allowed().nth(chosen)) else {
        return Ok(None);
    };
    let mut column = Declared::new(name, kind(family, config, u)?);
    if family == Geometry && one_in(u, 2)? {
        column.shape = u.int_in_range(1..=7)?;
    }
    if family == Geometry && config.engine == Some(Engine::MySql) && one_in(u, 2)? {
        column.srid = Some(*u.choose(super::documents::SRIDS)?);
    }
    Ok(Some(column))
}

/// Gives text a collation that can be sorted here, and that has the same number in every server.
pub(super) fn collate(column: &mut Declared, engine: Option<Engine>, u: &mut Unstructured<'_>) -> Result<()> {
    let Some(charset) = column.kind.charset().filter(|charset| !charset.is_binary() && column.collation.is_none())
    else {
        return Ok(());
    };
    let names: &[&str] = match charset {
        Charset::UTF8MB4 if engine == Some(Engine::MySql) => &["bin", "general_ci", "0900_ai_ci", "0900_bin"],
        Charset::UTF8MB4 => &["bin", "general_ci", "unicode_ci", "unicode_520_ci"],
        Charset::LATIN1 => &["bin", "swedish_ci", "general_cs"],
        _ => &["bin"],
    };
    column.collation = Some(format!("{charset}_{}", u.choose(names)?).parse().map_err(refused)?);
    Ok(())
}

/// Names and labels are UTF-8, so they go beyond ASCII only if text in that may.
pub(super) fn allows_any_name(config: &Config) -> bool {
    config.charsets.contains(&Charset::UTF8MB4)
}

fn kind(family: TypeFamily, config: &Config, u: &mut Unstructured<'_>) -> Result<ColumnType> {
    let temporal = |u: &mut Unstructured<'_>, [new, old]: [fn(u8) -> ColumnType; 2]| {
        Ok(if config.old_temporal && one_in(u, 2)? { old } else { new }(u.int_in_range(0..=6)?))
    };
    Ok(match family {
        Integer => ColumnType::Integer { bytes: *u.choose(&[4, 1, 2, 3, 8])?, unsigned: u.arbitrary()? },
        Decimal => {
            let precision = edgy(u, 1..=65, &[9, 10, 18])?;
            ColumnType::Decimal { precision: precision as u8, scale: edgy(u, 0..=precision.min(30), &[9])? as u8 }
        }
        Float => ColumnType::Float,
        Double => ColumnType::Double,
        Bit => ColumnType::Bit(edgy(u, 1..=64, &[8, 9])? as u8),
        Year => ColumnType::Year,
        Date => ColumnType::Date,
        Time => return temporal(u, [ColumnType::Time, ColumnType::OldTime]),
        DateTime => return temporal(u, [ColumnType::DateTime, ColumnType::OldDateTime]),
        Timestamp => return temporal(u, [ColumnType::Timestamp, ColumnType::OldTimestamp]),
        Enum => ColumnType::Enum(labels(*u.choose(&[3, 1, 2, 5, 255, 256])?, config, u)?),
        Set => ColumnType::Set(labels(*u.choose(&[3, 8, 9, 32, 33, 64])?, config, u)?),
        Char => ColumnType::Char(edgy(u, 0..=255, &[1, 2, 10])? as u8, charset(config, u)?),
        VarChar => ColumnType::VarChar(edgy(u, 0..=300, &[63, 64, 127, 128, 255, 256])? as u16, charset(config, u)?),
        Text => ColumnType::Text(*u.choose(&BlobSize::ALL)?, charset(config, u)?),
        Geometry => ColumnType::Geometry,
        Json => ColumnType::Json,
        Vector => ColumnType::Vector(edgy(u, 1..=100, &[32, 63, 64])? as u16),
    })
}

fn charset(config: &Config, u: &mut Unstructured<'_>) -> Result<Charset> {
    // Most real columns have one of these.
    let usual = *u.choose(&[Some(Charset::BINARY), Some(Charset::UTF8MB4), None, None])?;
    let any = *u.choose(&config.charsets).unwrap_or(&Charset::BINARY);
    Ok(usual.filter(|charset| config.charsets.contains(charset)).unwrap_or(any))
}

/// Each ends in its number, so no collation takes two for equal. Servers print labels in UTF-8 of up to three bytes.
fn labels(count: usize, config: &Config, u: &mut Unstructured<'_>) -> Result<Vec<String>> {
    let stems: &[&str] = if allows_any_name(config) && one_in(u, 2)? {
        &["é", "漢字", "it's ", "Я", "a\\b", "\"", "(v)"]
    } else {
        &["v"]
    };
    Ok(stems.iter().cycle().zip(0..count).map(|(stem, number)| format!("{stem}{number}")).collect())
}
