//! Tells which tree is which secondary index. Without SDI nothing in the file says so.
//!
//! Record sizes rule most pairs out. Among the rest, a few entries of each tree are held against the rows that they
//! point to. What is still undecided, such as two empty trees, goes by the order in which `CREATE TABLE` makes them.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::plan::{FieldPlan, Plan};
use super::rows::Key;
use crate::innodb::layout::{Locations, Span, State};
use crate::innodb::space::{Tablespace, Tree};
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

struct Matcher<'t, S> {
    space: &'t Tablespace<S>,
    tree: Tree,
    clustered: &'t Plan,
    rows: HashMap<Key, Option<Fields>>,
}

impl<S: Source> Tablespace<S> {
    /// For each of `plans`, its tree among `trees`, if it has one. `tree` and `clustered` are the rows'.
    pub(crate) fn match_trees(
        &self,
        tree: Tree,
        clustered: &Plan,
        plans: &[&Plan],
        trees: &[Tree],
    ) -> Vec<Option<Tree>> {
        let mut matcher = Matcher { space: self, tree, clustered, rows: HashMap::new() };
        let mut pairs = Vec::new();
        for (place, plan) in plans.iter().enumerate() {
            let fitting = trees.iter().filter(|&&tree| self.fits(tree, plan));
            pairs.extend(fitting.filter_map(|&tree| Some((matcher.doubt(tree, plan)?, place, tree))));
        }
        pairs.sort_by_key(|&(doubt, ..)| doubt);
        let mut matched = vec![None; plans.len()];
        for (_, place, tree) in pairs {
            if matched[place].is_none() && !matched.contains(&Some(tree)) {
                matched[place] = Some(tree);
            }
        }
        matched
    }

    /// The live records of the leaf that `choose` leads to.
    fn leaf_records(&self, tree: Tree, plan: &Plan, choose: impl Fn(&[u8], &Locations) -> usize) -> Result<Leaf> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        let leaf = self.descend(tree, &plan.format, choose)?;
        self.read_node(leaf, tree, Some(0), &mut page)?.locate_live(Some(&plan.format), &mut found)?;
        found.records.retain(|record| !record.header.info().deleted() && !record.header.info().minimum());
        Ok((page, found))
    }
}

type Leaf = (Vec<u8>, Locations);

impl<S: Source> Matcher<'_, S> {
    /// `None` if most entries contradict their rows.
    fn doubt(&mut self, tree: Tree, plan: &Plan) -> Option<Doubt> {
        let (mut verdicts, mut out_of_order) = (Vec::new(), false);
        for halves in 0..=2 {
            let choose = |_: &[u8], found: &Locations| (found.records.len() - 1) * halves / 2;
            let Ok((page, found)) = self.space.leaf_records(tree, plan, choose) else { continue };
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
        let clustered = self.clustered;
        let (key_fields, other_fields) = clustered.fields.split_at(clustered.format.key_fields);
        let is_same = |own: &FieldPlan, other: &FieldPlan| (own.role, own.prefix) == (other.role, other.prefix);
        let key_part = |field| entry[plan.fields.iter().position(|own| is_same(own, field))?].clone();
        let row = self.row(key_fields.iter().map(key_part).collect::<Option<_>>()?)?;

        let verdict = |(own, value): (&FieldPlan, &Option<Option<Vec<u8>>>)| {
            let place = key_fields.len() + other_fields.iter().position(|field| field.role == own.role)?;
            Some(match (value.as_ref()?, row[place].as_ref()?) {
                (Some(start), Some(whole)) if own.prefix.is_some() => whole.starts_with(start),
                (value, whole) => value == whole,
            })
        };
        plan.fields.iter().zip(entry).filter_map(verdict).reduce(|all, agrees| all && agrees)
    }

    /// The row with exactly this key. Text is sought as if its collation only ignored case, which can miss but not err.
    fn row(&mut self, key: Key) -> Option<&Fields> {
        let (space, tree, plan) = (self.space, self.tree, self.clustered);
        let find = |key: &Key| {
            let is_reached = |page: &[u8], spans: &[Span]| likely_order(plan, page, spans, key).is_le();
            let choose = |page: &[u8], found: &Locations| {
                found.records[1..].partition_point(|record| is_reached(page, found.spans_of(record)))
            };
            let (page, found) = space.leaf_records(tree, plan, choose).ok()?;
            let has_key =
                |spans: &&[Span]| Plan::key(&page, spans).take(key.len()).eq(key.iter().map(Option::as_deref));
            found.records.iter().map(|record| found.spans_of(record)).find(has_key).map(|spans| fields(&page, spans))
        };
        self.rows.entry(key).or_insert_with_key(find).as_ref()
    }
}

fn likely_order(plan: &Plan, page: &[u8], spans: &[Span], key: &Key) -> Ordering {
    let mut orders = plan.fields.iter().zip(Plan::key(page, spans)).zip(key).map(|((field, left), right)| {
        let (left, right) = (left.unwrap_or_default(), right.as_deref().unwrap_or_default());
        let folded = || left.iter().map(u8::to_ascii_uppercase).cmp(right.iter().map(u8::to_ascii_uppercase));
        let order = field.column.kind.compare(left, right).unwrap_or_else(folded);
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
