//! An index against its table, and rebuilt from it.

use pagespec::cdx::layout::{Content, KeyText, RecordNumber};
use pagespec::cdx::{BuildOptions, Dbf, Index, Indexer, Tag, TagDefinition};
use pagespec::{ErrorKind, PageNumber, PagedFile, Source, file_beside};

use super::{bytes_of, edited, entries, hex, leaf, messages, on, open, records, small_files, table, tags};

fn made_from(table: &Dbf<impl Source>, tag: TagDefinition) -> Vec<u8> {
    Indexer::new(table).build([tag], &BuildOptions::default(), Vec::new()).unwrap().finish().unwrap()
}

/// The entries with their keys padded, since writers trim differently.
fn padded(tag: &Tag<'_, impl Source>) -> Vec<(u32, Vec<u8>)> {
    let (mut entries, definition) = (entries(tag.rows()), tag.definition());
    let pad = definition.pad.map_or(0, |pad| pad.byte());
    entries.iter_mut().for_each(|(_, key)| key.resize(definition.key_length.into(), pad));
    entries
}

#[test]
fn an_engines_index_agrees_with_its_table_and_is_rebuilt_entry_for_entry() {
    // The first was not kept up with its table, the second is another table's, and the third has no entries.
    let stale = ["DBF/example.cdx", "DBF/test.cdx", "Public/categories.cdx"];
    let mut compared = 0;
    for file in small_files(&["sound"]) {
        let extension = if file.path.extension().unwrap() == "dcx" { "dbc" } else { "dbf" };
        let Some(table) = file_beside(&file.path, extension).map(|path| Dbf::open(path).unwrap()) else { continue };
        let (old, name) = (Index::open(&file.path).unwrap(), file.path.file_name().unwrap().to_str().unwrap());
        let report = Indexer::new(&table).check(&old).unwrap();
        assert_eq!(
            report.has_errors(),
            stale.iter().any(|end| file.path.to_string_lossy().ends_with(end)),
            "{}: {:#?}",
            file.path.display(),
            messages(&report)
        );

        let is_noted = |tag: &&Tag<'_>| report.notes().iter().any(|note| note.contains(&format!("{:?}:", tag.name())));
        let all = tags(&old);
        let (left_out, kept): (Vec<_>, Vec<_>) = all.iter().partition(|tag| is_noted(tag) || tag.definition().partial);
        let indexer = left_out.iter().fold(Indexer::new(&table), |indexer, tag| indexer.without(tag.name()));
        let new = Index::new(indexer.rebuild(&old, Vec::new()).unwrap()).unwrap().with_dbf_beside(&file.path);
        assert_eq!(messages(&indexer.check(&new).unwrap()), [""; 0], "{name}");
        for old in kept.into_iter().filter(|_| !report.has_errors()) {
            let new = new.tag(old.name()).unwrap();
            assert_eq!((new.definition(), padded(&new)), (old.definition(), padded(old)), "{name}");
            compared += 1;
        }
    }
    assert!(compared >= 26, "only {compared} tags were compared");
}

#[test]
fn harbour_agrees_on_every_function_and_operator() {
    for name in ["expressions", "cases/arithmetic"] {
        let report = Indexer::new(&table(&format!("{name}.dbf"))).check(&open(&format!("{name}.cdx"))).unwrap();
        assert_eq!((report.findings(), report.notes()), (&[][..], &[][..]));
    }
}

#[test]
fn harbour_formats_a_double_to_sixteen_digits_of_its_binary_value() {
    let mut options = BuildOptions::default();
    options.harbour_mark = true;
    let table = super::table_of(0, &[b"9610901503434.8"]);
    let key = |expression| {
        let built = Indexer::new(&table).build([on(expression, 20, |_| ())], &options, Vec::new())?.finish()?;
        pagespec::Result::<_>::Ok(entries(Index::new(built)?.tag("T")?.rows()).remove(0).1)
    };
    assert_eq!(key("STR(VAL(c), 18, 4)").unwrap(), b"9610901503434.8010");
    assert!(key("STR(VAL(c) * 100.5, 20)").unwrap_err().message().contains("not exact"));
}

