//! Finds the B-tree that holds a table's rows, and its fields. Among several tables' trees it never guesses.

use super::btree::BTree;
use super::instant::MetadataReader;
use super::listing::Listing;
use super::part::Leaves;
use super::plan::{Dialect, Plan};
use super::rows::Rows;
use crate::innodb::layout::PageType;
use crate::innodb::schema::{Placement, Schema};
use crate::innodb::space::{Space, Tree};
use crate::innodb::types::Engine;
use crate::{Error, ErrorKind, Missing, Result, Source};

/// How many candidates a message lists.
const MOST_CANDIDATES: usize = 20;

/// Where the tablespace holds several partitions of the table, leaves the schema only the one that `index_id` names.
pub(super) fn with_one_partition(
    space: &Space<impl Source>,
    mut schema: Schema,
    index_id: Option<u64>,
) -> Result<Schema> {
    let space_id = space.header.filter(|_| space.follows_dictionary()).map(|header| header.space_id);
    let clustered = |placement: &Placement| placement.roots.first().map(|&(_, root, id)| (id, root));
    let here = schema.dictionary.placements.iter().filter(|placement| Some(placement.space_id) == space_id);
    let here: Vec<_> = here.filter_map(clustered).collect();
    if here.len() < 2 {
        return Ok(schema);
    }
    let Some(&named) = here.iter().find(|&&(id, _)| Some(id) == index_id) else {
        let candidates = here.iter().map(|(id, root)| format!("{id} (root page {root})")).collect();
        return Err(ask_for_index_id("the tablespace holds several partitions of the table", candidates));
    };
    schema.dictionary.placements.retain(|placement| clustered(placement) == Some(named));
    Ok(schema)
}

/// The tree that the dictionary or `index_id` names, or else the only one that can hold the rows.
pub(crate) fn clustered_tree(
    space: &Space<impl Source>,
    schema: &Schema,
    index_id: Option<u64>,
    trees: &[Tree],
) -> Result<Tree> {
    let placement = schema.placement_in(space).filter(|_| space.follows_dictionary());
    if let Some(&(_, root, listed)) = placement.and_then(|placement| placement.roots.first()) {
        return match index_id {
            Some(id) if id != listed => {
                Err(Error::usage(format_args!("the dictionary has the table's rows in index {listed}, not {id}")))
            }
            _ => match space.tree_or_orphans(root, PageType::INDEX)? {
                tree if tree.index_id != listed && space.is_shared() => {
                    Err(Error::expected(format_args!("the root of index {listed}"), tree.index_id).on_page(root))
                }
                tree => Ok(tree),
            },
        };
    }
    if let Some(id) = index_id {
        let named = trees.iter().copied().find(|tree| tree.index_id == id);
        return named.ok_or_else(|| ask(space, &format!("there is no index {id} in the tablespace"), schema, trees));
    }
    let unnamed = || ask(space, "the tablespace is shared, and nothing in it names the table's index", schema, trees);
    if space.is_shared() {
        return if let &[only] = trees { Ok(only) } else { Err(unnamed()) };
    }
    let tree = space.tree_or_orphans(space.usual_root(), PageType::INDEX)?;
    // Without page 0, only another table's rows show that the tablespace is shared.
    let has_rows =
        |&other: &Tree| other.root != tree.root && preview(space, other, schema).is_some_and(|row| row.is_some());
    if space.header.is_none() && trees.iter().any(has_rows) { Err(unnamed()) } else { Ok(tree) }
}

/// Lists the trees that fit the schema.
fn ask(space: &Space<impl Source>, reason: &str, schema: &Schema, trees: &[Tree]) -> Error {
    let candidate = |&tree: &Tree| {
        let first = preview(space, tree, schema)?.map_or("empty".to_owned(), |row| format!("first row {row}"));
        Some(format!("{} (root page {}, {first})", tree.index_id, tree.root))
    };
    ask_for_index_id(reason, trees.iter().filter_map(candidate).collect())
}

/// `None` if the schema does not fit the tree, and else its first row, if it has one.
fn preview(space: &Space<impl Source>, tree: Tree, schema: &Schema) -> Option<Option<String>> {
    let (plan, _) = clustered_plan(space, tree, schema, &[]).ok()?;
    let leaves = Leaves::all_of(Listing::new(space.leaves(tree, &plan)));
    Rows::new(BTree { space, tree, plan: &plan }, leaves)
        .next()
        .map_or(Some(None), |first| first.ok()?.preview().map(Some))
}

/// The fields of the rows. `others` are the file's other B-trees.
pub(crate) fn clustered_plan(
    space: &Space<impl Source>,
    tree: Tree,
    schema: &Schema,
    others: &[Tree],
) -> Result<(Plan, Dialect)> {
    let placement = schema.placement_in(space).or(schema.dictionary.placements.first());
    let attempt = |dialect: Dialect| {
        let plan = Plan::clustered(schema, dialect);
        match placement.and_then(|placement| placement.core_columns) {
            Some(core_columns) => Ok(plan.with_core_columns(core_columns)),
            None => MetadataReader { space, tree }.apply_to(plan, schema),
        }
        .map(|plan| (plan, dialect))
    };
    let fits =
        |attempt: &Result<(Plan, Dialect)>| attempt.as_ref().is_ok_and(|(plan, _)| BTree { space, tree, plan }.fits());
    let mut dialect = Dialect::new(schema, tree.style, space.flags.has_sdi());
    // MySQL 5 has no collation on which it differs from MariaDB. Without page 0, MySQL 8 may pass for either.
    if space.header.is_some() || space.flags.is_full_crc32() {
        dialect.engine.get_or_insert(Engine::MariaDb);
    }
    let stated = attempt(dialect);
    if fits(&stated) {
        return stated;
    }
    // A document id outlives its full-text index, and a built file has neither. The id's own index tells which.
    let toggled = attempt(Dialect { document_id: !dialect.document_id, ..dialect });
    let is_borne_out = |(plan, dialect): &(Plan, Dialect)| match plan.secondary(schema, *dialect).pop() {
        Some(ids) if dialect.document_id => others.iter().any(|&other| BTree { space, tree: other, plan: &ids }.fits()),
        _ => others.is_empty(),
    };
    if fits(&toggled) && toggled.as_ref().is_ok_and(is_borne_out) { toggled } else { stated }
}

/// The error for a table that several indexes, or none, may hold.
pub(crate) fn ask_for_index_id(reason: &str, mut candidates: Vec<String>) -> Error {
    if candidates.is_empty() {
        return Error::new(ErrorKind::Mismatch, format_args!("{reason}, and no index fits the schema"));
    }
    if let more @ 1.. = candidates.len().saturating_sub(MOST_CANDIDATES) {
        candidates.splice(MOST_CANDIDATES.., [format!("{more} more")]);
    }
    let candidates = candidates.join("; ");
    Error::usage(format_args!("{reason}; choose an index id from those that fit: {candidates}"))
        .for_want_of(Missing::IndexId)
}
