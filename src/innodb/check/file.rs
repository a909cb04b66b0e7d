//! What belongs to no one page: the file's size, and the pages that must exist.

use super::*;
use crate::ErrorKind;
use crate::bytes::trim_end;
use crate::innodb::catalog::system_tables;
use crate::innodb::layout::{ChangeBufferHeader, DictionaryHeader, Geometry, SYSTEM_SPACE_ID, TransactionSystemPage};
use crate::innodb::space::SpaceKind;

impl<S: Source> Checker<'_, S> {
    pub(super) fn file(&mut self) -> Result<()> {
        let (space, mut page) = (self.space, Vec::new());
        if let Err(error) = space.verify_size() {
            self.report.add_error(FILE_SIZE, self.number, error)?;
        }
        // The inode page is made with the first segment, which a general tablespace of MySQL 5.7 may never have had.
        let has_segments =
            space.kind == SpaceKind::Table || space.header.is_none_or(|header| header.next_segment_id > 1);
        for number in [PageNumber(0)].into_iter().chain(has_segments.then_some(Geometry::INODE_PAGE)) {
            if space.read_stored(number, &mut page).is_ok() && trim_end(&page, 0).is_empty() {
                self.report.add(PAGE_TYPE, number, 0, "expected the tablespace's own records, found a page of zeros");
            }
        }
        if self.file.indexes.is_empty() && has_segments && space.kind != SpaceKind::Undo {
            self.report.note("without a schema, key order is not checked, nor the fields, node pointers and external references of new-style records");
        }
        let roots = self.roots()?;
        self.unmatched_indexes();
        if space.kind == SpaceKind::System { self.system_pages(&roots) } else { Ok(()) }
    }

    /// The page's header, unless the file lacks the page or it does not inflate. Other rules report those.
    pub(super) fn header_at(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<Option<FileHeader>> {
        match self.space.read(number, page) {
            Err(error) if error.kind() == ErrorKind::Damaged => Ok(None),
            read => read.map(Some),
        }
    }

    fn wrong_type(&mut self, number: PageNumber, expected: &str, found: PageType) {
        let message = format_args!("expected {expected}, found a page of type {found:?}");
        self.report.add(PAGE_TYPE, number, offset_of::<FileHeader>("page_type"), message);
    }

    /// Gives the roots that it has judged.
    fn roots(&mut self) -> Result<Vec<PageNumber>> {
        let (space, mut page) = (self.space, Vec::new());
        let of_table = self.file.indexes.first().map(|(tree, _)| tree.root);
        let of_table = of_table.or_else(|| (space.kind == SpaceKind::Table).then(|| space.usual_root()));
        let mut roots: Vec<_> = space.trees().iter().map(|tree| tree.root).collect();
        roots.extend(of_table.into_iter().chain(space.sdi_root().ok().flatten()));
        roots.extend(self.file.indexes.iter().map(|(tree, _)| tree.root));
        roots.sort_unstable();
        roots.dedup();
        for &root in &roots {
            match self.header_at(root, &mut page)? {
                Some(header) if header.page_type.is_index(space.flags) => {
                    self.segment_headers(root);
                    self.in_use(root, "a root")?
                }
                Some(header) => self.wrong_type(root, "the root of an index", header.page_type),
                None => {}
            }
        }
        Ok(roots)
    }

    fn system_pages(&mut self, judged: &[PageNumber]) -> Result<()> {
        let (space, mut page) = (self.space, Vec::new());
        for (number, page_type, role) in [
            (ChangeBufferHeader::PAGE, PageType::SYSTEM, "the change buffer's header"),
            (ChangeBufferHeader::ROOT, PageType::INDEX, "the change buffer's root"),
            (TransactionSystemPage::PAGE, PageType::TRANSACTION_SYSTEM, "the transaction system"),
            (DictionaryHeader::PAGE, PageType::SYSTEM, "the dictionary's header"),
        ] {
            // MySQL 5.0 left these pages without a type.
            let is_untyped = |header: &FileHeader| header.page_type == PageType::ALLOCATED && header.lsn != 0;
            match self.header_at(number, &mut page)? {
                Some(header) if header.page_type != page_type && !is_untyped(&header) => {
                    self.wrong_type(number, role, header.page_type)
                }
                _ => {}
            }
        }
        let tables = match system_tables(space) {
            Ok(tables) => tables,
            Err(error) => return self.report.add_error(DICTIONARY, DictionaryHeader::PAGE, error),
        };
        for table in &tables {
            for index in
                table.indexes.iter().map(|index| &index.record).filter(|index| index.space_id == SYSTEM_SPACE_ID)
            {
                let Some(root) = index.root else { continue };
                if space.tree_at(root).is_none_or(|(tree, _)| tree.index_id != index.id) {
                    let (id, name) = (index.id, table.name());
                    let message =
                        format_args!("expected the root of index {id} of {name}, found no page of that index");
                    self.report.add(DICTIONARY, root, 0, message);
                } else if !judged.contains(&root) {
                    self.segment_headers(root);
                }
            }
        }
        Ok(())
    }
}
