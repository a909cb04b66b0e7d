//! A schema from MySQL 8's serialized dictionary information (SDI).

pub(super) mod document;

pub(crate) use self::document::Document;

use self::document::{IndexElement, Properties, SdiColumn, SdiIndex, SdiTable};
use super::column::{History, Remarks};
use super::server_type::ServerType;
use super::{Column, Fallback, IndexDefinition, IndexKind, KeyPart, Placement, RowFormat, Schema, Storage};
use crate::bytes::from_hex;
use crate::innodb::layout::SdiColumnType;
use crate::innodb::layout::frm::FieldType;
use crate::innodb::types::{Charset, Collation, ColumnType};
use crate::{Error, PageNumber, Result};

impl Schema {
    /// Reads the output of MySQL's `ibd2sdi`, or one of its objects alone. `table` is as for [`from_sdi`](Self::from_sdi).
    pub fn from_sdi_json(text: &str, table: Option<&str>) -> Result<Self> {
        Document::in_text(text, table)?.into_schema()
    }
}

impl Document {
    pub(crate) fn into_schema(self) -> Result<Schema> {
        self.table.to_schema()
    }
}

impl SdiTable {
    pub(super) fn to_schema(&self) -> Result<Schema> {
        if let Some(engine) = self.engine.as_ref().filter(|engine| !engine.eq_ignore_ascii_case("InnoDB")) {
            return Err(Error::unsupported(format_args!("the table is in {engine}, not in InnoDB")));
        }
        let mut schema = Schema { database: self.schema_ref.clone(), ..Schema::new(&self.name, []) };
        schema.row_format = match self.row_format {
            3 => RowFormat::Compressed,
            4 => RowFormat::Redundant,
            5 => RowFormat::Compact,
            _ => RowFormat::Dynamic,
        };
        // The dictionary has the last number that was given out.
        schema.auto_increment =
            self.se_private_data.number("autoinc").filter(|&last: &u64| last > 0).map(|last| last.saturating_add(1));
        let mut positions = Vec::new();
        for column in &self.columns {
            let is_system = column.hidden == SdiColumn::ENGINE_ONLY
                && ["DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR"].contains(&column.name.as_str());
            positions.push((!is_system).then_some(schema.columns.len()));
            schema.columns.extend((!is_system).then(|| column.to_column()).transpose()?);
        }
        schema.indexes =
            self.indexes.iter().filter_map(|index| index.to_definition(&positions, &schema.columns)).collect();

        let unpartitioned = self.indexes.iter().map(|index| (index, &index.se_private_data));
        schema.dictionary.placements.extend(placement(&self.se_private_data, unpartitioned));
        for partition in self.partitions.iter().flat_map(|partition| partition.subpartitions.iter().chain([partition]))
        {
            let indexes = partition
                .indexes
                .iter()
                .filter_map(|index| Some((self.indexes.get(index.index_opx)?, &index.se_private_data)));
            schema.dictionary.placements.extend(placement(&partition.se_private_data, indexes));
        }
        schema.validate().map(|()| schema)
    }
}

fn placement<'a>(
    table: &Properties,
    indexes: impl Iterator<Item = (&'a SdiIndex, &'a Properties)> + Clone,
) -> Option<Placement> {
    let root = |(index, private): (&SdiIndex, &Properties)| {
        Some((index.name.clone(), PageNumber(private.number("root")?), private.number("id")?))
    };
    let space_id = indexes.clone().next()?.1.number("space_id").unwrap_or(0);
    let roots: Vec<_> = indexes.filter_map(root).collect();
    (!roots.is_empty()).then(|| Placement { space_id, roots, core_columns: table.number("instant_col") })
}

impl SdiIndex {
    /// `None` for the hidden key on the row id.
    fn to_definition(&self, positions: &[Option<usize>], columns: &[Column]) -> Option<IndexDefinition> {
        const DESCENDING: u8 = 3;
        let part = |element: &IndexElement| {
            let column = (*positions.get(element.column_opx)?)?;
            let characters = element.length / columns[column].kind.charset().map_or(1, Charset::max_bytes);
            Some(KeyPart {
                column,
                prefix: columns[column].prefix(characters),
                descending: element.order == DESCENDING,
            })
        };
        // The elements that the engine appends are hidden, and so is the only one of an index that it made itself.
        let count = self.elements.iter().take_while(|element| !element.hidden).count().max(1);
        let parts: Vec<_> = self.elements.iter().take(count).map(part).collect::<Option<_>>()?;
        let kind = match self.kind {
            1 => IndexKind::Primary,
            2 => IndexKind::Unique,
            3 => IndexKind::Plain,
            4 => IndexKind::FullText,
            _ => IndexKind::Other,
        };
        Some(IndexDefinition::new(&self.name, kind, parts))
    }
}

