//! Tells which tree is which secondary index. Without SDI nothing in the file says so.
//!
//! Record sizes rule most pairs out. Among the rest, a few entries of each tree are compared with the rows that they
//! point to. What is still undecided, such as two empty trees, goes by the order in which `CREATE TABLE` makes them.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::btree::BTree;
use super::plan::{FieldPlan, Key, Plan};
use crate::innodb::layout::{Locations, Span, State};
use crate::innodb::schema::Schema;
use crate::innodb::space::Tree;
use crate::{Result, Source};

/// How many entries are taken from each of a tree's first, middle and last leaves.
const SAMPLES: usize = 8;

/// How badly a tree suits an index. The least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Doubt {
    contradicted_entries: usize,
    unconfirmed: bool,
    out_of_order: bool,
}

/// A record's fields. `None` stands for one that it does not hold whole.
type Fields = Vec<Option<Option<Vec<u8>>>>;

/// Pairs each of `plans` with its tree: the one that the dictionary lists, or else one of the file's `others`.
pub(super) fn secondary_trees(
    clustered: BTree<'_, impl Source>,
    schema: &Schema,
    plans: Vec<Plan>,
    mut others: Vec<Tree>,
) -> Vec<(Tree, Plan)> {
    let space = clustered.space;
    let listed = |plan: &Plan| {
        let &(_, root, id) = schema.placement_in(space)?.roots.iter().find(|(name, ..)| *name == plan.name)?;
        let mut known = space.tree_at(root).map(|(tree, _)| tree).into_iter().chain(others.iter().copied());
        known.find(|tree| tree.index_id == id)
    };
    let named: Vec<Option<Tree>> = plans.iter().map(listed).collect();
    // Where other tables have trees too, one that fits may be theirs.
    others.retain(|&other| !named.contains(&Some(other)) && !space.may_hold_other_tables());
    let unnamed: Vec<&Plan> =
        plans.iter().zip(&named).filter_map(|(plan, tree)| tree.is_none().then_some(plan)).collect();
    let mut matched = Matcher { clustered, rows: HashMap::new() }.match_trees(&unnamed, &others).into_iter();
    named.into_iter().zip(plans).filter_map(|(tree, plan)| Some((tree.or_else(|| matched.next()?)?, plan))).collect()
}

struct Matcher<'t, S> {
    clustered: BTree<'t, S>,
    rows: HashMap<Key, Option<Fields>>,
}

