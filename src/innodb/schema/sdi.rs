//! A schema from MySQL 8's serialized dictionary information: zlib-compressed JSON in a B-tree of its own.

use base64::Engine;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::{
    Column, Fallback, History, IndexDefinition, IndexKind, KeyPart, Placement, Remarks, RowFormat, Schema, Storage,
};
use crate::bytes::from_hex;
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};
use crate::{Error, PageNumber, Result};

impl Schema {
    /// Reads the output of MySQL's `ibd2sdi`, or one of its objects alone. `table` is as for [`from_sdi`](Self::from_sdi).
    pub fn from_sdi_json(text: &str, table: Option<&str>) -> Result<Self> {
        Document::in_text(text, table)?.into_schema()
    }
}

/// The JSON that describes one table.
pub(crate) struct Document {
    json: String,
    table: Table,
}

impl Document {
    pub(crate) fn parse(json: String) -> Result<Self> {
        Ok(Self { table: object_in(&json)?, json })
    }

    pub(super) fn in_text(text: &str, table: Option<&str>) -> Result<Self> {
        let not_ours = |cause: &dyn std::fmt::Display| Error::usage(format_args!("not the output of ibd2sdi: {cause}"));
        let json: Json = serde_json::from_str(text).map_err(|error| not_ours(&error))?;
        let items = json.as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
        let objects = items.iter().map(|item| item.get("object").unwrap_or(item));
        let tables =
            objects.filter(|object| object["dd_object_type"] == "Table").map(|object| Self::parse(object.to_string()));
        let tables = tables.collect::<Result<_>>().map_err(|error| not_ours(&error))?;
        let none = "the JSON describes no table; of a partitioned one, only the first partition's does";
        Self::choose(tables, table)?.ok_or_else(|| Error::usage(none))
    }

    pub(crate) fn qualified_name(&self) -> String {
        format!("{}.{}", self.table.schema_ref, self.table.name)
    }

    pub(crate) fn choose(mut all: Vec<Self>, table: Option<&str>) -> Result<Option<Self>> {
        if all.len() > 1 {
            let names = all.iter().map(Self::qualified_name).collect::<Vec<_>>().join(", ");
            all.retain(|found| table.is_some_and(|table| table == found.table.name || table == found.qualified_name()));
            if all.len() != 1 {
                return Err(Error::usage(format_args!("the tablespace has several tables; name one of: {names}")));
            }
        }
        Ok(all.pop())
    }

    /// The table as another type reads it.
    pub(super) fn object<T: DeserializeOwned>(&self) -> Result<T> {
        object_in(&self.json)
    }

    pub(crate) fn into_schema(self) -> Result<Schema> {
        self.table.into_schema()
    }
}

fn object_in<T: DeserializeOwned>(json: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Envelope<T> {
        dd_object: T,
    }

    serde_json::from_str(json).map(|envelope: Envelope<T>| envelope.dd_object).map_err(Error::damaged)
}

/// Bytes, in lines of base64.
#[derive(Default, Deserialize)]
pub(super) struct Base64(String);

impl Base64 {
    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        base64::engine::general_purpose::STANDARD.decode(self.0.replace('\n', "")).map_err(Error::damaged)
    }
}

/// Text of the form `key=value;key=value;`.
#[derive(Default, Deserialize)]
pub(super) struct Properties(String);

impl Properties {
    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.split(';').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }

    pub(super) fn number<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.text(key)?.parse().ok()
    }
}

#[derive(Deserialize)]
struct Table {
    name: String,
    schema_ref: String,
    engine: Option<String>,
    row_format: u8,
    se_private_data: Properties,
    columns: Vec<DictionaryColumn>,
    indexes: Vec<Index>,
    #[serde(default)]
    partitions: Vec<Partition>,
}

#[derive(Deserialize)]
struct Partition {
    se_private_data: Properties,
    indexes: Vec<PartitionIndex>,
    #[serde(default)]
    subpartitions: Vec<Partition>,
}

