//! Finds what each page is for, by following every pointer.

use super::{IndexFile, ReadAhead, Tree, directory};
use crate::cdx::layout::{FreeNode, Geometry, InteriorEntries, NodeHeader, Pointer, Role, Signature};
use crate::page::decode;
use crate::{PageNumber, Result, Source};

/// The role of each page. A page keeps the first that it is given, so no cycle is followed twice.
#[derive(Debug)]
pub(in crate::cdx) struct Roles {
    /// `None` for the second half of a header.
    pages: Vec<Option<Role>>,
    /// The first page past the end of the file that something points to.
    pub(in crate::cdx) first_missing: Option<PageNumber>,
}

impl Roles {
    pub(super) fn survey<S: Source>(file: &IndexFile<S>) -> Self {
        let page_count = file.size.div_ceil(file.geometry.page_size as u64) as usize;
        let roles = Self { pages: vec![Some(Role::Unreachable); page_count], first_missing: None };
        let mut survey = Survey { file, roles, bytes: Vec::new(), ahead: ReadAhead::default() };
        survey.run();
        survey.roles
    }

    /// Where the structure that covers a page starts, and what it is.
    pub(in crate::cdx) fn covering(&self, page: PageNumber) -> (PageNumber, Role) {
        match self.pages.get(page.0 as usize) {
            Some(None) => (PageNumber(page.0 - 1), Role::Header),
            Some(&Some(role)) => (page, role),
            None => (page, Role::Unreachable),
        }
    }
}

/// It ignores damage, which is reported when the page is read in its role.
struct Survey<'a, S> {
    file: &'a IndexFile<S>,
    roles: Roles,
    bytes: Vec<u8>,
    ahead: ReadAhead,
}

impl<S: Source> Survey<'_, S> {
    fn run(&mut self) {
        let file = self.file;
        let mut headers = vec![PageNumber(0)];
        self.claim_header(PageNumber(0));
        if file.is_compound() {
            let directory = Tree::directory(file);
            self.tree(directory.root, Role::Node { key_length: directory.key_length });
            let listed = directory::rows(file).flatten().filter_map(|row| file.geometry.page(Pointer(row.record().0)));
            headers = listed.filter(|&page| self.claim_header(page)).collect();
        }
        for header in headers.into_iter().filter_map(|page| Some(file.heading(page).ok()?.header)) {
            let role = match header.signature {
                _ if !file.is_compact() => Role::NonCompactNode { key_length: header.key_length },
                Signature::BITMAP => Role::Bitmap,
                _ => Role::Node { key_length: header.key_length },
            };
            self.tree(header.root, role);
        }
        let mut next = file.header.free_list;
        while next.in_free_list().is_some_and(|pointer| self.claim(pointer, Role::Free)) {
            next = decode(&self.bytes, 0).map_or(Pointer(0), |node: FreeNode| node.next);
        }
    }

    fn tree(&mut self, root: Pointer, role: Role) {
        let mut pending = vec![root];
        while let Some(pointer) = pending.pop() {
            if self.claim(pointer, role)
                && let Role::Node { key_length } | Role::NonCompactNode { key_length } = role
            {
                pending.extend(children(&self.bytes, key_length, self.file.geometry).unwrap_or_default());
            }
        }
    }

    /// The roles from `page` on, if there are that many and none is taken.
    fn unclaimed(&mut self, page: PageNumber, count: usize) -> Option<&mut [Option<Role>]> {
        let Roles { pages, first_missing } = &mut self.roles;
        let page_count = PageNumber(pages.len() as u32);
        let Some(roles) = pages.get_mut(page.0 as usize..).and_then(|rest| rest.get_mut(..count)) else {
            let missing = page.max(page_count);
            *first_missing = Some(first_missing.map_or(missing, |first| first.min(missing)));
            return None;
        };
        roles.iter().all(|&role| role == Some(Role::Unreachable)).then_some(roles)
    }

    fn claim_header(&mut self, page: PageNumber) -> bool {
        let role = if self.file.is_compact() { Role::Header } else { Role::NonCompactHeader };
        let Some(roles) = self.unclaimed(page, self.file.geometry.header_pages() as usize) else { return false };
        roles.fill(None);
        roles[0] = Some(role);
        true
    }

    /// Gives a page its role and reads it, unless it has one.
    fn claim(&mut self, pointer: Pointer, role: Role) -> bool {
        let geometry = self.file.geometry;
        let Some(page) = geometry.page(pointer) else { return false };
        let Some(roles) = self.unclaimed(page, 1) else { return false };
        roles[0] = Some(role);
        self.ahead.read_next(self.file, page, &mut self.bytes).is_ok()
    }
}

fn children(page: &[u8], key_length: u16, geometry: Geometry) -> Result<Vec<Pointer>> {
    let header: NodeHeader = decode(page, 0)?;
    if header.attributes.leaf() {
        return Ok(Vec::new());
    }
    let entries = InteriorEntries::new(page, &header, key_length, geometry)?;
    Ok((0..entries.len()).rev().map(|slot| entries.child(slot)).collect())
}
