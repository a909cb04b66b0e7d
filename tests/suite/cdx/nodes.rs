//! The whole-page declarations: their arguments, their views, and editing them.

use std::io::Cursor;

use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::cdx::layout::{
    Content, EntryInfo, Expressions, ExteriorNode, IndexHeader, InteriorEntry, InteriorNode, KeyText, LeafEntries,
    Page, RecordNumber, Role, TreeNode, WholeKey,
};
use pagespec::cdx::{Index, Pad};
use pagespec::{ErrorKind, PageModel, PageNumber, PagedFile};

use super::{built, bytes_of, defined, edited, entries, findings, open, records, small_files, tags};
use crate::support::files::real_files;
use crate::support::property::{for_seeds, seeds, to_bytes};

const LEAF: PageNumber = PageNumber(5);

fn exterior(page: &[u8], key_length: u16) -> Option<ExteriorNode> {
    ExteriorNode::read_args(&mut Cursor::new(page), args! { key_length, page_size: page.len() }).ok()
}

/// Tells whether the page is a leaf to both.
fn assert_leaf_view_agrees(page: &[u8], key_length: u16) -> bool {
    let viewed = LeafEntries::new(page, key_length).and_then(Iterator::collect::<pagespec::Result<Vec<_>>>).ok();
    let node = exterior(page, key_length);
    let declared =
        node.as_ref().map(|node| node.entries.iter().copied().zip(node.texts.iter().map(|text| &text.0[..])));
    assert_eq!(viewed, declared.map(Vec::from_iter));
    node.is_some()
}

#[test]
fn the_view_of_a_leaf_finds_what_its_declaration_reads() {
    for file in small_files(&["sound", "odd"]) {
        let (bytes, index) = (std::fs::read(&file.path).unwrap(), Index::open(&file.path).unwrap());
        for tag in tags(&index).iter().filter(|tag| index.is_compact() && !tag.definition().bitmap) {
            let mut leaves: Vec<_> = tag.rows().map(|row| row.unwrap().page()).collect();
            leaves.dedup();
            for leaf in leaves {
                let page = &bytes[leaf.offset(index.page_size()) as usize..][..index.page_size()];
                assert!(assert_leaf_view_agrees(page, tag.definition().key_length));
            }
        }
    }
    let mut mutants = [0; 2];
    for_seeds(seeds(200), 2048, |u| {
        let changes: [(u8, u8); 4] = u.arbitrary().unwrap();
        let node = ExteriorNode::arbitrary(u).unwrap();
        let (page, key_length) = (to_bytes(&node), node.keys(0).unwrap()[0].key.len() as u16);
        assert!(assert_leaf_view_agrees(&page, key_length));
        for (offset, byte) in changes {
            let mut mutant = page.clone();
            mutant[usize::from(offset % 40)] = byte;
            mutants[usize::from(assert_leaf_view_agrees(&mutant, key_length))] += 1;
        }
    });
    assert!(mutants.iter().all(|&count| count > 50), "{mutants:?} were refused and read");
}

/// The keys under a node, found through the declarations alone, unless a node or a separator is wrong.
fn declared_keys(bytes: &[u8], pointer: u32, key_length: u16, depth: u8) -> Option<Vec<WholeKey>> {
    let page = bytes.get(pointer as usize..)?.get(..512).filter(|_| pointer.is_multiple_of(512) && depth < 9)?;
    let node = match TreeNode::read_args(&mut Cursor::new(page), args! { key_length, page_size: 512 }).ok()? {
        TreeNode::Exterior(leaf) => return leaf.keys(b' ').ok(),
        TreeNode::Interior(node) => node,
    };
    let children = node.entries.into_iter().map(|InteriorEntry { key, branch }| {
        let below = declared_keys(bytes, branch.child.0, key_length, depth + 1)?;
        (below.last() == Some(&WholeKey { key, record: branch.record })).then_some(below)
    });
    children.collect::<Option<Vec<_>>>().map(|children| children.concat())
}

#[test]
fn the_view_of_an_interior_node_finds_what_its_declaration_reads() {
    let generated = built(defined(60, |_| ()), (0..120).map(|number| format!("{number:03}{:x<57}", ""))).unwrap();
    let mut mutants = [0; 2];
    for original in [bytes_of("key240.cdx"), generated] {
        let index = Index::new(&original).unwrap();
        let header = IndexHeader::try_from(&index.page(tags(&index)[0].header_page()).unwrap()).unwrap().header;
        let interior = index.pages(..).map(Result::unwrap).filter(|(_, page)| page.kind() == "interior");
        let interior: Vec<_> = interior.map(|(number, _)| number.offset(512) as usize).collect();
        for_seeds(seeds(40), 8, |u| {
            // The key count, or any byte after the links.
            let offset = if u.ratio(1, 4).unwrap() { 2 } else { u.int_in_range(12..=511).unwrap() };
            let mut bytes = original.clone();
            bytes[u.choose(&interior).unwrap() + offset] ^= u.int_in_range(0..=3).unwrap();
            let declared = declared_keys(&bytes, header.root.0, header.key_length, 0);
            let index = Index::new(bytes).unwrap();
            let is_sound = !index.check().unwrap().has_errors();
            let viewed = is_sound.then(|| records(tags(&index)[0].rows()));
            let declared = declared.map(|keys| Vec::from_iter(keys.iter().map(|key| key.record.0)));
            // A root that has lost its last entry reads well, but lists fewer records.
            let all = index.tags().flatten().flat_map(|tag| tag.rows()).flatten().count();
            assert_eq!(viewed, declared.filter(|records| records.len() == all));
            mutants[usize::from(is_sound)] += 1;
        });
    }
    assert!(mutants.iter().all(|&count| count > 15), "{mutants:?} were damaged and sound");
}

