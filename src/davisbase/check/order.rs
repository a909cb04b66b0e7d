//! The order of keys. A walk meets every key and separator in turn, so each need only be compared with the one before.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use super::rules;
use crate::davisbase::layout::{CellView, RowId, TypeCode};
use crate::davisbase::read::{Key, Node, NumberSet, Tree, value};
use crate::{PageNumber, Report, Result, Source, Value};

#[derive(Default)]
pub(super) struct Order {
    previous: Option<Seen>,
    /// The type code and the bytes of the previous key, in an index.
    previous_key: (TypeCode, Vec<u8>),
    last_row: Option<RowId>,
    has_setback: bool,
}

#[derive(Clone, Copy)]
struct Seen {
    page: PageNumber,
    cell: CellView,
}

impl Order {
    /// Whether every row or entry had a greater key than the one before.
    pub(super) fn ascends(&self) -> bool {
        !self.has_setback
    }

    pub(super) fn meet(&mut self, node: &Node, cell: &CellView, report: &mut Report) {
        let (key, field) = (Key::of(cell, &node.bytes), key_field(node, cell));
        let seen = Seen { page: node.number, cell: *cell };
        if cell.rowid.is_some() && cell.left_child.is_none() {
            self.has_setback |= cell.rowid <= std::mem::replace(&mut self.last_row, cell.rowid);
        }
        if let Some(previous) = self.previous {
            let previous_field = (self.previous_key.0, self.previous_key.1.as_slice());
            let order = key.cmp(&previous.cell.rowid.map_or_else(|| Key::of_field(previous_field), Key::from));
            let shown = || [show(&previous.cell, previous_field), show(cell, field)];
            self.has_setback |= order.is_le() && cell.rowid.is_none();
            if order.is_lt() && key.is_null() {
                let message = format_args!("expected NULL before every other key, found it after {}", shown()[0]);
                return report.add(rules::NULL_ORDER, seen.page, cell.start, message);
            } else if order.is_lt() {
                disorder(previous, seen, shown(), report);
            }
        }
        (self.previous, self.previous_key.0) = (Some(seen), field.0);
        field.1.clone_into(&mut self.previous_key.1);
    }
}

/// Reads every page, whether the tree reaches it or not. Of an index's keys it keeps only hashes.
pub(super) fn find_duplicates(tree: &Tree<impl Source>, report: &mut Report) -> Result<()> {
    let (mut rowids, mut keys, hasher) = (NumberSet::default(), HashSet::new(), RandomState::new());
    tree.pager().scan(|node| {
        for cell in node.cells() {
            let field = key_field(node, &cell);
            let rule = match cell.rowid {
                Some(rowid) if !node.is_interior() && !rowids.insert(rowid.0.cast_unsigned()) => rules::DUPLICATE_ROWID,
                None if !keys.insert(hasher.hash_one(field)) => rules::DUPLICATE_KEY,
                _ => continue,
            };
            let message = format_args!("expected one cell for {}, found another", show(&cell, field));
            report.add(rule, node.number, cell.start, message);
        }
    })
}

/// The key of an index entry as it is stored.
fn key_field<'a>(node: &'a Node, cell: &CellView) -> (TypeCode, &'a [u8]) {
    cell.fields(&node.bytes).next().filter(|_| cell.rowid.is_none()).unwrap_or_default()
}

fn show(cell: &CellView, field: (TypeCode, &[u8])) -> String {
    match (cell.rowid, value(field)) {
        (Some(rowid), _) => format!("rowid {rowid}"),
        (None, Value::Text(text)) => format!("key {text:?}"),
        (None, key) => format!("key {key}"),
    }
}

/// Where one of two neighbours is an interior cell, that one is reported.
#[cold]
fn disorder(before: Seen, after: Seen, [first, second]: [String; 2], report: &mut Report) {
    if after.cell.left_child.is_some() {
        let message =
            format_args!("expected at least {first}, which is to its left on page {}, found {second}", before.page);
        report.add(rules::SEPARATOR, after.page, after.cell.start, message);
    } else if before.cell.left_child.is_some() {
        let message =
            format_args!("expected at most {second}, which is to its right on page {}, found {first}", after.page);
        report.add(rules::SEPARATOR, before.page, before.cell.start, message);
    } else {
        report.add(
            rules::KEY_ORDER,
            after.page,
            after.cell.start,
            format_args!("expected more than {first}, found {second}"),
        );
    }
}