#[derive(Deserialize)]
struct PartitionIndex {
    index_opx: usize,
    se_private_data: Properties,
}

#[derive(Deserialize)]
struct Index {
    name: String,
    #[serde(rename = "type")]
    kind: u8,
    se_private_data: Properties,
    elements: Vec<IndexElement>,
}

#[derive(Deserialize)]
struct IndexElement {
    column_opx: usize,
    length: u32,
    order: u8,
    hidden: bool,
}

#[derive(Deserialize)]
struct DictionaryColumn {
    name: String,
    #[serde(rename = "type")]
    kind: u8,
    column_type_utf8: String,
    is_nullable: bool,
    is_unsigned: bool,
    is_auto_increment: bool,
    is_virtual: bool,
    #[serde(default)]
    generation_expression: String,
    #[serde(default)]
    options: Properties,
    hidden: u8,
    char_length: u32,
    numeric_scale: u32,
    collation_id: u32,
    elements: Vec<Label>,
    se_private_data: Properties,
}

#[derive(Deserialize)]
pub(super) struct Label {
    pub(super) name: Base64,
}

impl Table {
    fn into_schema(self) -> Result<Schema> {
        if self.engine.as_ref().is_some_and(|engine| !engine.eq_ignore_ascii_case("InnoDB")) {
            return Err(Error::unsupported(format_args!(
                "the table is in {}, not in InnoDB",
                self.engine.unwrap_or_default()
            )));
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
        let mut places = Vec::new();
        for column in &self.columns {
            let is_system = column.hidden == DictionaryColumn::ENGINES
                && ["DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR"].contains(&column.name.as_str());
            places.push((!is_system).then_some(schema.columns.len()));
            schema.columns.extend((!is_system).then(|| column.to_column()).transpose()?);
        }
        schema.indexes =
            self.indexes.iter().filter_map(|index| index.to_definition(&places, &schema.columns)).collect();

        let own = self.indexes.iter().map(|index| (index, &index.se_private_data));
        schema.dictionary.placements.extend(placement(&self.se_private_data, own));
        for partition in self.partitions.iter().flat_map(|partition| partition.subpartitions.iter().chain([partition]))
        {
            let indexes = partition
                .indexes
                .iter()
                .filter_map(|own| Some((self.indexes.get(own.index_opx)?, &own.se_private_data)));
            schema.dictionary.placements.extend(placement(&partition.se_private_data, indexes));
        }
        schema.validate().map(|()| schema)
    }
}

fn placement<'a>(
    table: &Properties,
    indexes: impl Iterator<Item = (&'a Index, &'a Properties)> + Clone,
) -> Option<Placement> {
    let root = |(index, own): (&Index, &Properties)| {
        Some((index.name.clone(), PageNumber(own.number("root")?), own.number("id")?))
    };
    let space_id = indexes.clone().next()?.1.number("space_id").unwrap_or(0);
    let roots: Vec<_> = indexes.filter_map(root).collect();
    (!roots.is_empty()).then(|| Placement { space_id, roots, core_columns: table.number("instant_col") })
}