#[test]
fn a_leaf_gives_the_keys_that_a_walk_does_and_takes_them_back() {
    let index = open("options.cdx");
    let tag = index.tag("NAME").unwrap();
    let (key_length, leaf) = (tag.definition().key_length, tag.rows().next().unwrap().unwrap().page());
    let node = ExteriorNode::try_from(&index.page(leaf).unwrap()).unwrap();
    let keys = node.keys(b' ').unwrap();
    let trimmed = keys.iter().map(|WholeKey { key, record }| (record.0, key.trim_ascii_end().to_vec()));
    assert_eq!(Vec::from_iter(trimmed), entries(tag.rows().filter(|row| row.as_ref().unwrap().page() == leaf)));
    assert_eq!(ExteriorNode::from_keys(&keys, key_length, b' ', 1024).unwrap().keys(b' ').unwrap(), keys);
}

#[test]
fn every_real_leaf_has_room_for_its_own_keys() {
    let mut needed_the_pad = Vec::new();
    for file in real_files("cdx", &["sound", "odd"]) {
        let index = Index::open(&file.path).unwrap();
        for tag in tags(&index).iter().filter(|tag| index.is_compact() && !tag.definition().bitmap) {
            let (key_length, pad) = (tag.definition().key_length, tag.definition().pad.map_or(0, Pad::byte));
            let mut leaves: Vec<_> = tag.rows().map(|row| row.unwrap().page()).collect();
            leaves.dedup();
            for page in leaves {
                let mut leaf = ExteriorNode::try_from(&index.page(page).unwrap()).unwrap();
                let (keys, name) = (leaf.keys(pad).unwrap(), file.path.file_name().unwrap().to_str().unwrap());
                leaf.set_keys(&keys, key_length, pad).unwrap_or_else(|error| panic!("{name}, page {page}: {error}"));
                assert_eq!(exterior(&to_bytes(&leaf), key_length).unwrap().keys(pad).unwrap(), keys);
                let shares_pad =
                    |[before, entry]: &[EntryInfo; 2]| entry.duplicate_count > key_length - before.trail_count;
                if leaf.entries.array_windows().any(shares_pad) {
                    needed_the_pad.push((name.to_owned(), page.offset(index.page_size())));
                }
            }
        }
    }
    assert!(needed_the_pad.contains(&("options.cdx".into(), 0x9e00)), "{needed_the_pad:x?}");
}

#[test]
fn a_leaf_with_room_shares_no_pad() {
    let keys = ["ab", "ab  x"].map(|key| WholeKey { key: key.into(), record: RecordNumber(1) });
    assert_eq!(ExteriorNode::from_keys(&keys, 8, b' ', 512).unwrap().entries[1].duplicate_count, 2);
}

#[test]
fn the_leaf_attribute_tells_which_kind_a_node_is() {
    let bytes = bytes_of("types.cdx");
    let (leaf, interior) = (&bytes[5 * 512..][..512], &bytes[7 * 512..][..512]);
    let read =
        |page: &[u8], key_length| TreeNode::read_args(&mut Cursor::new(page), args! { key_length, page_size: 512 });
    let [Ok(TreeNode::Exterior(mut node)), Ok(TreeNode::Interior(_))] = [read(leaf, 8), read(interior, 8)] else {
        panic!("not a leaf and an interior node")
    };
    assert_eq!([leaf, interior].map(|page| to_bytes(&read(page, 8).unwrap())), [leaf, interior]);
    let error = pagespec::Error::from(read(interior, 240).unwrap_err());
    assert!(error.message().contains("at most 2 interior entries"), "{error}");

    let small_leaf = &bytes_of("lowbytes.cdx")[1024..1536];
    let error = InteriorNode::read_args(&mut Cursor::new(small_leaf), args! { key_length: 10, page_size: 512 });
    assert!(error.unwrap_err().to_string().contains("found a leaf"));
    let Ok(TreeNode::Exterior(misread)) = read(small_leaf, 11) else { panic!("a wrong key length was an error") };
    assert_eq!((misread.leaf.free_space, misread.free.len()), (470, 468));

    node.header.attributes.set_leaf(false);
    assert!(TreeNode::Exterior(node).write(&mut Cursor::new(Vec::new())).is_err());
}

