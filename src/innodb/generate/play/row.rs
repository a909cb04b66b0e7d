//! A row, and the keys and fields that it gives each index.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::tree::{Key, Tree};
use crate::fuzz::Random;
use crate::innodb::build::SortOrder;
use crate::innodb::generate::description::Cell;
use crate::innodb::layout::{Content, RollPointer, SystemFields, TransactionId};
use crate::innodb::table::{FieldPlan, Plan, Role};
use crate::innodb::{Charset, Engine};
use crate::{Bytes, Error, Result};

#[derive(Clone)]
pub(super) struct Row<'d> {
    /// What the steps call it.
    pub(super) label: u32,
    /// The hidden key of a table that has no other.
    pub(super) id: u64,
    pub(super) version: u8,
    /// One for each column that the table ever had.
    pub(super) cells: Vec<Cow<'d, Cell>>,
    pub(super) stored: Vec<Option<Bytes>>,
    /// One for each index.
    pub(super) entries: Vec<Entry>,
}

/// Where a row is in one index.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) key: Key,
    /// How much of the key no other row may have. There is no limit in a plain index, nor on a key with a NULL.
    unique_length: Option<usize>,
}

impl Entry {
    pub(super) fn unique_key(&self) -> Option<&[u8]> {
        self.unique_length.map(|length| &self.key[..length])
    }
}

/// A transaction's id and the place of its undo record, as the two fields that follow a clustered key.
pub(super) struct Stamp(pub(super) [Bytes; 2]);

impl Stamp {
    pub(super) fn new(transaction: u64, insert: bool) -> Self {
        let place = Random(transaction).next();
        let roll_pointer = RollPointer::new()
            .with_insert(insert)
            .with_segment((place >> 32) as u8 % 128)
            .with_page(u32::from((place >> 16) as u16))
            .with_offset(place as u16 % 4096);
        let fields = SystemFields { transaction: TransactionId::new().with_id(transaction), roll_pointer };
        Self([fields.transaction.to_disk()[..].into(), fields.roll_pointer.to_disk()[..].into()])
    }
}

pub(super) struct Index<'p> {
    pub(super) plan: &'p Plan,
    order: SortOrder,
    /// How many of the first fields are unique together, if some of a secondary index's are.
    unique_fields: Option<usize>,
    /// The live rows' unique keys.
    pub(super) taken: BTreeSet<Key>,
    pub(super) tree: Tree,
}

impl<'p> Index<'p> {
    pub(super) fn new(
        plan: &'p Plan,
        engine: Option<Engine>,
        unique_fields: Option<usize>,
        tree: Tree,
    ) -> Result<Self> {
        let order = SortOrder::new(&plan.fields[..plan.format.key_fields], engine);
        if !order.is_known() {
            return Err(Error::unsupported(format_args!("the order of the index `{}` is not known", plan.name)));
        }
        Ok(Self { plan, order, unique_fields, taken: BTreeSet::new(), tree })
    }

    pub(super) fn entry(&self, row: &Row<'_>) -> Result<Entry> {
        // The first byte keeps every key after the minimum's.
        let (mut key, mut unique_length, mut has_null) = (Vec::with_capacity(32), None, false);
        key.push(0);
        for (position, field) in self.plan.fields[..self.plan.format.key_fields].iter().enumerate() {
            let data = row.data(field)?;
            self.order.push_key(position, [data.as_deref()].into_iter(), &mut key)?;
            has_null |= data.is_none();
            if self.unique_fields == Some(position + 1) && !has_null {
                unique_length = Some(key.len());
            }
        }
        Ok(Entry { key, unique_length })
    }
}

impl Row<'_> {
    pub(super) fn content(&self, field: &FieldPlan, Stamp([transaction, roll_pointer]): &Stamp) -> Result<Content> {
        let data = match field.role {
            Role::Transaction => Some(transaction.clone()),
            Role::RollPointer => Some(roll_pointer.clone()),
            _ => self.data(field)?,
        };
        Ok(Content { data, external: None })
    }

    fn data(&self, field: &FieldPlan) -> Result<Option<Bytes>> {
        let Role::Column(column) = field.role else {
            let (id, size) = (self.id.to_be_bytes(), field.column.kind.scalar_size().unwrap_or(0));
            return Ok(Some(id[id.len() - size..].into()));
        };
        match (&self.stored[column], field.prefix) {
            (Some(whole), Some(characters)) => {
                let charset = field.column.kind.charset().unwrap_or(Charset::BINARY);
                Ok(Some(charset.prefix(whole, characters.into())?.into()))
            }
            (stored, _) => Ok(stored.clone()),
        }
    }
}
