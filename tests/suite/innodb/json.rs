//! The declarations of MySQL's binary JSON, and the printer that is their view.

use std::io::Cursor;

use pagespec::arbitrary::Unstructured;
use pagespec::binrw::BinRead;
use pagespec::innodb::ColumnType;
use pagespec::innodb::layout::frm::FieldType;
use pagespec::innodb::layout::*;
use pagespec::{PageNumber, PagedFile};
use serde_json::{Value as Json, json};

use super::sample_table;
use crate::support::property::{for_seeds, seeds, to_bytes};

/// What the declarations alone make of the value at the start of `bytes`. `None` if they refuse it, or it has no plain text.
fn declared(kind: JsonType, bytes: &[u8], depth: usize) -> Option<Json> {
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).ok();
    Some(match JsonValue::read_args(&mut Cursor::new(bytes), (kind,)).ok().filter(|_| depth < 9)? {
        JsonValue::Object(container) | JsonValue::Array(container) => {
            let whole = &bytes[..container.size.get()];
            let value = |entry: &JsonValueEntry| match entry.kind.is_inline(kind.is_large()) {
                true => declared(entry.kind, &to_bytes(&entry.value), depth + 1),
                false => declared(entry.kind, whole.get(entry.value.get()..)?, depth + 1),
            };
            let key = |entry: &JsonKeyEntry| text(whole.get(entry.offset.get()..)?.get(..entry.length.into())?);
            let values: Vec<_> = container.values.iter().map(value).collect::<Option<_>>()?;
            let keys: Vec<_> = container.keys.iter().map(key).collect::<Option<_>>()?;
            if kind.is_object() { keys.into_iter().zip(values).collect() } else { values.into() }
        }
        JsonValue::Literal(JsonLiteral::NULL) => Json::Null,
        JsonValue::Literal(literal) => json!(literal.name()? == "TRUE"),
        JsonValue::Int16(number) => json!(number),
        JsonValue::Uint16(number) => json!(number),
        JsonValue::Int32(number) => json!(number),
        JsonValue::Uint32(number) => json!(number),
        JsonValue::Int64(number) => json!(number),
        JsonValue::Uint64(number) => json!(number),
        JsonValue::Double(bits) => serde_json::Number::from_f64(f64::from_bits(bits))?.into(),
        JsonValue::String(string) => text(&string.bytes)?.into(),
        _ => return None,
    })
}

fn printed(stored: &[u8]) -> Option<Json> {
    ColumnType::Json.decode(stored).ok().map(|text| serde_json::from_str(&text.to_string()).unwrap())
}

fn document(u: &mut Unstructured<'_>, depth: usize) -> Json {
    match u.int_in_range(if depth == 0 { 5 } else { 0 }..=if depth < 3 { 6 } else { 4 }).unwrap() {
        0 => json!(u.arbitrary::<Option<bool>>().unwrap()),
        1 => json!(u.arbitrary::<i64>().unwrap() >> u.int_in_range(0..=63).unwrap()),
        2 => json!(u.arbitrary::<u64>().unwrap()),
        3 => json!(f64::from(u.arbitrary::<i32>().unwrap()) / 7.0),
        4 => json!("é".repeat(*u.choose(&[0, 1, 2, 3, 63, 64, 200, 33000]).unwrap())),
        5 => (0..u.int_in_range(0..=4).unwrap()).map(|_| document(u, depth + 1)).collect(),
        _ => (0..u.int_in_range(0..=4).unwrap()).map(|key| ("k".repeat(key), document(u, depth + 1))).collect(),
    }
}

#[test]
fn the_printer_finds_what_the_declarations_read_in_whole_and_mutated_documents() {
    let (mut large, mut refused) = (0, 0);
    for_seeds(seeds(60), 1024, |u| {
        let (json, mut stored) = (document(u, 0), Vec::new());
        ColumnType::Json.encode(&json.to_string().into(), &mut stored).unwrap();
        assert_eq!(declared(JsonType(stored[0]), &stored[1..], 0).as_ref(), Some(&json));
        assert_eq!(printed(&stored), Some(json));
        assert_eq!(to_bytes(&JsonDocument::read(&mut Cursor::new(&stored)).unwrap()), stored);
        large += usize::from(JsonType(stored[0]).is_large());

        for _ in 0..if stored.len() < 4096 { 20 } else { 2 } {
            let mut mutant = stored.clone();
            mutant[u.choose_index(stored.len().min(40)).unwrap()] ^= 1 << u.int_in_range(0..=7).unwrap();
            // An opaque value prints in a form of its own.
            if !mutant[..mutant.len().min(40)]
                .iter()
                .zip(&stored)
                .any(|(new, old)| new != old && *new == JsonType::OPAQUE.0)
            {
                let expected = declared(JsonType(mutant[0]), &mutant[1..], 0);
                refused += usize::from(expected.is_none());
                assert_eq!(printed(&mutant), expected);
            }
        }
    });
    assert!(large > 0 && refused > 0, "{large} large, {refused} refused");
}

#[test]
fn the_declarations_read_and_rewrite_the_documents_that_mysql_stored() {
    let page = sample_table("mysql_large_object").tablespace().page(PageNumber(4)).unwrap();
    let Body::Index(index) = page.body else { panic!("page 4 is the root") };
    let [object, array] = [0, 1].map(|row| &index.records[row].record.fields[4].data);
    for stored in [object, array] {
        assert_eq!(to_bytes(&JsonDocument::read(&mut Cursor::new(stored)).unwrap()), **stored);
    }
    let facts = json!({"name": "Rover", "ages": [4, 28.5], "good": true});
    assert_eq!(declared(JsonType::SMALL_OBJECT, &object[1..], 0), Some(facts));

    let container = JsonContainer::read_args(&mut Cursor::new(&array[1..]), (JsonType::SMALL_ARRAY,)).unwrap();
    let opaque = |entry: &JsonValueEntry| JsonOpaque::read(&mut Cursor::new(&array[1 + entry.value.get()..])).unwrap();
    let values: Vec<_> = container.values.iter().map(opaque).collect();
    let types: Vec<_> = values.iter().map(|value| value.field_type).collect();
    assert_eq!(types, [FieldType::DATE, FieldType::TIME, FieldType::NEWDECIMAL, FieldType::VARCHAR]);
    assert_eq!(*values[3].content.bytes, [0xca, 0xfe]);
}

#[test]
fn an_object_s_keys_are_sorted_by_length_and_of_equal_ones_the_last_remains() {
    let mut stored = Vec::new();
    ColumnType::Json
        .encode(&r#"{"bb": [1, "long"], "c": 1, "a": "x", "c": 70000, "ddd": {}}"#.into(), &mut stored)
        .unwrap();
    let printed = ColumnType::Json.decode(&stored).unwrap().to_string();
    assert_eq!(printed, r#"{"a": "x", "c": 70000, "bb": [1, "long"], "ddd": {}}"#);
}
