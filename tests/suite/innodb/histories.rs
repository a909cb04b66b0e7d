//! The past of generated tables, the switches that bound them, and their descriptions.

use std::collections::{BTreeMap, BTreeSet};

use pagespec::arbitrary::{Arbitrary, Unstructured};
use pagespec::innodb::generate::{Config, Damaged, Description, TypeFamily, Valid};
use pagespec::innodb::layout::{Body, IndexPage, Page};
use pagespec::innodb::{Charset, ColumnType, Engine, RowFormat, Storage};
use pagespec::{Batch, Case, Inserts, PagedFile, Value, entropy};
use serde_json::{Value as Json, json};

use super::generate::assert_valid;
use super::table_of;
use crate::support::property::{for_seeds, seeds};

/// What only a table with a past has.
const PAST: [&str; 5] =
    ["heap out of key order", "stale bytes", "next page lies earlier", "freed page with records", "page used again"];

fn small(engine: Engine) -> Config {
    let mut config = Config::for_engine(engine);
    (config.page_sizes, config.max_rows, config.max_columns) = (vec![4096], 40, 8);
    config
}

fn pages(file: &Valid) -> Vec<Page> {
    table_of(file.bytes.clone(), &file.schema).tablespace().pages(..).map(|page| page.unwrap().1).collect()
}

fn traits(file: &Valid) -> BTreeSet<&'static str> {
    let (pages, mut seen) = (pages(file), BTreeSet::new());
    let Body::Descriptors(first) = &pages[0].body else { panic!() };
    let extent_pages = 4 * first.extents[0].pages.len();
    let mut note = |name, is_present: bool| seen.extend(is_present.then_some(name));
    let mut newest_value = 0;
    for (number, page) in pages.iter().enumerate() {
        let (Some(header), is_free) =
            (page.header, first.extents[number / extent_pages].is_free(number % extent_pages))
        else {
            continue;
        };
        match &page.body {
            Body::Index(index) if is_free => note("freed page with records", !index.records.is_empty()),
            Body::Index(index) => {
                note("heap out of key order", !index.records.is_sorted_by_key(|placed| placed.origin));
                note("stale bytes", page.gaps.iter().any(|gap| gap.bytes.iter().any(|&byte| byte != 0)));
                note("next page lies earlier", header.next.is_some_and(|next| next < header.page_number));
                note("delete mark", index.records.iter().any(|placed| placed.record.header.info().deleted()));
            }
            // These are written once, so they are in the order of time unless a page was given out again.
            Body::Blob(_) | Body::LobData(_) if header.lsn < newest_value => note("page used again", true),
            Body::Blob(_) | Body::LobData(_) => newest_value = header.lsn,
            Body::LobFirst(object) => note("older version", object.entries.iter().any(|entry| entry.older.length > 0)),
            _ => {}
        }
    }
    seen
}

#[test]
fn each_trait_of_a_past_shows_in_a_tenth_of_the_files() {
    let (mut counts, mut numbers) = (BTreeMap::<_, usize>::new(), [(); 4].map(|()| BTreeSet::new()));
    for_seeds(0..100, 16384, |u| {
        let file = Valid::generate(&Config::for_engine(Engine::MySql), u).unwrap();
        traits(&file).into_iter().for_each(|name| *counts.entry(name).or_default() += 1);

        let table = table_of(file.bytes, &file.schema);
        let Some(row) = table.rows().next() else { return };
        let leaf = table.tablespace().page(row.unwrap().page()).unwrap();
        let (Some(header), Body::Index(index)) = (leaf.header, leaf.body) else { panic!() };
        let system = &index.records[0].record.fields[file.schema.clustered_index().map_or(1, |key| key.parts.len())..];
        assert_eq!([system[0].size(), system[1].size()], [6, 7]);
        let found = [&header.space_id.to_be_bytes()[..], &header.lsn.to_be_bytes(), &system[0].data, &system[1].data];
        numbers.iter_mut().zip(found).for_each(|(seen, number)| seen.extend([number.to_vec()]));
    });
    println!("{counts:?}");
    for name in PAST.into_iter().chain(["older version", "delete mark"]) {
        assert!(counts.get(name).is_some_and(|&count| count >= 10), "{name}: {counts:?}");
    }
    assert!(numbers.iter().all(|seen| seen.len() > 50), "space ids, LSNs, transaction ids and roll pointers vary");
}

#[test]
fn without_history_no_file_has_a_past_and_without_deletions_no_garbage() {
    for_seeds(seeds(40), 8192, |u| {
        let (mut config, deletions) = (small(Engine::MariaDb), u.arbitrary::<bool>().unwrap());
        (config.history, config.deletions) = (!deletions, deletions);
        let file = Valid::generate(&config, u).unwrap();
        assert!(traits(&file).iter().all(|&name| deletions && name == "delete mark"), "{:?}", traits(&file));
        let has_garbage =
            |page: &Page| matches!(&page.body, Body::Index(IndexPage { header, .. }) if header.garbage > 0);
        assert!(deletions || !pages(&file).iter().any(has_garbage));
    });
}

