//! Smaller descriptions. They keep the engine, the page size, the row format and the columns' types.

use std::ops::Range;

use arbitrary::Unstructured;

use super::Valid;
use super::description::{Altered, Cell, Counters, Declared, Description, Scheme, Step};
use super::draw::geometry;
use crate::fuzz::{Typed, cuts, edited, shorter, without};
use crate::innodb::{ColumnType, IndexKind};
use crate::{Case, Result, Value};

impl Case for Description {
    type Valid = Valid;

    fn build(&self) -> Result<Valid> {
        self.verify().and_then(|()| self.play())
    }

    fn smaller(&self) -> impl Iterator<Item = Self> {
        let without_columns = cuts(self.columns.len()).map(|cut| edited(self, |case| case.remove_columns(cut)));
        without(self, self.steps.len(), |case| &mut case.steps)
            .chain(without(self, self.indexes.len(), |case| &mut case.indexes))
            .chain(without_columns)
            .chain(self.with_plainer_options())
            .chain((0..self.indexes.len()).flat_map(|index| self.with_plainer_index(index)))
            .chain((0..self.steps.len()).flat_map(|step| self.with_plainer_step(step)))
            .chain((0..self.columns.len()).flat_map(|column| self.with_plainer_column(column)))
            .filter(move |smaller| smaller != self)
    }
}

impl Description {
    fn remove_columns(&mut self, cut: Range<usize>) {
        let keep = |column: &mut usize| {
            let is_kept = !cut.contains(column);
            *column -= if *column >= cut.end { cut.len() } else { 0 };
            is_kept
        };
        self.columns.drain(cut.clone());
        self.indexes.iter_mut().for_each(|index| index.parts.retain_mut(|part| keep(&mut part.column)));
        self.indexes.retain(|index| !index.parts.is_empty());
        self.steps.retain_mut(|step| match step {
            Step::Insert { cells, .. } => {
                *cells = std::mem::take(cells)
                    .into_iter()
                    .zip(0..)
                    .filter(|(_, at)| !cut.contains(at))
                    .map(|(cell, _)| cell)
                    .collect();
                true
            }
            Step::Update { column, .. } | Step::Patch { column, .. } => keep(column),
            Step::Delete { .. } | Step::Purge { .. } => true,
        });
    }

    fn with_plainer_options(&self) -> impl Iterator<Item = Self> {
        let edits: [fn(&mut Self); 9] = [
            |case| {
                case.scheme = Scheme::Plain;
                case.columns.iter_mut().for_each(|column| column.altered = Altered::default());
            },
            |case| case.records_per_page = None,
            |case| case.large_object_piece = case.large_object_piece.map(|_| case.page_size as u32),
            |case| case.bulk_load = true,
            |case| case.counters.space_id = Counters::LEAST.space_id,
            |case| case.counters.index_id = Counters::LEAST.index_id,
            |case| case.counters.lsn = Counters::LEAST.lsn,
            |case| case.counters.transaction = Counters::LEAST.transaction,
            |case| case.counters.row_id = Counters::LEAST.row_id,
        ];
        edits.into_iter().map(|edit| edited(self, edit))
    }

    fn with_plainer_index(&self, index: usize) -> impl Iterator<Item = Self> {
        let parts = self.indexes[index].parts.len();
        let plainer_part = move |part: usize| {
            [
                edited(self, |case| case.indexes[index].parts[part].descending = false),
                edited(self, |case| case.indexes[index].parts[part].prefix = None),
            ]
        };
        let not_unique = (self.indexes[index].kind == IndexKind::Unique)
            .then(|| edited(self, |case| case.indexes[index].kind = IndexKind::Plain));
        without(self, parts, move |case| &mut case.indexes[index].parts)
            .chain((0..parts).flat_map(plainer_part))
            .chain(not_unique)
    }

    fn with_plainer_column(&self, position: usize) -> impl Iterator<Item = Self> {
        let column = &self.columns[position];
        let fewer_labels: Vec<ColumnType> = match &column.kind {
            ColumnType::Enum(labels) => without(labels, labels.len(), |labels| labels).map(ColumnType::Enum).collect(),
            ColumnType::Set(labels) => without(labels, labels.len(), |labels| labels).map(ColumnType::Set).collect(),
            _ => Vec::new(),
        };
        let with_default = |default| Declared { altered: Altered { default, ..column.altered }, ..column.clone() };
        let plainer = [
            Declared { altered: Altered::default(), ..column.clone() },
            Declared { name: column.name.chars().filter(char::is_ascii).collect(), ..column.clone() },
            Declared { srid: None, ..column.clone() },
        ];
        plainer
            .into_iter()
            .chain(fewer_labels.into_iter().map(|kind| Declared { kind, ..column.clone() }))
            .chain(plainer_cells(column, &column.altered.default).into_iter().map(with_default))
            .map(move |plainer| edited(self, |case| case.columns[position] = plainer))
    }

    fn with_plainer_step(&self, position: usize) -> impl Iterator<Item = Self> {
        let plainer = |column: usize, cell| self.columns.get(column).map_or(Vec::new(), |it| plainer_cells(it, cell));
        let steps: Box<dyn Iterator<Item = Step>> = match self.steps[position] {
            Step::Insert { row, version, ref cells } => {
                let with = move |column: usize, cell| edited(cells, |cells| cells[column] = cell);
                let rows = (0..cells.len()).flat_map(move |column| {
                    plainer(column, &cells[column]).into_iter().map(move |cell| with(column, cell))
                });
                let oldest = Step::Insert { row, version: 0, cells: cells.clone() };
                Box::new(rows.map(move |cells| Step::Insert { row, version, cells }).chain([oldest]))
            }
            Step::Update { row, column, ref cell } => {
                Box::new(plainer(column, cell).into_iter().map(move |cell| Step::Update { row, column, cell }))
            }
            Step::Patch { row, column, member, ref value } => {
                let values = value.iter().flat_map(|value| value.smaller()).map(Some);
                Box::new([None].into_iter().chain(values).map(move |value| Step::Patch { row, column, member, value }))
            }
            Step::Delete { row, count } => Box::new((1..count).map(move |count| Step::Delete { row, count })),
            Step::Purge { .. } => Box::new([Step::Purge { frees_pages: false }].into_iter()),
        };
        steps.map(move |step| edited(self, |case| case.steps[position] = step))
    }
}

fn plainer_cells(column: &Declared, cell: &Cell) -> Vec<Cell> {
    let plain = |values: Vec<Value<'static>>| values.into_iter().map(Cell::from).collect();
    let plainer: Vec<Cell> = match (cell, &column.kind) {
        _ if cell.is_null() => return Vec::new(),
        (Cell::Json(document), _) => document.smaller().into_iter().map(Cell::Json).collect(),
        (_, ColumnType::Geometry) => plain(geometry(column, &mut Unstructured::new(&[])).into_iter().collect()),
        (_, ColumnType::Vector(dimensions)) => plain(vec![vec![0; 4 * usize::from(*dimensions)].into()]),
        (_, ColumnType::Enum(labels)) => plain(labels.iter().take(1).map(|label| label.clone().into()).collect()),
        (Cell::Plain(Typed(value)), _) => plain(shorter(value)),
    };
    column.nullable.then(Cell::default).into_iter().chain(plainer).collect()
}
