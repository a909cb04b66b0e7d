//! Fuzz inputs: valid tablespaces, pages and records, and tablespaces with one labelled fault.
//!
//! ```
//! use pagespec::arbitrary::{Arbitrary, Unstructured};
//! use pagespec::innodb::{Table, Tablespace, generate::Valid};
//!
//! let file = Valid::arbitrary(&mut Unstructured::new(&pagespec::entropy(7, 4096)))?;
//! let table = Table::new(Tablespace::new(file.bytes)?, file.schema)?;
//! let rows = table.rows().map(|row| row?.to_vec()).collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(rows, file.rows);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod damage;
mod indexes;
mod instant;
mod records;
mod schema;
#[macro_use]
mod structures;
mod structures_of_frm;
mod structures_of_spaces;
mod values;

pub use config::Config;
pub use damage::Damaged;
pub use records::{ValidPage, ValidRecord};

use std::io::Cursor;

use arbitrary::{Arbitrary, Unstructured};
use instant::{Past, Scheme};

use super::build::{Builder, Engine, OffPage, target_table};
use super::layout::{ExportFile, PageType};
use crate::Value;
use crate::fuzz::{edgy, one_in};
use crate::innodb::schema::Schema;

/// A valid tablespace with its expected content.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valid {
    /// The `.ibd` file.
    pub bytes: Vec<u8>,
    /// Its table, called `t`.
    pub schema: Schema,
    /// The live rows in key order, as they were drawn.
    pub rows: Vec<Vec<Value<'static>>>,
    /// The `.cfg` file, if the table is MariaDB's and has secondary indexes.
    pub export_file: Option<ExportFile>,
}

/// What a fault needs a table to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Needs {
    Nothing,
    /// An integer key, a short string after it, and several leaves with several rows and no garbage.
    Tree,
    /// That, and an off-page value in the first row.
    OffPage,
}

/// The generators make only what fits, so the builder's refusal is a fault here.
fn refused(error: crate::Error) -> arbitrary::Error {
    debug_assert!(false, "{error}");
    arbitrary::Error::IncorrectFormat
}

impl Valid {
    /// Draws a table from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        Self::with(config, Needs::Nothing, u)
    }

    fn with(config: &Config, needs: Needs, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let (config, is_free) = (&config.narrowed(), needs == Needs::Nothing);
        let options = config.options(u)?;
        let mut schema = schema::draw(config, needs, options.page_size, u)?;
        if config.secondary_indexes && is_free && one_in(u, 2)? {
            indexes::add(&mut schema, &options, u)?;
        }
        let (mut schema, _) = target_table(&schema, &options).map_err(refused)?;
        let (mut count, per_page) = (edgy(u, 0..=config.max_rows, &[1, 2, 3, 4, 8, 9])?, u.int_in_range(3..=9)?);
        let scheme = if is_free && count > 0 { draw_scheme(config, u)? } else { Scheme::Plain };
        let past = Past::draw(scheme, &mut schema, u)?;

        let mut builder = Builder::for_target(Cursor::new(Vec::new()), schema.clone(), &options);
        if !is_free || one_in(u, 3)? {
            builder.tree.records_per_page = per_page;
            builder.secondary.iter_mut().for_each(|index| index.tree.records_per_page = per_page);
            count = count.max(if is_free { 0 } else { 3 * per_page });
        }
        builder.tree.off_page = match config.large_objects && (config.engine.is_some() || one_in(u, 2)?) {
            // Short pieces bring index pages within reach of a small file.
            true => OffPage::LargeObject(options.page_size / *u.choose(&[1, 16])?),
            false => OffPage::Chain(PageType::BLOB),
        };
        past.begin(&mut builder).map_err(refused)?;

        let mut rows = values::RowSource::new(&schema, config, options.page_size, count, u)?;
        // When its import has purged a secondary index, MariaDB counts the metadata record as a row that is missing.
        let can_be_purged = scheme != Scheme::MariaDb || builder.secondary.is_empty();
        let (deletions, mut live) = (config.deletions && is_free && can_be_purged && one_in(u, 2)?, Vec::new());
        for number in 0..count {
            let mut row = rows.draw(number, needs == Needs::OffPage && number == 0, u)?;
            let encoded = past.encode(&builder.encoder, &mut row, u)?;
            if builder.verify_unique(&encoded).is_err() {
                continue;
            }
            let (leaves_garbage, is_deleted) = (deletions && one_in(u, 4)?, deletions && one_in(u, 4)?);
            let mut record = builder.admit(encoded, is_deleted).map_err(refused)?;
            builder.tree.push(&mut builder.space, record.borrowed()).map_err(refused)?;
            live.extend((!is_deleted).then_some(row));
            if leaves_garbage {
                record.set_deleted();
                builder.tree.push_garbage(options.page_size, record.borrowed());
            }
        }
        past.conceal(&mut schema, &mut live);
        let export_file = builder.export_file();
        Ok(Self { bytes: builder.finish().map_err(refused)?.into_inner(), schema, rows: live, export_file })
    }
}

fn draw_scheme(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Scheme> {
    Ok(match config.engine {
        Some(Engine::MySql) if config.mysql_instant => {
            *u.choose(&[Scheme::Plain, Scheme::FieldCounts, Scheme::RowVersions])?
        }
        _ if config.mariadb_instant && one_in(u, 5)? => Scheme::MariaDb,
        _ => Scheme::Plain,
    })
}

macro_rules! arbitrary_by_default_config {
    ($($type:ty),*) => {$(
        impl Arbitrary<'_> for $type {
            fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
                Self::generate(&Config::default(), u)
            }
        }
    )*};
}

arbitrary_by_default_config!(Valid, Damaged, ValidPage, ValidRecord);