impl SdiColumn {
    fn to_column(&self) -> Result<Column> {
        let mut column = Column::new(&self.name, ColumnType::Geometry);
        super::frm::verify_column_format(self.options.number("column_format").unwrap_or(0))
            .map_err(|error| column.context(error))?;
        column.kind = self.column_type().map_err(|error| column.context(error))?;
        // A full-text index's own tables have nullable keys, which the dictionary can only note aside.
        column.nullable = self.is_nullable || self.se_private_data.number("nullable") == Some(1);
        (column.auto_increment, column.generated) = (self.is_auto_increment, !self.generation_expression.is_empty());
        column.remarks.unsigned = self.is_unsigned
            && matches!(column.kind, ColumnType::Decimal { .. } | ColumnType::Float | ColumnType::Double);
        if column.kind.charset().is_some() || !self.elements.is_empty() {
            column.collation = Collation::from_id(self.collation_id).ok();
        }
        if let Some(collation) = column.collation {
            column.note_labels(collation.charset(), &self.label_bytes()?);
        }
        column.remarks.is_array = self.options.number("is_array") == Some(1);
        column.remarks.shape = Remarks::shape_named(&self.column_type_utf8).unwrap_or(0);
        column.storage = match self.hidden {
            _ if self.is_virtual => Storage::Virtual,
            Self::ENGINE_ONLY => Storage::Hidden,
            _ => Storage::Stored,
        };
        let private = &self.se_private_data;
        column.history = History {
            added_in: private.number("version_added").unwrap_or(0),
            dropped_in: private.number("version_dropped").filter(|&version| version != 0),
            // If the key has a prefix of the column, bit 15 is set and the high half is that prefix's position.
            position: private.number("physical_pos").map(|both: u32| (both & 0x7fff) as u16),
            fallback: match private.text("default").and_then(from_hex) {
                Some(stored) => Fallback::Value(stored.into()),
                None if private.text("default_null").is_some() => Fallback::Null,
                None => Fallback::Unknown,
            },
        };
        Ok(column)
    }

    pub(super) fn label_bytes(&self) -> Result<Vec<Vec<u8>>> {
        self.elements.iter().map(|label| label.name.bytes()).collect()
    }

    fn column_type(&self) -> Result<ColumnType> {
        let code = SdiColumnType(self.kind);
        if code == SdiColumnType::VECTOR {
            return Ok(ColumnType::Vector((self.char_length / 4).try_into().map_err(Error::damaged)?));
        }
        let charset = || Charset::from_collation_id(self.collation_id);
        let labels = || self.elements.iter().map(|label| charset()?.decode_label(&label.name.bytes()?)).collect();
        let (width, scale, unsigned) = (self.char_length, self.numeric_scale, self.is_unsigned);
        let kind = match field_type(code) {
            Some(code) => ServerType { code, width, scale, unsigned }.column_type(charset, labels)?,
            None => None,
        };
        kind.ok_or_else(|| {
            Error::unsupported(format_args!("the type {} (code {}) is not supported", self.column_type_utf8, self.kind))
        })
    }
}

/// The dictionary numbers the server's types from 1, in their order and without the gap that they have after `TIME2`.
fn field_type(code: SdiColumnType) -> Option<FieldType> {
    let within = |first: SdiColumnType, last: SdiColumnType, start: FieldType| {
        (first.0..=last.0).contains(&code.0).then(|| FieldType(start.0 + (code.0 - first.0)))
    };
    within(SdiColumnType::DECIMAL, SdiColumnType::TIME2, FieldType::DECIMAL)
        .or_else(|| within(SdiColumnType::NEWDECIMAL, SdiColumnType::GEOMETRY, FieldType::NEWDECIMAL))
        .or((code == SdiColumnType::JSON).then_some(FieldType::JSON))
}
