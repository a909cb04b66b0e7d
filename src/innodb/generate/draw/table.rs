//! Draws the columns and the clustered key of a table that a server would create.

use arbitrary::{Result, Unstructured};

use super::{Needs, instant, types};
use crate::fuzz::{edgy, one_in};
use crate::innodb::generate::Config;
use crate::innodb::generate::description::{Declared, Description};
use crate::innodb::layout::{IndexPage, Width};
use crate::innodb::{BlobSize, Charset, ColumnType, IndexDefinition, IndexKind, KeyPart, RowFormat};

/// The server's limit on a row, less a margin. Off-page types hardly count toward it.
const MAX_DECLARED_BYTES: usize = 60_000;

/// One column of a key, and how the key holds it.
type Keyed = (Declared, KeyPart);

/// The key's columns are `id`, `part1` and so on, though `id` is also there without a key. The others start with `c`.
pub(super) fn draw(table: &mut Description, config: &Config, needs: Needs, u: &mut Unstructured<'_>) -> Result<()> {
    let (kind, key) = match needs {
        Needs::Nothing => key(table.page_size, config, u)?,
        _ => {
            table.columns.push(Declared::new("tag", ColumnType::VarChar(10, Charset::BINARY)));
            let body = Declared::new("body", ColumnType::Text(BlobSize::Long, Charset::BINARY));
            table.columns.extend((needs == Needs::OffPage).then_some(body));
            let counter = ColumnType::Integer { bytes: *u.choose(&[4, 8])?, unsigned: u.arbitrary()? };
            (Some(IndexKind::Primary), vec![(Declared::new("id", counter), 0.into())])
        }
    };
    add_columns(table, &key, config, u)?;
    if needs == Needs::Nothing {
        instant::alter(table, config, u)?;
    }

    // A key is often first, but can be anywhere among the columns that were always there, and in any order.
    let (is_scattered, mut parts) = (needs == Needs::Nothing && one_in(u, 3)?, Vec::<KeyPart>::new());
    for (column, part) in key {
        let is_original = |column: &&Declared| column.is_in(0) && column.is_in(u8::MAX);
        let originals = table.columns.iter().take_while(is_original).count();
        let position = if is_scattered { u.int_in_range(0..=originals)? } else { parts.len() };
        parts.iter_mut().for_each(|earlier| earlier.column += usize::from(earlier.column >= position));
        parts.push(KeyPart { column: position, ..part });
        table.columns.insert(position, column);
    }
    let name = if kind == Some(IndexKind::Primary) { "PRIMARY" } else { "id" };
    table.indexes.extend(kind.map(|kind| IndexDefinition::new(name, kind, parts)));
    Ok(())
}

/// The sort of the clustered index, if the table has one, and its columns.
fn key(page_size: usize, config: &Config, u: &mut Unstructured<'_>) -> Result<(Option<IndexKind>, Vec<Keyed>)> {
    let kind = match u.int_in_range(0..=7)? {
        1 => None,
        2 => Some(IndexKind::Unique),
        _ => Some(IndexKind::Primary),
    };
    let count = kind.map_or(Ok(0), |_| u.choose(&[1, 1, 1, 2, 2, 3]).copied())?.min(config.max_key_columns);
    let mut key = Vec::new();
    for number in 0..count {
        let (name, families) = if number == 0 {
            ("id".to_owned(), types::LEADING_KEY)
        } else {
            (format!("part{number}"), types::LATER_KEY)
        };
        let Some(mut column) = types::column(name, families, config, u)? else { break };
        types::collate(&mut column, config.engine, u)?;
        // A secondary index's entry has to hold this key beside its own.
        key.push(keyed(column, (page_size / 16).min(767) / count, u)?);
    }
    if key.is_empty() {
        let integer = || Declared::new("id", ColumnType::Integer { bytes: 4, unsigned: false });
        let mut only = types::column("id".to_owned(), types::LEADING_KEY, config, u)?;
        if only.is_none() {
            only = types::column("id".to_owned(), types::ANY, config, u)?;
        }
        return Ok((None, vec![(only.unwrap_or_else(integer), 0.into())]));
    }
    // A unique key holds the rows only if it is on whole columns.
    let has_prefix = key.iter().any(|(_, part)| part.prefix.is_some());
    Ok((if has_prefix { Some(IndexKind::Primary) } else { kind }, key))
}

/// Makes a column fit for a key in which it may take `most_bytes`.
fn keyed(mut column: Declared, most_bytes: usize, u: &mut Unstructured<'_>) -> Result<Keyed> {
    let most = (most_bytes / column.kind.charset().map_or(1, Charset::max_bytes) as usize) as u16;
    let length = match &mut column.kind {
        ColumnType::Char(length, _) => {
            *length = u16::from(*length).clamp(4, most) as u8;
            u16::from(*length)
        }
        ColumnType::VarChar(length, _) => {
            *length = (*length).clamp(4, most);
            *length
        }
        ColumnType::Text(..) => u16::MAX,
        _ => 0,
    };
    let has_prefix = length == u16::MAX || length > 4 && one_in(u, 5)?;
    let prefix = has_prefix.then(|| u.int_in_range(4..=most.min(length - 1).min(60))).transpose()?;
    Ok((column, KeyPart { column: 0, prefix, descending: one_in(u, 8)? }))
}

fn add_columns(table: &mut Description, key: &[Keyed], config: &Config, u: &mut Unstructured<'_>) -> Result<()> {
    let row_format = table.row_format;
    let room = (IndexPage::capacity(row_format.style(), table.page_size, 0) / 2).min(16_000) - 356;
    let add = |sum: [usize; 2], column: &Declared| {
        let [in_record, declared] = worst_sizes(&column.kind, row_format);
        [sum[0] + in_record, sum[1] + declared]
    };
    // No key field goes off the page, and one with a prefix is there besides the whole column.
    let mut sizes = key.iter().map(|(column, _)| column).chain(&table.columns).fold([table.page_size / 16, 0], add);
    for number in 0..edgy(u, 0..=config.max_columns.min(900), &[1, 2, 3, 8, 9])? {
        let is_virtual = config.virtual_columns && one_in(u, 16)?;
        let suffix = if types::allows_any_name(config) && one_in(u, 16)? { "é漢" } else { "" };
        let families = if is_virtual { types::VIRTUAL } else { types::ANY };
        let Some(column) = types::column(format!("c{number}{suffix}"), families, config, u)? else { continue };
        let column = Declared { is_virtual, nullable: !one_in(u, 4)? || is_virtual, ..column };
        let grown = add(sizes, &column);
        if grown[0] <= room && grown[1] <= MAX_DECLARED_BYTES {
            sizes = grown;
            table.columns.push(column);
        }
    }
    Ok(())
}

/// The most that a column takes in a record, and how much it counts toward the server's limit on a row.
fn worst_sizes(kind: &ColumnType, row_format: RowFormat) -> [usize; 2] {
    let kept = if row_format == RowFormat::Dynamic { 40 } else { 788 };
    let (in_record, declared) = match kind.width(row_format.style(), None) {
        Width::Fixed(size) => (size.into(), size.into()),
        width @ Width::Variable(most) => (if width.is_long() { kept } else { most as usize }, most as usize),
        Width::Blob => (kept, 12),
    };
    [in_record + 3, declared + 3]
}
