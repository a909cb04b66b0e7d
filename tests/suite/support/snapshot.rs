//! Snapshots, and the generated parts of the specifications. `INSTA_UPDATE=always` rewrites both.

use std::fmt::Display;
use std::fs;

use pagespec::{Rule, Structure};

use super::files::project;

/// The origin of a snapshot whose variant no sample has.
pub const COMPOSED: &str = "composed through the declarations; no sample has this variant";

/// Holds `content` against `snapshots/FOLDER/NAME.snap`. `origin` says which sample it is from, or is `COMPOSED`.
pub fn snapshot(folder: &str, name: &str, origin: &str, content: impl Display) {
    insta::with_settings!({
        snapshot_path => project().join("snapshots").join(folder),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, format!("# {origin}\n{content}"));
    });
}

/// Holds a format's README against its declarations and rules.
///
/// Each table stands between `<!-- NAME -->` and `<!-- end -->`, where `NAME` is a structure's name or `rules`.
pub fn assert_specification_is_current(format: &str, structures: &[Structure], rules: &[Rule]) {
    let rows = rules.iter().map(|rule| {
        let summary = rule.summary.split_whitespace().collect::<Vec<_>>().join(" ");
        format!("| `{}` | {} | {summary} |\n", rule.name, rule.severity)
    });
    let rules = ("rules", format!("| Rule | Severity | What must hold |\n|---|---|---|\n{}", rows.collect::<String>()));

    let path = project().join("formats").join(format).join("README.md");
    let stored = fs::read_to_string(&path).unwrap();
    let mut current = stored.clone();
    for (name, table) in structures.iter().map(|structure| (structure.name, structure.to_string())).chain([rules]) {
        let marker = format!("<!-- {name} -->\n");
        let start = current.find(&marker).unwrap_or_else(|| panic!("{} lacks {marker}", path.display())) + marker.len();
        let end = start + current[start..].find("<!-- end -->").unwrap();
        current.replace_range(start..end, &format!("\n{table}\n"));
    }
    if current != stored {
        let update = std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always");
        assert!(update, "{} is stale: run `INSTA_UPDATE=always cargo test`", path.display());
        fs::write(path, current).unwrap();
    }
}
