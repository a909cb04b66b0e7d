//! The table that a file is built for: the given one, as its engine would create it, less what cannot be written.

use std::fmt::Display;

use super::order::{default_collation, order_of};
use super::{BuildOptions, Engine};
use crate::innodb::layout::{Style, Width};
use crate::innodb::schema::{Column, IndexDefinition, IndexKind, KeyPart, RowFormat, Schema, Server, Storage};
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};
use crate::{Error, Result};

/// A secondary index that is not in the file. The table that imports the file must not have it either.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The index's name.
    pub name: String,
    /// Why it was left out, as a clause: "it is a full-text index".
    pub reason: String,
}

pub(crate) fn target_table(schema: &Schema, options: &BuildOptions) -> Result<(Schema, Vec<LeftOut>)> {
    let mut table = without_history(readings(schema, options.engine).first().unwrap_or(schema));
    if let Some(engine) = options.engine {
        table.columns.iter_mut().try_for_each(|column| adapt(column, engine).map_err(|error| column.context(error)))?;
    }
    for index in &mut table.indexes {
        if options.engine == Some(Engine::MySql5) {
            index.parts.iter_mut().for_each(|part| part.descending = false);
        }
        // MySQL takes USING HASH and makes a B-tree.
        if options.is_for_mysql() && index.kind == IndexKind::Hashed {
            index.kind = IndexKind::Unique;
        }
    }

    let (mut written, mut left_out) = (Vec::new(), Vec::new());
    for index in table.secondary_indexes() {
        match obstacle(&table, index, options) {
            Some(reason) => left_out.push(LeftOut { name: index.name.clone(), reason }),
            None => written.push(index.clone()),
        }
    }
    written.sort_by_key(|index| creation_rank(&table, index));
    table.indexes = table.clustered_index().cloned().into_iter().chain(written).collect();
    for (position, column) in table.columns.iter_mut().enumerate() {
        // A server wants an index on its counter, and that one may have been left out.
        column.auto_increment &=
            options.engine.is_none() || table.indexes.iter().any(|index| index.parts[0].column == position);
    }
    if options.engine == Some(Engine::MariaDb) && table.secondary_indexes().next().is_some() {
        // The .cfg file names each collation, and the default one differs from version to version.
        let text =
            table.columns.iter_mut().filter(|column| column.kind.charset().is_some_and(|charset| !charset.is_binary()));
        text.for_each(|column| column.collation = collation_of(column, Engine::MariaDb));
    }
    Ok((table, left_out))
}

/// The tables that the versions of `engine` make of a statement, if servers differ on it. The file holds the first.
pub(super) fn readings(schema: &Schema, engine: Option<Engine>) -> Vec<Schema> {
    schema.as_read_by(match engine {
        Some(Engine::MySql) => &[Server::MySql8, Server::MySql9],
        Some(Engine::MySql5) => &[Server::MySql5],
        Some(Engine::MariaDb) | None => &[Server::MariaDb, Server::OldMariaDb],
    })
}

/// A fresh table has no dropped columns, no full-text document id, and no row older than a column.
fn without_history(schema: &Schema) -> Schema {
    let mut table = schema.clone();
    let is_kept = |column: &Column| column.storage != Storage::Hidden;
    for index in &mut table.indexes {
        if !index.parts.iter().all(|part| is_kept(&schema.columns[part.column])) {
            index.parts.clear();
        }
        for part in &mut index.parts {
            part.column = schema.columns[..part.column].iter().filter(|column| is_kept(column)).count();
        }
    }
    table.indexes.retain(|index| !index.parts.is_empty() || index.kind == IndexKind::Other);
    table.columns.retain(is_kept);
    table.columns.iter_mut().for_each(|column| column.history = Default::default());
    table.dictionary = Default::default();
    table
}

/// Gives a column the type that `engine` makes of its declaration.
fn adapt(column: &mut Column, engine: Engine) -> Result<()> {
    use ColumnType::*;
    let lacks =
        |what: &dyn Display| Err(Error::unsupported(format_args!("{engine} cannot create a column with {what}")));
    column.kind = match (column.kind.clone(), engine) {
        (OldTime(digits), _) => Time(digits),
        (OldDateTime(digits), _) => DateTime(digits),
        (OldTimestamp(digits), _) => Timestamp(digits),
        (OldUuid, Engine::MariaDb) => Uuid,
        (Json, Engine::MariaDb) => {
            column.collation = Some("utf8mb4_bin".parse()?);
            Text(BlobSize::Long, Charset::UTF8MB4)
        }
        (kind @ Vector(_), Engine::MySql5)
        | (kind @ (Uuid | OldUuid | Inet4 | Inet6 | Compressed(_)), Engine::MySql | Engine::MySql5) => {
            return lacks(&format_args!("the type {kind}"));
        }
        (kind, _) => kind,
    };
    column.remarks.for_mariadb = engine == Engine::MariaDb;
    match column.collation.or_else(|| collation_of(column, engine)) {
        Some(collation) if !has_collation(engine, collation) => lacks(&format_args!("the collation {collation}")),
        _ => Ok(()),
    }
}

