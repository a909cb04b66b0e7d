//! The switches of `generate` and `mutate`, and the companions of a case.

use std::fs;

use pagespec::Bytes;
use serde_json::Value as Json;
use tempfile::TempDir;

use crate::support::command::pagespec;
use crate::support::files::sample;

const FORMATS: [(&str, &str); 3] = [("innodb", "ibd"), ("cdx", "cdx"), ("davisbase", "tbl")];

#[test]
fn a_printed_config_gives_the_same_files_and_options_prevail_over_it() {
    for (format, extension) in FORMATS {
        let folder = TempDir::new().unwrap();
        let [config, direct, through] = ["config.json", "direct", "through"].map(|name| folder.path().join(name));
        fs::write(&config, pagespec!("generate", format, "--all-forms", "--print-config").success()).unwrap();
        pagespec!(
            "generate",
            format,
            "--count",
            "5",
            "--max-rows",
            "3",
            "--max-columns",
            "1",
            "--all-forms",
            "-o",
            direct
        )
        .success();
        pagespec!(
            "generate",
            format,
            "--count",
            "5",
            "--max-rows",
            "3",
            "--max-columns",
            "1",
            "--config",
            config,
            "-o",
            through
        )
        .success();
        for name in (0..5).map(|number| format!("{number}.{extension}")) {
            assert!(fs::read(direct.join(&name)).unwrap() == fs::read(through.join(&name)).unwrap(), "{name}");
            assert!(pagespec!("rows", direct.join(&name)).success().lines().count() <= 3, "{name}");
        }
        for (text, message) in [(r#"{"colour":1}"#, "colour"), (r#"{"page_sizes":[7]}"#, "page size"), ("{", "line 1")]
        {
            fs::write(&config, text).unwrap();
            pagespec!("generate", format, "--config", config, "-o", through).fails(2, message);
        }
    }
}

#[test]
fn a_named_rule_is_broken_and_the_changes_give_the_sound_twin() {
    for (format, extension) in FORMATS {
        let folder = TempDir::new().unwrap();
        pagespec!("generate", format, "--damage", "--rule", "key-order", "-o", folder.path().join("named")).success();
        assert!(
            pagespec!("check", folder.path().join(format!("named/0.{extension}")))
                .stdout
                .contains(&format!("[{format}.key-order]"))
        );

        pagespec!("generate", format, "--damage", "--count", "6", "-o", folder.path()).success();
        for file in (0..6).map(|number| folder.path().join(format!("{number}.{extension}"))) {
            let label: Json =
                serde_json::from_slice(&fs::read(file.with_added_extension("damage.json")).unwrap()).unwrap();
            let mut bytes = fs::read(&file).unwrap();
            bytes.resize(label["sound_size"].as_u64().unwrap() as usize, 0);
            for change in label["changes"].as_array().unwrap() {
                let sound: Bytes = serde_json::from_value(change["sound"].clone()).unwrap();
                bytes
                    .iter_mut()
                    .skip(change["offset"].as_u64().unwrap() as usize)
                    .zip(sound.iter())
                    .for_each(|(to, from)| *to = *from);
            }
            fs::write(&file, bytes).unwrap();
            assert!(pagespec!("check", file, "--json").success().contains(r#""findings":[]"#));
        }
    }
    let folder = TempDir::new().unwrap();
    pagespec!("generate", "cdx", "--damage", "--rule", "nothing", "-o", folder.path()).fails(2, "cdx.key-order");
}

#[test]
fn cases_are_whole_even_in_one_folder() {
    let folder = TempDir::new().unwrap();
    for (format, _) in FORMATS {
        pagespec!("generate", format, "--count", "3", "-o", folder.path()).success();
    }
    for path in (0..3).map(|number| folder.path().join(number.to_string())) {
        pagespec!("check", path.with_extension("cdx"), "--dbf", path.with_extension("dbf")).success();
        pagespec!("rows", path.with_extension("tbl"), "--output", "sql").success();
        pagespec!("compare", path.with_extension("ibd"), path.with_extension("ibd.rows.jsonl")).success();
    }
}

#[test]
fn a_frm_is_not_offered_and_its_refusal_says_why() {
    let folder = TempDir::new().unwrap();
    for command in ["generate", "build"] {
        assert!(!pagespec!(command, "--help").success().contains("frm"));
    }
    pagespec!("generate", "frm", "-o", folder.path()).fails(2, "only by `assemble` and `mutate`");
    pagespec!("build", "frm", "none", "--schema", "none", "-o", folder.path().join("t.frm"))
        .fails(2, "only by `assemble`");
}

#[test]
fn each_of_many_mutants_is_that_of_its_seed_and_its_values_are_told() {
    let (folder, file) = (TempDir::new().unwrap(), sample("davisbase", "ramse/dogs/table/dogs.tbl"));
    let outcome = pagespec!("mutate", file, "--seed", "5", "--count", "3", "-o", folder.path());
    let tree = pagespec::davisbase::Tree::open(&file).unwrap();
    for seed in 5..8 {
        let mutant = pagespec::mutate(&tree, seed).unwrap();
        assert!(fs::read(folder.path().join(format!("{seed}.tbl"))).unwrap() == mutant.bytes);
        outcome.fails(0, &format!("from {} to {}\n", mutant.changes[0].old, mutant.changes[0].new));
    }
    let counts = (0..200).map(|seed| pagespec::mutate(&tree, seed).unwrap()).filter_map(|mutant| {
        let change = mutant.changes.iter().find(|change| change.field == "header.cell_count")?;
        Some(([change.old, change.new], u16::from_be_bytes([mutant.bytes[2], mutant.bytes[3]])))
    });
    let rows = tree.table().unwrap().rows().count() as u64;
    assert!(counts.inspect(|&(told, stored)| assert_eq!(told, [rows, stored.into()])).count() > 0);
}
