//! The SDI of a table (`dd::Table`) and its indexes (`dd::Index`).

use super::column::{self, KeyRole};
use super::json::{BLANK, array, object, string};
use super::{DATABASE, TABLE_ID, Written};
use crate::Result;
use crate::innodb::build::target::key_bytes;
use crate::innodb::layout::Width;
use crate::innodb::schema::{IndexKind, RowFormat, Schema, Storage};
use crate::innodb::table::{Dialect, FieldPlan, Plan, Role};

/// The time at which every table claims to have been made, so that the same rows give the same file.
const CREATED: u64 = 20210101000000;

pub(super) fn has_row_versions(table: &Schema) -> bool {
    table.columns.iter().any(|column| column.history.added_in > 0 || column.history.dropped_in.is_some())
}

pub(super) fn describe(
    table: &Schema,
    indexes: &[Written<'_>],
    tablespace: &str,
    server_version: u32,
    auto_increment: u64,
) -> Result<String> {
    let clustered = indexes[0].plan;
    let virtual_columns = virtual_columns(table);
    let listed = listed_columns(table, clustered.fields.iter().chain(&virtual_columns));
    let describe_column = |(ordinal, field): (usize, &&FieldPlan)| {
        let is_placed = has_row_versions(table) && field.column.storage != Storage::Virtual;
        let position = is_placed.then(|| physical_position(clustered, field.role));
        column::describe(field, ordinal + 1, key_role(indexes, field.role), position)
    };
    let columns = listed.iter().enumerate().map(describe_column).collect::<Result<Vec<_>>>()?;
    let has_primary_key = table.indexes.iter().any(|index| index.kind == IndexKind::Primary);
    let describe_index =
        |(ordinal, written)| index(written, ordinal, has_primary_key && ordinal == 0, clustered, &listed, tablespace);

    let row_format = match table.row_format {
        RowFormat::Redundant => 4,
        RowFormat::Compact => 5,
        _ => 2,
    };
    let is_packed = u8::from(clustered.format.fields.iter().any(|field| !matches!(field.width, Width::Fixed(_))));
    let mut private = String::new();
    if table.stored_columns().any(|column| column.auto_increment) {
        private += &format!("autoinc={auto_increment};version=0;");
    }
    if let Some(count) = table.dictionary.placements.first().and_then(|placement| placement.core_columns) {
        private += &format!("instant_col={count};");
    }
    Ok(object! {
        name: string(&table.name),
        mysql_version_id: server_version,
        created: CREATED,
        last_altered: CREATED,
        hidden: column::VISIBLE,
        options: string(format!(
            "avg_row_length=0;encrypt_type=N;key_block_size=0;keys_disabled=0;pack_record={is_packed};\
             row_type={row_format};stats_auto_recalc=0;stats_sample_pages=0;"
        )),
        columns: array(columns),
        schema_ref: string(DATABASE),
        se_private_id: TABLE_ID,
        engine: string("InnoDB"),
        last_checked_for_upgrade_version_id: 0,
        comment: BLANK,
        se_private_data: string(private),
        engine_attribute: BLANK,
        secondary_engine_attribute: BLANK,
        row_format: row_format,
        partition_type: 0,
        partition_expression: BLANK,
        partition_expression_utf8: BLANK,
        default_partitioning: 0,
        subpartition_type: 0,
        subpartition_expression: BLANK,
        subpartition_expression_utf8: BLANK,
        default_subpartitioning: 0,
        indexes: array(indexes.iter().enumerate().map(describe_index)),
        foreign_keys: array([]),
        check_constraints: array([]),
        partitions: array([]),
        collation_id: column::DEFAULT_COLLATION,
    })
}

/// Those whose expression is known. No index has a field for them.
fn virtual_columns(table: &Schema) -> Vec<FieldPlan> {
    let known = (0..table.columns.len()).filter(|&column| table.columns[column].remarks.expression.is_some());
    let dialect = Dialect::new(table, table.row_format.style(), true);
    known.map(|column| FieldPlan::of(table, column.into(), dialect)).collect()
}

/// The dictionary lists the user's columns in table order, then the system's, then the dropped ones.
fn listed_columns<'a>(table: &Schema, fields: impl Iterator<Item = &'a FieldPlan>) -> Vec<&'a FieldPlan> {
    let mut fields: Vec<_> = fields.filter(|field| field.prefix.is_none()).collect();
    fields.sort_by_key(|field| {
        let ordinal = if let Role::Column(ordinal) = field.role { ordinal } else { table.columns.len() };
        (field.column.history.dropped_in.is_some(), ordinal)
    });
    fields
}