#[test]
fn without_harbours_mark_the_key_length_shows_whose_str_it_is() {
    let table = table("expressions.dbf");
    for (key_length, first) in [(9, " -999.999"), (10, "     -1000")] {
        let index = Index::new(made_from(&table, on("STR(amount)", key_length, |_| ()))).unwrap();
        assert_eq!(records(index.tag("T").unwrap().get_all(first).unwrap()), [8]);
    }
}

#[test]
fn a_stale_index_is_found_by_tag_and_record_and_rebuilt() {
    let (table, old) = (table("cases/stale.dbf"), open("cases/stale.cdx"));
    let expected = [
        r#"cdx.wrong-key tag "NAME", record 2: expected the key "CEDAR", found "BIRCH""#,
        r#"cdx.missing-entry tag "NAME", record 3: expected the key "ELM", found no entry"#,
    ];
    assert_eq!(messages(&Indexer::new(&table).check(&old).unwrap()), expected);
    let [warning] = &messages(&old.check().unwrap())[..] else { panic!("not one finding") };
    assert!(warning.starts_with("cdx.record-count") && warning.contains("seems stale"), "{warning}");

    // Only the headers need be sound.
    let mut wrecked = bytes_of("cases/stale.cdx");
    wrecked[5 * 512..].fill(0xee);
    let new = Index::new(Indexer::new(&table).rebuild(&Index::new(wrecked).unwrap(), Vec::new()).unwrap()).unwrap();
    assert_eq!(
        entries(new.tag("NAME").unwrap().rows()),
        [(1, b"ASH".to_vec()), (2, b"CEDAR".to_vec()), (3, b"ELM".to_vec())]
    );
}

#[test]
fn an_entry_is_extra_if_its_record_is_gone_or_fails_the_for_expression() {
    let live = on("name", 10, |tag| tag.for_expression = Some("!DELETED()".into()));
    let index = Index::new(made_from(&table("cases/stale.dbf"), live)).unwrap();
    let mut changed = bytes_of("cases/stale.dbf");
    (changed[4], changed[0x148]) = (2, b'*');
    let changed = Dbf::new(changed).unwrap();
    let found = messages(&Indexer::new(&changed).check(&index).unwrap());
    assert!(found[0].starts_with("cdx.extra-entry tag \"T\", record 1") && found[0].contains("FOR"), "{found:?}");
    assert!(found[1].starts_with("cdx.extra-entry tag \"T\", record 3") && found.len() == 2, "{found:?}");
    assert_eq!(changed.uncounted_records().unwrap(), 1);
}

#[test]
fn a_unique_tag_may_list_any_record_of_a_key_but_must_have_each_key() {
    let table = table("expressions.dbf");
    let sound = made_from(&table, on("ok", 1, |tag| tag.unique = true));
    let rules = |bytes: Vec<u8>| {
        Vec::from_iter(
            Indexer::new(&table)
                .check(&Index::new(bytes).unwrap())
                .unwrap()
                .findings()
                .iter()
                .map(|finding| finding.rule.name),
        )
    };
    assert_eq!(
        rules(edited(sound.clone(), PageNumber(5), |page| leaf(page).entries[1].info.record = RecordNumber(9))),
        [""; 0]
    );
    let lacking = edited(sound, PageNumber(5), |page| {
        leaf(page).entries.pop();
        leaf(page).header.free_space += 4;
    });
    assert_eq!(rules(lacking), ["cdx.missing-entry"]);
}