impl<S: Source> Matcher<'_, S> {
    /// For each of `plans`, its tree among `trees`, if it has one.
    fn match_trees(mut self, plans: &[&Plan], trees: &[Tree]) -> Vec<Option<Tree>> {
        let (space, mut pairs) = (self.clustered.space, Vec::new());
        for (position, plan) in plans.iter().enumerate() {
            let fitting = trees.iter().map(|&tree| BTree { space, tree, plan }).filter(|index| index.fits());
            pairs.extend(fitting.filter_map(|index| Some((self.doubt(index)?, position, index.tree))));
        }
        pairs.sort_by_key(|&(doubt, ..)| doubt);
        let mut matched = vec![None; plans.len()];
        for (_, position, tree) in pairs {
            if matched[position].is_none() && !matched.contains(&Some(tree)) {
                matched[position] = Some(tree);
            }
        }
        matched
    }

    /// `None` if most entries contradict their rows.
    fn doubt(&mut self, index: BTree<'_, S>) -> Option<Doubt> {
        let plan = index.plan;
        let (mut verdicts, mut out_of_order) = (Vec::new(), false);
        for halves in 0..=2 {
            let choose = |_: &[u8], found: &Locations| (found.records.len() - 1) * halves / 2;
            let Ok((page, found)) = leaf_records(index, choose) else { continue };
            let samples = found.records.iter().step_by(found.records.len().div_ceil(SAMPLES).max(1));
            let entries: Vec<&[Span]> = samples.map(|record| found.spans_of(record)).collect();
            let order = |[left, right]: &[&[Span]; 2]| plan.compare(Plan::key(&page, left), Plan::key(&page, right));
            out_of_order |= entries.array_windows().any(|pair| order(pair) == Some(Ordering::Greater));
            verdicts.extend(entries.iter().filter_map(|spans| self.agrees(plan, &fields(&page, spans))));
        }
        let confirmed = verdicts.iter().filter(|&&agrees| agrees).count();
        let contradicted_entries = verdicts.len() - confirmed;
        (contradicted_entries <= confirmed).then_some(Doubt {
            contradicted_entries,
            unconfirmed: confirmed == 0,
            out_of_order,
        })
    }

    /// Whether an entry has its row's values. `None` if the row is not found, or stores nothing to compare.
    fn agrees(&mut self, plan: &Plan, entry: &Fields) -> Option<bool> {
        let clustered = self.clustered.plan;
        let (key_fields, other_fields) = clustered.fields.split_at(clustered.format.key_fields);
        let is_same =
            |indexed: &FieldPlan, other: &FieldPlan| (indexed.role, indexed.prefix) == (other.role, other.prefix);
        let key_part = |field| entry[plan.fields.iter().position(|indexed| is_same(indexed, field))?].clone();
        let row = self.row(key_fields.iter().map(key_part).collect::<Option<_>>()?)?;

        let verdict = |(indexed, value): (&FieldPlan, &Option<Option<Vec<u8>>>)| {
            let position = key_fields.len() + other_fields.iter().position(|field| field.role == indexed.role)?;
            Some(match (value.as_ref()?, row[position].as_ref()?) {
                (Some(start), Some(whole)) if indexed.prefix.is_some() => whole.starts_with(start),
                (value, whole) => value == whole,
            })
        };
        plan.fields.iter().zip(entry).filter_map(verdict).reduce(|all, agrees| all && agrees)
    }

    /// The row with exactly this key. An unknown collation is taken only to ignore case, which can miss but not err.
    fn row(&mut self, key: Key) -> Option<&Fields> {
        let (clustered, plan) = (self.clustered, self.clustered.plan);
        let find = |key: &Key| {
            let is_reached = |page: &[u8], spans: &[Span]| likely_order(plan, page, spans, key).is_le();
            let choose = |page: &[u8], found: &Locations| {
                found.records[1..].partition_point(|record| is_reached(page, found.spans_of(record)))
            };
            let (page, found) = leaf_records(clustered, choose).ok()?;
            let has_key =
                |spans: &&[Span]| Plan::key(&page, spans).take(key.len()).eq(key.iter().map(Option::as_deref));
            found.records.iter().map(|record| found.spans_of(record)).find(has_key).map(|spans| fields(&page, spans))
        };
        self.rows.entry(key).or_insert_with_key(find).as_ref()
    }
}

/// The leaf that `choose` leads to, and its live records.
fn leaf_records(
    index: BTree<'_, impl Source>,
    choose: impl Fn(&[u8], &Locations) -> usize,
) -> Result<(Vec<u8>, Locations)> {
    let (mut page, mut found) = (Vec::new(), Locations::default());
    let leaf = index.space.descend(index.tree, &index.plan.format, choose)?;
    index.locate_live(leaf, &mut page, &mut found)?;
    found.records.retain(|record| !record.header.info().deleted() && !record.header.info().minimum());
    Ok((page, found))
}

fn likely_order(plan: &Plan, page: &[u8], spans: &[Span], key: &Key) -> Ordering {
    let mut orders = plan.fields.iter().zip(Plan::key(page, spans)).zip(key).map(|((field, left), right)| {
        let (left, right) = (left.unwrap_or_default(), right.as_deref().unwrap_or_default());
        let folded = || left.iter().map(u8::to_ascii_uppercase).cmp(right.iter().map(u8::to_ascii_uppercase));
        let order = field.compare(left, right).unwrap_or_else(folded);
        if field.descending { order.reverse() } else { order }
    });
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

fn fields(page: &[u8], spans: &[Span]) -> Fields {
    let field = |span: &Span| match span.state {
        State::Stored => Some(Some(page[span.range()].to_vec())),
        State::Null => Some(None),
        State::External | State::Absent => None,
    };
    spans.iter().map(field).collect()
}
