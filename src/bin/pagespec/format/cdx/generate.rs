//! `generate cdx`.

use pagespec::arbitrary::{self, Unstructured};
use pagespec::cdx::generate::{Config, Damaged, Description, Valid};
use pagespec::cdx::{self, BuildOptions, Builder};
use pagespec::{Result, Rule};

use super::Cdx;
use super::rows::EntryFormatter;
use crate::format::FormatName;
use crate::format::generator::{Files, Generator};
use crate::lines::Lines;
use crate::request::generate::Args;

impl Generator for Cdx {
    type Config = Config;
    type Description = Description;

    const NAME: FormatName = FormatName::Cdx;
    const RULES: &[Rule] = cdx::RULES;
    const DATA: &[&str] = &["cdx", "idx"];
    const COMPANIONS: &[&str] = &["dbf"];

    fn preset(args: &Args) -> Config {
        if args.all_forms { Config::all() } else { Config::default() }
    }

    fn adjust(config: &mut Config, args: &Args) -> Result<()> {
        config.max_entries = args.max_rows.unwrap_or(config.max_entries);
        if let Some(most) = args.max_columns {
            (config.max_tags, config.many_tags) = (most, false);
        }
        if let Some(size) = args.page_size {
            config.page_sizes = vec![size];
        }
        config.page_sizes.iter().try_for_each(|&size| {
            let mut options = BuildOptions::default();
            options.page_size = size;
            Builder::new(Vec::new(), [], &options).map(drop)
        })
    }

    fn describe(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Description> {
        Description::generate(config, u)
    }

    fn valid(valid: &Valid) -> Result<Files> {
        let (formatter, mut lines, mut files) = (EntryFormatter::new(), Lines::default(), Files::default());
        for tag in &valid.tags {
            for entry in &tag.entries {
                // With no table beside the file, `rows` knows the type of no keys but a bitmap's.
                let value = entry.value.clone().filter(|_| valid.table.is_some() || tag.definition.bitmap);
                lines.row(|cells| formatter.format(cells, &tag.definition.name, entry.record, &entry.key, value))?;
            }
        }
        valid.table.iter().for_each(|table| files.add("dbf", &table[..]));
        // Every case has an `N.cdx`, but engines open a single index only under its own extension.
        if valid.tags.iter().any(|tag| tag.definition.name.is_empty()) {
            files.add_valid("idx", &valid.bytes, lines.bytes.clone());
        }
        files.add_valid("cdx", &valid.bytes, lines.bytes);
        Ok(files)
    }

    fn damaged(config: &Config, rule: Option<Rule>, u: &mut Unstructured<'_>) -> Files {
        let mut files = Files::default();
        let drawn =
            if let Some(rule) = rule { Damaged::breaking(rule, config, u) } else { Damaged::generate(config, u) };
        if let Ok(Damaged { bytes, damage, sound, table, .. }) = drawn {
            table.into_iter().for_each(|table| files.add("dbf", table));
            files.add_damaged("cdx", bytes, damage, &sound);
        }
        files
    }
}