impl Index {
    /// `None` for the hidden key on the row id.
    fn to_definition(&self, places: &[Option<usize>], columns: &[Column]) -> Option<IndexDefinition> {
        const DESCENDING: u8 = 3;
        let part = |element: &IndexElement| {
            let column = (*places.get(element.column_opx)?)?;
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

impl DictionaryColumn {
    /// The value of `hidden` for a column that only the storage engine sees.
    const ENGINES: u8 = 2;

    fn to_column(&self) -> Result<Column> {
        let mut column = Column::new(&self.name, ColumnType::Geometry);
        super::frm::verify_column_format(self.options.number("column_format").unwrap_or(0))
            .map_err(|error| column.blame(error))?;
        column.kind = self.column_type().map_err(|error| column.blame(error))?;
        // A full-text index's own tables have nullable keys, which the dictionary can only note aside.
        column.nullable = self.is_nullable || self.se_private_data.number("nullable") == Some(1);
        (column.auto_increment, column.generated) = (self.is_auto_increment, !self.generation_expression.is_empty());
        column.remarks.unsigned = self.is_unsigned
            && matches!(column.kind, ColumnType::Decimal { .. } | ColumnType::Float | ColumnType::Double);
        if column.kind.charset().is_some() || !self.elements.is_empty() {
            column.collation = Collation::from_id(self.collation_id).ok();
        }
        column.remarks.shape = Remarks::shape_named(&self.column_type_utf8).unwrap_or(0);
        column.storage = match self.hidden {
            _ if self.is_virtual => Storage::Virtual,
            Self::ENGINES => Storage::Hidden,
            _ => Storage::Stored,
        };
        let own = &self.se_private_data;
        column.history = History {
            added_in: own.number("version_added").unwrap_or(0),
            dropped_in: own.number("version_dropped").filter(|&version| version != 0),
            // If the key has a prefix of the column, bit 15 is set and the high half is that prefix's place.
            position: own.number("physical_pos").map(|both: u32| (both & 0x7fff) as u16),
            fallback: match own.text("default").and_then(from_hex) {
                Some(stored) => Fallback::Value(stored.into()),
                None if own.text("default_null").is_some() => Fallback::Null,
                None => Fallback::Unknown,
            },
        };
        Ok(column)
    }

    /// Sizes come from `char_length`, the width on display, because a dropped column keeps no other.
    fn column_type(&self) -> Result<ColumnType> {
        let small = |number: u32| u8::try_from(number).map_err(|_| Error::expected("a size under 256", number));
        let fraction = |plain: &str| small(self.char_length.saturating_sub(plain.len() as u32 + 1));
        let (clock, moment) = ("-838:59:59", "2016-03-23 13:52:23");
        let integer = |bytes| ColumnType::Integer { bytes, unsigned: self.is_unsigned };
        let charset = || Charset::from_collation_id(self.collation_id);
        let characters = || Ok::<_, Error>(self.char_length / charset()?.max_bytes());
        let label = |label: &Label| charset()?.decode_label(&label.name.bytes()?);
        let labels = || self.elements.iter().map(label).collect::<Result<_>>();
        Ok(match self.kind {
            2 => integer(1),
            3 => integer(2),
            10 => integer(3),
            4 => integer(4),
            9 => integer(8),
            5 => ColumnType::Float,
            6 => ColumnType::Double,
            8 => ColumnType::OldTimestamp(0),
            12 => ColumnType::OldTime(0),
            13 => ColumnType::OldDateTime(0),
            14 => ColumnType::Year,
            15 => ColumnType::Date,
            16 => ColumnType::VarChar(characters()?.try_into().map_err(Error::damaged)?, charset()?),
            17 => ColumnType::Bit(small(self.char_length)?),
            18 => ColumnType::Timestamp(fraction(moment)?),
            19 => ColumnType::DateTime(fraction(moment)?),
            20 => ColumnType::Time(fraction(clock)?),
            21 => {
                let marks = u32::from(self.numeric_scale > 0) + u32::from(!self.is_unsigned);
                ColumnType::Decimal {
                    precision: small(self.char_length.saturating_sub(marks))?,
                    scale: small(self.numeric_scale)?,
                }
            }
            22 => ColumnType::Enum(labels()?),
            23 => ColumnType::Set(labels()?),
            24 => ColumnType::Text(BlobSize::Tiny, charset()?),
            25 => ColumnType::Text(BlobSize::Medium, charset()?),
            26 => ColumnType::Text(BlobSize::Long, charset()?),
            27 => ColumnType::Text(BlobSize::Normal, charset()?),
            29 => ColumnType::Char(small(characters()?)?, charset()?),
            30 => ColumnType::Geometry,
            31 => ColumnType::Json,
            32 => ColumnType::Vector((self.char_length / 4).try_into().map_err(Error::damaged)?),
            code => {
                return Err(Error::unsupported(format_args!(
                    "the type {} (code {code}) is not supported",
                    self.column_type_utf8
                )));
            }
        })
    }
}
