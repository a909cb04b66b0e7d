//! The order of an index's keys in the server that is to import them.

use std::cmp::Ordering;

use super::Engine;
use crate::Result;
use crate::innodb::schema::Column;
use crate::innodb::table::{FieldPlan, KeyField};
use crate::innodb::types::{Charset, Collation, Order};

/// The collation of a column that names only its character set, where every version of `engine` has the same.
fn certain_default(charset: Charset, engine: Engine) -> Option<Collation> {
    let is_unicode = ["utf", "ucs"].iter().any(|start| charset.to_string().starts_with(start));
    (engine != Engine::MariaDb || !is_unicode).then(|| default_collation(charset, engine))?
}

/// What `engine` takes where a statement names only the character set. MariaDB 11.5 and later differ for Unicode.
pub(super) fn default_collation(charset: Charset, engine: Engine) -> Option<Collation> {
    const UTF8MB4_GENERAL_CI: u32 = 45;
    match charset {
        Charset::UTF8MB4 if engine != Engine::MySql => Collation::from_id(UTF8MB4_GENERAL_CI).ok(),
        _ => Some(Collation::default_of(charset)),
    }
}

/// The error says why it is not known. With no engine named, a file is for MariaDB.
pub(super) fn order_of(column: &Column, engine: Option<Engine>) -> Result<Order> {
    let collation = column.collation.or_else(|| certain_default(column.kind.charset()?, engine?));
    Order::of(&column.kind, collation, engine.or(Some(Engine::MariaDb)))
}

/// The order of each field of a key.
#[derive(Clone, Debug)]
pub(crate) struct SortOrder(Vec<FieldOrder>);

#[derive(Clone, Copy, Debug)]
struct FieldOrder {
    order: Option<Order>,
    nullable: bool,
    descending: bool,
}

impl SortOrder {
    pub(crate) fn new(fields: &[FieldPlan], engine: Option<Engine>) -> Self {
        let order = |FieldPlan { column, descending, .. }: &FieldPlan| FieldOrder {
            order: order_of(column, engine).ok(),
            nullable: column.nullable,
            descending: *descending,
        };
        Self(fields.iter().map(order).collect())
    }

    pub(crate) fn is_known(&self) -> bool {
        self.0.iter().all(|field| field.order.is_some())
    }

    /// The order of two keys without NULLs, unless it comes down to a field whose order is not known.
    pub(super) fn compare<'a, 'b>(
        &self,
        left: impl Iterator<Item = &'a [u8]>,
        right: impl Iterator<Item = &'b [u8]>,
    ) -> Option<Ordering> {
        for (field, (left, right)) in self.0.iter().zip(left.zip(right)).filter(|(_, (left, right))| left != right) {
            match field.order?.compare(left, right)? {
                Ordering::Equal => {}
                order => return Some(if field.descending { order.reverse() } else { order }),
            }
        }
        Some(Ordering::Equal)
    }

    /// Appends the sort key of the fields from position `first` on, up to one whose order is not known.
    pub(crate) fn push_key<'a>(
        &self,
        first: usize,
        fields: impl Iterator<Item = KeyField<'a>>,
        key: &mut Vec<u8>,
    ) -> Result<()> {
        for (field, stored) in self.0[first..].iter().zip(fields) {
            let (Some(order), start) = (field.order, key.len()) else { break };
            // NULL comes first.
            key.extend(field.nullable.then_some(u8::from(stored.is_some())));
            stored.map_or(Ok(()), |stored| order.push_key(stored, key))?;
            if field.descending {
                key[start..].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        Ok(())
    }
}
