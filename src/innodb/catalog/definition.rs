//! The statement that goes with a file.

use std::path::{Path, PathBuf};

use super::data_directory::{in_data_directory, of_table};
use super::file_name::stored_name;
use super::foreign_keys::foreign_keys;
use super::schema_file::SchemaFile;
use super::sdi::sdi_definition;
use crate::innodb::frm::FrmFile;
use crate::innodb::layout::frm::Behaviour;
use crate::innodb::schema::{NO_FOREIGN_KEYS, Schema, TableDefinition, verify_name};
use crate::innodb::space::Space;
use crate::{Error, Result};

impl TableDefinition {
    /// The statement in a `.frm` or in the output of `ibd2sdi`, or else that of a tablespace: from its dictionary, from
    /// its first partition's, or from the `.frm` beside it.
    ///
    /// A `.frm` in a data directory gets its foreign keys from the `ibdata1` there.
    ///
    /// Of several tables, `table` picks one; by default the file's name does. It needs the `schema` feature.
    pub fn open(path: impl AsRef<Path>, table: Option<&str>) -> Result<Self> {
        let (path, named) = (path.as_ref(), Schema::table_name(path.as_ref()));
        let wanted = table.or(named.as_deref());
        let found = match SchemaFile::open(path)? {
            SchemaFile::Frm(file) => Self::of_frm(&file, path),
            SchemaFile::Tablespace(space) if space.has_system_tables() => {
                let table = table
                    .ok_or_else(|| Error::usage("the system tablespace holds several tables, and none was named"))?;
                return Self::at(&in_data_directory(&space, path, table)?);
            }
            SchemaFile::Tablespace(space) => sdi_definition(&space, wanted)?.map_or_else(|| Self::beside(path), Ok),
            SchemaFile::SdiJson(text) => Self::from_sdi_json(&text, wanted),
            SchemaFile::Sql(_) => Err(Error::usage("expected a tablespace, a .frm or the output of ibd2sdi")),
        }?;
        table.map_or(Ok(()), |table| verify_name(&found.database, &found.name, table)).map(|()| found)
    }

    fn beside(path: &Path) -> Result<Self> {
        if let Some(frm) = of_table(path, "frm") {
            return Self::at(&frm);
        }
        let in_partition = tablespaces(path).find_map(|space| sdi_definition(&space, None).transpose());
        in_partition.unwrap_or_else(|| {
            let name = stored_name(path).unwrap_or_default();
            Err(Error::usage(format_args!("the file has no dictionary, and there is no {name}.frm beside it")))
        })
    }

    fn at(frm: &Path) -> Result<Self> {
        FrmFile::open(frm).and_then(|file| Self::of_frm(&file, frm)).map_err(|error| error.context(frm.display()))
    }

    /// Without a readable `ibdata1` that knows the table, the note on the missing keys stays.
    fn add_foreign_keys(&mut self, frm: &Path) -> Option<()> {
        let frm = frm.canonicalize().ok()?;
        let database = frm.parent()?;
        let stored_name = format!("{}/{}", database.file_name()?.to_str()?, stored_name(&frm)?);
        let system = Some(database.with_file_name("ibdata1")).filter(|system| system.is_file())?;
        let found = Space::open(&system).and_then(|space| foreign_keys(&space, &stored_name));
        let keys = found.inspect_err(|error| self.notes.push(format!("{}: {error}", system.display()))).ok()??;
        self.notes.retain(|note| note != NO_FOREIGN_KEYS);
        self.needs.foreign_key = !keys.is_empty();
        self.definitions.extend(keys.iter().map(ToString::to_string));
        Some(())
    }

    /// MariaDB keeps the last `AUTO_INCREMENT` number on the root page of each partition.
    fn of_frm(file: &FrmFile, path: &Path) -> Result<Self> {
        let frm = file.frm()?;
        let mut table = Self::from_frm(frm, Schema::table_name(path).unwrap_or_default())?;
        table.add_foreign_keys(path);
        for (extension, what) in [("TRG", "each trigger"), ("isl", "DATA DIRECTORY")] {
            if let Some(holder) = of_table(path, extension) {
                table.leave_out(what, &format!("see {}", holder.display()));
            }
        }
        let has_counter = frm.form.fields.iter().any(|field| field.behaviour == Behaviour::NEXT_NUMBER);
        if has_counter && (!frm.header.is_mariadb_10() || tablespaces(path).next().is_none()) {
            table.leave_out("AUTO_INCREMENT=N", "only MariaDB stores it, in the table's .ibd");
        } else if has_counter {
            let roots = tablespaces(path).filter_map(|space| space.tree_at(space.usual_root()));
            let last = roots.map(|(_, header)| header.max_transaction).max();
            table.auto_increment = last.filter(|&last| last > 0).map(|last| last.saturating_add(1));
        }
        Ok(table)
    }
}

/// The tablespaces in the folder of `path` that are of the same table.
fn tablespaces(path: &Path) -> impl Iterator<Item = Space> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_of_table = move |other: &PathBuf| {
        stored_name(other) == stored_name(path)
            && other.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ibd"))
            && other.is_file()
    };
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(is_of_table).filter_map(|partition| Space::open(&partition).ok())
}
