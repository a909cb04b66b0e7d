//! The JSON in which MySQL 8 describes a table. A member that rows do not depend on may be missing.

use base64::Engine;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::{Error, Result};

/// The JSON that describes one table.
#[derive(Deserialize)]
pub(crate) struct Document {
    #[serde(rename = "dd_object")]
    pub(crate) table: SdiTable,
    /// The `options` in the JSON that describes its tablespace.
    #[serde(skip)]
    tablespace_options: Properties,
}

impl Document {
    pub(crate) fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(Error::damaged)
    }

    /// Adds what the JSON of the table's tablespace says.
    pub(crate) fn in_tablespace(self, json: &Json) -> Self {
        let options = json["dd_object"]["options"].as_str().unwrap_or_default();
        Self { tablespace_options: Properties(options.to_owned()), ..self }
    }

    /// 0 if it has none. A shared tablespace's is not the table's.
    pub(crate) fn autoextend_size(&self) -> u64 {
        let is_shared = !["", "innodb_file_per_table"].contains(&self.table.tablespace_ref.as_str());
        self.tablespace_options.number("autoextend_size").filter(|_| !is_shared).unwrap_or(0)
    }

    pub(crate) fn in_text(text: &str, table: Option<&str>) -> Result<Self> {
        let not_ours = |cause: &dyn std::fmt::Display| Error::usage(format_args!("not the output of ibd2sdi: {cause}"));
        let json: Json = serde_json::from_str(text).map_err(|error| not_ours(&error))?;
        let items = json.as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
        let objects = items.iter().map(|item| item.get("object").unwrap_or(item));
        let tablespace = objects.clone().find(|object| object["dd_object_type"] == "Tablespace");
        let tables =
            objects.filter(|object| object["dd_object_type"] == "Table").map(|object| Self::parse(&object.to_string()));
        let tables = tables.collect::<Result<_>>().map_err(|error| not_ours(&error))?;
        let none = "the JSON describes no table; of a partitioned one, only the first partition's does";
        let chosen = Self::choose(tables, table)?.ok_or_else(|| Error::usage(none))?;
        Ok(chosen.in_tablespace(tablespace.unwrap_or(&Json::Null)))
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
}

#[derive(Deserialize)]
pub(crate) struct SdiTable {
    pub(crate) name: String,
    pub(crate) schema_ref: String,
    pub(crate) engine: Option<String>,
    pub(crate) row_format: u8,
    pub(crate) se_private_data: Properties,
    pub(crate) columns: Vec<SdiColumn>,
    pub(crate) indexes: Vec<SdiIndex>,
    #[serde(default)]
    pub(crate) partitions: Vec<Partition>,
    #[serde(default)]
    pub(crate) collation_id: u32,
    #[serde(default)]
    pub(crate) comment: String,
    #[serde(default)]
    pub(crate) options: Properties,
    #[serde(default)]
    pub(crate) tablespace_ref: String,
    #[serde(default)]
    pub(crate) foreign_keys: Vec<SdiForeignKey>,
    #[serde(default)]
    pub(crate) check_constraints: Vec<Check>,
    #[serde(default)]
    pub(crate) partition_type: usize,
    #[serde(default)]
    pub(crate) partition_expression: String,
    #[serde(default)]
    pub(crate) default_partitioning: u8,
    #[serde(default)]
    pub(crate) subpartition_type: usize,
    #[serde(default)]
    pub(crate) subpartition_expression: String,
    #[serde(default)]
    pub(crate) default_subpartitioning: u8,
    #[serde(flatten)]
    pub(crate) attributes: EngineAttributes,
}

/// The members that end in `_utf8` are for display, and lose characters, so the others are taken where there are both.
#[derive(Deserialize)]
pub(crate) struct SdiColumn {
    pub(crate) name: String,
    #[serde(rename = "type")]
    pub(crate) kind: u8,
    pub(crate) column_type_utf8: String,
    pub(crate) is_nullable: bool,
    pub(crate) is_unsigned: bool,
    pub(crate) is_auto_increment: bool,
    pub(crate) is_virtual: bool,
    pub(crate) hidden: u8,
    pub(crate) char_length: u32,
    pub(crate) numeric_scale: u32,
    pub(crate) collation_id: u32,
    pub(crate) elements: Vec<Label>,
    pub(crate) se_private_data: Properties,
    #[serde(default)]
    pub(crate) options: Properties,
    #[serde(default)]
    pub(crate) is_explicit_collation: bool,
    #[serde(default)]
    pub(crate) generation_expression: String,
    #[serde(default)]
    pub(crate) has_no_default: bool,
    #[serde(default)]
    pub(crate) default_value_null: bool,
    #[serde(default)]
    pub(crate) default_value: Base64,
    #[serde(default)]
    pub(crate) default_option: String,
    #[serde(default)]
    pub(crate) update_option: String,
    pub(crate) srs_id_null: Option<bool>,
    #[serde(default)]
    pub(crate) srs_id: u32,
    #[serde(flatten)]
    pub(crate) attributes: EngineAttributes,
    #[serde(default)]
    pub(crate) comment: String,
}

