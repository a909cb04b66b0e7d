//! Secondary indexes: each row gives each of them an entry, and the entries are sorted and written at the end.

use std::collections::HashSet;
use std::io::{Seek, Write};

use smallvec::SmallVec;

use super::Engine;
use super::fit::Room;
use super::order::Order;
use super::packed::Packed;
use super::space::SpaceWriter;
use super::tree::TreeWriter;
use crate::innodb::layout::{Content, Record};
use crate::innodb::schema::{IndexDefinition, IndexKind};
use crate::innodb::table::{Plan, Role};
use crate::innodb::types::Charset;
use crate::{Bytes, Error, Result};

/// Makes one index's entries from the fields of clustered records.
#[derive(Clone, Debug)]
pub(super) struct EntryEncoder {
    pub(super) plan: Plan,
    pub(super) is_unique: bool,
    /// The order of each field that the index's definition names.
    pub(super) orders: Vec<Order>,
    /// For each field, the clustered record's field that holds the whole of its column.
    sources: Vec<usize>,
}

/// One entry, kept small since all stay in memory.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// Its bytes start with the sort key of the fields that the definition names.
    pub(super) record: Packed<Bytes>,
    key_length: u16,
    has_null: bool,
}

impl EntryEncoder {
    pub(super) fn new(index: &IndexDefinition, plan: Plan, clustered: &Plan, engine: Option<Engine>) -> Self {
        let source =
            |role: Role| clustered.fields.iter().position(|field| field.role == role && field.prefix.is_none());
        Self {
            is_unique: index.kind == IndexKind::Unique,
            orders: plan.fields[..index.parts.len()]
                .iter()
                .filter_map(|field| Order::of(&field.column, engine))
                .collect(),
            sources: plan.fields.iter().filter_map(|field| source(field.role)).collect(),
            plan,
        }
    }

    pub(super) fn encode(&self, row: &[Content], room: Room, scratch: &mut Vec<u8>) -> Result<Entry> {
        let stored = |position: usize| {
            let (field, whole) = (&self.plan.fields[position], row[self.sources[position]].data.as_deref());
            let charset = field.column.kind.charset().unwrap_or(Charset::BINARY);
            whole.map(|whole| field.prefix.map_or(Ok(whole), |count| charset.prefix(whole, count.into()))).transpose()
        };
        let content = |position| Ok(Content { data: stored(position)?.map(Bytes::from), external: None });
        let contents = (0..self.sources.len()).map(content).collect::<Result<SmallVec<[_; 4]>>>()?;
        scratch.clear();
        for ((order, field), content) in self.orders.iter().zip(&self.plan.fields).zip(&contents) {
            order.push_key(content.data.as_deref(), field.descending, scratch)?;
        }
        let (key_length, has_null) =
            (scratch.len(), contents[..self.orders.len()].iter().any(|content| content.data.is_none()));

        let record = Record::compose(room.style, &self.plan.format, None, None, contents.into_iter())?;
        room.verify(record.extra_size() + record.data_size()).map_err(|error| context(&self.plan, error))?;
        let Packed { header, origin, bytes } = Packed::new(record)?;
        scratch.extend(bytes);
        Ok(Entry {
            record: Packed { header, origin, bytes: scratch[..].into() },
            key_length: key_length as u16,
            has_null,
        })
    }
}

fn context(index: &Plan, error: Error) -> Error {
    error.context(format_args!("index `{}`", index.name))
}

impl Entry {
    fn key(&self) -> &[u8] {
        &self.record.bytes[..self.key_length.into()]
    }

    /// In a table with no key, an entry ends with the row's id.
    pub(super) fn set_row_id(&mut self, id: &[u8]) {
        let start = self.record.bytes.len() - id.len();
        self.record.bytes[start..].copy_from_slice(id);
    }
}

/// One index, while its entries come in.
#[derive(Debug)]
pub(crate) struct SecondaryWriter {
    pub(crate) tree: TreeWriter,
    entries: Vec<Entry>,
    /// The keys so far, if the index is unique. A key with a NULL equals no other.
    taken: Option<HashSet<Bytes>>,
}

impl SecondaryWriter {
    pub(super) fn new(mut tree: TreeWriter, is_unique: bool) -> Self {
        // A server expects a secondary leaf to name some transaction.
        tree.leaf_transaction = 1;
        Self { tree, entries: Vec::new(), taken: is_unique.then(HashSet::new) }
    }

    pub(super) fn verify_unique(&self, index: &Plan, entry: &Entry) -> Result<()> {
        match &self.taken {
            Some(taken) if taken.contains(&Bytes::from(entry.key())) => {
                Err(context(index, Error::value("the key is a duplicate of an earlier row's")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn push(&mut self, entry: Entry) {
        if let Some(taken) = self.taken.as_mut().filter(|_| !entry.has_null) {
            taken.insert(entry.key().into());
        }
        self.entries.push(entry);
    }

    pub(super) fn finish<W: Write + Seek>(self, space: &mut SpaceWriter<W>) -> Result<()> {
        let Self { mut tree, mut entries, taken } = self;
        drop(taken);
        // Equal keys are ordered by the clustered key, in whose order the rows came. So a stable sort needs no
        // knowledge of that key's collation.
        entries.sort_by(|left, right| left.key().cmp(right.key()));
        for Entry { record: Packed { header, origin, bytes }, key_length, .. } in entries {
            tree.push(space, Packed { header, origin, bytes: &bytes[key_length.into()..] })?;
        }
        tree.finish(space, |_, _| ())
    }
}
