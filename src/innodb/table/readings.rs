//! Tells by the file which server's reading of a hand-written statement applies.

use super::btree::BTree;
use super::clustered::clustered_plan;
use crate::innodb::layout::{PageType, SpaceFlags};
use crate::innodb::schema::{Schema, Server};
use crate::innodb::space::{Space, Tree};
use crate::{Result, Source};

/// The flags rule some servers out, and the records some more. Readings that remain must give the same rows, and the
/// number of `others` trees tells whose indexes the file has.
pub(super) fn resolve_readings(
    space: &Space<impl Source>,
    tree: Tree,
    others: &[Tree],
    schema: Schema,
) -> Result<Schema> {
    let mut readings = schema.as_read_by(match space.flags {
        // MySQL 8 takes over the files of 5.7.
        flags if flags.has_sdi() => &[Server::MySql8, Server::MySql9, Server::MySql5],
        SpaceFlags::MySql(_) => &[Server::MariaDb, Server::OldMariaDb, Server::MySql5],
        _ => &[Server::MariaDb, Server::OldMariaDb],
    });
    if readings.is_empty() || schema.placement_in(space).is_some() {
        return Ok(schema);
    }
    let fit = |reading: &Schema| {
        let (plan, dialect) = clustered_plan(space, tree, reading, others).ok()?;
        let has_its_trees = space.may_hold_other_tables() || plan.secondary(reading, dialect).len() == others.len();
        BTree { space, tree, plan: &plan }.fits().then_some(has_its_trees)
    };
    let fits: Vec<_> = readings.iter().map(fit).collect();
    let best = fits.iter().copied().max().flatten();
    let mut chosen = readings[fits.iter().position(|&fit| fit == best).unwrap_or(0)].clone();
    // The number of trees says nothing of NULL: a setting changes that, and `build` may leave indexes out.
    let mut fits = fits.into_iter();
    readings.retain(|_| fits.next().flatten().is_some() == best.is_some());
    for (column, most_nullable) in chosen.columns.iter_mut().zip(&readings[0].columns) {
        column.nullable = most_nullable.nullable;
    }
    // MariaDB's instant changes can put the columns in another order.
    let is_instant = space.read(tree.root, &mut Vec::new()).is_ok_and(|root| root.page_type != PageType::INDEX);
    readings.iter().try_for_each(|other| chosen.verify_reads_like(other, !is_instant)).map(|()| chosen)
}
