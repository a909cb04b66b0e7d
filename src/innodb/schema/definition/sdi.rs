//! The statement from MySQL 8's dictionary.

use super::TableDefinition;
use super::clause::{comment, joined, labelled_type, word};
use super::column::{ColumnDefinition, MySqlAttributes};
use super::key::{ForeignKey, KeyDefinition, key_part};
use crate::innodb::schema::sdi::document::{
    Document, ForeignKeyElement, Partition, SdiColumn, SdiForeignKey, SdiIndex, SdiTable,
};
use crate::innodb::schema::{Column, IndexKind, Schema, quoted};
use crate::innodb::types::Collation;
use crate::{Error, Result};

impl TableDefinition {
    /// The statement in the output of `ibd2sdi`. `table` is as for [`Schema::from_sdi`].
    ///
    /// It needs the `schema` feature.
    pub fn from_sdi_json(text: &str, table: Option<&str>) -> Result<Self> {
        Self::from_document(Document::in_text(text, table)?)
    }

    pub(crate) fn from_document(document: Document) -> Result<Self> {
        let (source, schema) = (&document.table, document.table.to_schema()?);
        let mut table = Self::of(&schema);
        for stated in
            source.columns.iter().filter(|stated| [SdiColumn::VISIBLE, SdiColumn::INVISIBLE].contains(&stated.hidden))
        {
            let column = named(&schema, &stated.name)?;
            let definition =
                stated.definition(column, source.collation_id, &mut table).map_err(|error| column.context(error))?;
            table.definitions.push(definition);
        }
        for index in source.indexes.iter().filter(|index| !index.hidden) {
            let definition = index.definition(source, &schema, &mut table)?;
            table.definitions.push(definition);
        }
        for key in &source.foreign_keys {
            table.definitions.push(key.definition(source)?);
            table.needs.foreign_key = true;
        }
        for check in &source.check_constraints {
            const NOT_ENFORCED: u8 = 1;
            let head =
                format!("CONSTRAINT {} CHECK ({})", quoted(&check.name), table.sql(&check.check_clause.bytes()?)?);
            table.definitions.push(joined([Some(head), word(check.state == NOT_ENFORCED, "NOT ENFORCED")]));
        }
        source.add_options(&mut table)?;
        table.partitioning = source.partitioning(&mut table)?;
        Ok(table)
    }
}

fn named<'s>(schema: &'s Schema, name: &str) -> Result<&'s Column> {
    let found = schema.columns.iter().find(|column| column.name == name);
    found.ok_or_else(|| Error::expected("a column of the user's", quoted(name)))
}

impl SdiColumn {
    fn definition(&self, column: &Column, table_collation: u32, table: &mut TableDefinition) -> Result<String> {
        let labels = self.elements.iter().map(|label| label.name.bytes()).collect::<Result<Vec<_>>>()?;
        let kind = labelled_type(column, &labels).map_or_else(|| table.sql(self.column_type_utf8.as_bytes()), Ok)?;
        let collation = column
            .collation
            .filter(|collation| self.is_explicit_collation || u32::from(collation.id()) != table_collation);
        let expression = Some(table.sql(self.generation_expression.as_bytes())?).filter(|sql| !sql.is_empty());
        let default = match table.sql(self.default_option.as_bytes())? {
            now if now.starts_with("CURRENT_TIMESTAMP") => Some(now),
            expression if !expression.is_empty() => Some(format!("({expression})")),
            _ if self.has_no_default || column.generated || column.auto_increment => None,
            _ if self.default_value_null => word(column.nullable, "NULL"),
            _ => table.constant_default(&column.kind, &self.default_value.bytes()?)?,
        };
        let definition = ColumnDefinition {
            expression,
            default,
            on_update: Some(table.sql(self.update_option.as_bytes())?).filter(|sql| !sql.is_empty()),
            comment: self.comment.as_bytes(),
            mysql: MySqlAttributes {
                srid: (self.srs_id_null == Some(false)).then_some(self.srs_id),
                not_secondary: self.options.number("not_secondary") == Some(1),
                invisible: self.hidden == Self::INVISIBLE,
            },
            ..ColumnDefinition::new(column, kind)
        };
        Ok(definition.collated(collation.map(|collation| collation.name().to_owned())).to_string())
    }
}

impl SdiIndex {
    fn definition(&self, source: &SdiTable, schema: &Schema, table: &mut TableDefinition) -> Result<String> {
        const BTREE: u8 = 2;
        let index = schema.indexes.iter().find(|index| index.name == self.name);
        let index = index.ok_or_else(|| Error::expected("a key on the user's columns", quoted(&self.name)))?;
        let mut parts = Vec::new();
        for &(mut part) in &index.parts {
            let column = &schema.columns[part.column];
            part.prefix = part.prefix.filter(|_| !matches!(index.kind, IndexKind::FullText | IndexKind::Other));
            parts.push(
                match source
                    .columns
                    .iter()
                    .find(|stated| stated.name == column.name && stated.hidden == SdiColumn::INDEXED_EXPRESSION)
                {
                    Some(stated) => joined([
                        Some(format!("({})", table.sql(stated.generation_expression.as_bytes())?)),
                        word(part.descending, "DESC"),
                    ]),
                    None => key_part(column, part),
                },
            );
        }
        let block_size = self
            .options
            .number("block_size")
            .filter(|&size: &u32| Some(size) != source.options.number("key_block_size"));
        let definition = KeyDefinition {
            algorithm: (self.is_algorithm_explicit && self.algorithm == BTREE).then_some("BTREE"),
            block_size: block_size.filter(|&size| size != 0),
            comment: self.comment.as_bytes(),
            parser: self.options.text("parser_name").map(str::to_owned),
            unused: (self.is_visible == Some(false)).then_some("INVISIBLE"),
            ..KeyDefinition::new(index, parts)
        };
        Ok(definition.to_string())
    }
}