#[test]
fn visual_foxpros_keys_have_these_bytes() {
    let table = table("cases/nulls.dbf");
    for (expression, key_length, nullable, expected) in [
        ("id", 5, true, "3: 2:807fffffff 1:8080000007"),
        ("name", 7, true, "2:00000000000000 3:805a6feb 1:8061f16f"),
        ("RECNO()", 4, false, "1:80000001 2:80000002 3:80000003"),
        ("RECNO()", 8, false, "1:bff0 2:c0 3:c008"),
        ("price", 8, false, "2:7fffffffffffa81c 3:80 1:8000000000003a98"),
        // Dividing by 86400 would end the last key in cc.
        ("seen", 8, false, "2:80 3:c142b42c7fff9ee9 1:c142bb1c480fedcb"),
    ] {
        let index = Index::new(made_from(&table, on(expression, key_length, |tag| tag.nullable = nullable))).unwrap();
        let found =
            entries(index.tag("T").unwrap().rows()).into_iter().map(|(record, key)| format!("{record}:{}", hex(&key)));
        assert_eq!(Vec::from_iter(found).join(" "), expected);
    }
}

#[test]
fn a_tag_that_cannot_be_evaluated_is_named_and_only_its_record_numbers_are_checked() {
    let table = table("cases/stale.dbf");
    let with_header = |change: &dyn Fn(&mut pagespec::cdx::layout::Header, &mut pagespec::Bytes)| {
        edited(bytes_of("cases/stale.cdx"), PageNumber(3), |page| {
            let Content::Header { header, expressions, .. } = &mut page.content else { panic!("not a header") };
            change(header, &mut expressions.key_expression);
        })
    };
    for (bytes, reason) in [
        (with_header(&|_, key| *key = "MINE(name)".into()), "MINE()"),
        (with_header(&|header, _| header.collation.0[..7].copy_from_slice(b"PINYIN\0")), "collation PINYIN"),
    ] {
        let old = Index::new(bytes).unwrap();
        let report = Indexer::new(&table).check(&old).unwrap();
        assert_eq!(messages(&report), [r#"cdx.missing-entry tag "NAME", record 3: expected an entry, found none"#]);
        let error = Indexer::new(&table).rebuild(&old, Vec::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        for message in [&report.notes()[0], error.message()] {
            assert!(message.starts_with("tag \"NAME\"") && message.contains(reason), "{message}");
        }

        let supplied = Indexer::new(&table)
            .with_keys("name", |number, record| Ok((number.0 != 2).then(|| record.values[0][..1].to_vec().into())));
        let new = Index::new(supplied.rebuild(&old, Vec::new()).unwrap()).unwrap();
        assert_eq!(entries(new.tag("NAME").unwrap().rows()), [(1, b"A".to_vec()), (3, b"E".to_vec())]);
        assert_eq!(messages(&supplied.check(&new).unwrap()), [""; 0]);
    }
}

#[test]
fn a_rebuild_refuses_a_national_order_and_keeps_numbers_and_options() {
    let national = edited(made_from(&table("cases/stale.dbf"), on("name", 10, |_| ())), PageNumber(5), |page| {
        leaf(page).entries[0].text = KeyText(b"\xc4sh".as_slice().into());
    });
    let error =
        Indexer::new(&table("cases/stale.dbf")).rebuild(&Index::new(national).unwrap(), Vec::new()).unwrap_err();
    assert!(error.message().contains("national order"), "{error}");

    let rebuilt =
        |table: &Dbf, name| Index::new(Indexer::new(table).rebuild(&open(name), Vec::new()).unwrap()).unwrap();
    let new = rebuilt(&table("lowbytes.dbf"), "lowbytes.cdx");
    assert!(
        new.header().is_harbours()
            && new.tag("INSERTED").unwrap().header_page() < new.tag("BULK").unwrap().header_page()
    );

    let new = rebuilt(&table("cases/stale.dbf"), "cases/ignore_case.cdx");
    assert!(new.tag("T").unwrap().definition().ignore_case);
    assert_eq!(entries(new.tag("T").unwrap().get_all("elm").unwrap()), [(3, b"ELM".to_vec())]);

    let new = rebuilt(&table("cases/stale.dbf"), "uncompressed.idx");
    assert_eq!((new.is_compact(), entries(new.tag("").unwrap().rows())[2].1.clone()), (false, b"Elm  ".to_vec()));
}
