use std::mem::discriminant;

use pagespec::{Mismatch, Result, Value, compare};

use crate::format::{Format, with_format};
use crate::input::Input;
use crate::message::{harmless, mark_damaged};
use crate::output::print;
pub use crate::request::compare::Args;
use crate::request::compare::Sides;
use crate::text::{RowInput, Source};

/// How many characters of a value or a row are shown.
const SHOWN: usize = 100;

pub fn run(args: &Args) -> Result<()> {
    args.read.one(&args.file, |input| {
        input.format.refuse_foreign(&[("--tag", args.tag.is_some())])?;
        let rows = RowInput { source: Source::open(&args.rows, args.max_line)?, options: args.delimited };
        let all = with_format!(input.format, sides(input, args, rows))?;
        let lines: Vec<String> = all.iter().flat_map(|sides| report(sides, args.any_order)).collect();
        if lines.is_empty() {
            return print(format!("same rows: {}\n", all.iter().map(|sides| sides.expected.len()).sum::<usize>()));
        }
        mark_damaged();
        print(lines.iter().map(|line| harmless(line) + "\n").collect::<String>())
    })
}

fn sides<F: Format>(input: &Input<'_>, args: &Args, rows: RowInput) -> Result<Vec<Sides>> {
    F::compare(input, args, rows)
}

/// The first mismatch of each kind, and how many more there are.
fn report(sides: &Sides, any_order: bool) -> Vec<String> {
    let likeness: Vec<_> = sides.columns.iter().map(|&(_, likeness)| likeness).collect();
    let mut rest = compare(&sides.expected, &sides.found, &likeness);
    rest.retain(|mismatch| !(any_order && matches!(mismatch, Mismatch::Order { .. })));
    let (part, mut lines) = (sides.part.as_ref().map(|part| format!("{part}: ")).unwrap_or_default(), Vec::new());
    while let Some(&first) = rest.first() {
        let more = match rest.extract_if(.., |other| discriminant(other) == discriminant(&first)).count() - 1 {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        lines.push(format!("{part}{}{more}", described(first, sides)));
    }
    lines
}

/// Rows are counted from 1.
fn described(mismatch: Mismatch, Sides { columns, expected: right, found: given, .. }: &Sides) -> String {
    let json = |value: &Value<'_>| serde_json::to_string(value).unwrap_or_default();
    let row = |values: &[Value<'_>]| excerpt(&format!("[{}]", Vec::from_iter(values.iter().map(json)).join(",")), 0);
    match mismatch {
        Mismatch::Value { expected, found, column } => {
            let name = columns.get(column).map_or_else(|| (column + 1).to_string(), |(name, _)| name.clone());
            let [right, given] =
                [&right[expected], &given[found]].map(|row| row.get(column).map_or("no value".into(), json));
            let alike = right.chars().zip(given.chars()).take_while(|(right, given)| right == given).count();
            let [right, given] =
                [right, given].map(|text| excerpt(&text, if alike < SHOWN { 0 } else { alike - SHOWN / 2 }));
            format!("row {}, column {name}: expected {right}, found {given}", expected + 1)
        }
        Mismatch::Missing { expected } => format!("row {} is missing: {}", expected + 1, row(&right[expected])),
        Mismatch::Extra { found } => format!("given row {} is extra: {}", found + 1, row(&given[found])),
        Mismatch::Order { expected, found } => {
            format!("row {} is out of order: it is given as row {}: {}", expected + 1, found + 1, row(&right[expected]))
        }
        other => format!("{other:?}"),
    }
}

fn excerpt(text: &str, start: usize) -> String {
    let mut rest = text.chars().skip(start);
    let shown: String = rest.by_ref().take(SHOWN).collect();
    format!("{}{shown}{}", if start > 0 { "…" } else { "" }, if rest.next().is_some() { "…" } else { "" })
}
