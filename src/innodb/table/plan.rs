//! From a schema to the fields of each index. This is worked out once for a table, not for each row.

use std::cmp::Ordering;

use crate::Result;
use crate::describe::size;
use crate::innodb::layout::{FieldFormat, RecordFormat, RollPointer, Span, State, Style, TransactionId, Width};
use crate::innodb::schema::{Column, IndexDefinition, IndexKind, KeyPart, Schema, Storage, is_open_end};
use crate::innodb::space::{KeyOrder, StoredKey};
use crate::innodb::types::{BlobSize, Charset, ColumnType, Engine, Order};
use crate::page::decode;

const ROW_ID_SIZE: usize = 6;
const DOCUMENT_ID: &str = "FTS_DOC_ID";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The schema's column at this position, or a prefix of it.
    Column(usize),
    RowId,
    Transaction,
    RollPointer,
    /// The full-text document id, where the schema does not list it.
    DocumentId,
    /// The hash that MariaDB indexes in place of a long unique key.
    Hash,
    /// The room that MariaDB keeps for a dropped column.
    Dropped,
}

#[derive(Clone, Debug)]
pub(crate) struct FieldPlan {
    pub(crate) role: Role,
    pub(crate) column: Column,
    pub(crate) prefix: Option<u16>,
    pub(crate) descending: bool,
    /// How its values sort, or why that is not known.
    pub(crate) order: Result<Order>,
}

impl FieldPlan {
    fn system(role: Role, name: &str, bytes: usize) -> Self {
        let mut column = Column::new(name, ColumnType::Integer { bytes: bytes as u8, unsigned: true });
        column.storage = Storage::Hidden;
        Self { role, column, prefix: None, descending: false, order: Ok(Order::Fixed) }
    }

    pub(crate) fn dropped() -> Self {
        let mut field = Self::system(Role::Dropped, "", 0);
        field.column.kind = ColumnType::Text(BlobSize::Long, Charset::BINARY);
        field
    }

    pub(crate) fn of(schema: &Schema, KeyPart { column, prefix, descending }: KeyPart, dialect: Dialect) -> Self {
        let (role, column) = (Role::Column(column), schema.columns[column].clone());
        Self { role, order: Order::of(&column.kind, column.collation, dialect.engine), column, prefix, descending }
    }

    fn format(&self, dialect: Dialect, versioned: bool) -> FieldFormat {
        let Column { kind, nullable, history, .. } = &self.column;
        let width = match kind {
            ColumnType::Vector(_) if dialect.is_mysql_8 => Width::Blob,
            _ => kind.width(dialect.style, self.prefix),
        };
        let format = FieldFormat::new(width, *nullable);
        if versioned { format.in_versions(history.added_in, history.dropped_in) } else { format }
    }
}

/// What the file says about how its columns are stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    pub(crate) style: Style,
    pub(crate) is_mysql_8: bool,
    /// Whose collations order its text, if that is known.
    pub(crate) engine: Option<Engine>,
    /// Whether records end in a full-text document id that the schema does not list.
    pub(crate) document_id: bool,
}

impl Dialect {
    pub(crate) fn new(schema: &Schema, style: Style, is_mysql_8: bool) -> Self {
        let needed = schema.indexes.iter().any(|index| index.kind == IndexKind::FullText);
        let listed = schema.columns.iter().any(|column| column.name == DOCUMENT_ID);
        Self { style, is_mysql_8, engine: is_mysql_8.then_some(Engine::MySql), document_id: needed && !listed }
    }

    fn document_id_field(self) -> Option<FieldPlan> {
        self.document_id.then(|| FieldPlan::system(Role::DocumentId, DOCUMENT_ID, size_of::<u64>()))
    }
}

/// One field of a key: its stored bytes, or `None` for NULL.
pub(crate) type KeyField<'a> = Option<&'a [u8]>;

/// The first fields of a key, as they are stored.
pub(crate) type Key = Vec<Option<Vec<u8>>>;

/// The fields of one index.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) name: String,
    pub(crate) format: RecordFormat,
    pub(crate) fields: Vec<FieldPlan>,
    /// The fields that a row shows, in the order in which it shows them.
    pub(crate) shown: Vec<usize>,
    /// In a unique secondary index, how many fields no two live entries share, unless one is NULL. Otherwise 0.
    pub(crate) unique_fields: usize,
    /// The field that tells a current row from its history, where only current rows are shown.
    row_end: Option<usize>,
}