#[test]
fn lengthening_a_key_leaves_its_neighbours_as_they_were() {
    let original = built(defined(9, |_| ()), ["ASH", "ASPEN", "ELM"]).unwrap();
    let bytes = edited(original, LEAF, |page| {
        let mut node = ExteriorNode::try_from(&*page).unwrap();
        let mut keys = node.keys(Pad::Space.byte()).unwrap();
        keys[0] = WholeKey { key: "ALDERWOOD".into(), record: RecordNumber(70_000) };
        node.set_keys(&keys, 9, Pad::Space.byte()).unwrap();
        *page = node.into();
    });
    assert_eq!(findings(&bytes), []);
    let found = entries(Index::new(bytes).unwrap().tag("T").unwrap().rows());
    assert_eq!(found, [(70_000, b"ALDERWOOD".to_vec()), (2, b"ASPEN".to_vec()), (3, b"ELM".to_vec())]);
}

#[test]
fn an_edit_that_would_not_fill_the_page_is_refused_with_the_way_to_make_it() {
    fn refusal(declaration: impl for<'a> BinWrite<Args<'a> = ()>) -> String {
        declaration.write_le(&mut Cursor::new(Vec::new())).unwrap_err().to_string()
    }
    let index = open("types.cdx");
    let page = |number| index.page(PageNumber(number)).unwrap();

    let mut leaf = ExteriorNode::try_from(&page(5)).unwrap();
    let too_many = vec![WholeKey { key: "A".into(), record: RecordNumber(1) }; 200];
    assert_eq!(leaf.set_keys(&too_many, 8, 0).unwrap_err().kind(), ErrorKind::PageFull);
    leaf.texts[0] = KeyText("longer than a key".into());
    assert!(leaf.keys(0).is_err() && refusal(leaf).contains("set_keys"));

    let mut interior = InteriorNode::try_from(&page(7)).unwrap();
    let first = interior.entries.remove(0);
    assert!(refusal(interior.clone()).contains("set_entries"));
    interior.entries.push(first.clone());
    assert_eq!(interior.set_entries(vec![first.clone(); 32]).unwrap_err().kind(), ErrorKind::PageFull);
    interior.set_entries(vec![first]).unwrap();
    assert_eq!((interior.header.key_count, to_bytes(&interior).len()), (1, 512));

    let mut header = IndexHeader::try_from(&page(3)).unwrap();
    header.expressions.for_expression = "OK".into();
    assert!(refusal(header).contains("set_expressions"));
}

#[test]
fn a_page_and_its_declaration_convert_without_loss_stale_bytes_included() {
    let mut bytes = bytes_of("lowbytes.cdx")[2560..3072].to_vec();
    bytes[200..203].copy_from_slice(b"old");
    let (node, page) = (exterior(&bytes, 8).unwrap(), Page::parse(&bytes, Role::Node { key_length: 8 }));
    assert_eq!((Page::from(node.clone()), ExteriorNode::try_from(&page).unwrap()), (page.clone(), node));
    assert_eq!((page.gaps[0].offset.0, page.to_bytes().unwrap()), (200, bytes));
    assert_eq!(InteriorNode::try_from(&page).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn an_interior_entry_refuses_its_default_key_length() {
    let error = InteriorEntry::read(&mut Cursor::new([1; 20])).unwrap_err();
    assert!(error.to_string().contains("read_args"), "{error}");
}

#[test]
fn a_for_expression_is_read_where_the_extents_place_it() {
    let bytes = edited(built(defined(3, |_| ()), ["A"]).unwrap(), PageNumber(3), |page| {
        let mut header = IndexHeader::try_from(&*page).unwrap();
        header.set_expressions(Expressions { key_expression: "NAME".into(), for_expression: "".into() });
        header.header.options.set_filtered(true);
        header.rest[2..4].copy_from_slice(b"OK");
        (header.extents.key_length, header.extents.for_offset, header.extents.for_length) = (8, 8, 3);
        *page = header.into();
    });
    assert_eq!(findings(&bytes), [("cdx.pool-extents", 3)]);
    let index = Index::new(bytes).unwrap();
    let tag = index.tag("T").unwrap();
    assert_eq!((tag.definition().for_expression.as_deref(), records(tag.rows())), (Some("OK"), vec![1]));
}

#[test]
fn a_directory_may_have_the_for_option_without_a_for_expression() {
    let bytes = edited(bytes_of("lowbytes.cdx"), PageNumber(0), |page| {
        let Content::Header { header, .. } = &mut page.content else { panic!("not a header") };
        header.options.set_filtered(true);
    });
    assert_eq!(findings(&bytes), []);
}
