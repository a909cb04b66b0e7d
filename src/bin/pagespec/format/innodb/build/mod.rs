//! InnoDB's `build`.

mod input;

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use pagespec::binrw::BinWrite;
use pagespec::innodb::layout::{ChecksumKind, ExportFile};
use pagespec::innodb::{BuildOptions, BuildWarning, Builder, Schema};
use pagespec::{Error, ErrorKind, Result};

pub use self::input::kind;
use super::open::note_assumptions;
use crate::message::{note, usage};
use crate::output::write_file;
use crate::request::build;
use crate::request::engine::note_missing_engine;
use crate::text::RowInput;

pub fn build(args: &build::Args, rows: RowInput, output: &mut File) -> Result<()> {
    let schema = Schema::open(&args.schema, args.table())?;
    args.table.as_deref().map_or(Ok(()), |table| schema.verify_name(table))?;
    note_assumptions(&schema, None);
    let mut builder = Builder::new(output, &schema, &options(args)?)?.in_any_order();
    for warning in builder.warnings() {
        match warning {
            BuildWarning::NoEngine => note_missing_engine(),
            warning => note(None, warning),
        }
    }
    input::push_all(rows, &mut builder)?;
    finish(args, builder)
}

fn options(args: &build::Args) -> Result<BuildOptions> {
    let mut options = args.engine.map_or_else(BuildOptions::default, |name| BuildOptions::for_engine(name.into()));
    options.page_size = args.page_size.unwrap_or(options.page_size);
    match (args.checksum.as_deref(), options.checksum) {
        (Some("crc32"), _) => options.checksum = ChecksumKind::Crc32,
        (Some(_), ChecksumKind::Crc32) => return Err(usage("full_crc32 is MariaDB's checksum: MySQL has only crc32")),
        _ => {}
    }
    Ok(options)
}

fn finish(args: &build::Args, builder: Builder<&mut File>) -> Result<()> {
    let (export_file, path) = (builder.export_file(), args.output.with_extension("cfg"));
    builder.finish()?;
    match export_file {
        Some(_) if args.output == Path::new("-") => Err(usage("the output needs a name: the .cfg file goes beside it")),
        Some(_) if path == args.output => Err(usage("the output needs another name: the .cfg file goes beside it")),
        Some(content) => write_file(&path, |file| Ok(std::io::Write::write_all(file, &cfg_bytes(&content)?)?)),
        None => {
            if path != args.output && path.exists() {
                note(Some(&path), "this does not describe the new file, so keep it away from the import");
            }
            Ok(())
        }
    }
}

pub fn cfg_bytes(content: &ExportFile) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    content.write(&mut bytes).map_err(|error| Error::new(ErrorKind::Value, error))?;
    Ok(bytes.into_inner())
}
