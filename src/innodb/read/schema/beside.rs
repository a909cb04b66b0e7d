//! The schema that goes with a file.

use std::path::Path;

use super::Schema;
use crate::innodb::read::Tablespace;
use crate::{Error, ErrorKind, Result, Source, decode_text, file_beside};

impl Schema {
    /// The schema for `space`, which was opened from `path`: its own SDI, or else the `.sql` file beside it.
    /// Where either has several tables, `table` picks one; by default the file's name does.
    pub fn of_file<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Self> {
        let named = Self::table_name(path);
        let table = table.or(named.as_deref());
        let own = match Self::from_sdi(space, table) {
            Ok(Some(schema)) => return Ok(schema),
            Err(error) if error.kind() != ErrorKind::Damaged => return Err(error),
            other => other.err(),
        };
        let of_whole_table = || file_beside(path.with_file_name(format!("{}.ibd", stored_name(path)?)), "sql");
        let Some(beside) = file_beside(path, "sql").or_else(of_whole_table) else {
            let name = path.with_extension("sql");
            return Err(own.unwrap_or_else(|| {
                Error::usage(format_args!("no schema: the file has none, and there is no {}", name.display()))
            }));
        };
        let text = std::fs::read(&beside).map_err(Error::from);
        text.and_then(|text| Self::from_sql(&decode_text(&text), table))
            .map_err(|error| error.context(beside.display()))
    }

    /// The table that a file is named after: `order@002dlines#p#p0.ibd` is a partition of `order-lines`.
    ///
    /// The server's two-letter codes for accented letters are left as they are.
    pub fn table_name(path: &Path) -> Option<String> {
        let decoded = |piece: &str| {
            let (digits, rest) = piece.split_at_checked(4)?;
            Some(format!("{}{rest}", char::from_u32(u32::from_str_radix(digits, 16).ok()?)?))
        };
        let mut pieces = stored_name(path)?.split('@');
        let first = pieces.next()?.to_owned();
        Some(pieces.fold(first, |name, piece| name + &decoded(piece).unwrap_or_else(|| format!("@{piece}"))))
    }
}

fn stored_name(path: &Path) -> Option<&str> {
    path.file_stem()?.to_str()?.split('#').next()
}
