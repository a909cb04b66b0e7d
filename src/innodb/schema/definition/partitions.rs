//! `PARTITION BY`, from MySQL 8's dictionary.

use super::TableDefinition;
use super::clause::{comment, joined};
use crate::innodb::schema::quoted;
use crate::innodb::schema::sdi::document::{Partition, PartitionValue, SdiTable, split_escaped};
use crate::innodb::types::literal;
use crate::{Error, Result};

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
    pub(super) fn partitioning(&self, table: &mut TableDefinition) -> Result<Option<String>> {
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
                &self.partition_expression,
                self.default_partitioning,
                self.partitions.len(),
            ),
            (
                "SUBPARTITION",
                self.subpartition_type,
                &self.subpartition_expression,
                self.default_subpartitioning,
                first.subpartitions.len(),
            ),
        ] {
            if count > 0 {
                let method = method(code)?;
                let operands = match method.contains("KEY") || method.contains("COLUMNS") {
                    true => split_escaped(expression).map(|name| quoted(&name)).collect::<Vec<_>>().join(","),
                    false => table.sql(expression.as_bytes())?,
                };
                lines.push(format!("{level} BY {method} ({operands})"));
                lines.extend((choice == COUNTED).then(|| format!("{level}S {count}")));
            }
        }
        if self.default_partitioning == LISTED {
            let values = if method(self.partition_type)?.starts_with("RANGE") { "LESS THAN" } else { "IN" };
            let mut listed = Vec::new();
            for partition in &self.partitions {
                let bounds = partition.bounds(method(self.partition_type)?.contains("COLUMNS"));
                let bounds = Some(table.sql(bounds.as_bytes())?).filter(|bounds| !bounds.is_empty());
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
    /// The description of a plain RANGE or LIST has its numbers as signed ones, and the greatest as `MAXVALUE`.
    fn bounds(&self, by_columns: bool) -> String {
        if by_columns || self.values.is_empty() {
            return self.description_utf8.clone();
        }
        let text = |value: &PartitionValue| match value {
            PartitionValue { max_value: true, .. } => "MAXVALUE".to_owned(),
            PartitionValue { null_value: true, .. } => "NULL".to_owned(),
            _ => value.value_utf8.clone(),
        };
        self.values.iter().map(text).collect::<Vec<_>>().join(",")
    }

    fn with_options(&self, head: String) -> String {
        let number = |key: &str, name: &str| self.options.number(key).map(|value: u64| format!("{name}={value}"));
        let text = |key: &str| self.options.unescaped(key).filter(|text| !text.is_empty());
        joined([
            Some(head),
            text("tablespace").map(|name| format!("TABLESPACE={}", quoted(&name))),
            number("nodegroup_id", "NODEGROUP"),
            number("max_rows", "MAX_ROWS"),
            number("min_rows", "MIN_ROWS"),
            text("data_file_name").map(|path| format!("DATA DIRECTORY={}", literal(&path))),
            comment(self.comment.as_bytes()),
        ])
    }
}
