//! Draws a table's history.
//!
//! Each row takes equally many bytes of the input, and so does each of its values. So a changed byte changes one value
//! or one step, and all that follows stays as it was, which is what a coverage-guided fuzzer needs.

use arbitrary::{Result, Unstructured};

use super::values::filler;
use super::{Needs, cells, documents};
use crate::fuzz::{Random, edgy, one_in};
use crate::innodb::ColumnType;
use crate::innodb::generate::Config;
use crate::innodb::generate::description::{Cell, Description, Scheme, Step};

/// The bytes of the input that stand for one value.
type Seed = [u8; 3];

pub(super) fn draw(table: &Description, config: &Config, needs: Needs, u: &mut Unstructured<'_>) -> Result<Vec<Step>> {
    let (source, is_free) = (Source { table, config }, needs == Needs::Nothing);
    let counts = 0..=config.max_rows.min(u32::MAX as usize);
    // Most edges are tables too small to have much of a past.
    let mut count = if one_in(u, 2)? { u.int_in_range(counts)? } else { edgy(u, counts, &[1, 2, 3, 4, 8, 9])? };
    if !is_free {
        count = count.max(3 * usize::from(table.records_per_page.unwrap_or(0)));
    }
    // Such a table is purged at the end, which might free pages.
    let may_mark = config.history || table.scheme != Scheme::MariaDb || table.indexes.len() < 2;
    let changes = is_free && config.deletions && may_mark && u.int_in_range(0..=7)? > 0;

    let mut steps = Vec::new();
    for row in 0..count as u32 {
        if is_free && u.is_empty() {
            break;
        }
        let (version, change) = (u.arbitrary::<u8>()?, u.arbitrary::<Change>()?);
        let mut cells = Vec::with_capacity(table.columns.len());
        for column in 0..table.columns.len() {
            cells.push(source.cell(column, u.arbitrary()?)?);
        }
        if !is_free {
            cells[0] = crate::Value::from(row).into();
        }
        if needs == Needs::OffPage && row == 0 {
            cells[2] = crate::Value::from(filler(table.page_size, u)?).into();
        }
        let version = (u16::from(version) % (u16::from(table.newest_version()) + 1)) as u8;
        let is_long =
            |cell: &Cell| matches!(cell, Cell::Json(document) if document.has_string_over(table.page_size / 2));
        let long_document = cells.iter().position(is_long);
        steps.push(Step::Insert { row, version, cells });
        if changes {
            // Only a partial update of one of these gives a large object an older version.
            if let Some(column) = long_document.filter(|_| change.kind >= 64) {
                steps.extend(source.patch(row, column, change.seed)?);
            }
            steps.extend(source.change(row, change)?);
        }
    }
    if table.bulk_load {
        steps.sort_by_key(|step| !matches!(step, Step::Insert { .. }));
    }
    Ok(steps)
}

/// The bytes that stand for what happens after an insert.
#[derive(arbitrary::Arbitrary, Clone, Copy)]
struct Change {
    kind: u8,
    row: u16,
    column: u8,
    seed: Seed,
}

struct Source<'a> {
    table: &'a Description,
    config: &'a Config,
}

impl Source<'_> {
    fn cell(&self, column: usize, seed: Seed) -> Result<Cell> {
        let (declared, page_size) = (&self.table.columns[column], self.config.off_page.then_some(self.table.page_size));
        let draw = |bytes: &[u8]| cells::cell(declared, page_size, &mut Unstructured::new(bytes));
        match declared.kind {
            ColumnType::Json | ColumnType::Geometry => draw(&stretched::<256>(seed, column)),
            _ => draw(&stretched::<24>(seed, column)),
        }
    }

    /// What follows the insert of the row `last`, if anything does.
    fn change(&self, last: u32, Change { kind, row, column, seed }: Change) -> Result<Option<Step>> {
        let (row, history) = (u32::from(row) % (last + 1), self.config.history);
        let pick = |suits: fn(&ColumnType) -> bool| {
            let columns = self.table.columns.iter().enumerate();
            let mut suited = columns.filter(|(_, column)| !column.is_virtual && suits(&column.kind)).map(|(at, _)| at);
            usize::from(column).checked_rem(suited.clone().count()).and_then(|chosen| suited.nth(chosen))
        };
        Ok(match kind % 32 {
            1..=4 => Some(Step::Delete { row, count: 1 }),
            5..=7 => Some(Step::Purge { frees_pages: history }),
            _ if !history => None,
            8 => Some(Step::Delete { row, count: 2 + column % 16 }),
            9..=16 if let Some(column) = pick(|_| true) => {
                Some(Step::Update { row, column, cell: self.cell(column, seed)? })
            }
            17..=20 => {
                pick(|kind| *kind == ColumnType::Json).map_or(Ok(None), |column| self.patch(row, column, seed))?
            }
            _ => None,
        })
    }

    /// A partial update, if the table's server makes them.
    fn patch(&self, row: u32, column: usize, seed: Seed) -> Result<Option<Step>> {
        let bytes = stretched::<24>(seed, column);
        let mut u = Unstructured::new(&bytes);
        let (member, value) = (u.arbitrary()?, one_in(&mut u, 2)?.then(|| documents::scalar(&mut u)).transpose()?);
        Ok((self.config.history && self.config.large_objects).then_some(Step::Patch { row, column, member, value }))
    }
}

/// A seed's own bytes, which make the first choices, and then as many as it takes that follow from them.
fn stretched<const N: usize>(seed: Seed, column: usize) -> [u8; N] {
    let (mut bytes, mut random) =
        ([0; N], Random(seed.iter().fold(column as u64, |sum, &byte| sum << 8 | u64::from(byte))));
    bytes.chunks_exact_mut(8).for_each(|chunk| chunk.copy_from_slice(&random.next().to_le_bytes()));
    bytes[..seed.len()].copy_from_slice(&seed);
    bytes
}