/// Whether some version of `engine` has it. MySQL 8's own collations start at 255, and MariaDB's at 576.
fn has_collation(engine: Engine, collation: Collation) -> bool {
    const TOLOWER: u16 = 76;
    match engine {
        Engine::MySql => collation.id() < 576,
        Engine::MySql5 => !matches!(collation.id(), TOLOWER | 255..),
        // It has no gb18030, and since 11.4 takes the names of MySQL 8's earlier collations.
        Engine::MariaDb => !matches!(collation.id(), TOLOWER | 248..=250 | 303 | 304 | 306..=308 | 310..576),
    }
}

/// The collation of a string, ENUM or SET. Where the schema names none, it is the one that every version of `engine` has.
pub(super) fn collation_of(column: &Column, engine: Engine) -> Option<Collation> {
    let charset = match column.kind {
        ColumnType::Enum(_) | ColumnType::Set(_) => {
            let of_labels = column.stored_labels.as_ref().map(|stored| stored.charset);
            column.collation.map(Collation::charset).or(of_labels).unwrap_or(Charset::UTF8MB4)
        }
        ref kind => kind.charset()?,
    };
    column.collation.filter(|stated| stated.charset() == charset).or_else(|| default_collation(charset, engine))
}

/// Why a secondary index cannot be written, if it cannot.
fn obstacle(table: &Schema, index: &IndexDefinition, options: &BuildOptions) -> Option<String> {
    let reason = match index.kind {
        _ if options.engine.is_none() => "no engine is named",
        IndexKind::FullText => "it is a full-text index",
        IndexKind::Hashed => "it is a hash of its columns",
        IndexKind::Other => "it is spatial, on vectors or on an expression",
        _ if !fits_key_limits(table, &index.parts, options) => "its key is too long for a B-tree",
        _ => {
            return index.parts.iter().map(|part| &table.columns[part.column]).find_map(|column| {
                match order_of(column, options.engine) {
                    _ if column.storage != Storage::Stored => Some(format!("`{}` is not stored", column.name)),
                    Err(error) => Some(format!("`{}` cannot be sorted ({error})", column.name)),
                    Ok(_) => None,
                }
            });
        }
    };
    Some(reason.to_owned())
}

/// The most bytes of a key part, or `None` for the whole of a BLOB type.
pub(super) fn key_bytes(column: &Column, prefix: Option<u16>) -> Option<u32> {
    match (prefix, column.kind.width(Style::New, None)) {
        (Some(characters), _) => Some(u32::from(characters) * column.kind.charset().map_or(1, Charset::max_bytes)),
        (None, Width::Fixed(bytes)) => Some(bytes.into()),
        (None, Width::Variable(bytes)) => Some(bytes),
        (None, Width::Blob) => None,
    }
}

pub(crate) fn fits_key_limits(table: &Schema, parts: &[KeyPart], options: &BuildOptions) -> bool {
    let whole_key = match options.page_size {
        4096 if options.is_for_mysql() => 768,
        4096 => 1173,
        8192 => 1536,
        _ => 3072,
    };
    let each_part = if table.row_format == RowFormat::Dynamic { whole_key } else { 767 };
    let sizes =
        parts.iter().map(|part| key_bytes(&table.columns[part.column], part.prefix).filter(|&size| size <= each_part));
    sizes.sum::<Option<u32>>().is_some_and(|size| size <= whole_key)
}

/// `CREATE TABLE` makes the unique indexes first. Among them, those with a nullable column come last, and before that
/// those with a prefix.
fn creation_rank(table: &Schema, index: &IndexDefinition) -> (bool, bool, bool) {
    let parts = || index.parts.iter().map(|part| (&table.columns[part.column], part.prefix));
    let nullable = parts().any(|(column, _)| column.nullable);
    let partial = parts().any(|(column, prefix)| prefix.is_some_and(|prefix| !column.is_covered_by(prefix)));
    if index.kind == IndexKind::Unique { (false, nullable, partial) } else { (true, false, false) }
}
