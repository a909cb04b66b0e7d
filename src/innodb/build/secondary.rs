//! Secondary indexes: each row gives each of them an entry, and the entries are sorted and written at the end.

use std::collections::HashSet;
use std::io::{Seek, Write};

use smallvec::SmallVec;

use super::Engine;
use super::fit::Room;
use super::order::SortOrder;
use super::packed::Packed;
use super::space::SpaceWriter;
use super::tree::TreeWriter;
use super::unsorted::Unsorted;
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
    /// How many of its fields its definition names.
    pub(super) declared_fields: usize,
    /// It ends before a row id, or at a key in an unknown collation. From there on, the order is that of the rows.
    order: SortOrder,
    /// For each field, the clustered record's field that holds the whole of its column.
    sources: Vec<usize>,
}

/// One row's entry in one index.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// Its bytes start with its sort key.
    pub(super) record: Packed<Bytes>,
    key_length: usize,
    /// How many bytes of that key no other entry may share. It is 0 if any may, as for a key with a NULL.
    unique_length: usize,
}

impl EntryEncoder {
    pub(super) fn new(index: &IndexDefinition, plan: Plan, clustered: &Plan, engine: Option<Engine>) -> Self {
        let source =
            |role: Role| clustered.fields.iter().position(|field| field.role == role && field.prefix.is_none());
        let ordered = plan.fields.iter().take_while(|field| field.role != Role::RowId).count();
        Self {
            is_unique: index.kind == IndexKind::Unique,
            declared_fields: index.parts.len(),
            order: SortOrder::new(&plan.fields[..ordered], engine),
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
        let fields = || contents.iter().map(|content| content.data.as_deref());
        self.order.push_key(0, fields().take(self.declared_fields), scratch)?;
        let is_unique = self.is_unique && fields().take(self.declared_fields).all(|field| field.is_some());
        let unique_length = if is_unique { scratch.len() } else { 0 };
        self.order.push_key(self.declared_fields, fields().skip(self.declared_fields), scratch)?;
        let key_length = scratch.len();

        let record = Record::compose(room.style, &self.plan.format, None, None, contents.into_iter())?;
        room.verify(record.extra_size() + record.data_size()).map_err(|error| context(&self.plan, error))?;
        let Packed { header, origin, bytes } = Packed::new(record)?;
        scratch.extend(bytes);
        Ok(Entry { record: Packed { header, origin, bytes: scratch[..].into() }, key_length, unique_length })
    }
}

fn context(index: &Plan, error: Error) -> Error {
    error.context(format_args!("index `{}`", index.name))
}

impl Entry {
    fn unique_key(&self) -> &[u8] {
        &self.record.bytes[..self.unique_length]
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
    entries: Unsorted,
    /// The unique keys so far, if a duplicate is to be refused as it comes.
    taken: Option<HashSet<Bytes>>,
}

impl SecondaryWriter {
    pub(super) fn new(mut tree: TreeWriter, entries: Unsorted, is_unique: bool) -> Self {
        // A server expects a secondary leaf to name some transaction.
        tree.leaf_transaction = 1;
        Self { tree, entries, taken: is_unique.then(HashSet::new) }
    }

    /// Leaves duplicates for [`finish`](Self::finish) to find, which takes no memory.
    pub(super) fn defer_uniqueness(&mut self) {
        self.taken = None;
    }

    pub(super) fn verify_unique(&self, index: &Plan, entry: &Entry) -> Result<()> {
        match &self.taken {
            Some(taken) if taken.contains(&Bytes::from(entry.unique_key())) => {
                Err(context(index, Error::value("the key is a duplicate of an earlier row's")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn push(&mut self, entry: &Entry, row: u64) -> Result<()> {
        if let Some(taken) = self.taken.as_mut().filter(|_| entry.unique_length > 0) {
            taken.insert(entry.unique_key().into());
        }
        let Packed { header, origin, ref bytes } = entry.record;
        let (key, bytes) = bytes.split_at(entry.key_length);
        self.entries.push(key, entry.unique_length, row, Packed { header, origin, bytes })
    }

    pub(super) fn finish<W: Write + Seek>(self, index: &EntryEncoder, space: &mut SpaceWriter<W>) -> Result<()> {
        let Self { mut tree, entries, taken } = self;
        drop(taken);
        entries.write((&index.plan, index.declared_fields), &mut tree, space)?;
        tree.finish(space, |_| ())
    }
}
