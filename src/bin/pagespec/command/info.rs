use std::cell::Cell;

use pagespec::Result;
use serde_json::{Map, Value as Json, json};

use crate::files::Reports;
use crate::format::{Format, innodb, with_format};
use crate::input::Input;
use crate::message::harmless;
use crate::output::{print, print_json};

/// Say what a file, each file of a folder, or a DavisBase database is: engine, page size, schema or tags, tree depth, counts
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pagespec info orders.ibd\n  pagespec info people.cdx --json > tags.json\n  pagespec info data/"
)]
#[command(mut_arg("format", |format| format.default_value_if("scan", "true", "innodb")))]
pub struct Args {
    /// InnoDB: list the indexes of which pages can be found in any file or block device
    #[arg(long)]
    scan: bool,
    #[command(flatten)]
    reports: Reports,
}

pub fn run(Args { scan, reports }: &Args) -> Result<()> {
    let separator = Cell::new("");
    reports.each_with_databases(|input| {
        let mut facts = Map::from_iter([
            ("file".into(), json!(input.path.to_string_lossy())),
            ("format".into(), json!(input.format)),
        ]);
        input.format.refuse_foreign(&[("--scan", *scan)])?;
        let described = if *scan { innodb::scan::info(input) } else { with_format!(input.format, info(input)) };
        if let Json::Object(more) = described? {
            facts.extend(more);
        }
        if reports.json {
            print_json(&facts.into())
        } else {
            print(separator.replace("\n").to_owned() + &outline(&facts, ""))
        }
    })
}

fn info<F: Format>(input: &Input<'_>) -> Result<Json> {
    F::info(input)
}

/// A fact a line. A list of flat objects becomes a table, and any other is indented.
fn outline(facts: &Map<String, Json>, indent: &str) -> String {
    let width = facts.keys().map(String::len).max().unwrap_or(0) + 1;
    let inner = format!("{indent}  ");
    let line = |(key, value): (&String, &Json)| {
        let key = format!("{}:", key.replace('_', " "));
        match objects(value) {
            None => format!("{indent}{key:width$} {}\n", plain(value)),
            Some(items) if items.iter().all(|item| item.values().all(|value| objects(value).is_none())) => {
                format!("{indent}{key}\n{}", table(&items, &inner))
            }
            Some(items) => {
                format!("{indent}{key}\n") + &items.iter().map(|item| outline(item, &inner)).collect::<String>()
            }
        }
    };
    facts.iter().filter(|(_, value)| !value.is_null()).map(line).collect()
}

fn objects(value: &Json) -> Option<Vec<&Map<String, Json>>> {
    value.as_array().filter(|items| !items.is_empty())?.iter().map(Json::as_object).collect()
}

/// Columns in which no row has anything to say are left out.
fn table(items: &[&Map<String, Json>], indent: &str) -> String {
    let says_something =
        |key: &&String| items.iter().any(|item| !matches!(item.get(*key), None | Some(Json::Null | Json::Bool(false))));
    let mut lines = vec![indent.to_owned(); items.len() + 1];
    for key in items[0].keys().filter(says_something) {
        let cells = items.iter().map(|item| item.get(key).map(plain).unwrap_or_default());
        let cells: Vec<String> = [key.replace('_', " ")].into_iter().chain(cells).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0).min(40);
        lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("{cell:width$}  "));
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn plain(value: &Json) -> String {
    match value {
        Json::Null => "-".to_owned(),
        Json::Bool(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        Json::String(text) => harmless(text).into_owned(),
        Json::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        other => harmless(&other.to_string()).into_owned(),
    }
}
