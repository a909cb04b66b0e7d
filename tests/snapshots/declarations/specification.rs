//! The generated parts of the specifications.
//!
//! Each stands between `<!-- NAME -->` and `<!-- end -->`, where `NAME` is a declaration's name or `rules`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use pagespec::Rule;

use super::Catalogue;
use crate::support::files::project;

const END: &str = "<!-- end -->";

fn rule_table(rules: &[Rule]) -> String {
    let row = |rule: &Rule| {
        let summary = rule.summary.split_whitespace().collect::<Vec<_>>().join(" ");
        format!("| `{}` | {} | {summary} |\n", rule.name, rule.severity)
    };
    format!("| Rule | Severity | What must hold |\n|---|---|---|\n{}", rules.iter().map(row).collect::<String>())
}

/// The pages of a format's specification.
fn pages(format: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project().join("formats").join(format)).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The page with each generated part made anew. `markers` collects their names.
fn regenerated(page: &str, tables: &BTreeMap<&str, String>, markers: &mut BTreeSet<String>) -> String {
    let regenerate = |part: &str| {
        let Some((before, name)) = part.strip_suffix(END).and_then(|part| {
            let (before, rest) = part.rsplit_once("<!-- ")?;
            Some((before, rest.split_once(" -->")?.0))
        }) else {
            return part.to_owned();
        };
        markers.insert(name.to_owned());
        tables.get(name).map_or(part.to_owned(), |table| format!("{before}<!-- {name} -->\n\n{table}\n{END}"))
    };
    page.split_inclusive(END).map(regenerate).collect()
}

#[test]
fn each_specification_has_the_current_table_of_each_declaration() {
    let is_updating = std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always");
    let mut faults = Vec::new();
    for catalogue in Catalogue::ALL.map(|catalogue| catalogue()) {
        let mut tables: BTreeMap<_, _> =
            catalogue.tables().iter().map(|table| (table.name, table.to_string())).collect();
        tables.insert("rules", rule_table(&catalogue.rules));

        let (format, mut markers) = (catalogue.format, BTreeSet::new());
        for path in pages(format) {
            let stored = fs::read_to_string(&path).unwrap();
            match regenerated(&stored, &tables, &mut markers) {
                current if current == stored => {}
                current if is_updating => fs::write(path, current).unwrap(),
                _ => faults.push(format!("{} is stale: regenerate it with INSTA_UPDATE=always", path.display())),
            }
        }
        let missing = tables.keys().filter(|name| !markers.contains(**name));
        faults.extend(
            missing.map(|name| format!("formats/{format} has no table of {name}: add <!-- {name} --> and {END}")),
        );
        let dead = markers.iter().filter(|name| !tables.contains_key(name.as_str()));
        faults.extend(dead.map(|name| format!("formats/{format} has a table of {name}, which is not declared")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
