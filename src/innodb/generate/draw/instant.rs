//! Draws the instant `ALTER TABLE`s of a table's past.

use arbitrary::{Result, Unstructured};

use super::cells::cell;
use crate::fuzz::one_in;
use crate::innodb::Engine;
use crate::innodb::generate::Config;
use crate::innodb::generate::description::{Declared, Description, Scheme};

pub(crate) const NEWEST_VERSION: u8 = 3;

/// Alters some of the table's columns, which do not include its key yet.
pub(super) fn alter(table: &mut Description, config: &Config, u: &mut Unstructured<'_>) -> Result<()> {
    table.scheme = match config.engine {
        _ if table.columns.iter().all(|column| column.is_virtual) => Scheme::Plain,
        Some(Engine::MySql) if config.mysql_instant => {
            *u.choose(&[Scheme::Plain, Scheme::FieldCounts, Scheme::RowVersions])?
        }
        _ if config.mariadb_instant && one_in(u, 5)? => Scheme::MariaDb,
        _ => Scheme::Plain,
    };
    let droppable = table.columns.iter().rev().take_while(|column| !column.is_virtual).count();
    let mut stored: Vec<&mut Declared> = table.columns.iter_mut().filter(|column| !column.is_virtual).collect();
    match table.scheme {
        Scheme::Plain => return Ok(()),
        Scheme::RowVersions => draw_versions(&mut stored, u.int_in_range(0..=droppable.min(3))?, u)?,
        Scheme::MariaDb | Scheme::FieldCounts => {
            let first_added = stored.len() - u.int_in_range(1..=stored.len().min(u8::MAX.into()))?;
            stored[first_added..]
                .iter_mut()
                .zip(1..=u8::MAX)
                .for_each(|(column, version)| column.altered.added_in = version);
        }
    }
    for column in stored.into_iter().filter(|column| column.altered.added_in > 0) {
        column.altered.default = cell(column, None, u)?;
    }
    Ok(())
}

/// Any column may have been added, and the last `dropped` are gone.
fn draw_versions(columns: &mut [&mut Declared], dropped: usize, u: &mut Unstructured<'_>) -> Result<()> {
    let count = columns.len();
    for (ordinal, column) in columns.iter_mut().enumerate() {
        let (altered, is_dropped) = (&mut column.altered, ordinal >= count - dropped);
        let is_only_change = ordinal + 1 == count && !is_dropped;
        if is_only_change || one_in(u, 2)? {
            altered.added_in = u.int_in_range(1..=NEWEST_VERSION - u8::from(is_dropped))?;
        }
        if is_dropped {
            altered.dropped_in = Some(u.int_in_range(altered.added_in + 1..=NEWEST_VERSION)?);
            altered.stood_at = u.int_in_range(0..=ordinal)?;
        }
    }
    Ok(())
}