impl Plan {
    /// The key, the two system fields, and every stored column that the key does not hold whole.
    pub(crate) fn clustered(schema: &Schema, dialect: Dialect) -> Self {
        let index = schema.clustered_index();
        let mut fields = match index {
            Some(index) => index.parts.iter().map(|&part| FieldPlan::of(schema, part, dialect)).collect(),
            None => vec![FieldPlan::system(Role::RowId, "DB_ROW_ID", ROW_ID_SIZE)],
        };
        let key_fields = fields.len();
        fields.push(FieldPlan::system(Role::Transaction, "DB_TRX_ID", size::<TransactionId>()));
        fields.push(FieldPlan::system(Role::RollPointer, "DB_ROLL_PTR", size::<RollPointer>()));

        let stored = (0..schema.columns.len()).filter(|&column| schema.columns[column].storage != Storage::Virtual);
        let mut rest: Vec<usize> = stored.filter(|&column| whole(&fields, Role::Column(column)).is_none()).collect();
        rest.sort_by_key(|&column| schema.columns[column].history.position);
        fields.extend(rest.into_iter().map(|column| FieldPlan::of(schema, column.into(), dialect)));
        fields.extend(dialect.document_id_field());

        let format =
            RecordFormat::new(fields.iter().map(|field| field.format(dialect, true))).with_key_fields(key_fields);
        let name = index.map_or("GEN_CLUST_INDEX", |index| &index.name).to_owned();
        Self { name, format, fields, shown: Vec::new(), unique_fields: 0, row_end: None }.showing_stored_columns(schema)
    }

    pub(crate) fn showing_stored_columns(mut self, schema: &Schema) -> Self {
        let stored = (0..schema.columns.len()).filter(|&column| schema.columns[column].storage == Storage::Stored);
        self.shown = stored.filter_map(|column| whole(&self.fields, Role::Column(column))).collect();
        self.row_end = row_end(&self.fields);
        self
    }

    /// The B-trees besides the clustered one, in the order in which `CREATE TABLE` makes them.
    pub(crate) fn secondary(&self, schema: &Schema, dialect: Dialect) -> Vec<Self> {
        let mut indexes: Vec<&IndexDefinition> = schema.secondary_indexes().collect();
        let order = [IndexKind::Unique, IndexKind::Hashed, IndexKind::Plain];
        indexes.retain(|index| order.contains(&index.kind));
        indexes.sort_by_key(|index| order.iter().position(|&kind| kind == index.kind));
        let declared_fields = |index: &IndexDefinition| {
            if index.kind != IndexKind::Hashed {
                return index.parts.iter().map(|&part| FieldPlan::of(schema, part, dialect)).collect();
            }
            let mut hash = FieldPlan::system(Role::Hash, "DB_ROW_HASH", size_of::<u64>());
            hash.column.nullable = index.parts.iter().any(|part| schema.columns[part.column].nullable);
            vec![hash]
        };
        let declared = indexes.into_iter().map(|index| Self {
            unique_fields: if index.kind == IndexKind::Unique { index.parts.len() } else { 0 },
            ..self.pointing_here(&index.name, declared_fields(index), dialect)
        });
        let documents = dialect.document_id_field().map(|id| self.pointing_here("FTS_DOC_ID_INDEX", vec![id], dialect));
        declared.chain(documents).collect()
    }

    /// An index with its own fields, and then those of this one's key that it does not hold whole.
    fn pointing_here(&self, name: &str, mut fields: Vec<FieldPlan>, dialect: Dialect) -> Self {
        let key = self.fields[..self.format.key_fields].iter().filter(|field| whole(&fields, field.role).is_none());
        fields.extend(key.cloned().collect::<Vec<_>>());
        let is_best = |(index, field): &(usize, &FieldPlan)| {
            let first = fields.iter().position(|other| other.role == field.role);
            field.role != Role::RowId && whole(&fields, field.role).or(first) == Some(*index)
        };
        let shown = fields.iter().enumerate().filter(is_best).map(|(index, _)| index).collect();
        let format = RecordFormat::new(fields.iter().map(|field| field.format(dialect, false)));
        Self { name: name.to_owned(), format, unique_fields: 0, row_end: row_end(&fields), fields, shown }
    }

