//! A valid table, and an index on it.

use std::io::Cursor;

use arbitrary::{Arbitrary, Result, Unstructured};

use super::image::Image;
use super::{Config, refused, values};
use crate::Value;
use crate::davisbase::build::{BuildOptions, Builder, Converter, IndexBuilder, Separator, footprint};
use crate::davisbase::layout::{Datum, RowId, TableLeafHeader, TableRecord};
use crate::davisbase::read::{Key, PAGE_SIZES, Schema};
use crate::describe::size;
use crate::fuzz::{edgy, one_in};

pub(super) type Rows = Vec<(RowId, Vec<Value<'static>>)>;

/// A table and an index on which `check` has no finding, with what they hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Valid {
    /// The `.tbl` file.
    pub bytes: Vec<u8>,
    /// The size of the pages of both files.
    pub page_size: usize,
    /// The table's columns.
    pub schema: Schema,
    /// Its rows, as the generator drew them.
    pub rows: Vec<(RowId, Vec<Value<'static>>)>,
    /// An index on one of the columns.
    pub index: ValidIndex,
}

/// The index of a [`Valid`] table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValidIndex {
    /// The `.ndx` file.
    pub bytes: Vec<u8>,
    /// The position of its column in the schema.
    pub column: usize,
    /// Its keys in order, each with its rowids.
    pub entries: Vec<(Value<'static>, Vec<RowId>)>,
}

impl Arbitrary<'_> for Valid {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Valid {
    /// Makes a table and its index from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let (schema, options) = (values::schema(config, u)?, options(config, u)?);
        let column = u.choose_index(schema.columns.len())?;
        let (deletions, shuffle) =
            (config.deletions && one_in(u, 2)?, if config.shuffled { u.arbitrary()? } else { None });
        let converter = Converter::new(&schema, &options).map_err(refused)?;
        let mut drafts = Drafts::new(&schema, column, &options).map_err(refused)?;

        let (mut rowid, mut pages, mut dead) = (0_i32, 0.0, Vec::new());
        let most = if one_in(u, 3)? { config.max_rows } else { config.max_rows.min(24) };
        for _ in 0..edgy(u, 0..=most, &[])? {
            let step = if one_in(u, 12)? { 1 << u.int_in_range(1..=30)? } else { 1 };
            rowid = rowid.checked_add(step).unwrap_or(rowid.saturating_add(1));
            let (values, size) = row(&schema, &converter, &options, config, u)?;
            // Pages may be half empty, and there may be as many interior pages as leaves.
            pages += 2.0 * (2.0 * size as f64 / options.room() as f64).min(1.0);
            // The first cell of a file is the best witness of its page size, so it stays.
            if deletions && !drafts.rows.is_empty() && one_in(u, 3)? {
                dead.extend(drafts.table.push(rowid, &values).is_ok().then_some(RowId(rowid)));
            } else {
                drafts.push(RowId(rowid), values).map_err(refused)?;
            }
            if rowid == i32::MAX || pages * options.page_size as f64 > config.max_size as f64 {
                break;
            }
        }
        drafts.finish(schema, &options, &dead, shuffle).map_err(refused)
    }

    /// The files of given rows, in the plain forms.
    pub(super) fn of(schema: Schema, column: usize, rows: Rows, options: &BuildOptions) -> crate::Result<Self> {
        let mut drafts = Drafts::new(&schema, column, options)?;
        rows.into_iter().try_for_each(|(rowid, values)| drafts.push(rowid, values))?;
        drafts.finish(schema, options, &[], None)
    }
}

fn options(config: &Config, u: &mut Unstructured<'_>) -> Result<BuildOptions> {
    let sizes: Vec<usize> = PAGE_SIZES.into_iter().filter(|size| config.page_sizes.contains(size)).collect();
    let last_of_left = config.any_separator && one_in(u, 2)?;
    Ok(BuildOptions {
        // The lesser of two draws, since small pages give deeper trees for the same bytes.
        page_size: u.choose(&sizes).and_then(|&size| Ok(size.min(*u.choose(&sizes)?))).unwrap_or(PAGE_SIZES[0]),
        fill_percent: *u.choose(&[100, 100, 100, 50, 15, 5, 0])?,
        separator: if last_of_left { Separator::LastOfLeft } else { Separator::FirstOfRight },
        non_finite: config.non_finite,
    })
}

/// A row in which NULL stands for each value that the page has no room for, and the bytes that it takes.
fn row(
    schema: &Schema,
    converter: &Converter,
    options: &BuildOptions,
    config: &Config,
    u: &mut Unstructured<'_>,
) -> Result<(Vec<Value<'static>>, usize)> {
    let nulls = TableRecord { values: vec![Datum::Null; schema.columns.len()] };
    let mut used = footprint(size::<TableLeafHeader>() + nulls.size());
    let values = schema.columns.iter().enumerate().map(|(position, column)| {
        let value = values::value(column.kind, config, u)?;
        let width = converter.datum(position, &value).map_err(refused)?.width();
        if used + width > options.capacity() {
            return Ok(Value::Null);
        }
        used += width;
        Ok(value)
    });
    Ok((values.collect::<Result<_>>()?, used))
}

/// Both files while they are being built.
struct Drafts {
    table: Builder<Cursor<Vec<u8>>>,
    index: IndexBuilder<Cursor<Vec<u8>>>,
    column: usize,
    rows: Rows,
}

impl Drafts {
    fn new(schema: &Schema, column: usize, options: &BuildOptions) -> crate::Result<Self> {
        let index = IndexBuilder::new(Cursor::default(), schema, &schema.columns[column].name, options)?;
        Ok(Self { table: Builder::new(Cursor::default(), schema, options)?, index, column, rows: Vec::new() })
    }

    /// Leaves out a row whose key has all the rowids that a cell holds.
    fn push(&mut self, rowid: RowId, values: Vec<Value<'static>>) -> crate::Result<()> {
        if self.index.push(rowid, &values).is_ok() {
            self.table.push(rowid, &values)?;
            self.rows.push((rowid, values));
        }
        Ok(())
    }

    fn finish(
        self,
        schema: Schema,
        options: &BuildOptions,
        dead: &[RowId],
        shuffle: Option<u64>,
    ) -> crate::Result<Valid> {
        let Self { table, index, column, rows } = self;
        let page_size = options.page_size;
        let [mut table, mut index] =
            [table.finish()?, index.finish()?].map(|written| Image { bytes: written.into_inner(), page_size });
        if let Some(seed) = shuffle {
            table.shuffle(seed)?;
            index.shuffle(seed)?;
        }
        table.delete(dead)?;

        let converter = Converter::new(&schema, options)?;
        let keyed = rows.iter().map(|(rowid, row)| Ok((converter.datum(column, &row[column])?, *rowid, &row[column])));
        let mut keyed = keyed.collect::<crate::Result<Vec<_>>>()?;
        keyed.sort_by(|a, b| Key::from(&a.0).cmp(&Key::from(&b.0)));
        let groups = keyed.chunk_by(|a, b| Key::from(&a.0) == Key::from(&b.0));
        let entries = groups.map(|group| (group[0].2.clone(), group.iter().map(|row| row.1).collect())).collect();
        Ok(Valid {
            bytes: table.bytes,
            page_size,
            schema,
            index: ValidIndex { bytes: index.bytes, column, entries },
            rows,
        })
    }
}