impl SdiForeignKey {
    fn definition(&self, table: &SdiTable) -> Result<String> {
        let pair = |element: &ForeignKeyElement| match table.columns.get(element.column_opx) {
            Some(column) => Ok((column.name.clone(), element.referenced_column_name.clone())),
            None => Err(Error::expected(format_args!("one of {} columns", table.columns.len()), element.column_opx)),
        };
        // 1 is NO ACTION, which is what a statement means by saying nothing.
        let action = |rule: u8| {
            ["RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT"].get(usize::from(rule).checked_sub(2)?).copied()
        };
        let key = ForeignKey {
            name: self.name.clone(),
            columns: self.elements.iter().map(pair).collect::<Result<_>>()?,
            database: Some(self.referenced_table_schema_name.clone()).filter(|name| *name != table.schema_ref),
            table: self.referenced_table_name.clone(),
            on_delete: action(self.delete_rule),
            on_update: action(self.update_rule),
        };
        Ok(key.to_string())
    }
}

/// The ways to partition, in the order of their numbers from 1. Subpartitions have the first six.
const PARTITION_TYPES: [&str; 10] = [
    "HASH",
    "KEY ALGORITHM = 1",
    "KEY",
    "LINEAR HASH",
    "LINEAR KEY ALGORITHM = 1",
    "LINEAR KEY",
    "RANGE",
    "LIST",
    "RANGE COLUMNS",
    "LIST COLUMNS",
];

/// The values of `default_partitioning` for a statement that listed the partitions, and for one that counted them.
const LISTED: u8 = 1;
const COUNTED: u8 = 3;

impl SdiTable {
    fn add_options(&self, table: &mut TableDefinition) -> Result<()> {
        let (collation, options) = (Collation::from_id(self.collation_id)?, &self.options);
        table.options.push(format!("DEFAULT CHARSET={} COLLATE={collation}", collation.charset()));
        table.coded_options(options.number("row_type").unwrap_or(0), options.number("stats_auto_recalc").unwrap_or(0));
        for name in ["key_block_size", "min_rows", "max_rows", "avg_row_length", "stats_sample_pages"] {
            table.number_option(&name.to_uppercase(), options.number::<u64>(name).unwrap_or(0));
        }
        let is_on = |name| options.number(name).map(|value: u64| value != 0);
        table.number_option("CHECKSUM", is_on("checksum") == Some(true));
        table.number_option("DELAY_KEY_WRITE", is_on("delay_key_write") == Some(true));
        table.switch_option("PACK_KEYS", is_on("pack_keys"));
        table.switch_option("STATS_PERSISTENT", is_on("stats_persistent"));
        table.text_option("COMPRESSION", options.text("compress").unwrap_or_default().as_bytes());
        table.text_option(
            "ENCRYPTION",
            options.text("encrypt_type").filter(|&choice| choice != "N").unwrap_or_default().as_bytes(),
        );
        table.text_option("COMMENT", self.comment.as_bytes());
        table
            .options
            .extend((!self.tablespace_ref.is_empty()).then(|| format!("TABLESPACE {}", quoted(&self.tablespace_ref))));
        Ok(())
    }

    fn partitioning(&self, table: &mut TableDefinition) -> Result<Option<String>> {
        let Some(first) = self.partitions.first() else { return Ok(None) };
        let method = |code: usize| {
            let found = code.checked_sub(1).and_then(|position| PARTITION_TYPES.get(position));
            found.ok_or_else(|| Error::unsupported(format_args!("partitions of type {code} are not supported")))
        };
        let mut lines = Vec::new();
        for (level, code, expression, choice, count) in [
            (
                "PARTITION",
                self.partition_type,
                &self.partition_expression_utf8,
                self.default_partitioning,
                self.partitions.len(),
            ),
            (
                "SUBPARTITION",
                self.subpartition_type,
                &self.subpartition_expression_utf8,
                self.default_subpartitioning,
                first.subpartitions.len(),
            ),
        ] {
            if count > 0 {
                lines.push(format!("{level} BY {} ({})", method(code)?, table.sql(expression.as_bytes())?));
                lines.extend((choice == COUNTED).then(|| format!("{level}S {count}")));
            }
        }
        if self.default_partitioning == LISTED {
            let values = if method(self.partition_type)?.starts_with("RANGE") { "LESS THAN" } else { "IN" };
            let mut listed = Vec::new();
            for partition in &self.partitions {
                let bounds =
                    Some(table.sql(partition.description_utf8.as_bytes())?).filter(|bounds| !bounds.is_empty());
                let head = joined([
                    Some(format!("PARTITION {}", quoted(&partition.name))),
                    bounds.map(|bounds| format!("VALUES {values} ({bounds})")),
                ]);
                let subpartitions = partition.subpartitions.iter().filter(|_| self.default_subpartitioning == LISTED);
                let subpartitions: Vec<_> =
                    subpartitions.map(|sub| sub.with_options(format!("SUBPARTITION {}", quoted(&sub.name)))).collect();
                listed.push(joined([
                    Some(partition.with_options(head)),
                    (!subpartitions.is_empty()).then(|| format!("({})", subpartitions.join(", "))),
                ]));
            }
            lines.push(format!("({})", listed.join(",\n ")));
        }
        Ok(Some(lines.join("\n")))
    }
}

impl Partition {
    fn with_options(&self, head: String) -> String {
        let number =
            |name: &str| self.options.number(name).map(|value: u64| format!("{}={value}", name.to_uppercase()));
        joined([Some(head), number("max_rows"), number("min_rows"), comment(self.comment.as_bytes())])
    }
}
