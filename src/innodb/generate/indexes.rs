//! Draws secondary indexes for a table.

use arbitrary::{Result, Unstructured};

use super::refused;
use crate::fuzz::{edgy, one_in};
use crate::innodb::build::fits_key_limits;
use crate::innodb::{BuildOptions, Column, ColumnType, IndexDefinition, IndexKind, KeyPart, Schema};

/// Adds up to nine indexes, which at 4 KiB are more than one page of inodes holds. All text gets a binary collation,
/// since those can be sorted here and have the same number in every server.
pub(super) fn add(schema: &mut Schema, options: &BuildOptions, u: &mut Unstructured<'_>) -> Result<()> {
    for column in &mut schema.columns {
        if let Some(charset) = column.kind.charset().filter(|charset| !charset.is_binary()) {
            column.collation = Some(format!("{charset}_bin").parse().map_err(refused)?);
        }
    }
    let candidates: Vec<usize> =
        (0..schema.columns.len()).filter(|&position| can_be_indexed(&schema.columns[position])).collect();
    for number in 0..*u.choose(&[1, 1, 1, 2, 2, 3, 9])? {
        let mut parts: Vec<KeyPart> = Vec::new();
        for _ in 0..u.int_in_range(1..=3)? {
            let column = *u.choose(&candidates)?;
            if parts.iter().all(|part| part.column != column) {
                let prefix = prefix(&schema.columns[column], u)?;
                parts.push(KeyPart { column, prefix, descending: one_in(u, 4)? });
                if !fits_key_limits(schema, &parts, options) {
                    parts.pop();
                }
            }
        }
        // In a table with no key, a unique index might take the rows over, which come in the order of the first column.
        let kind =
            if schema.clustered_index().is_some() && one_in(u, 3)? { IndexKind::Unique } else { IndexKind::Plain };
        if !parts.is_empty() {
            schema.indexes.push(IndexDefinition::new(format!("k{number}"), kind, parts));
        }
    }
    Ok(())
}

fn can_be_indexed(column: &Column) -> bool {
    use ColumnType::{Char, Geometry, Json, VarChar, Vector};
    !matches!(column.kind, Geometry | Json | Vector(_) | Char(0, _) | VarChar(0, _))
}

fn prefix(column: &Column, u: &mut Unstructured<'_>) -> Result<Option<u16>> {
    let wanted = matches!(column.kind, ColumnType::Text(..)) || one_in(u, 3)?;
    Ok(column.prefix(edgy(u, 1..=60, &[2, 3])? as u32).filter(|_| wanted))
}
