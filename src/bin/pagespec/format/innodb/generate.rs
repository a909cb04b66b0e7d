//! InnoDB's `generate`.

use pagespec::Result;
use pagespec::arbitrary::Unstructured;
use pagespec::innodb::generate::{Config, Damaged, Valid};
use pagespec::innodb::{Engine, Schema};

use super::build::cfg_bytes;
use crate::lines::{Key, Lines};
use crate::message::usage;
use crate::request::generate;

fn config(args: &generate::Args) -> Result<Config> {
    let mut config = match args.engine {
        _ if args.all_forms => Config::all(),
        Some(name) => Config::for_engine(name.into()),
        None => Config::default(),
    };
    config.engine = args.engine.map(Engine::from);
    if let Some(size) = args.page_size {
        let sizes = Config::all().page_sizes;
        if !sizes.contains(&size) {
            return Err(usage(format_args!("expected a page size of {sizes:?}, found {size}")));
        }
        config.page_sizes = vec![size];
    }
    Ok(config)
}

pub fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let (config, sql) = (config(args)?, |schema: &Schema| ("sql", format!("{schema}\n").into_bytes()));
    if args.damage {
        let file = Damaged::generate(&config, u).map_err(usage)?;
        return Ok(vec![
            sql(&file.schema),
            ("ibd.damage.json", generate::damage_json(file.damage)),
            ("ibd", file.bytes),
        ]);
    }
    let (file, mut lines) = (Valid::generate(&config, u).map_err(usage)?, Lines::default());
    let keys: Vec<Key> = file.schema.stored_columns().map(|column| Key::new(&column.name)).collect();
    for row in &file.rows {
        lines.row(|cells| {
            keys.iter().zip(row).for_each(|(key, value)| cells.value(key, value));
            Ok(())
        })?;
    }
    let mut files = vec![sql(&file.schema), ("ibd.rows.jsonl", lines.bytes), ("ibd", file.bytes)];
    files.extend(file.export_file.as_ref().map(cfg_bytes).transpose()?.map(|bytes| ("cfg", bytes)));
    Ok(files)
}