#[test]
fn a_redundant_table_for_mysql_5_has_one_level() {
    let (mut config, mut rows) = (small(Engine::MySql5), 0);
    (config.row_formats, config.secondary_indexes) = (vec![RowFormat::Redundant], false);
    for_seeds(seeds(20), 8192, |u| {
        let file = Valid::generate(&config, u).unwrap();
        assert!(pages(&file).iter().all(|page| !matches!(&page.body, Body::Index(index) if index.header.level > 0)));
        for page in pages(&file) {
            // That server's import leaves the transaction ids of such records, and then looks for their undo logs.
            let Body::Index(IndexPage { records, .. }) = page.body else { continue };
            let key_fields = file.schema.clustered_index().map_or(1, |key| key.parts.len());
            let mut fields = records.iter().map(|placed| &placed.record.fields).filter(|fields| fields.len() % 4 == 0);
            assert!(fields.all(|fields| *fields[key_fields].data == [0; 6]));
        }
        rows += file.rows.len();
    });
    assert!(rows > 50);
}

#[test]
fn schemas_and_values_take_the_forms_that_real_ones_do() {
    let (mut config, mut text, mut seen) = (small(Engine::MySql), String::new(), BTreeSet::new());
    (config.max_columns, config.max_rows, config.off_page) = (20, 12, false);
    for_seeds(0..80, 4096, |u| {
        let Valid { schema, rows, bytes, .. } = Valid::generate(&config, u).unwrap();
        let key = schema.clustered_index().map_or(&[][..], |index| &index.parts);
        seen.insert(format!("key of {}", key.len()));
        seen.extend(key.iter().any(|part| schema.columns[part.column].collation.is_some()).then(|| "text key".into()));
        seen.extend((!key.is_sorted_by_key(|part| part.column)).then(|| "key out of table order".into()));
        // SQL output casts the values of a document whose types its text does not show.
        let (inserts, mut typed) = (Inserts::new("t", schema.stored_columns().map(|_| Some("c"))), Batch::default());
        table_of(bytes, &schema).rows().for_each(|row| inserts.push(&row.unwrap(), &mut typed).unwrap());
        text += &format!("{schema}{}", String::from_utf8_lossy(typed.as_bytes()));
        for (column, value) in rows.iter().flat_map(|row| schema.stored_columns().zip(row)) {
            match (&column.kind, value) {
                (ColumnType::Geometry, Value::Binary(bytes)) => {
                    let srid = u32::from_le_bytes(bytes[..4].try_into().unwrap());
                    seen.extend([format!("shape {}", bytes[5]), format!("SRID {srid}")]);
                }
                (ColumnType::Json, document) => text += &document.to_string(),
                _ => {}
            }
        }
    });
    let wanted = "key of 0,key of 1,key of 2,key of 3,text key,key out of table order,SRID 0,SRID 3857,SRID 4326";
    let shapes = (1..=7).map(|shape| format!("shape {shape}"));
    assert_eq!(seen, wanted.split(',').map(String::from).chain(shapes).collect());
    for words in [
        ") VIRTUAL",
        "'漢字1'",
        "é漢` ",
        " SRID 4326",
        "` multipolygon",
        "😀",
        "\\n",
        " AS DATE)",
        " AS TIME(6))",
        " AS DECIMAL(",
    ] {
        assert!(text.contains(words), "{words}");
    }
}

#[test]
fn a_random_config_gives_valid_files_within_its_bounds() {
    for_seeds(seeds(60), 4096, |u| {
        let config = Config::arbitrary(u).unwrap();
        assert_eq!(serde_json::from_value::<Config>(json!(config)).unwrap(), config);
        let file = Valid::generate(&config, u).unwrap();
        let (schema, has) = (&file.schema, |family| config.column_types.contains(&family));
        assert!(config.row_formats.contains(&schema.row_format) || config.row_formats.is_empty());
        assert!(file.rows.len() <= config.max_rows);
        assert!(schema.clustered_index().map_or(0, |key| key.parts.len()) <= config.max_key_columns);
        for column in &schema.columns {
            assert!(config.virtual_columns || column.storage != Storage::Virtual);
            assert!(
                config.charsets.contains(&Charset::UTF8MB4) || format!("{}{}", column.name, column.kind).is_ascii()
            );
            let takes = |charset: Charset| config.charsets.contains(&charset) || config.charsets.is_empty();
            assert!(match column.kind {
                ColumnType::Char(_, charset) => has(TypeFamily::Char) && takes(charset),
                ColumnType::VarChar(_, charset) => has(TypeFamily::VarChar) && takes(charset),
                ColumnType::Text(_, charset) => has(TypeFamily::Text) && takes(charset),
                ColumnType::Double => has(TypeFamily::Double),
                ColumnType::Json => has(TypeFamily::Json) && config.json,
                _ => true,
            });
        }
        assert_valid(file);
    });
}

