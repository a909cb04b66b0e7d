//! DavisBase.

use pagespec::davisbase::Tree;
use pagespec::davisbase::layout::{Datum, Double, Float, Page, PageHeader, PageType, TableRecord};
use pagespec::{Describe, PageModel, PagedFile};

use super::part_of;
use crate::folder::{COMPOSED, Folder};
use crate::support::files::sample;

#[test]
fn engines_write_these_structures() {
    const KINDS: &str = "ramse/index_types/table/kinds.tbl";
    let mut folder = Folder::new("davisbase");
    for (name, file, page, path) in [
        ("page_table_leaf", "ramse/dogs/table/dogs.tbl", 0, ""),
        ("page_index_leaf", "ramse/dogs/table/dogs.name.ndx", 0, ""),
        ("page_table_interior", "reshmaj/dogs/data/catalog/davisbase_columns.tbl", 1, ""),
        ("page_index_interior", "edhong/index_delete/data/bins_n.ndx", 1, ""),
        ("page_empty", "edhong/edges/data/nothing.tbl", 0, ""),
        ("page_with_spare_and_dead_bytes", "edhong/dogs/data/dogs_name.ndx", 0, ""),
        ("header_with_sibling_and_parent", KINDS, 0, "header"),
        ("offsets_of_deleted_cells", "reshmaj/churn/data/user_data/stock.tbl", 0, "offsets"),
        ("record_of_every_type", KINDS, 5, "cells[0]"),
        ("record_with_empty_text", "edhong/edges/data/blank.tbl", 0, "cells[0]"),
        ("record_with_null", "edhong/edges/data/blank.tbl", 0, "cells[1]"),
        ("record_before_1970", "edhong/edges/data/oldtimes.tbl", 0, "cells[0]"),
        ("entry_with_null_key", "ramse/index_types/table/kinds.j.ndx", 1, "cells[18]"),
        ("entry_with_child", "ramse/index_types/table/kinds.k.ndx", 2, "cells[0]"),
    ] {
        let part = || part_of(&Tree::open(sample("davisbase", file))?, page, path);
        folder.snapshot(name, &format!("{file}, page {page}"), part);
    }
}

#[test]
fn the_forms_that_no_sample_has_are_these() {
    let mut folder = Folder::new("davisbase");
    let values = vec![
        Datum::Float(Float(f32::from_bits(0x7fc0_0001))),
        Datum::Double(Double(f64::NEG_INFINITY)),
        Datum::Text([0xe9].into()),
        Datum::Text(vec![b'x'; 243].into()),
    ];
    folder.snapshot("record_beyond_the_plain_forms", COMPOSED, || Ok(TableRecord { values }.explain()?));
    folder.snapshot("content_start_65536", COMPOSED, || {
        let page = Page::pack(65536, PageHeader { page_type: PageType::TABLE_LEAF, ..PageHeader::default() }, [])?;
        assert_eq!(page.header.map(|header| header.content_offset(page.size)), Some(65536));
        Ok(page.explain()?)
    });
}

#[test]
fn findings_tell_a_student_what_to_fix() {
    let file = "ramse/tree3/table/parts.tbl";
    Folder::new("davisbase").snapshot("findings", file, || {
        let report = Tree::open(sample("davisbase", file))?.check()?;
        Ok(report.findings().iter().map(|finding| format!("{finding}\n")).collect::<String>())
    });
}
