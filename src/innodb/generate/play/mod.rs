//! Makes a description's file by playing its steps, as a server would run them.

mod instant;
mod off_page;
mod row;
mod tree;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Cursor;

use off_page::{OffPageValues, Outside};
use row::{Index, Row, Stamp};
use tree::{Habits, Key, Tree};

use super::Valid;
use super::description::{Cell, Description, Step};
use crate::fuzz::Random;
use crate::innodb::build::{Builder, OffPage, Room, SpaceWriter, target_table};
use crate::innodb::layout::{IndexPage, PageType, Record};
use crate::innodb::table::{Dialect, FieldPlan, Role};
use crate::innodb::{ColumnType, Engine, RowFormat, Schema};
use crate::{Bytes, Error, Result, Value};

type Space = SpaceWriter<Cursor<Vec<u8>>>;

impl Description {
    /// Builds a description that is known to be sound.
    pub(super) fn play(&self) -> Result<Valid> {
        let (mut schema, _) = target_table(&self.schema(), &self.options())?;
        self.note_alterations(&mut schema)?;
        let mut builder = self.start(&schema)?;
        let (habits, export_file) = (self.habits(), builder.export_file());
        let mut trees = Vec::new();
        for (position, written) in builder.indexes().iter().enumerate() {
            let unique_fields = (written.is_unique && position > 0).then_some(written.declared_fields);
            trees.push((Tree::new(&builder.space, written, habits)?, unique_fields));
        }

        let (clustered, dialect) =
            (&builder.encoder.plan, Dialect::new(&schema, habits.style, builder.space.flags.has_sdi()));
        let secondary = clustered.secondary(&schema, dialect);
        let indexes = [clustered].into_iter().chain(&secondary).zip(trees);
        let indexes = indexes.map(|(plan, (tree, unique_fields))| Index::new(plan, self.engine, unique_fields, tree));
        let indexes = indexes.collect::<Result<Vec<_>>>()?;
        let rows = Player::new(self, &schema, &mut builder.space, builder.encoder.room, indexes).play()?;
        self.conceal(&mut schema);
        Ok(Valid { bytes: builder.space.finish()?.into_inner(), schema, rows, export_file })
    }

    /// A builder that has written the dictionary, and has taken a root and segments for each index.
    fn start(&self, schema: &Schema) -> Result<Builder<Cursor<Vec<u8>>>> {
        let file = Cursor::new(Vec::with_capacity(4 * self.page_size));
        let mut builder = Builder::for_target(file, schema.clone(), &self.options());
        (builder.space.id, builder.space.lsn) = (self.counters.space_id, self.counters.lsn);
        let trees = [&mut builder.tree].into_iter().chain(builder.secondary.iter_mut().map(|index| &mut index.tree));
        trees.zip(self.counters.index_id..).for_each(|(tree, id)| tree.index_id = id);
        if let added @ 1.. = self.added_by(u8::MAX) {
            let plan = &mut builder.encoder.plan;
            plan.format = plan.format.clone().with_core_fields(plan.fields.len() - added);
        }
        builder.write_sdi().map(|()| builder)
    }

    /// MySQL 5.7 crashes on importing a REDUNDANT tree of two levels, even one of its own.
    fn must_stay_flat(&self) -> bool {
        self.engine == Some(Engine::MySql5) && self.row_format == RowFormat::Redundant
    }

    fn habits(&self) -> Habits {
        Habits {
            style: self.row_format.style(),
            page_size: self.page_size,
            records_per_page: self.records_per_page.filter(|_| !self.must_stay_flat()).unwrap_or(u16::MAX).into(),
            wipes: self.engine == Some(Engine::MariaDb),
        }
    }
}

/// A table between two steps.
struct Player<'d> {
    description: &'d Description,
    schema: &'d Schema,
    space: &'d mut Space,
    room: Room,
    /// The clustered one comes first.
    indexes: Vec<Index<'d>>,
    off_page: OffPageValues,
    /// The live rows, by their clustered keys.
    rows: BTreeMap<Key, Row<'d>>,
    /// Their clustered keys, by what the steps call them.
    keys: BTreeMap<u32, Key>,
    /// The records of a bulk load, with the positions of their indexes, until it ends.
    unsorted: Option<Vec<(usize, Key, Record)>>,
    /// How many more bytes of records the roots are sure to hold, if they must not split.
    root_room: Option<usize>,
    transaction: u64,
    next_row_id: u64,
    scratch: Vec<u8>,
}

