//! DavisBase's `generate`.

use pagespec::arbitrary::{self, Unstructured};
use pagespec::davisbase::generate::{Config, Damaged, Description, Valid};
use pagespec::davisbase::{self, Kind, Tree};
use pagespec::{Result, Rule};

use super::DavisBase;
use super::lines::Keys;
use crate::format::FormatName;
use crate::format::generator::{Files, Generator};
use crate::lines::Lines;
use crate::request::generate::Args;

/// `N.sql` is InnoDB's, whose cases may share the folder.
const SCHEMA: &str = "tbl.sql";

impl Generator for DavisBase {
    type Config = Config;
    type Description = Description;

    const NAME: FormatName = FormatName::Davisbase;
    const RULES: &[Rule] = davisbase::RULES;
    const DATA: &[&str] = &["tbl", "ndx"];
    const COMPANIONS: &[&str] = &[SCHEMA];

    fn preset(args: &Args) -> Config {
        if args.all_forms { Config::all() } else { Config::default() }
    }

    fn adjust(config: &mut Config, args: &Args) -> Result<()> {
        config.max_rows = args.max_rows.unwrap_or(config.max_rows);
        config.max_columns = args.max_columns.map_or(config.max_columns, |most| most.try_into().unwrap_or(u8::MAX));
        if let Some(size) = args.page_size {
            config.page_sizes = vec![size];
        }
        config.page_sizes.iter().try_for_each(|&size| Tree::with_page_size(Vec::new(), size).map(drop))
    }

    fn describe(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Description> {
        Description::generate(config, u)
    }

    fn valid(valid: &Valid) -> Result<Files> {
        let (keys, mut rows, mut entries, mut files) =
            (Keys::new(), Lines::default(), Lines::default(), Files::default());
        for (rowid, values) in &valid.rows {
            rows.row(|cells| keys.row(*rowid, values.iter().cloned(), cells))?;
        }
        for (key, rowids) in &valid.index.entries {
            entries.row(|cells| keys.entry(key, rowids.iter().copied(), cells))?;
        }
        files.add(SCHEMA, format!("{}\n", valid.schema));
        files.add_valid("tbl", &valid.bytes, rows.bytes);
        files.add_valid("ndx", &valid.index.bytes, entries.bytes);
        Ok(files)
    }

    /// Some rules hold for only one of the two kinds.
    fn damaged(config: &Config, rule: Option<Rule>, u: &mut Unstructured<'_>) -> Files {
        let drawn = [Kind::Table, Kind::Index].map(|kind| match rule {
            Some(rule) => Damaged::breaking(rule, kind, config, u),
            None => Damaged::of_kind(kind, config, u),
        });
        let mut files = Files::default();
        for Damaged { bytes, kind, damage, sound, schema, .. } in drawn.into_iter().flatten() {
            if kind == Kind::Table {
                files.add(SCHEMA, format!("{schema}\n"));
            }
            files.add_damaged(kind.extension(), bytes, damage, &sound);
        }
        files
    }
}