/// A column's position in the records. If the key has a prefix of it, the high half says where that is.
fn physical_position(clustered: &Plan, role: Role) -> u32 {
    const HAS_PREFIX: u32 = 0x8000;
    let ordinal = |is_prefix: bool| {
        let found = clustered.fields.iter().position(|field| field.role == role && field.prefix.is_some() == is_prefix);
        found.map(|ordinal| ordinal as u32)
    };
    ordinal(false).unwrap_or(0) | ordinal(true).map_or(0, |prefix| prefix << 16 | HAS_PREFIX)
}

fn key_role(indexes: &[Written<'_>], role: Role) -> KeyRole {
    let role_in = |(ordinal, index): (usize, &Written<'_>)| match &index.plan.fields[..index.declared_fields] {
        key if ordinal == 0 => key.iter().any(|field| field.role == role).then_some(KeyRole::Primary),
        [only] if only.role == role && index.is_unique => Some(KeyRole::Unique),
        [first, ..] if first.role == role => Some(KeyRole::Leading),
        _ => None,
    };
    indexes.iter().enumerate().find_map(role_in).unwrap_or(KeyRole::None)
}

fn index(
    index: &Written<'_>,
    ordinal: usize,
    is_primary: bool,
    clustered: &Plan,
    listed: &[&FieldPlan],
    tablespace: &str,
) -> String {
    const B_TREE: u8 = 2;
    let column_of = |field: &FieldPlan| listed.iter().position(|listed| listed.role == field.role).unwrap_or(0);
    let (declared, rest) = index.plan.fields.split_at(index.declared_fields);
    let mut hidden: Vec<&FieldPlan> = Vec::new();
    if ordinal == 0 {
        // Whatever their order in the records, the user's columns follow the system's in table order.
        hidden.extend(rest.iter().filter(|field| field.column.history.dropped_in.is_none()));
        hidden.sort_by_key(|field| (field.column.storage != Storage::Hidden, column_of(field)));
    } else {
        // Unlike the records, the dictionary takes a prefix for the whole column, and repeats a key that is a prefix.
        let is_listed = |key: &&FieldPlan| key.prefix.is_some() || declared.iter().all(|field| field.role != key.role);
        hidden.extend(clustered.fields[..clustered.format.key_fields].iter().filter(is_listed));
    }
    let element = |(ordinal, field): (usize, &FieldPlan)| {
        let is_hidden = ordinal >= index.declared_fields;
        object! {
            ordinal_position: ordinal + 1,
            length: key_bytes(&field.column, field.prefix).filter(|_| !is_hidden).unwrap_or(u32::MAX),
            order: if field.descending { 3 } else { 2 },
            hidden: is_hidden,
            column_opx: column_of(field),
        }
    };
    let (id, space_id, root, on_row_id) =
        (index.tree.index_id, index.space_id, index.tree.root, index.declared_fields == 0);
    object! {
        name: string(if on_row_id { "PRIMARY" } else { &index.plan.name }),
        hidden: on_row_id,
        is_generated: false,
        ordinal_position: ordinal + 1,
        comment: BLANK,
        options: string(if on_row_id { "" } else { "flags=0;" }),
        se_private_data: string(format!("id={id};root={root};space_id={space_id};table_id={TABLE_ID};trx_id=0;")),
        type: if is_primary { 1 } else if index.is_unique || on_row_id { 2 } else { 3 },
        algorithm: B_TREE,
        is_algorithm_explicit: false,
        is_visible: true,
        engine: string("InnoDB"),
        engine_attribute: BLANK,
        secondary_engine_attribute: BLANK,
        elements: array(declared.iter().chain(hidden).enumerate().map(element)),
        tablespace_ref: string(tablespace),
    }
}