impl<'d> Player<'d> {
    fn new(
        description: &'d Description,
        schema: &'d Schema,
        space: &'d mut Space,
        room: Room,
        indexes: Vec<Index<'d>>,
    ) -> Self {
        let piece = description.large_object_piece;
        let form = piece.map_or(OffPage::Chain(PageType::BLOB), |bytes| OffPage::LargeObject(bytes as usize));
        Self {
            description,
            schema,
            space,
            room,
            off_page: OffPageValues::new(indexes[0].tree.leaf_segment, form),
            indexes,
            rows: BTreeMap::new(),
            keys: BTreeMap::new(),
            unsorted: description.bulk_load.then(Vec::new),
            root_room: description.must_stay_flat().then(|| IndexPage::capacity(room.style, description.page_size, 0)),
            transaction: description.counters.transaction,
            next_row_id: description.counters.row_id,
            scratch: Vec::with_capacity(256),
        }
    }

    /// Plays every step, writes the trees, and gives the live rows in key order.
    fn play(mut self) -> Result<Vec<Vec<Value<'static>>>> {
        let (description, format) = (self.description, &self.indexes[0].plan.format);
        let core_fields = description.has_metadata_record().then_some(format.core_fields);
        if core_fields.is_some() {
            self.add_metadata_record()?;
        }
        for step in &description.steps {
            if !matches!(step, Step::Insert { .. }) {
                self.end_bulk_load()?;
            }
            self.begin_transaction();
            self.run(step)?;
        }
        self.end_bulk_load()?;
        // When its import has purged a secondary index, MariaDB counts the metadata record as a row that is missing.
        if core_fields.is_some() && self.indexes.len() > 1 {
            self.purge(true)?;
        }
        for (position, index) in self.indexes.into_iter().enumerate() {
            index.tree.finish(self.space, core_fields.filter(|_| position == 0))?;
        }

