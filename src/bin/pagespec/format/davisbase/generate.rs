//! DavisBase's `generate`.

use pagespec::Result;
use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::generate::{Config, Damaged, Valid};
use pagespec::davisbase::{Kind, Tree};

use super::lines::Keys;
use crate::lines::Lines;
use crate::message::usage;
use crate::request::generate;

pub fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let mut config = if args.all_forms { Config::all() } else { Config::default() };
    if let Some(size) = args.page_size {
        // A generator never fails, so it would pass over a size that the format does not allow.
        Tree::with_page_size(Vec::new(), size)?;
        config.page_sizes = vec![size];
    }
    if args.damage {
        let table = Damaged::of_kind(Kind::Table, &config, u).map_err(usage)?;
        let index = Damaged::of_kind(Kind::Index, &config, u).map_err(usage)?;
        return Ok(vec![
            ("tbl.damage.json", generate::damage_json(table.damage)),
            ("ndx.damage.json", generate::damage_json(index.damage)),
            ("tbl", table.bytes),
            ("ndx", index.bytes),
        ]);
    }
    let valid = Valid::generate(&config, u).map_err(usage)?;
    let (keys, mut rows, mut entries) = (Keys::new(), Lines::default(), Lines::default());
    for (rowid, values) in valid.rows {
        rows.row(|cells| keys.row(rowid, values, cells))?;
    }
    for (key, rowids) in valid.index.entries {
        entries.row(|cells| keys.entry(&key, rowids, cells))?;
    }
    Ok(vec![
        ("tbl", valid.bytes),
        ("tbl.rows.jsonl", rows.bytes),
        ("ndx", valid.index.bytes),
        ("ndx.rows.jsonl", entries.bytes),
    ])
}
