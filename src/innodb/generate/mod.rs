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

mod damage;
mod records;
mod schema;
mod structures;
mod values;

use std::io::Cursor;

use arbitrary::{Arbitrary, Unstructured};

pub use damage::Damaged;
pub use records::{ValidPage, ValidRecord};

use super::build::{BuildOptions, Builder, Encoder, NO_EARLIER_VERSION};
use super::layout::{ChecksumKind, Content, Width};
use super::read::{Role, Schema};
use crate::fuzz::{edgy, one_in};
use crate::{Bytes, Value};

/// What may be generated. The default gives the forms that MariaDB imports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The page sizes to pick from. Those that InnoDB lacks are passed over; with none left, it is 16 KiB.
    pub page_sizes: Vec<usize>,
    /// The checksums to pick from.
    pub checksums: Vec<ChecksumKind>,
    /// The most rows of a table.
    pub max_rows: usize,
    /// The most columns besides the key.
    pub max_columns: usize,
    /// Values that go off the page.
    pub off_page: bool,
    /// Delete-marked records, and garbage on free lists.
    pub deletions: bool,
    /// Columns that MariaDB added instantly.
    pub mariadb_instant: bool,
    /// MySQL's field counts and row versions. Only records and pages have them: a whole file would need SDI.
    pub mysql_instant: bool,
    /// MySQL 8's large objects, besides chains.
    pub large_objects: bool,
    /// MySQL's binary JSON.
    pub json: bool,
    /// VECTOR.
    pub vector: bool,
    /// The temporal types from before MySQL 5.6.4.
    pub old_temporal: bool,
}

impl Default for Config {
    fn default() -> Self {
        let BuildOptions { page_size, checksum } = BuildOptions::default();
        Self {
            page_sizes: vec![page_size],
            checksums: vec![checksum],
            max_rows: 120,
            max_columns: 20,
            off_page: true,
            deletions: true,
            mariadb_instant: true,
            mysql_instant: false,
            large_objects: false,
            json: false,
            vector: false,
            old_temporal: false,
        }
    }
}

impl Config {
    /// Every option on.
    pub fn all() -> Self {
        use ChecksumKind::{Crc32, Crc32BigEndian, FullCrc32, Innodb};
        Self {
            page_sizes: super::layout::Geometry::PAGE_SIZES.into(),
            checksums: vec![FullCrc32, Crc32, Crc32BigEndian, Innodb, ChecksumKind::None],
            mysql_instant: true,
            large_objects: true,
            json: true,
            vector: true,
            old_temporal: true,
            ..Self::default()
        }
    }

    fn options(&self, u: &mut Unstructured<'_>) -> arbitrary::Result<BuildOptions> {
        let sizes: Vec<usize> =
            self.page_sizes.iter().copied().filter(|&size| super::layout::Geometry::validate(size).is_ok()).collect();
        let usual = BuildOptions::default();
        Ok(BuildOptions {
            page_size: *u.choose(&sizes).unwrap_or(&usual.page_size),
            checksum: *u.choose(&self.checksums).unwrap_or(&usual.checksum),
        })
    }
}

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
        let options = config.options(u)?;
        let schema = schema::draw(config, needs, options.page_size, u)?;
        let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &options).map_err(refused)?;
        let (mut count, per_page) = (edgy(u, 0..=config.max_rows, &[1, 2, 3, 4, 8, 9])?, u.int_in_range(3..=9)?);
        if needs != Needs::Nothing || one_in(u, 3)? {
            builder.tree.records_per_page = per_page;
            count = count.max(if needs == Needs::Nothing { 0 } else { 3 * per_page });
        }
        if config.large_objects && one_in(u, 2)? {
            builder.space.large_object_piece = Some(options.page_size / *u.choose(&[2, 16])?);
        }
        let mut rows = values::RowSource::new(&schema, config, options.page_size, count, u)?;
        let defaults = match config.mariadb_instant && needs == Needs::Nothing && count > 0 && one_in(u, 5)? {
            true => add_columns_instantly(&mut builder, &schema, u)?,
            false => Vec::new(),
        };

        let (deletions, mut live) = (config.deletions && needs == Needs::Nothing && one_in(u, 2)?, Vec::new());
        for number in 0..count {
            let mut row = rows.draw(number, needs == Needs::OffPage && number == 0, u)?;
            if !defaults.is_empty() && one_in(u, 2)? {
                defaults.iter().for_each(|(column, value)| row[*column] = value.clone());
            }
            let mut record = builder.encoder.encode(&row).and_then(|row| builder.admit(row)).map_err(refused)?;
            let mut deleted = record.clone();
            deleted.header.set_info(record.header.info().with_deleted(true));
            let garbage = (deletions && one_in(u, 4)?).then(|| deleted.clone());
            if deletions && one_in(u, 4)? {
                record = deleted
            } else {
                live.push(row)
            }
            builder.push_record(record).map_err(refused)?;
            garbage.into_iter().for_each(|record| builder.tree.push_garbage(options.page_size, record));
        }
        Ok(Self { bytes: builder.finish().map_err(refused)?.into_inner(), schema, rows: live })
    }
}

/// Makes the table's last few columns instant ones, and gives each one's place and default.
fn add_columns_instantly(
    builder: &mut Builder<Cursor<Vec<u8>>>,
    schema: &Schema,
    u: &mut Unstructured<'_>,
) -> arbitrary::Result<Vec<(usize, Value<'static>)>> {
    let Encoder { plan, style, defaults: stored_defaults, .. } = &mut builder.encoder;
    let is_in_key =
        |column: usize| plan.fields[..plan.format.key_fields].iter().any(|field| field.role == Role::Column(column));
    let most = (1..schema.columns.len()).rev().take_while(|&column| !is_in_key(column)).count();
    if most == 0 {
        return Ok(Vec::new());
    }
    let added = u.int_in_range(1..=most)?;
    plan.format = plan.format.clone().with_core_fields(plan.fields.len() - added);

    let (mut defaults, mut contents) = (Vec::new(), Vec::new());
    for (index, (field, format)) in plan.fields.iter().zip(&plan.format.fields).enumerate() {
        let data = match (field.role, format.width) {
            (Role::Column(column), _) if index >= plan.format.core_fields => {
                let (value, mut stored) = (values::draw(&field.column, None, u)?, Vec::new());
                let data =
                    (!value.is_null()).then(|| field.encode(*style, &value, &mut stored).map(|()| stored.into()));
                defaults.push((column, value));
                stored_defaults.push_mut(data.transpose().map_err(refused)?).clone()
            }
            (Role::RollPointer, _) => Some(NO_EARLIER_VERSION.clone()),
            _ if format.nullable => None,
            (_, Width::Fixed(size)) => Some(Bytes::zeros(size.into())),
            _ => Some(Bytes::default()),
        };
        contents.push(Content { data, external: None });
    }
    let mut metadata = builder.encoder.fitted(contents).and_then(|row| builder.write_off_page(row)).map_err(refused)?;
    metadata.header.set_info(metadata.header.info().with_minimum(true));
    builder.push_record(metadata).map_err(refused)?;
    Ok(defaults)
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
