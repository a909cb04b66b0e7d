//! What may be generated.

use arbitrary::{Arbitrary, Result, Unstructured};
use macro_rules_attribute::apply;

use super::alphabets::alphabets;
use crate::innodb::build::{BuildOptions, Engine};
use crate::innodb::layout::{ChecksumKind, Geometry};
use crate::innodb::{Charset, RowFormat};

/// Column types that differ only in their size, sign or character set.
#[apply(model)]
#[derive(Copy, Hash)]
#[non_exhaustive]
pub enum TypeFamily {
    /// TINYINT to BIGINT.
    Integer,
    /// DECIMAL.
    Decimal,
    /// FLOAT.
    Float,
    /// DOUBLE.
    Double,
    /// BIT.
    Bit,
    /// YEAR.
    Year,
    /// DATE.
    Date,
    /// TIME.
    Time,
    /// DATETIME.
    #[cfg_attr(feature = "serde", serde(rename = "datetime"))]
    DateTime,
    /// TIMESTAMP.
    Timestamp,
    /// CHAR and BINARY.
    Char,
    /// VARCHAR and VARBINARY.
    #[cfg_attr(feature = "serde", serde(rename = "varchar"))]
    VarChar,
    /// TEXT and BLOB.
    Text,
    /// ENUM.
    Enum,
    /// SET.
    Set,
    /// The spatial types.
    Geometry,
    /// MySQL's JSON, if [`Config::json`] is on.
    Json,
    /// VECTOR, if [`Config::vector`] is on.
    Vector,
}

impl TypeFamily {
    const ALL: [Self; 18] = {
        use TypeFamily::*;
        [
            Integer, Decimal, Float, Double, Bit, Year, Date, Time, DateTime, Timestamp, Char, VarChar, Text, Enum,
            Set, Geometry, Json, Vector,
        ]
    };
}

/// What may be generated. The default gives files that MariaDB imports, and that **must not be given to MySQL**.
///
/// With serde, a field that is left out has its default. An [`Arbitrary`] one has a random part of [`all`](Self::all),
/// for swarm testing.
///
/// ```
/// use pagespec::arbitrary::Unstructured;
/// use pagespec::innodb::generate::{Config, Valid};
/// use pagespec::innodb::{Engine, Tablespace};
///
/// let file = Valid::generate(&Config::for_engine(Engine::MySql), &mut Unstructured::new(b"any bytes"))?;
/// assert!(Tablespace::new(file.bytes)?.flags().has_sdi());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Config {
    /// The server that the files are from. Of the forms below, those that it lacks are passed over.
    pub engine: Option<Engine>,
    /// The page sizes to pick from. Those that InnoDB lacks are passed over; with none left, it is 16 KiB.
    pub page_sizes: Vec<usize>,
    /// The checksums to pick from.
    pub checksums: Vec<ChecksumKind>,
    /// The row formats to pick from. COMPRESSED is passed over; with none left, it is DYNAMIC.
    pub row_formats: Vec<RowFormat>,
    /// The types to pick from. With none, a table has one INT.
    pub column_types: Vec<TypeFamily>,
    /// The character sets of strings; with none, they are binary. Names and labels go beyond ASCII only with `utf8mb4`.
    pub charsets: Vec<Charset>,
    /// The most rows that are inserted into a table.
    pub max_rows: usize,
    /// The most columns besides the key.
    pub max_columns: usize,
    /// The most columns of the clustered key, up to 3. With 0, every table is keyed by its hidden row id.
    pub max_key_columns: usize,
    /// Virtual columns.
    pub virtual_columns: bool,
    /// Secondary indexes, in the files of a named engine.
    pub secondary_indexes: bool,
    /// Values that go off the page.
    pub off_page: bool,
    /// Delete-marked records, and garbage on free lists.
    pub deletions: bool,
    /// A past: inserts in any order, updates, splits, merges, and pages that are freed and used again. Since that leaves
    /// garbage, it needs `deletions` too. Without it, a table is loaded in key order.
    pub history: bool,
    /// Columns that MariaDB added instantly.
    pub mariadb_instant: bool,
    /// MySQL's field counts and row versions. Whole files have them only for [`Engine::MySql`], whose SDI tells them.
    pub mysql_instant: bool,
    /// MySQL 8's large objects. With no `engine`, they come besides chains.
    pub large_objects: bool,
    /// MySQL's binary JSON.
    pub json: bool,
    /// VECTOR.
    pub vector: bool,
    /// The temporal types from before MySQL 5.6.4, which none of the named engines creates.
    pub old_temporal: bool,
}