    /// Whether a record is an earlier version of a system-versioned table's row, and so is not to be shown.
    pub(crate) fn is_history<'s>(&self, page: &[u8], spans: impl FnOnce() -> &'s [Span]) -> bool {
        let end = self.row_end.map(|field| spans()[field]).filter(|end| end.state == State::Stored);
        end.is_some_and(|end| !is_open_end(&page[end.range()]))
    }

    /// Whether [`compare`](Self::compare) knows the order of every key field.
    pub(crate) fn is_ordered(&self) -> bool {
        self.fields[..self.format.key_fields].iter().all(|field| field.order.is_ok())
    }

    /// The order of two keys over the fields that both have, unless it comes down to an unknown collation. Whatever
    /// judges a page by its keys asks here.
    pub(crate) fn compare<'a, 'b>(
        &self,
        left: impl IntoIterator<Item = KeyField<'a>>,
        right: impl IntoIterator<Item = KeyField<'b>>,
    ) -> Option<Ordering> {
        for (field, pair) in self.fields[..self.format.key_fields].iter().zip(left.into_iter().zip(right)) {
            let order = match pair {
                (Some(left), Some(right)) => field.compare(left, right)?,
                (left, right) => left.is_some().cmp(&right.is_some()),
            };
            if order.is_ne() {
                return Some(if field.descending { order.reverse() } else { order });
            }
        }
        Some(Ordering::Equal)
    }

    /// A record whose key no server would store goes by its bytes, and so equals no other key.
    pub(super) fn compare_with(&self, page: &[u8], spans: &[Span], key: &Key) -> Ordering {
        let (stored, sought) = (|| Self::key(page, spans).take(key.len()), || key.iter().map(Option::as_deref));
        self.compare(stored(), sought()).unwrap_or_else(|| stored().cmp(sought()))
    }

    /// The transaction that wrote a record. It is 0 in a secondary index, whose records name none.
    pub(crate) fn transaction_of(&self, page: &[u8], spans: &[Span]) -> u64 {
        let field = self.fields.iter().position(|field| field.role == Role::Transaction);
        let stored = field.and_then(|field| decode(&page[spans.get(field)?.range()], 0).ok());
        stored.map_or(0, |stored: TransactionId| stored.id())
    }

    /// A record's fields, for `compare`.
    pub(crate) fn key<'a>(page: &'a [u8], spans: &'a [Span]) -> impl Iterator<Item = KeyField<'a>> {
        spans.iter().map(|span| (span.state != State::Null).then(|| &page[span.range()]))
    }
}

impl KeyOrder for Plan {
    fn format(&self) -> &RecordFormat {
        &self.format
    }

    fn order(&self, left: &StoredKey, right: &StoredKey) -> Option<Ordering> {
        self.compare(left.fields(), right.fields())
    }
}

impl FieldPlan {
    /// The order of two stored values, where it is known.
    #[inline]
    pub(crate) fn compare(&self, left: &[u8], right: &[u8]) -> Option<Ordering> {
        match &self.order {
            Ok(order) => order.compare(left, right),
            Err(_) => (left == right).then_some(Ordering::Equal),
        }
    }

    /// Appends the bytes that this field holds for `value`, which is not NULL.
    #[inline]
    pub(crate) fn encode(&self, style: Style, value: &crate::Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        self.column.kind.encode_in(style, value, out).map_err(|error| self.column.context(error))?;
        if let Some(characters) = self.prefix {
            let charset = self.column.kind.charset().unwrap_or(Charset::BINARY);
            out.truncate(start + charset.prefix(&out[start..], characters.into())?.len());
        }
        Ok(())
    }
}

fn row_end(fields: &[FieldPlan]) -> Option<usize> {
    fields.iter().position(|field| field.column.hides_history())
}

pub(crate) fn whole(fields: &[FieldPlan], role: Role) -> Option<usize> {
    fields.iter().position(|field| field.role == role && field.prefix.is_none())
}
