//! The tables that the system tablespace's dictionary lists.

mod labels;
mod placement;

pub(crate) use self::labels::label_system_records;
pub(crate) use self::placement::placed_in;
#[cfg(feature = "schema")]
pub(super) use self::placement::system_table;

use std::collections::HashMap;

use binrw::args;

use super::file_name::decoded_name;
use crate::innodb::layout::{
    BODY, DictionaryHeader, DictionaryTable, Span, State, SysColumn, SysField, SysIndex, SysTable,
};
use crate::innodb::space::{Space, Tree};
use crate::page::{decode, decode_with};
use crate::{Error, PageNumber, Result, Source};

/// What the dictionary of MySQL 5 or MariaDB has on one table or partition, wherever that is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemTable {
    /// Its record in SYS_TABLES.
    pub record: SysTable,
    /// Its stored columns in table order, and then its virtual ones.
    pub columns: Vec<SysColumn>,
    /// Its indexes, in the order of their ids.
    pub indexes: Vec<SystemIndex>,
}

/// What that dictionary has on one index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemIndex {
    /// Its record in SYS_INDEXES.
    pub record: SysIndex,
    /// The fields of its definition, without those that InnoDB appends.
    pub fields: Vec<SysField>,
}

impl SystemTable {
    /// `database.table`, with a partition's `#P#name` after it. InnoDB's own tables have no database.
    pub fn name(&self) -> String {
        let stored = String::from_utf8_lossy(&self.record.name);
        stored.splitn(2, '/').map(decoded_name).collect::<Vec<_>>().join(".")
    }
}

/// Every table of the data directory, if this is the system tablespace of MySQL 5 or MariaDB. Otherwise none.
pub(crate) fn system_tables(space: &Space<impl Source>) -> Result<Vec<SystemTable>> {
    if !space.has_system_tables() {
        return Ok(Vec::new());
    }
    space.verify_supported()?;
    let mut page = Vec::new();
    space.read_sound(DictionaryHeader::PAGE, &mut page)?;
    let header: DictionaryHeader = decode(&page, BODY)?;

    let (mut tables, mut columns, mut indexes, mut fields) = (Vec::new(), Groups::new(), Groups::new(), Groups::new());
    for table in DictionaryTable::ALL {
        let read = for_dictionary_records(space, table, &header, |record| match record {
            DictionaryRecord::Table(row) => tables.push(row),
            DictionaryRecord::Column(row) => columns.entry(row.table_id).or_default().push(row),
            DictionaryRecord::Index(row) => indexes.entry(row.table_id).or_default().push(row),
            DictionaryRecord::Field(row) => fields.entry(row.index_id).or_default().push(row),
        });
        read.map_err(|error| error.context(table.name()))?;
    }
    let mut index = |record: SysIndex| SystemIndex { fields: fields.remove(&record.id).unwrap_or_default(), record };
    let table = |record: SysTable| SystemTable {
        columns: columns.remove(&record.id).unwrap_or_default(),
        indexes: indexes.remove(&record.id).into_iter().flatten().map(&mut index).collect(),
        record,
    };
    Ok(tables.into_iter().map(table).collect())
}

fn for_dictionary_records(
    space: &Space<impl Source>,
    table: DictionaryTable,
    header: &DictionaryHeader,
    mut take: impl FnMut(DictionaryRecord),
) -> Result<()> {
    let tree = system_tree(space, table.root(header), table as u64)?;
    space.for_each_record(tree, &table.record_format(), |page, origin, spans| {
        DictionaryRecord::at(table, page, origin.into(), spans).map(&mut take)
    })
}

/// The tree of one of InnoDB's own tables.
pub(super) fn system_tree(space: &Space<impl Source>, root: PageNumber, index_id: u64) -> Result<Tree> {
    let tree = space.tree_at(root).map(|(tree, _)| tree).filter(|tree| tree.index_id == index_id);
    tree.ok_or_else(|| Error::expected("its root", "another page").on_page(root))
}

/// Records by the id of what they belong to.
type Groups<T> = HashMap<u64, Vec<T>>;

enum DictionaryRecord {
    Table(SysTable),
    Column(SysColumn),
    Index(SysIndex),
    Field(SysField),
}

impl DictionaryRecord {
    /// Reads the record at `origin`, whose fields were found with the table's own format.
    fn at(table: DictionaryTable, page: &[u8], origin: usize, spans: &[Span]) -> Result<Self> {
        let name_length = spans.get(table.name_field()).map_or(0, |name| name.range().len());
        Ok(match table {
            DictionaryTable::Tables => Self::Table(decode_with::<SysTable>(page, origin, args! { name_length })?.0),
            DictionaryTable::Columns => Self::Column(decode_with::<SysColumn>(page, origin, args! { name_length })?.0),
            DictionaryTable::Fields => Self::Field(decode_with::<SysField>(page, origin, args! { name_length })?.0),
            DictionaryTable::Indexes => {
                let has_merge_threshold = spans.last().is_some_and(|last| last.state == State::Stored);
                Self::Index(decode_with::<SysIndex>(page, origin, args! { name_length, has_merge_threshold })?.0)
            }
        })
    }
}