#[test]
fn one_changed_byte_of_entropy_mostly_keeps_nine_tenths_of_the_rows() {
    let (config, mut trials, mut kept) = (small(Engine::MySql), 0, 0);
    for seed in 0..30 {
        let bytes = entropy(seed, 2048);
        let rows = |bytes: &[u8]| Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap().rows;
        let (before, mut u) = (rows(&bytes), Unstructured::new(&bytes));
        Description::generate(&config, &mut u).unwrap();
        // Only a byte that is read counts, and only a table that has a tenth to lose.
        for change in entropy(!seed, 30).chunks(3).filter(|_| before.len() >= 10) {
            let mut changed = bytes.clone();
            changed[usize::from(u16::from_le_bytes([change[0], change[1]])) % (bytes.len() - u.len())] ^= change[2] | 1;
            let after = rows(&changed);
            trials += 1;
            kept += usize::from(10 * before.iter().filter(|row| after.contains(row)).count() >= 9 * before.len());
        }
    }
    println!("{kept} of {trials}");
    assert!(trials >= 50 && 10 * kept > 8 * trials, "{kept} of {trials}");
}

#[test]
fn a_description_builds_the_same_file_after_a_trip_through_json() {
    let mut config = Config::all();
    (config.page_sizes, config.max_rows) = (vec![4096], 20);
    for_seeds(seeds(30), 4096, |u| {
        config.engine = *u.choose(&[None, Some(Engine::MySql), Some(Engine::MariaDb)]).unwrap();
        let bytes = u.bytes(u.len()).unwrap();
        let text =
            serde_json::to_string(&Description::generate(&config, &mut Unstructured::new(bytes)).unwrap()).unwrap();
        let built = serde_json::from_str::<Description>(&text).unwrap().build().unwrap();
        assert!(built == Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap());
    });
}

/// Sets the `nth` number of a document, and tells how many more there are to pass.
fn set_number(json: &mut Json, nth: isize, number: u64) -> isize {
    match json {
        Json::Array(items) => items.iter_mut().fold(nth, |nth, item| set_number(item, nth, number)),
        Json::Object(members) => members.values_mut().fold(nth, |nth, member| set_number(member, nth, number)),
        Json::Number(old) => {
            *old = if nth == 0 { number.into() } else { old.clone() };
            nth - 1
        }
        _ => nth,
    }
}

#[test]
fn an_edited_description_gives_a_valid_file_or_an_error() {
    let (mut config, mut outcomes) = (Config::all(), BTreeSet::new());
    (config.engine, config.page_sizes, config.max_rows, config.max_columns) = (Some(Engine::MySql), vec![4096], 4, 4);
    for_seeds(seeds(150), 2048, |u| {
        let mut json = json!(Description::generate(&config, u).unwrap());
        let count = -1 - set_number(&mut json, -1, 0);
        let number = *u.choose(&[0, 1, 2, 3, 200, 65535, u64::MAX]).unwrap();
        set_number(&mut json, u.int_in_range(0..=count - 1).unwrap(), number);
        let built = serde_json::from_value::<Description>(json).ok().and_then(|edited| edited.build().ok());
        outcomes.insert(built.is_some());
        if let Some(file) = built {
            let table = table_of(file.bytes, &file.schema);
            assert_eq!(table.tablespace().check().unwrap().findings(), []);
            assert!(table.rows().map(|row| row.unwrap().to_vec().unwrap()).eq(file.rows));
        }
    });
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn shrinking_passes_only_through_valid_files_and_ends_at_what_the_fault_needs() {
    let mut shrunk = 0;
    let is_long = |value: &Value<'_>| value.as_bytes().is_some_and(|bytes| bytes.len() >= 200);
    let has_long_varbinary = |file: &Valid| {
        let mut cells = file.rows.iter().flat_map(|row| file.schema.stored_columns().zip(row));
        cells.any(|(column, value)| matches!(column.kind, ColumnType::VarChar(..)) && is_long(value))
    };
    for_seeds(0..200, 4096, |u| {
        if shrunk == 3 {
            return;
        }
        let drawn = Description::generate(&small([Engine::MariaDb, Engine::MySql][shrunk % 2]), u).unwrap();
        if !has_long_varbinary(&drawn.build().unwrap()) {
            return;
        }
        let smallest = drawn.shrink(|file| {
            assert_valid(file.clone());
            has_long_varbinary(file)
        });
        let Valid { schema, rows, .. } = smallest.build().unwrap();
        assert!(schema.columns.len() <= 2 && rows.len() == 1 && schema.indexes.is_empty(), "{smallest:?}");
        assert!(rows[0].contains(&vec![0; 200].into()), "{smallest:?}");
        shrunk += 1;
    });
    assert_eq!(shrunk, 3);
}

#[test]
fn a_generated_file_debugs_in_a_few_lines() {
    for_seeds(0..5, 4096, |u| {
        let texts = [format!("{:#?}", Valid::arbitrary(u).unwrap()), format!("{:#?}", Damaged::arbitrary(u).unwrap())];
        assert!(texts.iter().all(|text| text.len() < 2000 && text.contains("CREATE TABLE")), "{texts:?}");
    });
}