/// The values of `hidden`.
impl SdiColumn {
    pub(crate) const VISIBLE: u8 = 1;
    /// Only the storage engine sees it.
    pub(crate) const ENGINE_ONLY: u8 = 2;
    pub(crate) const INDEXED_EXPRESSION: u8 = 3;
    pub(crate) const INVISIBLE: u8 = 4;
}

#[derive(Deserialize)]
pub(crate) struct Label {
    pub(crate) name: Base64,
}

#[derive(Deserialize)]
pub(crate) struct SdiIndex {
    pub(crate) name: String,
    #[serde(rename = "type")]
    pub(crate) kind: u8,
    pub(crate) se_private_data: Properties,
    pub(crate) elements: Vec<IndexElement>,
    #[serde(default)]
    pub(crate) hidden: bool,
    pub(crate) is_visible: Option<bool>,
    #[serde(default)]
    pub(crate) algorithm: u8,
    #[serde(default)]
    pub(crate) is_algorithm_explicit: bool,
    #[serde(flatten)]
    pub(crate) attributes: EngineAttributes,
    #[serde(default)]
    pub(crate) comment: String,
    #[serde(default)]
    pub(crate) options: Properties,
}

#[derive(Deserialize)]
pub(crate) struct IndexElement {
    pub(crate) column_opx: usize,
    pub(crate) length: u32,
    pub(crate) order: u8,
    pub(crate) hidden: bool,
}

#[derive(Deserialize)]
pub(crate) struct Partition {
    pub(crate) se_private_data: Properties,
    pub(crate) indexes: Vec<PartitionIndex>,
    #[serde(default)]
    pub(crate) subpartitions: Vec<Partition>,
    #[serde(default)]
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) description_utf8: String,
    #[serde(default)]
    pub(crate) values: Vec<PartitionValue>,
    #[serde(default)]
    pub(crate) comment: String,
    #[serde(default)]
    pub(crate) options: Properties,
}

#[derive(Deserialize)]
pub(crate) struct PartitionValue {
    pub(crate) max_value: bool,
    pub(crate) null_value: bool,
    pub(crate) value_utf8: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct EngineAttributes {
    pub(crate) engine_attribute: String,
    pub(crate) secondary_engine_attribute: String,
}

#[derive(Deserialize)]
pub(crate) struct PartitionIndex {
    pub(crate) index_opx: usize,
    pub(crate) se_private_data: Properties,
}

#[derive(Deserialize)]
pub(crate) struct SdiForeignKey {
    pub(crate) name: String,
    pub(crate) update_rule: u8,
    pub(crate) delete_rule: u8,
    pub(crate) referenced_table_schema_name: String,
    pub(crate) referenced_table_name: String,
    pub(crate) elements: Vec<ForeignKeyElement>,
}

#[derive(Deserialize)]
pub(crate) struct ForeignKeyElement {
    pub(crate) column_opx: usize,
    pub(crate) referenced_column_name: String,
}

#[derive(Deserialize)]
pub(crate) struct Check {
    pub(crate) name: String,
    pub(crate) state: u8,
    pub(crate) check_clause: Base64,
}

/// Bytes, in lines of base64.
#[derive(Default, Deserialize)]
pub(crate) struct Base64(String);

impl Base64 {
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        base64::engine::general_purpose::STANDARD.decode(self.0.replace('\n', "")).map_err(Error::damaged)
    }
}

/// Text of the form `key=value;key=value;`.
#[derive(Default, Deserialize)]
pub(crate) struct Properties(String);

impl Properties {
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.0.split(';').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }

    /// A value that is the user's own text.
    pub(crate) fn unescaped(&self, key: &str) -> Option<String> {
        split_escaped(&self.0).find_map(|pair| Some(pair.strip_prefix(key)?.strip_prefix('=')?.to_owned()))
    }

    pub(crate) fn number<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.text(key)?.parse().ok()
    }
}

/// The items of a list that has a `;` after or between them. A backslash takes the next character's meaning away.
pub(crate) fn split_escaped(list: &str) -> impl Iterator<Item = String> {
    let mut characters = list.chars().peekable();
    std::iter::from_fn(move || {
        characters.peek()?;
        let mut item = String::new();
        while let Some(character) = characters.next().filter(|&character| character != ';') {
            item.extend(if character == '\\' { characters.next() } else { Some(character) });
        }
        Some(item)
    })
}
