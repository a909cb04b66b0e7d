//! A file that holds a table's definition, known by its content.

use std::io::Read;
use std::path::Path;

use super::sdi::sdi_schema;
use crate::innodb::frm::FrmFile;
use crate::innodb::schema::Schema;
use crate::innodb::space::{Space, recognizes};
use crate::{Error, Result, decode_text};

/// A pipe may never end.
const MAX_PIPED: u64 = 256 << 20;

pub(super) enum SchemaFile {
    Tablespace(Box<Space>),
    Frm(Box<FrmFile>),
    SdiJson(String),
    Sql(String),
}

impl SchemaFile {
    /// Any but a tablespace may be a pipe.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = crate::source::open_stream(path)?;
        if file.metadata()?.is_file() && !FrmFile::recognizes(&file) && recognizes(&file) {
            return Ok(Self::Tablespace(Space::new(file, None)?.into()));
        }
        let mut bytes = Vec::new();
        let limit = file.metadata()?.len().max(MAX_PIPED);
        if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            return Err(Error::usage("a schema from a pipe may have 256 MiB at most; give a longer one as a file"));
        }
        if FrmFile::recognizes(&bytes)
            || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("frm"))
        {
            return Ok(Self::Frm(FrmFile::new(bytes)?.into()));
        }
        let text = decode_text(&bytes).into_owned();
        let start: String = text.chars().filter(|character| !character.is_whitespace()).take(2).collect();
        Ok(if ["[\"", "[{", "{\""].contains(&start.as_str()) { Self::SdiJson(text) } else { Self::Sql(text) })
    }
}

impl Schema {
    /// Reads the schema in a file of any kind that has one: SQL, a `.frm`, a tablespace of MySQL 8, or the output of
    /// `ibd2sdi`. Of several tables, `table` picks one. Errors name the file.
    pub fn open(path: impl AsRef<Path>, table: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let schema = SchemaFile::open(path).and_then(|holder| match holder {
            SchemaFile::Tablespace(space) => {
                sdi_schema(&space, table)?.ok_or_else(|| Error::usage("the tablespace carries no schema"))
            }
            SchemaFile::Frm(file) => Self::from_frm(file.frm()?, Self::table_name(path).unwrap_or_default()),
            SchemaFile::SdiJson(text) => Self::from_sdi_json(&text, table),
            SchemaFile::Sql(text) => Self::from_sql(&text, table),
        });
        schema.map_err(|error| error.context(path.display()))
    }
}
