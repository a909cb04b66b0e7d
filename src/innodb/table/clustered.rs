//! Finds the B-tree that holds a table's rows, and its fields. Among several tables' trees it never guesses.

use super::plan::{Engine, Plan};
use super::rows::{Route, Rows, contradiction};
use crate::innodb::layout::{Locations, PageType};
use crate::innodb::schema::{Placement, Schema};
use crate::innodb::space::{SpaceKind, Stop, Tablespace, Tree};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// How many candidates a message lists.
const MOST_CANDIDATES: usize = 20;

impl<S: Source> Tablespace<S> {
    /// Whether it can hold several tables.
    pub(crate) fn is_shared(&self) -> bool {
        self.kind() != SpaceKind::Table
    }

    /// What the schema's dictionary says about this tablespace. Without page 0, the id of a root tells which that is.
    pub(crate) fn placement_in<'s>(&self, schema: &'s Schema) -> Option<&'s Placement> {
        schema.dictionary.placements.iter().find(|placement| match (self.header, placement.roots.first()) {
            (Some(header), _) => header.space_id == placement.space_id,
            (None, Some(&(_, root, id))) => self.tree_at(root).is_some_and(|(tree, _)| tree.index_id == id),
            (None, None) => false,
        })
    }

    /// Where the tablespace holds several partitions of the table, leaves the schema only the one that `index_id` names.
    pub(crate) fn with_one_partition(&self, mut schema: Schema, index_id: Option<u64>) -> Result<Schema> {
        let own_id = self.header.filter(|_| self.found.is_none()).map(|header| header.space_id);
        let clustered = |placement: &Placement| placement.roots.first().map(|&(_, root, id)| (id, root));
        let here = schema.dictionary.placements.iter().filter(|placement| Some(placement.space_id) == own_id);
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
    pub(crate) fn clustered_tree(&self, schema: &Schema, index_id: Option<u64>, trees: &[Tree]) -> Result<Tree> {
        let placement = self.placement_in(schema).filter(|_| self.found.is_none());
        if let Some(&(_, root, listed)) = placement.and_then(|placement| placement.roots.first()) {
            return match index_id {
                Some(id) if id != listed => {
                    Err(Error::usage(format_args!("the dictionary has the table's rows in index {listed}, not {id}")))
                }
                _ => match self.tree_or_orphans(root, PageType::INDEX)? {
                    tree if tree.index_id != listed && self.is_shared() => {
                        Err(Error::expected(format_args!("the root of index {listed}"), tree.index_id).on_page(root))
                    }
                    tree => Ok(tree),
                },
            };
        }
        if let Some(id) = index_id {
            let named = trees.iter().copied().find(|tree| tree.index_id == id);
            return named.ok_or_else(|| self.ask(&format!("there is no index {id} in the tablespace"), schema, trees));
        }
        let unnamed = || self.ask("the tablespace is shared, and nothing in it names the table's index", schema, trees);
        if self.is_shared() {
            return if let &[only] = trees { Ok(only) } else { Err(unnamed()) };
        }
        let tree = self.tree_or_orphans(self.usual_root(), PageType::INDEX)?;
        // Without page 0, only another table's rows show that the tablespace is shared.
        let has_rows =
            |&other: &Tree| other.root != tree.root && self.preview(other, schema).is_some_and(|row| row.is_some());
        if self.header.is_none() && trees.iter().any(has_rows) { Err(unnamed()) } else { Ok(tree) }
    }

    /// Lists the trees that fit the schema.
    fn ask(&self, reason: &str, schema: &Schema, trees: &[Tree]) -> Error {
        let candidate = |&tree: &Tree| {
            let first = self.preview(tree, schema)?.map_or("empty".to_owned(), |row| format!("first row {row}"));
            Some(format!("{} (root page {}, {first})", tree.index_id, tree.root))
        };
        ask_for_index_id(reason, trees.iter().filter_map(candidate).collect())
    }

    /// `None` if the schema does not fit the tree, and else its first row, if it has one.
    fn preview(&self, tree: Tree, schema: &Schema) -> Option<Option<String>> {
        let (plan, _) = self.clustered_plan(tree, schema, &[]).ok()?;
        let route = Route::Listed(Stop::at_each(self.leaves(tree, &plan.format)).into_iter());
        Rows::new(self, tree, &plan, route).next().map_or(Some(None), |first| first.ok()?.preview().map(Some))
    }

    /// The fields of the rows. `others` are the file's other B-trees.
    pub(crate) fn clustered_plan(&self, tree: Tree, schema: &Schema, others: &[Tree]) -> Result<(Plan, Engine)> {
        let placement = self.placement_in(schema).or(schema.dictionary.placements.first());
        let attempt = |engine: Engine| {
            let plan = Plan::clustered(schema, engine);
            match placement.and_then(|placement| placement.core_columns) {
                Some(core_columns) => Ok(plan.with_core_columns(core_columns)),
                None => self.with_metadata(tree, plan, schema),
            }
            .map(|plan| (plan, engine))
        };
        let fits = |attempt: &Result<(Plan, Engine)>| attempt.as_ref().is_ok_and(|(plan, _)| self.fits(tree, plan));
        let engine = Engine::new(schema, tree.style, self.flags.has_sdi());
        let stated = attempt(engine);
        if fits(&stated) {
            return stated;
        }
        // A document id outlives its full-text index, and a built file has neither. The id's own index tells which.
        let toggled = attempt(Engine { document_id: !engine.document_id, ..engine });
        let is_borne_out = |(plan, engine): &(Plan, Engine)| match plan.secondary(schema, *engine).pop() {
            Some(ids) if engine.document_id => others.iter().any(|&other| self.fits(other, &ids)),
            _ => others.is_empty(),
        };
        if fits(&toggled) && toggled.as_ref().is_ok_and(is_borne_out) { toggled } else { stated }
    }

    /// Whether nothing on the way to the tree's first leaf, or on it, contradicts the plan.
    pub(crate) fn fits(&self, tree: Tree, plan: &Plan) -> bool {
        let leaf = match &self.found {
            Some(pages) => self.any_found_leaf(pages, tree),
            None => self.descend(tree, &plan.format, |_, _| 0),
        };
        !leaf.and_then(|leaf| self.try_leaf(leaf, tree, plan)).is_err_and(|error| error.kind() == ErrorKind::Mismatch)
    }

    pub(crate) fn try_leaf(&self, leaf: PageNumber, tree: Tree, plan: &Plan) -> Result<()> {
        let located = self
            .read_node(leaf, tree, Some(0), &mut Vec::new())?
            .locate_live(Some(&plan.format), &mut Locations::default());
        // On a page whose checksum fails, the schema is not to blame.
        let blamed = |error: Error| {
            if self.is_ignored(leaf) { error.with_kind(ErrorKind::Damaged) } else { contradiction(error) }
        };
        located.map_err(|error| blamed(error).on_page(leaf))
    }
}

/// The error for a table that several indexes, or none, may hold.
pub(crate) fn ask_for_index_id(reason: &str, mut candidates: Vec<String>) -> Error {
    if candidates.is_empty() {
        return Error::new(ErrorKind::Mismatch, format_args!("{reason}, and no index fits the schema"));
    }
    if let more @ 1.. = candidates.len().saturating_sub(MOST_CANDIDATES) {
        candidates.splice(MOST_CANDIDATES.., [format!("{more} more")]);
    }
    Error::usage(format_args!(
        "{reason}; choose an index id (--index-id) from those that fit: {}",
        candidates.join("; ")
    ))
}
