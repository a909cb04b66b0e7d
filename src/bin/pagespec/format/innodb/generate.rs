//! InnoDB's `generate`.

use pagespec::arbitrary::{self, Unstructured};
use pagespec::innodb::generate::{Config, Damaged, Description, Valid};
use pagespec::innodb::{self, Engine};
use pagespec::{Result, Rule};

use super::Innodb;
use super::build::cfg_bytes;
use crate::format::FormatName;
use crate::format::generator::{Files, Generator};
use crate::lines::{Key, Lines};
use crate::message::usage;
use crate::request::engine::note_missing_engine;
use crate::request::generate::Args;

impl Generator for Innodb {
    type Config = Config;
    type Description = Description;

    const NAME: FormatName = FormatName::Innodb;
    const RULES: &[Rule] = innodb::RULES;
    const DATA: &[&str] = &["ibd"];
    const COMPANIONS: &[&str] = &["sql", "cfg"];

    fn preset(args: &Args) -> Config {
        match args.engine {
            _ if args.all_forms => Config::all(),
            Some(name) => Config::for_engine(name.into()),
            None => Config::default(),
        }
    }

    fn adjust(config: &mut Config, args: &Args) -> Result<()> {
        config.engine = args.engine.map(Engine::from).or(config.engine);
        config.max_rows = args.max_rows.unwrap_or(config.max_rows);
        config.max_columns = args.max_columns.unwrap_or(config.max_columns);
        if let Some(size) = args.page_size {
            config.page_sizes = vec![size];
        }
        let sizes = Config::all().page_sizes;
        if let Some(size) = config.page_sizes.iter().find(|size| !sizes.contains(size)) {
            return Err(usage(format_args!("expected a page size of {sizes:?}, found {size}")));
        }
        if config.engine.is_none() && !args.print_config {
            note_missing_engine();
        }
        Ok(())
    }

    fn describe(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Description> {
        Description::generate(config, u)
    }

    fn valid(valid: &Valid) -> Result<Files> {
        let (mut lines, mut files) = (Lines::default(), Files::default());
        let keys: Vec<Key> = valid.schema.stored_columns().map(|column| Key::new(&column.name)).collect();
        for row in &valid.rows {
            lines.row(|cells| {
                keys.iter().zip(row).for_each(|(key, value)| cells.value(key, value));
                Ok(())
            })?;
        }
        files.add("sql", format!("{}\n", valid.schema));
        if let Some(export_file) = &valid.export_file {
            files.add("cfg", cfg_bytes(export_file)?);
        }
        files.add_valid("ibd", &valid.bytes, lines.bytes);
        Ok(files)
    }

    fn damaged(config: &Config, rule: Option<Rule>, u: &mut Unstructured<'_>) -> Files {
        let mut files = Files::default();
        let drawn =
            if let Some(rule) = rule { Damaged::breaking(rule, config, u) } else { Damaged::generate(config, u) };
        if let Ok(Damaged { bytes, schema, damage, sound, .. }) = drawn {
            files.add("sql", format!("{schema}\n"));
            files.add_damaged("ibd", bytes, damage, &sound);
        }
        files
    }
}
