//! Refuses a description that was shrunk or edited into one that no server would have written.

use super::description::{Cell, Counters, Declared, Description, Scheme, Step};
use crate::innodb::build::fits_key_limits;
use crate::innodb::layout::Geometry;
use crate::innodb::schema::SHAPES;
use crate::innodb::{ColumnType, Engine, IndexKind, KeyPart, RowFormat, Schema};
use crate::{Error, Result};

fn expect(holds: bool, what: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::usage(format_args!("expected {what} in the description"))) }
}

impl Description {
    pub(super) fn verify(&self) -> Result<()> {
        let schema = self.schema();
        schema.validate()?;
        self.verify_options()?;
        self.verify_columns()?;
        self.verify_indexes(&schema)?;
        self.verify_alterations(&schema)?;
        self.verify_cells(&schema)
    }

    fn verify_options(&self) -> Result<()> {
        Geometry::validate(self.page_size)?;
        expect(self.row_format != RowFormat::Compressed, "a row format that is not compressed")?;
        expect(self.records_per_page.is_none_or(|count| count >= 3), "at least 3 records a page")?;
        expect(self.large_object_piece.is_none_or(|bytes| bytes >= 256), "pieces of at least 256 bytes")?;
        let has_large_objects = matches!(self.engine, None | Some(Engine::MySql));
        expect(has_large_objects || self.large_object_piece.is_none(), "large objects only for MySQL 8")?;
        let numbers = |Counters { space_id, index_id, lsn, transaction, row_id }| {
            [space_id.into(), index_id, lsn, transaction, row_id]
        };
        let mut counters = numbers(self.counters).into_iter().zip(numbers(Counters::MOST));
        expect(counters.all(|(number, most)| (1..=most).contains(&number)), "counters within their ranges")
    }

    fn verify_columns(&self) -> Result<()> {
        self.columns.iter().enumerate().try_for_each(|(position, column)| {
            let Declared { name, kind, collation, .. } = column;
            expect(self.columns[..position].iter().all(|other| other.name != *name), "columns of different names")?;
            expect(usize::from(column.shape) < SHAPES.len(), "spatial types up to 7")?;
            expect(!matches!(kind, ColumnType::Enum(labels) if labels.is_empty()), "an ENUM with a label")?;
            expect(
                collation.is_none_or(|it| Some(it.charset()) == kind.charset()),
                "collations that suit their types",
            )?;
            expect(column.nullable || !column.is_virtual, "virtual columns that may be NULL")
        })
    }

    fn verify_indexes(&self, schema: &Schema) -> Result<()> {
        self.indexes.iter().enumerate().try_for_each(|(position, index)| {
            let is_primary = index.kind == IndexKind::Primary;
            let suits = |part: &KeyPart| {
                let column = &self.columns[part.column];
                let is_stored = !column.is_virtual && column.altered.dropped_in.is_none();
                let is_prefix = |prefix: u16| prefix > 0 && schema.columns[part.column].prefix(prefix.into()).is_some();
                let is_once = index.parts.iter().filter(|other| other.column == part.column).count() == 1;
                is_stored && is_once && !(is_primary && column.nullable) && part.prefix.is_none_or(is_prefix)
            };
            let is_b_tree = matches!(index.kind, IndexKind::Unique | IndexKind::Plain) || is_primary && position == 0;
            let is_possible = index.parts.iter().all(suits) && fits_key_limits(schema, &index.parts, &self.options());
            expect(is_b_tree && is_possible, "indexes that a server would create")
        })
    }

    fn verify_alterations(&self, schema: &Schema) -> Result<()> {
        const MOST_ROW_VERSIONS: u8 = 64;
        let is_original = |column: &Declared| column.altered.added_in == 0 && column.altered.dropped_in.is_none();
        let stored = || self.columns.iter().filter(|column| !column.is_virtual);
        let mut key = schema.clustered_index().into_iter().flat_map(|index| &index.parts);
        expect(stored().any(is_original), "a stored column that was always there")?;
        expect(key.all(|part| is_original(&self.columns[part.column])), "a key that was always there")?;
        expect(
            self.columns.iter().all(|column| !column.is_virtual || is_original(column)),
            "unaltered virtual columns",
        )?;
        let is_counted = stored().is_sorted_by_key(|column| column.altered.added_in)
            && stored().all(|column| column.altered.dropped_in.is_none());
        let is_versioned = |Declared { altered, .. }: &Declared| match altered.dropped_in {
            Some(dropped_in) => altered.added_in < dropped_in && dropped_in <= MOST_ROW_VERSIONS,
            None => altered.added_in <= MOST_ROW_VERSIONS,
        };
        let suits = match (self.scheme, self.engine) {
            (Scheme::Plain, _) => stored().all(is_original),
            (Scheme::MariaDb, None | Some(Engine::MariaDb)) | (Scheme::FieldCounts, Some(Engine::MySql)) => is_counted,
            (Scheme::RowVersions, Some(Engine::MySql)) => {
                stored().all(is_versioned)
                    && self.columns.is_sorted_by_key(|column| column.altered.dropped_in.is_some())
            }
            _ => false,
        };
        expect(suits, "instant changes that its engine can make")
    }

    /// A value that its column would pad or round is not what a reader gives back.
    fn verify_cells(&self, schema: &Schema) -> Result<()> {
        let mut scratch = Vec::new();
        let mut verify = |position: usize, cell: &Cell| {
            let column = schema.columns.get(position).filter(|_| !self.columns[position].is_virtual);
            let Some(column) = column else { return expect(cell.is_null(), "values only for stored columns") };
            let Some(stored) = cell.stored(column, self.row_format.style(), &mut scratch)? else { return Ok(()) };
            let is_document = matches!(cell, Cell::Json(_));
            let is_exact =
                is_document == (column.kind == ColumnType::Json) && column.kind.decode(&stored)? == cell.value();
            expect(is_exact, "values as a reader gives them back").map_err(|error| column.context(error))
        };
        for (position, column) in self.columns.iter().enumerate().filter(|(_, column)| column.altered.added_in > 0) {
            verify(position, &column.altered.default)?;
        }
        self.steps.iter().try_for_each(|step| match step {
            Step::Insert { cells, .. } => {
                expect(cells.len() == self.columns.len(), "a value for each column")?;
                cells.iter().enumerate().try_for_each(|(position, cell)| verify(position, cell))
            }
            Step::Update { column, .. } | Step::Patch { column, .. } if *column >= self.columns.len() => {
                expect(false, "steps on columns that exist")
            }
            Step::Update { column, cell, .. } => verify(*column, cell),
            Step::Patch { column, value: Some(value), .. } => verify(*column, &Cell::Json(value.clone())),
            _ => Ok(()),
        })
    }
}
