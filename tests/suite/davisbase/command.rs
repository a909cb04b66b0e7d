//! `info`, `rows`, `build` and `generate` on the command line.

use std::fs;

use serde_json::json;

use super::{DOG_NAMES, DOGS, KINDS, sample};
use crate::support::command::pagespec;
use crate::support::files::{json_lines, read_json_lines};

#[test]
fn rows_are_spelled_as_the_expected_files_are() {
    for name in [DOGS, DOG_NAMES, KINDS] {
        let expected = read_json_lines(sample(&format!("{name}.rows.jsonl")));
        assert_eq!(json_lines(&pagespec!("rows", sample(name)).success()), expected);
    }
}

#[test]
fn a_range_includes_both_ends() {
    let rows = json_lines(&pagespec!("rows", sample(KINDS), "--from", "7", "--to", "9").success());
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row["rowid"].as_i64().unwrap())), [7, 8, 9]);
    let entries = pagespec!("rows", sample(DOG_NAMES), "--from", "S", "--to", "biscuit").success();
    assert_eq!(entries, "{\"key\":\"biscuit\",\"rowids\":[2]}\n");
    pagespec!("rows", sample(KINDS), "--from", "Rover").fails(2, "expected a rowid");
}

#[test]
fn csv_takes_its_header_from_the_catalog() {
    let header =
        |name: &str| pagespec!("rows", sample(name), "--output", "csv").success().lines().next().unwrap().to_owned();
    for name in [DOGS, "edhong/dogs/data/dogs.tbl", "reshmaj/dogs/data/user_data/dogs.tbl"] {
        assert_eq!(header(name), "rowid,id,name,weight,age");
    }
    assert_eq!(header("habits/root_parent_0.tbl"), "rowid,column1,column2,column3,column4");
    assert_eq!(header(DOG_NAMES), "key,rowids");
}

#[test]
fn rows_says_what_the_tree_does_not_reach() {
    let table = pagespec!("rows", sample("ramse/tree3/table/parts.tbl"));
    table.fails(1, "page 50: the tree does not reach this leaf");
    assert_eq!(table.stdout.lines().count(), 369);
    pagespec!("rows", sample("edhong/index_delete/data/bins_tag.ndx")).fails(0, "does not reach page 3");
    pagespec!("rows", sample("other-editions/dogs_h12.tbl")).fails(2, "h12");
}

#[test]
fn info_describes_a_file_and_a_folder() {
    let info = |name: &str| json_lines(&pagespec!("info", sample(name), "--json").success()).remove(0);
    let kinds = info(KINDS);
    let facts = ["page_size", "pages", "root", "depth", "rows"].map(|fact| kinds[fact].as_u64().unwrap());
    assert_eq!(facts, [512, 8, 2, 2, 43]);
    assert_eq!(info(DOG_NAMES)["key_type"], "TEXT");

    let dogs = &info("edhong/dogs")["tables"][2];
    assert_eq!(
        (&dogs["name"], &dogs["rows"], &dogs["indexes"][0]["column"]),
        (&json!("dogs"), &json!(4), &json!("name"))
    );
    assert_eq!(dogs["columns"][2], json!({"name": "weight", "type": "FLOAT", "nullable": true}));
}

#[test]
fn build_is_the_inverse_of_rows() {
    let folder = tempfile::tempdir().unwrap();
    let [table, index] = ["dogs.tbl", "dogs.name.ndx"].map(|name| folder.path().join(name));
    let (rows, schema) = (sample(&format!("{DOGS}.rows.jsonl")), sample("ramse/dogs/input.sql"));
    pagespec!("build", "davisbase", rows, "--schema", schema, "-o", table).success();
    assert_eq!(fs::read(table).unwrap(), fs::read(sample(DOGS)).unwrap());

    pagespec!("build", "davisbase", rows, "--schema", schema, "-o", index).fails(2, "--column");
    pagespec!("build", "davisbase", rows, "--schema", schema, "-o", index, "--column", "name", "--page-size", "2048")
        .success();
    assert_eq!(fs::metadata(&index).unwrap().len(), 2048);
    assert_eq!(pagespec!("rows", index).success(), pagespec!("rows", sample(DOG_NAMES)).success());
}

#[test]
fn a_refused_value_names_its_line_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let [rows, table] = ["rows.jsonl", "dogs.tbl"].map(|name| folder.path().join(name));
    fs::write(&rows, "{\"rowid\":1,\"values\":[1,\"a\",1,1]}\n\n{\"rowid\":2,\"values\":[2,\"b\",2,200]}\n").unwrap();
    pagespec!("build", "davisbase", rows, "--schema", sample("ramse/dogs/input.sql"), "-o", table)
        .fails(1, "line 3: column age");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn generated_files_come_with_their_rows_or_their_finding() {
    let folder = tempfile::tempdir().unwrap();
    let (valid, damaged) = (folder.path().join("valid"), folder.path().join("damaged"));
    pagespec!("generate", "davisbase", "--count", "3", "--page-size", "1024", "-o", valid).success();
    pagespec!("generate", "davisbase", "--count", "3", "--damage", "-o", damaged).success();
    for name in (0..3).flat_map(|number| [format!("{number}.tbl"), format!("{number}.ndx")]) {
        let expected = fs::read_to_string(valid.join(format!("{name}.rows.jsonl"))).unwrap();
        assert_eq!(pagespec!("rows", valid.join(&name), "--page-size", "1024").success(), expected);

        let label = read_json_lines(damaged.join(format!("{name}.damage.json"))).remove(0);
        let report = json_lines(&pagespec!("check", damaged.join(&name), "--json").stdout).remove(0);
        let mut findings = report["findings"].as_array().unwrap().iter();
        assert!(findings.any(|found| found["rule"] == label["rule"] && found["page"] == label["page"]), "{label}");
    }
}
