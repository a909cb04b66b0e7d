//! A schema from a `.frm`.

mod column;

pub(super) use self::column::FrmColumn;
use super::{Column, IndexDefinition, IndexKind, KeyPart, RowFormat, Schema};
use crate::innodb::layout::frm::{self, Frm, Key, KeyAlgorithm, RowType};
use crate::innodb::types::{Charset, Collation};
use crate::{Error, ErrorKind, Result};

impl Schema {
    /// The schema in a `.frm`, which does not hold the table's `name`: [`table_name`](Self::table_name) finds that.
    pub fn from_frm(frm: &Frm, name: impl Into<String>) -> Result<Self> {
        frm.verify_innodb()?;
        let mut schema = Self::new(name, FrmColumn::all(frm)?.into_iter().map(|parsed| parsed.column));
        schema.row_format = match frm.header.row_type {
            RowType::REDUNDANT => RowFormat::Redundant,
            RowType::COMPACT => RowFormat::Compact,
            RowType::COMPRESSED => RowFormat::Compressed,
            RowType::DEFAULT if frm.header.key_block_size != 0 => RowFormat::Compressed,
            _ => RowFormat::Dynamic,
        };
        let (keys, names) = (&frm.keys.keys, &frm.keys.names.names);
        if keys.len() != names.len() {
            return Err(Error::expected(format_args!("the names of {} keys", keys.len()), names.len()));
        }
        for (key, name) in keys.iter().zip(names) {
            let name = String::from_utf8_lossy(name);
            let index =
                index(&name, key, &schema.columns).map_err(|error| error.context(format_args!("key {name}")))?;
            schema.indexes.push(index);
        }
        schema.validate().map_err(|error| error.with_kind(ErrorKind::Damaged)).map(|()| schema)
    }
}

/// Early versions of MariaDB gave their Croatian collations numbers that MySQL then took (`upgrade_collation`).
pub(super) fn collation_in(frm: &Frm, id: u16) -> Result<Collation> {
    Collation::from_id(match (frm.header.server_version, id) {
        (50300..50400 | 50500..50600 | 100_000..=100_005, 149) => 640,
        (50300..50400 | 50500..50600 | 100_000..=100_005, 213) => 576,
        (50500..50600 | 100_000..=100_005, 214) => 736,
        (50500..50600 | 100_000..=100_005, 215) => 672,
        (50500..50600 | 100_000..=100_005, 245) => 608,
        _ => id.into(),
    })
}

/// Percona Server adds a fourth `COLUMN_FORMAT`, whose values start with a header of its own.
pub(super) fn verify_column_format(code: u8) -> Result<()> {
    const COMPRESSED: u8 = 3;
    if code == COMPRESSED {
        Err(Error::unsupported("Percona's COLUMN_FORMAT COMPRESSED is not supported"))
    } else {
        Ok(())
    }
}

fn index(name: &str, key: &Key, columns: &[Column]) -> Result<IndexDefinition> {
    let kind = match key.algorithm {
        _ if name == "PRIMARY" => IndexKind::Primary,
        KeyAlgorithm::LONG_HASH => IndexKind::Hashed,
        KeyAlgorithm::FULLTEXT => IndexKind::FullText,
        _ if key.flags.full_text() => IndexKind::FullText,
        KeyAlgorithm::RTREE | KeyAlgorithm::VECTOR => IndexKind::Other,
        _ if key.flags.spatial() => IndexKind::Other,
        _ if key.flags.allows_duplicates() => IndexKind::Plain,
        _ => IndexKind::Unique,
    };
    let part = |part: &frm::KeyPart| {
        let number = usize::from(part.field.number());
        let column = number.checked_sub(1).and_then(|position| columns.get(position));
        let column = column.ok_or_else(|| Error::expected(format_args!("one of {} columns", columns.len()), number))?;
        let has_prefix = part.length > 0 && !matches!(kind, IndexKind::FullText | IndexKind::Other);
        let characters = u32::from(part.length) / column.kind.charset().map_or(1, Charset::max_bytes);
        let prefix = column.prefix(characters).filter(|_| has_prefix);
        Ok(KeyPart { column: number - 1, prefix, descending: part.is_descending() })
    };
    Ok(IndexDefinition::new(name, kind, key.parts.iter().map(part).collect::<Result<Vec<_>>>()?))
}

impl Frm {
    pub(crate) fn verify_innodb(&self) -> Result<()> {
        match self.engine() {
            engine if engine.eq_ignore_ascii_case("InnoDB") => Ok(()),
            engine => Err(Error::unsupported(format_args!("the .frm is of a table in {engine}, not in InnoDB"))),
        }
    }
}
