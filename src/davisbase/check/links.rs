//! What must hold between pages: parents, siblings and depth.

use super::rules;
use crate::davisbase::layout::PageHeader;
use crate::davisbase::read::{Flaw, Kind, Node, Walk};
use crate::describe::offset_of;
use crate::{PageNumber, Report, Source};

pub(super) struct Links {
    kind: Kind,
    root: Option<PageNumber>,
    /// The last leaf, and its sibling pointer.
    leaf: Option<(PageNumber, Option<PageNumber>)>,
    leaf_depth: Option<usize>,
}

impl Links {
    pub(super) fn new(kind: Kind) -> Self {
        Self { kind, root: None, leaf: None, leaf_depth: None }
    }

    /// Checks the page that the walk has just entered.
    pub(super) fn reached(&mut self, walk: &Walk<'_, impl Source>, report: &mut Report) {
        let node = walk.node();
        self.root.get_or_insert(node.number);
        if walk.parent() != node.header.parent {
            self.wrong_parent(node, walk.parent(), report);
        }
        if node.is_interior() {
            return;
        }
        self.next_leaf(Some(node.number), report);
        self.leaf = Some((node.number, node.header.right));
        if let Some(before) = self.leaf_depth.replace(walk.depth()).filter(|&before| before != walk.depth()) {
            let message =
                format_args!("expected a leaf on level {before} like the one before, found level {}", walk.depth());
            report.add(rules::UNEVEN_DEPTH, node.number, 0, message);
        }
    }

    /// Past a child that cannot be read, nothing tells which leaf comes next.
    pub(super) fn lose_track(&mut self, flaw: Flaw) {
        self.leaf.take_if(|_| flaw != Flaw::Revisit);
    }

    pub(super) fn finish(&mut self, report: &mut Report) {
        self.next_leaf(None, report);
    }

    pub(super) fn unreached(&self, node: &Node, cells: usize, report: &mut Report) {
        let has_rows = self.kind == Kind::Table && !node.is_interior() && cells > 0;
        let rule = if has_rows { rules::UNREACHABLE_ROWS } else { rules::UNREACHABLE_PAGE };
        let parent = named(node.header.parent);
        let message = format_args!(
            "expected a way from the root to this page of {cells} cells, found none; its parent is {parent}"
        );
        report.add(rule, node.number, 0, message);
        if let (None, Some(root), 1..) = (node.header.parent, self.root, cells) {
            let message = format_args!("expected page {root} to be the only root, found this one without a parent too");
            report.add(rules::SEVERAL_ROOTS, node.number, offset_of::<PageHeader>("parent"), message);
        }
    }

    fn wrong_parent(&self, node: &Node, expected: Option<PageNumber>, report: &mut Report) {
        let (rule, reason) = match (expected, node.header.parent) {
            (None, Some(PageNumber(0))) => (rules::ROOT_PARENT, "this is the root"),
            (None, _) => (rules::WRONG_PARENT, "this is the root"),
            (Some(_), None) => (rules::SEVERAL_ROOTS, "it points here, so this is no root"),
            (Some(_), Some(_)) => (rules::WRONG_PARENT, "it points here"),
        };
        let (expected, found) = (named(expected), named(node.header.parent));
        let message = format_args!("expected {expected} as the parent ({reason}), found {found}");
        report.add(rule, node.number, offset_of::<PageHeader>("parent"), message);
    }

    fn next_leaf(&mut self, next: Option<PageNumber>, report: &mut Report) {
        let Some((leaf, sibling)) = self.leaf.take().filter(|&(_, sibling)| sibling != next) else { return };
        let misleads = self.kind == Kind::Table && sibling.is_some_and(|sibling| sibling.0 != 0);
        let rule = if misleads { rules::WRONG_SIBLING } else { rules::LOOSE_SIBLING };
        let (expected, found) = (named(next), named(sibling));
        let message = format_args!("expected {expected} as the right sibling, found {found}");
        report.add(rule, leaf, offset_of::<PageHeader>("right"), message);
    }
}

fn named(link: Option<PageNumber>) -> String {
    link.map_or("none (0xffffffff)".to_owned(), |page| format!("page {page}"))
}
