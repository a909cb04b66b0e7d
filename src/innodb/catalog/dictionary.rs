//! The MySQL 8 dictionary that describes a file: its own, or its first partition's.

use std::path::{Path, PathBuf};

use super::sdi::sdi_schema;
use crate::innodb::schema::Schema;
use crate::innodb::space::Space;
use crate::{ErrorKind, Result, Source};

/// The dictionary of `space`, which was opened from `path`. In a general tablespace, `table` picks one.
pub(crate) fn dictionary_of(space: &Space<impl Source>, path: &Path, table: Option<&str>) -> Result<Option<Schema>> {
    let carried = sdi_schema(space, table)?;
    if carried.is_some() || !space.flags.has_sdi() {
        return Ok(carried);
    }
    let schema_in = |path: PathBuf| sdi_schema(&Space::open(&path).ok()?, None).ok()?;
    let partitions = other_partitions(path).unwrap_or_default();
    Ok(partitions.into_iter().filter_map(schema_in).find(|schema| schema.placement_in(space).is_some()))
}

/// The schema as the file's own dictionary has it, if it has one that can be read.
pub(crate) fn reconciled(space: &Space<impl Source>, schema: Schema) -> Result<Schema> {
    if !space.follows_dictionary() || space.is_shared() && schema.placement_in(space).is_some() {
        return Ok(schema);
    }
    match sdi_schema(space, Some(&schema.name)) {
        Ok(Some(dictionary)) if space.is_shared() => {
            dictionary.verify_name(&schema.name).and_then(|()| schema.held_against(dictionary))
        }
        Ok(Some(dictionary)) => schema.held_against(dictionary),
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Usage) => Err(error),
        Ok(None) | Err(_) => Ok(schema),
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
