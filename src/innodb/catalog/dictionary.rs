//! Holds a schema against MySQL 8's dictionary, which alone knows what instant changes did to the records.

use std::mem::discriminant;
use std::path::{Path, PathBuf};

use crate::innodb::schema::{Column, Schema};
use crate::innodb::space::Tablespace;
use crate::{Error, ErrorKind, Result, Source};

impl Schema {
    /// The dictionary that describes `space`, which was opened from `path`: its own, or for a later partition that of
    /// the first partition beside it. In a general tablespace, `table` picks one.
    pub fn from_dictionary<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Option<Self>> {
        let own = Self::from_sdi(space, table)?;
        if own.is_some() || !space.flags.has_sdi() {
            return Ok(own);
        }
        let dictionary_of = |path: PathBuf| Self::from_sdi(&Tablespace::open(path).ok()?, None).ok()?;
        let partitions = other_partitions(path).unwrap_or_default();
        Ok(partitions.into_iter().filter_map(dictionary_of).find(|schema| space.placement_in(schema).is_some()))
    }

    /// The `dictionary`'s account of the table under this schema's name, if both have the same columns and key.
    ///
    /// A statement cannot tell which columns were dropped or added instantly, so rows must be read by the dictionary.
    pub fn held_against(&self, dictionary: Self) -> Result<Self> {
        match self.first_difference(&dictionary) {
            None => Ok(Self { name: self.name.clone(), ..dictionary }),
            Some((own, listed)) => Err(Error::new(
                ErrorKind::Mismatch,
                format_args!(
                    "the schema contradicts the file's dictionary: it has {own} where the dictionary has {listed}"
                ),
            )),
        }
    }

    fn first_difference(&self, dictionary: &Self) -> Option<(String, String)> {
        let spelled = |column: Option<&Column>| match column {
            Some(Column { name, kind, nullable: true, .. }) => format!("`{name}` {kind}"),
            Some(Column { name, kind, .. }) => format!("`{name}` {kind} NOT NULL"),
            None => "no further column".to_owned(),
        };
        let (mut own, mut listed) = (self.stored_columns(), dictionary.stored_columns());
        loop {
            match (own.next(), listed.next()) {
                (Some(own), Some(listed)) if own.agrees_with(listed) => {}
                (None, None) => break,
                (own, listed) => return Some((spelled(own), spelled(listed))),
            }
        }
        let (own, listed) = (self.spelled_key(), dictionary.spelled_key());
        (own.to_lowercase() != listed.to_lowercase()).then_some((own, listed))
    }

    fn spelled_key(&self) -> String {
        let Some(index) = self.clustered_index() else { return "no primary key".to_owned() };
        let names: Vec<&str> = index.parts.iter().map(|part| self.columns[part.column].name.as_str()).collect();
        format!("the key ({})", names.join(", "))
    }
}

impl<S: Source> Tablespace<S> {
    /// The schema as the file's own dictionary has it, if it has one that can be read.
    pub(crate) fn reconciled(&self, schema: Schema) -> Result<Schema> {
        // A scan holds a schema against the dictionary of the index, and not against that of the name.
        if self.found.is_some() || self.is_shared() && self.placement_in(&schema).is_some() {
            return Ok(schema);
        }
        match Schema::from_sdi(self, Some(&schema.name)) {
            Ok(Some(dictionary)) if self.is_shared() => {
                dictionary.verify_name(&schema.name).and_then(|()| schema.held_against(dictionary))
            }
            Ok(Some(dictionary)) => schema.held_against(dictionary),
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Usage) => Err(error),
            Ok(None) | Err(_) => Ok(schema),
        }
    }
}

impl Column {
    /// A statement that names no character set contradicts none.
    fn agrees_with(&self, listed: &Self) -> bool {
        let same_type = match self.remarks.charset_assumed {
            true => discriminant(&self.kind) == discriminant(&listed.kind),
            false => self.kind == listed.kind,
        };
        same_type && self.nullable == listed.nullable && self.name.to_lowercase() == listed.name.to_lowercase()
    }
}

/// The files beside `NAME#p#PARTITION.ibd` that are named as other partitions of that table are.
fn other_partitions(path: &Path) -> Option<Vec<PathBuf>> {
    let table_of = |path: &Path| {
        let name = path.file_name()?.to_str()?.to_ascii_lowercase();
        Some(name.strip_suffix(".ibd")?.split_once("#p#")?.0.to_owned())
    };
    let (table, folder) = (table_of(path)?, path.parent().filter(|folder| !folder.as_os_str().is_empty()));
    let files = folder.unwrap_or(Path::new(".")).read_dir().ok()?.flatten().map(|entry| entry.path());
    let mut partitions: Vec<_> =
        files.filter(|other| other.is_file() && table_of(other).as_ref() == Some(&table)).collect();
    partitions.sort();
    Some(partitions)
}
