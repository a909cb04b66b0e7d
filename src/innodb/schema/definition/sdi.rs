//! The statement from MySQL 8's dictionary.

use super::TableDefinition;
use super::clause::{joined, labelled_type, storage_choices, word};
use super::column::{ColumnDefinition, MySqlAttributes};
use super::key::{ForeignKey, KeyDefinition, key_part};
use crate::innodb::schema::sdi::document::{
    Document, EngineAttributes, ForeignKeyElement, SdiColumn, SdiForeignKey, SdiIndex, SdiTable,
};
use crate::innodb::schema::{Column, IndexKind, Schema, quoted};
use crate::innodb::types::{Collation, literal};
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
        table.number_option("AUTOEXTEND_SIZE", document.autoextend_size());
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
        let labels = self.label_bytes()?;
        let labelled = column.collation.and_then(|collation| labelled_type(&column.kind, collation.charset(), &labels));
        let kind = labelled.map_or_else(|| table.sql(self.column_type_utf8.as_bytes()), Ok)?;
        let choice = |name| self.options.number(name).unwrap_or(0);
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
                storage: storage_choices(choice("storage"), choice("column_format")),
                engine_attributes: self.attributes.clauses(),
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
            engine_options: self.attributes.clauses(),
            ..KeyDefinition::new(index, parts)
        };
        Ok(definition.to_string())
    }
}

impl EngineAttributes {
    fn clauses(&self) -> Option<String> {
        let clause = |name: &str, json: &str| (!json.is_empty()).then(|| format!("{name}={}", literal(json)));
        let primary = clause("ENGINE_ATTRIBUTE", &self.engine_attribute);
        Some(joined([primary, clause("SECONDARY_ENGINE_ATTRIBUTE", &self.secondary_engine_attribute)]))
            .filter(|clauses| !clauses.is_empty())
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

impl SdiTable {
    fn add_options(&self, table: &mut TableDefinition) -> Result<()> {
        let (collation, options) = (Collation::from_id(self.collation_id)?, &self.options);
        table.charset_options(collation, collation.name());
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
        table.text_option("CONNECTION", options.unescaped("connection_string").unwrap_or_default().as_bytes());
        table.options.extend(options.text("secondary_engine").map(|name| format!("SECONDARY_ENGINE={}", quoted(name))));
        table.options.extend(storage_choices(options.number("storage").unwrap_or(0), 0));
        table.options.extend(self.attributes.clauses());
        if self.se_private_data.text("data_directory").is_some() && self.partitions.is_empty() {
            table.leave_out("DATA DIRECTORY", "it is a place on the old machine");
        }
        table
            .options
            .extend((!self.tablespace_ref.is_empty()).then(|| format!("TABLESPACE {}", quoted(&self.tablespace_ref))));
        Ok(())
    }
}