        let values = |row: &Row<'_>| {
            let cells = row.cells.iter().zip(&description.columns);
            let shown = cells.filter(|(_, column)| !column.is_virtual && column.altered.dropped_in.is_none());
            shown.map(|(cell, _)| cell.value()).collect()
        };
        Ok(self.rows.values().map(values).collect())
    }

    /// Other tables' transactions come in between.
    fn begin_transaction(&mut self) {
        let mut random = Random(self.transaction);
        self.transaction += 1 + random.below(4) as u64;
        self.space.lsn += 50 + random.below(4000) as u64;
        self.indexes[1..].iter_mut().for_each(|index| index.tree.transaction = self.transaction);
    }

    /// MySQL 5.7's import reads an old-style header as a new-style one, and so takes a record with a multiple of 4
    /// fields for a node pointer. From there on it adjusts no transaction id or external reference of the page.
    fn escapes_import(&self) -> bool {
        self.description.must_stay_flat() && self.indexes[0].plan.fields.len().is_multiple_of(4)
    }

    fn stamp(&self, insert: bool) -> Stamp {
        Stamp::new(if self.escapes_import() { 0 } else { self.transaction }, insert)
    }

    fn run(&mut self, step: &'d Step) -> Result<()> {
        match *step {
            Step::Insert { row, version, ref cells } => self.insert(row, version, cells),
            Step::Update { row, column, ref cell } => self.update(row, column, |_| Ok(Cow::Borrowed(cell))),
            Step::Patch { row, column, member, ref value } => self.update(row, column, |cell| {
                let mut cell = cell.clone();
                if let Cell::Json(document) = &mut cell {
                    document.patch(member.into(), value.as_ref())?;
                }
                Ok(Cow::Owned(cell))
            }),
            Step::Delete { row, count } => {
                let Some(first) = self.keys.get(&row) else { return Ok(()) };
                let keys: Vec<Key> =
                    self.rows.range::<Key, _>(first..).take(count.into()).map(|(key, _)| key.clone()).collect();
                keys.iter().try_for_each(|key| self.delete(key))
            }
            Step::Purge { frees_pages } => self.purge(frees_pages),
        }
    }

    fn stored(&mut self, column: usize, cell: &Cell) -> Result<Option<Bytes>> {
        cell.stored(&self.schema.columns[column], self.room.style, &mut self.scratch)
    }

    fn insert(&mut self, label: u32, version: u8, cells: &'d [Cell]) -> Result<()> {
        let (columns, version) = (&self.description.columns, version.min(self.description.newest_version()));
        let cells = columns.iter().zip(cells);
        let cells: Vec<Cow<'d, Cell>> = cells
            .map(|(column, cell)| {
                Cow::Borrowed(if column.altered.added_in > version { &column.altered.default } else { cell })
            })
            .collect();
        let mut stored = Vec::with_capacity(cells.len());
        for (column, cell) in cells.iter().enumerate() {
            stored.push(self.stored(column, cell)?);
        }
        self.next_row_id += 1;
        self.write(Row { label, id: self.next_row_id - 1, version, cells, stored, entries: Vec::new() }, None)
    }

    /// The row is written anew, with all the columns that the table has now.
    fn update(&mut self, label: u32, column: usize, change: impl FnOnce(&Cell) -> Result<Cow<'d, Cell>>) -> Result<()> {
        let Some(key) = self.keys.get(&label).cloned() else { return Ok(()) };
        let mut row = Row { version: self.description.newest_version(), ..self.rows[&key].clone() };
        row.cells[column] = change(&row.cells[column])?;
        row.stored[column] = self.stored(column, &row.cells[column])?;
        self.write(row, Some(&key))
    }

    /// Adds a row, in the stead of the one with the key `former`, unless the server would refuse it.
    fn write(&mut self, mut row: Row<'d>, former: Option<&Key>) -> Result<()> {
        row.entries = self.indexes.iter().map(|index| index.entry(&row)).collect::<Result<_>>()?;
        if self.is_duplicate(&row, former.map(|key| &self.rows[key])) {
            return Ok(());
        }
        let stamp = self.stamp(former.is_none());
        let (mut clustered, outside) = self.clustered_record(&row, &stamp)?;
        if !outside.is_empty() && self.escapes_import() {
            return Ok(());
        }
        let secondary = self.indexes[1..].iter().map(|index| self.secondary_record(index, &row, &stamp));
        let secondary = secondary.collect::<Result<Vec<_>>>()?;
        if let Some(room) = &mut self.root_room {
            let largest = secondary.iter().map(Record::size).fold(clustered.size(), usize::max);
            let Some(left) = room.checked_sub(largest + size_of::<u16>()) else { return Ok(()) };
            *room = left;
        }

        former.into_iter().try_for_each(|key| self.delete(key))?;
        self.store_off_page(&row.entries[0].key, &mut clustered, outside)?;
        for (position, (entry, record)) in row.entries.iter().zip([clustered].into_iter().chain(secondary)).enumerate()
        {
            let index = &mut self.indexes[position];
            index.taken.extend(entry.unique_key().map(Key::from));
            match &mut self.unsorted {
                Some(unsorted) => unsorted.push((position, entry.key.clone(), record)),
                None => index.tree.put(self.space, entry.key.clone(), record)?,
            }
        }
        self.keys.insert(row.label, row.entries[0].key.clone());
        self.rows.insert(row.entries[0].key.clone(), row);
        Ok(())
    }

    fn is_duplicate(&self, row: &Row<'_>, former: Option<&Row<'_>>) -> bool {
        let is_taken = |(position, index): (usize, &Index<'_>)| {
            let own = former.and_then(|former| former.entries[position].unique_key());
            row.entries[position].unique_key().is_some_and(|key| own != Some(key) && index.taken.contains(key))
        };
        let key = &row.entries[0].key;
        self.rows.contains_key(key) && former.is_none_or(|former| former.entries[0].key != *key)
            || former.is_none() && self.keys.contains_key(&row.label)
            || self.indexes.iter().enumerate().any(is_taken)
    }

    /// The record with blank references, and what goes off the page for the fields at those positions.
    fn clustered_record(&self, row: &Row<'_>, stamp: &Stamp) -> Result<(Record, Vec<(usize, Outside)>)> {
        let (plan, columns) = (self.indexes[0].plan, &self.description.columns);
        let is_stored = |field: &&FieldPlan| !matches!(field.role, Role::Column(at) if !columns[at].is_in(row.version));
        let mut contents = Vec::with_capacity(plan.fields.len());
        for field in plan.fields.iter().filter(is_stored) {
            contents.push(row.content(field, stamp)?);
        }
        let mark = self.description.mark(row.version, plan.format.core_fields)?;
        let (record, _, rests) = self.room.shorten(&plan.format, mark, contents.into_iter(), |_, error| error)?;
        Ok((record, outside(plan.fields.iter().filter(is_stored), rests)))
    }

    fn secondary_record(&self, index: &Index<'_>, row: &Row<'_>, stamp: &Stamp) -> Result<Record> {
        let contents = index.plan.fields.iter().map(|field| row.content(field, stamp)).collect::<Result<Vec<_>>>()?;
        let record = Record::compose(self.room.style, &index.plan.format, None, None, contents.into_iter())?;
        self.room.verify(record.size()).map(|()| record)
    }

    fn store_off_page(&mut self, key: &Key, record: &mut Record, outside: Vec<(usize, Outside)>) -> Result<()> {
        let (positions, values): (Vec<usize>, Vec<Outside>) = outside.into_iter().unzip();
        let references = self.off_page.store(self.space, key, values.into_iter(), self.transaction)?;
        positions.into_iter().zip(references).for_each(|(field, to)| record.fields[field].external = Some(to));
        Ok(())
    }

    fn add_metadata_record(&mut self) -> Result<()> {
        let plan = self.indexes[0].plan;
        let mark = self.description.mark(u8::MAX, plan.format.core_fields)?;
        let (mut record, _, rests) =
            self.room.shorten(&plan.format, mark, instant::metadata(plan), |_, error| error)?;
        record.header.set_info(record.header.info().with_minimum(true));
        self.store_off_page(&Key::new(), &mut record, outside(plan.fields.iter(), rests))?;
        self.indexes[0].tree.put(self.space, Key::new(), record)
    }

    fn end_bulk_load(&mut self) -> Result<()> {
        let mut records = self.unsorted.take().unwrap_or_default();
        records.sort_unstable_by(|left, right| (left.0, &left.1).cmp(&(right.0, &right.1)));
        records.into_iter().try_for_each(|(index, key, record)| self.indexes[index].tree.put(self.space, key, record))
    }

    /// Delete-marks a row in every index.
    fn delete(&mut self, key: &Key) -> Result<()> {
        let row = self.rows.remove(key).ok_or_else(|| Error::usage("expected a live row"))?;
        self.keys.remove(&row.label);
        let stamp = self.stamp(false);
        for (position, (index, entry)) in self.indexes.iter_mut().zip(&row.entries).enumerate() {
            if let Some(key) = entry.unique_key() {
                index.taken.remove(key);
            }
            let record = index.tree.delete_mark(self.space, &entry.key)?;
            if position == 0 {
                let system_fields = record.fields[index.plan.format.key_fields..].iter_mut();
                system_fields.zip(stamp.0.clone()).for_each(|(field, data)| field.data = data);
            }
        }
        Ok(())
    }

    fn purge(&mut self, frees_pages: bool) -> Result<()> {
        self.indexes[1..].iter_mut().try_for_each(|index| index.tree.purge(self.space, frees_pages).map(drop))?;
        let purged = self.indexes[0].tree.purge(self.space, frees_pages)?;
        if frees_pages { self.off_page.free(self.space, &purged) } else { Ok(()) }
    }
}

/// Says of each of the `rests` which of a record's `fields` it belongs to.
fn outside<'p>(
    fields: impl Iterator<Item = &'p FieldPlan> + Clone,
    rests: Vec<(usize, Bytes)>,
) -> Vec<(usize, Outside)> {
    let describe = |(position, bytes): (usize, Bytes)| {
        let field = fields.clone().nth(position)?;
        Some((position, Outside { role: field.role, bytes, is_json: field.column.kind == ColumnType::Json }))
    };
    rests.into_iter().filter_map(describe).collect()
}
