//! Draws secondary indexes for a table.

use arbitrary::{Result, Unstructured};

use super::types::collate;
use crate::fuzz::{edgy, one_in};
use crate::innodb::build::fits_key_limits;
use crate::innodb::generate::description::{Declared, Description};
use crate::innodb::{Column, ColumnType, IndexDefinition, IndexKind, KeyPart};

/// Adds up to nine indexes, which at 4 KiB are more than one page of inodes holds.
pub(super) fn add(table: &mut Description, u: &mut Unstructured<'_>) -> Result<()> {
    // MariaDB's .cfg file names the collation of every column.
    table.columns.iter_mut().try_for_each(|column| collate(column, table.engine, u))?;
    let (schema, options) = (table.schema(), table.options());
    let candidates: Vec<usize> = (0..table.columns.len()).filter(|&at| can_be_indexed(&table.columns[at])).collect();
    for number in 0..if candidates.is_empty() { 0 } else { *u.choose(&[1, 1, 1, 2, 2, 3, 9])? } {
        let mut parts: Vec<KeyPart> = Vec::new();
        for _ in 0..u.int_in_range(1..=3)? {
            let column = *u.choose(&candidates)?;
            if parts.iter().all(|part| part.column != column) {
                let prefix = prefix(&schema.columns[column], u)?;
                parts.push(KeyPart { column, prefix, descending: one_in(u, 4)? });
                if !fits_key_limits(&schema, &parts, &options) {
                    parts.pop();
                }
            }
        }
        // In a table with no key, a unique index might take the rows over.
        let kind =
            if schema.clustered_index().is_some() && one_in(u, 3)? { IndexKind::Unique } else { IndexKind::Plain };
        if !parts.is_empty() {
            table.indexes.push(IndexDefinition::new(format!("k{number}"), kind, parts));
        }
    }
    Ok(())
}

fn can_be_indexed(column: &Declared) -> bool {
    use ColumnType::{Char, Geometry, Json, VarChar, Vector};
    let is_stored = !column.is_virtual && column.altered.dropped_in.is_none();
    is_stored && !matches!(column.kind, Geometry | Json | Vector(_) | Char(0, _) | VarChar(0, _))
}

fn prefix(column: &Column, u: &mut Unstructured<'_>) -> Result<Option<u16>> {
    let wanted = matches!(column.kind, ColumnType::Text(..)) || one_in(u, 3)?;
    Ok(column.prefix(edgy(u, 1..=60, &[2, 3])? as u32).filter(|_| wanted))
}
