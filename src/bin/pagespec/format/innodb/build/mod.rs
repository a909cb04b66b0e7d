//! InnoDB's part of `build` and `generate`: the engine, and what must be said about it.

pub mod input;

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use pagespec::arbitrary::Unstructured;
use pagespec::binrw::BinWrite;
use pagespec::innodb::generate::{Config, Damaged, Valid};
use pagespec::innodb::layout::{ChecksumKind, ExportFile};
use pagespec::innodb::{BuildOptions, Builder, Engine, Schema};
use pagespec::{Error, ErrorKind, Result};

use crate::lines::{Key, Lines};
use crate::message::{note, usage};
use crate::output::write_file;
use crate::request::engine::note_missing_engine;
use crate::request::{build, generate};

pub fn start<'f>(args: &build::Args, schema: &Schema, output: &'f mut File) -> Result<Builder<&'f mut File>> {
    let mut options = args.engine.map_or_else(BuildOptions::default, |name| BuildOptions::for_engine(name.into()));
    options.page_size = args.page_size.unwrap_or(options.page_size);
    match (args.checksum.as_deref(), options.checksum) {
        (Some("crc32"), _) => options.checksum = ChecksumKind::Crc32,
        (Some(_), ChecksumKind::Crc32) => return Err(usage("full_crc32 is MariaDB's checksum: MySQL has only crc32")),
        _ => {}
    }
    let builder = Builder::new(output, schema, &options)?;
    match options.engine {
        Some(engine) => note_target(engine, schema, &builder),
        None => {
            note_missing_engine();
            let names: Vec<&str> = builder.left_out().iter().map(|index| index.name.as_str()).collect();
            if !names.is_empty() {
                let advice = "name an --engine, or import into a table without them and add them afterwards";
                let names = names.join(", ");
                note(
                    None,
                    format_args!("only the clustered index is written, not the secondary ones ({names}): {advice}"),
                );
            }
        }
    }
    Ok(builder)
}

/// Gives the table to import into, if the user's own statement might make another.
fn note_target(engine: Engine, given: &Schema, builder: &Builder<&mut File>) {
    for index in builder.left_out() {
        note(
            None,
            format_args!("the index `{}` is left out, since {}: add it after the import", index.name, index.reason),
        );
    }
    let table = builder.schema();
    if let Some(next) = table.auto_increment.filter(|_| engine != Engine::MariaDb) {
        note(
            None,
            format_args!(
                "MySQL's import sets the counter by the largest id: set AUTO_INCREMENT={next} again afterwards"
            ),
        );
    }
    let stored = |schema: &Schema| schema.stored_columns().map(|column| column.kind.clone()).collect::<Vec<_>>();
    let collations = |schema: &Schema| schema.stored_columns().map(|column| column.collation).collect::<Vec<_>>();
    let has_descending = given.indexes.iter().flat_map(|index| &index.parts).any(|part| part.descending);
    let reason = match (engine, builder.left_out()) {
        (Engine::MariaDb, [_, ..]) => {
            "MariaDB refuses the file if the table has an index that the file lacks, so import into this one"
        }
        (_, [_, ..]) => "MySQL aborts on import if the table has an index that the file lacks, so import into this one",
        _ if stored(table) != stored(given) => {
            "the engine stores some columns as other types, so the table in the file is this one"
        }
        _ if collations(table) != collations(given) => {
            "MariaDB wants the very collations that the .cfg file names, so import into this table"
        }
        (Engine::MySql5, _) if has_descending => "MySQL 5.7 ignores DESC, so the table in the file is this one",
        _ => return,
    };
    let statement: Vec<String> = format!("{table:#}").lines().map(|line| line.trim_start().to_owned()).collect();
    note(None, format_args!("{reason}: {}", statement.join(" ")));
}

pub fn finish(args: &build::Args, builder: Builder<&mut File>) -> Result<()> {
    let (export_file, path) = (builder.export_file(), args.output.with_extension("cfg"));
    builder.finish()?;
    match export_file {
        Some(_) if args.output == Path::new("-") => Err(usage("the output needs a name: the .cfg file goes beside it")),
        Some(_) if path == args.output => Err(usage("the output needs another name: the .cfg file goes beside it")),
        Some(content) => write_file(&path, &[&args.rows, &args.schema], |file| {
            Ok(std::io::Write::write_all(file, &cfg_bytes(&content)?)?)
        }),
        None => {
            if path != args.output && path.exists() {
                note(Some(&path), "this does not describe the new file, so keep it away from the import");
            }
            Ok(())
        }
    }
}

fn cfg_bytes(content: &ExportFile) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    content.write(&mut bytes).map_err(|error| Error::new(ErrorKind::Value, error))?;
    Ok(bytes.into_inner())
}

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