impl Default for Config {
    fn default() -> Self {
        let BuildOptions { page_size, checksum, engine } = BuildOptions::default();
        Self {
            engine,
            page_sizes: vec![page_size],
            checksums: vec![checksum],
            row_formats: vec![RowFormat::Dynamic, RowFormat::Compact, RowFormat::Redundant],
            column_types: TypeFamily::ALL.into(),
            charsets: alphabets().iter().map(|(charset, _)| *charset).collect(),
            max_rows: 120,
            max_columns: 20,
            max_key_columns: 3,
            virtual_columns: true,
            secondary_indexes: true,
            off_page: true,
            deletions: true,
            history: true,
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
    /// Every option on. Set `engine` as well for every form of one server, whether or not it would import them.
    pub fn all() -> Self {
        use ChecksumKind::{Crc32, Crc32BigEndian, FullCrc32, Innodb};
        Self {
            page_sizes: Geometry::PAGE_SIZES.into(),
            checksums: vec![FullCrc32, Crc32, Crc32BigEndian, Innodb, ChecksumKind::None],
            mysql_instant: true,
            large_objects: true,
            json: true,
            vector: true,
            old_temporal: true,
            ..Self::default()
        }
    }

    /// The forms that `engine` imports when it runs with its default settings.
    pub fn for_engine(engine: Engine) -> Self {
        let checksums = vec![BuildOptions::for_engine(engine).checksum];
        Self { engine: Some(engine), checksums, large_objects: true, json: true, ..Self::default() }.of_its_engine()
    }

    /// Without the forms that its engine lacks.
    fn of_its_engine(&self) -> Self {
        let only = |engines: &[Engine]| self.engine.is_none_or(|engine| engines.contains(&engine));
        Self {
            secondary_indexes: self.secondary_indexes && self.engine.is_some(),
            mariadb_instant: self.mariadb_instant && only(&[Engine::MariaDb]),
            mysql_instant: self.mysql_instant && only(&[Engine::MySql]),
            large_objects: self.large_objects && only(&[Engine::MySql]),
            json: self.json && only(&[Engine::MySql, Engine::MySql5]),
            vector: self.vector && only(&[Engine::MySql, Engine::MariaDb]),
            old_temporal: self.old_temporal && self.engine.is_none(),
            ..self.clone()
        }
    }

    /// With only what can be drawn.
    pub(super) fn narrowed(&self) -> Self {
        let mut config = self.of_its_engine();
        let (json, vector) = (config.json, config.vector);
        config
            .column_types
            .retain(|&family| (json || family != TypeFamily::Json) && (vector || family != TypeFamily::Vector));
        config.row_formats.retain(|&row_format| row_format != RowFormat::Compressed);
        config.history &= config.deletions;
        config
    }

    pub(super) fn options(&self, u: &mut Unstructured<'_>) -> Result<BuildOptions> {
        let sizes: Vec<usize> =
            self.page_sizes.iter().copied().filter(|&size| Geometry::validate(size).is_ok()).collect();
        let usual = BuildOptions::default();
        let options = BuildOptions {
            page_size: *u.choose(&sizes).unwrap_or(&usual.page_size),
            checksum: *u.choose(&self.checksums).unwrap_or(&usual.checksum),
            engine: self.engine,
        };
        Ok(BuildOptions { checksum: options.sealed_with(), ..options })
    }
}

impl Arbitrary<'_> for Config {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        fn some_of<T>(mut items: Vec<T>, u: &mut Unstructured<'_>) -> Vec<T> {
            items.retain(|_| u.arbitrary().unwrap_or(false));
            items
        }
        let all = Self::all();
        Ok(Self {
            engine: *u.choose(&[None, Some(Engine::MariaDb), Some(Engine::MySql), Some(Engine::MySql5)])?,
            page_sizes: some_of(all.page_sizes, u),
            checksums: some_of(all.checksums, u),
            row_formats: some_of(all.row_formats, u),
            column_types: some_of(all.column_types, u),
            charsets: some_of(all.charsets, u),
            max_rows: u.int_in_range(0..=all.max_rows)?,
            max_columns: u.int_in_range(0..=all.max_columns)?,
            max_key_columns: u.int_in_range(0..=all.max_key_columns)?,
            virtual_columns: u.arbitrary()?,
            secondary_indexes: u.arbitrary()?,
            off_page: u.arbitrary()?,
            deletions: u.arbitrary()?,
            history: u.arbitrary()?,
            mariadb_instant: u.arbitrary()?,
            mysql_instant: u.arbitrary()?,
            large_objects: u.arbitrary()?,
            json: u.arbitrary()?,
            vector: u.arbitrary()?,
            old_temporal: u.arbitrary()?,
        })
    }
}
