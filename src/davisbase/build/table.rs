//! Builds a table from left to right, holding one page of each level.

use std::io::{Seek, Write};

use super::convert::Converter;
use super::unique::UniqueKeys;
use super::{BuildOptions, PageWriter, Separator, footprint};
use crate::davisbase::layout::{Cell, PageHeader, PageType, RowId, TableInteriorCell, TableLeafCell};
use crate::davisbase::read::Schema;
use crate::describe::size;
use crate::{Error, PageNumber, Result, Value};

/// Writes a table of any depth from rows in rowid order. Page 0 is the first leaf.
///
/// It holds one page of each level, and the values of the schema's [unique keys](Schema::unique_keys).
///
/// ```
/// use std::io::Cursor;
///
/// use pagespec::davisbase::{BuildOptions, Builder, Column, ColumnType, Schema, Tree};
///
/// let schema = Schema::new("dogs", [Column::new("name", ColumnType::Text), Column::new("born", ColumnType::Date)]);
/// let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::default())?;
/// for rowid in 1..=2000 {
///     builder.push(rowid, &["Rover".into(), "2016-03-23".into()])?;
/// }
/// assert_eq!(Tree::new(builder.finish()?.into_inner())?.depth()?, 3);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<W: Write + Seek> {
    pages: PageWriter<W>,
    converter: Converter,
    unique: UniqueKeys,
    options: BuildOptions,
    last_rowid: Option<RowId>,
    leaf: PageNumber,
    rows: Vec<Cell>,
    used: usize,
    /// The open interior page of each level, from the lowest, with a cell for each child so far.
    levels: Vec<(PageNumber, Vec<TableInteriorCell>)>,
}

impl<W: Write + Seek> Builder<W> {
    /// Starts a table at the start of `writer`, which needs no buffer.
    pub fn new(writer: W, schema: &Schema, options: &BuildOptions) -> Result<Self> {
        let (mut pages, converter) = (PageWriter::new(writer, options)?, Converter::new(schema, options)?);
        let (leaf, options, unique) = (pages.allocate(), options.clone(), UniqueKeys::new(schema)?);
        Ok(Self {
            pages,
            converter,
            unique,
            options,
            last_rowid: None,
            leaf,
            rows: Vec::new(),
            used: 0,
            levels: Vec::new(),
        })
    }

    /// Adds a row. One that is refused leaves the builder as it was.
    pub fn push(&mut self, rowid: impl Into<RowId>, values: &[Value<'_>]) -> Result<()> {
        let rowid = rowid.into();
        let cell = self.cell(rowid, values)?;
        self.unique.insert(rowid, |column| self.converter.datum(column, &values[column]))?;
        let needed = footprint(cell.size());
        if let Some(last) = self.last_rowid.replace(rowid)
            && self.used + needed > self.options.room()
        {
            self.close_leaf(Some(if self.options.separator == Separator::LastOfLeft { last } else { rowid }))?;
        }
        self.used += needed;
        self.rows.push(cell);
        Ok(())
    }

    /// Writes the pages that are still open.
    pub fn finish(mut self) -> Result<W> {
        self.close_leaf(None)?;
        self.pages.finish()
    }

    fn cell(&self, rowid: RowId, values: &[Value<'_>]) -> Result<Cell> {
        self.converter.verify(rowid, values)?;
        if let Some(last) = self.last_rowid.filter(|&last| last >= rowid) {
            return Err(Error::value(format_args!("expected a rowid above {last}, found {rowid}")));
        }
        let mut data = Vec::with_capacity(values.len());
        let mut widest = (0, 0);
        for (position, value) in values.iter().enumerate() {
            widest = widest.max((data.push_mut(self.converter.datum(position, value)?).width(), position));
        }
        let cell = Cell::TableLeaf(TableLeafCell::new(rowid, data)?);
        let (needed, capacity) = (footprint(cell.size()), self.options.capacity());
        if needed > capacity {
            let error =
                Error::value(format_args!("the row is too large: it takes {needed} bytes, and a page has {capacity}"));
            return Err(self.converter.in_column(widest.1, error));
        }
        Ok(cell)
    }

    /// `boundary` separates the leaf from the next. The last has none.
    fn close_leaf(&mut self, boundary: Option<RowId>) -> Result<()> {
        let (number, parent) = (self.leaf, self.adopt(0, self.leaf, boundary)?);
        let right = boundary.map(|_| self.pages.allocate());
        (self.leaf, self.used) = (right.unwrap_or(number), 0);
        let header = PageHeader { page_type: PageType::TABLE_LEAF, right, parent, ..PageHeader::default() };
        self.pages.write(number, header, self.rows.drain(..))
    }

    /// Makes `child` the next child on a level, and tells its parent.
    ///
    /// A page is closed one cell short of full. So the last child of a level always finds room, and never starts a
    /// page that would have no cell.
    fn adopt(&mut self, level: usize, child: PageNumber, boundary: Option<RowId>) -> Result<Option<PageNumber>> {
        let most = (self.options.room() / footprint(size::<TableInteriorCell>())).max(2);
        let Some(rowid) = boundary else {
            return (level < self.levels.len()).then(|| self.close_interior(level, child, None)).transpose();
        };
        if level == self.levels.len() {
            self.levels.push((self.pages.allocate(), Vec::new()));
        } else if self.levels[level].1.len() == most
            && let Some(last) = self.levels[level].1.pop()
        {
            self.close_interior(level, last.left_child, Some(last.rowid))?;
            self.levels[level].0 = self.pages.allocate();
        }
        self.levels[level].1.push(TableInteriorCell { left_child: child, rowid });
        Ok(Some(self.levels[level].0))
    }

    fn close_interior(&mut self, level: usize, right: PageNumber, boundary: Option<RowId>) -> Result<PageNumber> {
        let number = self.levels[level].0;
        let parent = self.adopt(level + 1, number, boundary)?;
        let header =
            PageHeader { page_type: PageType::TABLE_INTERIOR, right: Some(right), parent, ..PageHeader::default() };
        self.pages.write(number, header, self.levels[level].1.drain(..).map(Cell::TableInterior))?;
        Ok(number)
    }
}
