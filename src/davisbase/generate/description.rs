//! A table as it was drawn, before it has any bytes.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::valid::{Drafts, Valid};
use super::{Config, refused, values};
use crate::davisbase::build::{BuildOptions, Converter, Separator, footprint};
use crate::davisbase::layout::{Datum, RowId, TableLeafHeader, TableRecord};
use crate::davisbase::read::{Column, ColumnType, PAGE_SIZES, Schema};
use crate::describe::size;
use crate::fuzz::{Typed, cuts, edgy, edited, one_in, shorter, without};
use crate::{Case, Error, Value};

/// All that was drawn for a [`Valid`] table and its index. As a [`Case`], it builds them, and shrinks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Description {
    page_size: usize,
    fill_percent: u8,
    /// The [`Separator`] rule.
    last_of_left: bool,
    /// The seed of the order of pages and cells.
    shuffle: Option<u64>,
    columns: Vec<ColumnType>,
    indexed_column: usize,
    rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
struct Row {
    rowid: RowId,
    deleted: bool,
    values: Vec<Typed>,
}

impl Arbitrary<'_> for Valid {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Valid {
    /// Makes a table and its index from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Description::generate(config, u)?.build().map_err(refused)
    }
}

impl Arbitrary<'_> for Description {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Description {
    /// Draws the table that [`Valid::generate`] makes from the same bytes.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let columns = values::column_types(config, u)?;
        let sizes: Vec<usize> = PAGE_SIZES.into_iter().filter(|size| config.page_sizes.contains(size)).collect();
        let last_of_left = config.any_separator && one_in(u, 2)?;
        // The lesser of two draws, since small pages give deeper trees for the same bytes.
        let page_size = u.choose(&sizes).and_then(|&size| Ok(size.min(*u.choose(&sizes)?))).unwrap_or(PAGE_SIZES[0]);
        let (fill_percent, indexed_column) =
            (*u.choose(&[100, 100, 100, 50, 15, 5, 0])?, u.choose_index(columns.len())?);
        let (deletions, shuffle) =
            (config.deletions && one_in(u, 2)?, if config.shuffled { u.arbitrary()? } else { None });
        let mut case =
            Self { page_size, fill_percent, last_of_left, shuffle, columns, indexed_column, rows: Vec::new() };

        let options = case.options();
        let converter = Converter::new(&case.schema(), &options).map_err(refused)?;
        let (mut rowid, mut pages) = (0_i32, 0.0);
        let most = if one_in(u, 3)? { config.max_rows } else { config.max_rows.min(24) };
        for _ in 0..edgy(u, 0..=most, &[])? {
            let step = if one_in(u, 12)? { 1 << u.int_in_range(1..=30)? } else { 1 };
            rowid = rowid.checked_add(step).unwrap_or(rowid.saturating_add(1));
            let (values, size) = case.draw_values(&converter, config, u)?;
            let deleted = deletions && !case.rows.is_empty() && one_in(u, 3)?;
            case.rows.push(Row { rowid: RowId(rowid), deleted, values });
            // Pages may be half empty, and there may be as many interior pages as leaves.
            pages += 2.0 * (2.0 * size as f64 / options.room() as f64).min(1.0);
            if rowid == i32::MAX || pages * page_size as f64 > config.max_size as f64 {
                break;
            }
        }
        Ok(case)
    }

    /// A row in which NULL stands for each value that the page has no room for, and the bytes that it takes.
    fn draw_values(
        &self,
        converter: &Converter,
        config: &Config,
        u: &mut Unstructured<'_>,
    ) -> Result<(Vec<Typed>, usize)> {
        let nulls = TableRecord { values: vec![Datum::Null; self.columns.len()] };
        let (mut used, capacity) = (footprint(size::<TableLeafHeader>() + nulls.size()), self.options().capacity());
        let mut row = Vec::with_capacity(self.columns.len());
        for (position, &kind) in self.columns.iter().enumerate() {
            let value = values::value(kind, config, u)?;
            let width = converter.datum(position, &value).map_err(refused)?.width();
            let fits = used + width <= capacity;
            used += if fits { width } else { 0 };
            row.push(Typed(if fits { value } else { Value::Null }));
        }
        Ok((row, used))
    }

    fn schema(&self) -> Schema {
        let column = |(position, &kind)| Column::new(format!("c{position}"), kind).or_null();
        Schema::new("t", self.columns.iter().enumerate().map(column))
    }

    fn options(&self) -> BuildOptions {
        let separator = if self.last_of_left { Separator::LastOfLeft } else { Separator::FirstOfRight };
        BuildOptions { page_size: self.page_size, fill_percent: self.fill_percent, separator, non_finite: true }
    }

    fn fewer_columns(&self) -> impl Iterator<Item = Self> {
        cuts(self.columns.len()).skip(1).map(|cut| {
            edited(self, |case| {
                case.indexed_column = match case.indexed_column {
                    column if cut.contains(&column) => 0,
                    column if column >= cut.end => column - cut.len(),
                    column => column,
                };
                case.columns.drain(cut.clone());
                for row in case.rows.iter_mut().filter(|row| row.values.len() >= cut.end) {
                    row.values.drain(cut.clone());
                }
            })
        })
    }

    fn plainer(&self) -> impl Iterator<Item = Self> {
        let steps: [fn(&mut Self); 6] = [
            |case| case.shuffle = None,
            |case| case.page_size = PAGE_SIZES[0],
            |case| case.fill_percent = 100,
            |case| case.last_of_left = false,
            |case| case.rows.iter_mut().for_each(|row| row.deleted = false),
            |case| case.rows.iter_mut().zip(1..).for_each(|(row, number)| row.rowid = RowId(number)),
        ];
        steps.into_iter().map(|step| edited(self, step)).filter(move |case| case != self)
    }

    fn shorter_values(&self) -> impl Iterator<Item = Self> {
        self.rows.iter().enumerate().flat_map(move |(row, Row { values, .. })| {
            values.iter().enumerate().filter(|(_, value)| !value.0.is_null()).flat_map(move |(column, value)| {
                let values = [Value::Null].into_iter().chain(shorter(&value.0));
                values.map(move |value| edited(self, |case| case.rows[row].values[column] = Typed(value)))
            })
        })
    }
}

impl Case for Description {
    type Valid = Valid;

    fn build(&self) -> crate::Result<Valid> {
        let (schema, options) = (self.schema(), self.options());
        if self.indexed_column >= self.columns.len() {
            return Err(Error::usage(format_args!("there is no column {} to index", self.indexed_column)));
        }
        let mut drafts = Drafts::new(&schema, self.indexed_column, &options)?;
        for Row { rowid, deleted, values } in &self.rows {
            let values: Vec<_> = values.iter().map(|value| value.0.clone()).collect();
            if let Some((kind, value)) =
                self.columns.iter().zip(&values).find(|&(&kind, value)| !values::is_exact(kind, value))
            {
                return Err(value.is_not(format_args!("a value of type {kind}")));
            }
            if *deleted { drafts.push_deleted(*rowid, &values)? } else { drafts.push(*rowid, values)? }
        }
        drafts.finish(schema, &options, self.shuffle)
    }

    fn smaller(&self) -> impl Iterator<Item = Self> {
        without(self, self.rows.len(), |case| &mut case.rows)
            .chain(self.fewer_columns())
            .chain(self.plainer())
            .chain(self.shorter_values())
    }
}
