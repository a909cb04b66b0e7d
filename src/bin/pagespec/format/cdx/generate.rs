//! `generate cdx`.

use pagespec::Result;
use pagespec::arbitrary::Unstructured;
use pagespec::cdx::generate::{Config, Damaged, Valid};
use pagespec::cdx::{BuildOptions, Builder};

use super::rows::EntryFormatter;
use crate::lines::Lines;
use crate::message::usage;
use crate::request::generate;

pub fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let mut config = if args.all_forms { Config::all() } else { Config::default() };
    if let Some(page_size) = args.page_size {
        let mut options = BuildOptions::default();
        (options.page_size, config.page_sizes) = (page_size, vec![page_size]);
        Builder::new(Vec::new(), [], &options)?;
    }
    if args.damage {
        let Damaged { bytes, damage, .. } = Damaged::generate(&config, u).map_err(usage)?;
        return Ok(vec![("cdx", bytes), ("cdx.damage.json", generate::damage_json(damage))]);
    }
    let (valid, formatter, mut lines) =
        (Valid::generate(&config, u).map_err(usage)?, EntryFormatter::new(), Lines::default());
    for tag in &valid.tags {
        for entry in &tag.entries {
            // With no table beside the file, `rows` knows the type of no keys but a bitmap's.
            let value = entry.value.clone().filter(|_| tag.definition.bitmap);
            lines.row(|cells| formatter.format(cells, &tag.definition.name, entry.record, &entry.key, value))?;
        }
    }
    Ok(vec![("cdx", valid.bytes), ("cdx.rows.jsonl", lines.bytes)])
}
