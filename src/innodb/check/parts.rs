//! Cuts the check of a file into parts, so that each leaf is read once.
//!
//! A page above the leaves must read its children to compare their keys with its own. So it also judges them, and the
//! pass over the file leaves them out.

use std::sync::Arc;

use super::*;
use crate::innodb::space::Tree;
use crate::innodb::table::Plan;

/// How many bytes of pages make a part.
const PART_SIZE: usize = 4 << 20;

/// A share of a file's check, which one thread can do alone. See [`Tablespace::check_parts`].
#[derive(Clone, Debug)]
pub struct CheckPart {
    work: Work,
    claims: Arc<Claims>,
}

#[derive(Clone, Debug)]
enum Work {
    File,
    Pages(Range<u32>),
    /// The children of some of one page's node pointers.
    Leaves(PageNumber, Range<usize>),
}

/// The pages that judge their children, and those children.
#[derive(Debug, Default)]
pub(super) struct Claims {
    parents: PageSet,
    leaves: PageSet,
}

impl Claims {
    pub(super) fn is_parent(&self, number: PageNumber) -> bool {
        self.parents.contains(number)
    }

    pub(super) fn is_leaf(&self, number: PageNumber) -> bool {
        self.leaves.contains(number)
    }

    /// Claims all of a page's children, or none if one is past `end` or has been claimed.
    fn claim(&mut self, parent: PageNumber, children: &[PageNumber], end: u32) -> bool {
        let taken = children.iter().take_while(|&&child| child.0 < end && !self.leaves.replace(child, true)).count();
        let is_whole = taken == children.len() && taken > 0;
        if !is_whole {
            children[..taken].iter().for_each(|&child| _ = self.leaves.replace(child, false));
        }
        self.parents.replace(parent, is_whole);
        is_whole
    }
}

/// A bit for each page.
#[derive(Debug, Default)]
struct PageSet(Vec<u64>);

impl PageSet {
    fn contains(&self, number: PageNumber) -> bool {
        self.0.get(number.0 as usize / 64).is_some_and(|word| word >> (number.0 % 64) & 1 != 0)
    }

    /// Tells whether the page was in the set.
    fn replace(&mut self, number: PageNumber, member: bool) -> bool {
        let (was, word) = (self.contains(number), number.0 as usize / 64);
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] ^= u64::from(was != member) << (number.0 % 64);
        was
    }
}

pub(crate) fn check_parts(file: &Tablespace<impl Source>) -> Result<Vec<CheckPart>> {
    file.space.verify_supported()?;
    let (mut claims, mut seen, mut of_leaves) = (Claims::default(), PageSet::default(), Vec::new());
    let (end, step) = (file.space.whole_pages(), PART_SIZE / file.space.page_size);
    for (tree, plan) in &file.indexes {
        for_parents_of_leaves(&file.space, *tree, plan, &mut seen, |parent, children| {
            if claims.claim(parent, children, end) {
                let chunk = |start: usize| Work::Leaves(parent, start..children.len().min(start + step));
                of_leaves.extend((0..children.len()).step_by(step).map(chunk));
            }
        });
    }
    let ranges = (0..end).step_by(step).map(|start| start..end.min(start.saturating_add(step as u32)));
    let claims = Arc::new(claims);
    let ranges = ranges.filter(|range| !range.clone().all(|number| claims.is_leaf(PageNumber(number))));
    let work = [Work::File].into_iter().chain(ranges.map(Work::Pages)).chain(of_leaves);
    Ok(work.map(|work| CheckPart { work, claims: Arc::clone(&claims) }).collect())
}

pub(crate) fn check_part(file: &Tablespace<impl Source>, part: &CheckPart) -> Result<Report> {
    let mut checker = Checker::new(file, &part.claims);
    match part.work.clone() {
        Work::File => checker.file(),
        Work::Pages(range) => checker.pages(within(range, file.space.whole_pages())),
        Work::Leaves(parent, pointers) => checker.leaves(parent, pointers),
    }
    .map(|()| checker.finish())
}

/// Visits the sound pages just above the leaves. What is wrong with any other, the pass over the file reports.
fn for_parents_of_leaves(
    space: &Space<impl Source>,
    tree: Tree,
    plan: &Plan,
    seen: &mut PageSet,
    mut visit: impl FnMut(PageNumber, &[PageNumber]),
) {
    let (mut pending, mut page, mut found) = (vec![(tree.root, None)], Vec::new(), Locations::default());
    while let Some((number, level)) = pending.pop() {
        if number.0 >= space.whole_pages() || seen.replace(number, true) || space.is_free(number).unwrap_or(true) {
            continue;
        }
        let Ok(view) = space.read_node(number, tree, level, &mut page) else { continue };
        if view.header.level == 0 || view.locate_live(Some(&plan.format), &mut found).is_err() {
            continue;
        }
        let children = found.records.iter().filter_map(|record| record.child);
        match view.header.level - 1 {
            0 => visit(number, &children.collect::<Vec<_>>()),
            below => pending.extend(children.rev().map(|child| (child, Some(below)))),
        }
    }
}

impl<S: Source> Checker<'_, S> {
    fn leaves(&mut self, parent: PageNumber, pointers: Range<usize>) -> Result<()> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        let header = self.space.read(parent, &mut page)?;
        let view = IndexView::new(&page)?;
        let plan = self.file.plan_of(view.header.index_id);
        view.locate_live(plan.map(|plan| &plan.format), &mut found)?;
        if view.header.level != 1 || pointers.end > found.records.len() {
            return Err(crate::Error::usage("the part is not of this file, or the file has changed").on_page(parent));
        }
        self.number = parent;
        self.children(&header, &view, plan, &found, pointers)
    }
}
