use std::fs;
use std::path::Path;

use pagespec::arbitrary::Unstructured;
use pagespec::{Case, Error, Result, Rule, entropy};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value as Json};

use crate::format::generator::{Files, Generator};
use crate::format::with_generator;
use crate::message::usage;
use crate::output::print;
use crate::parallel::ordered;
pub use crate::request::generate::Args;
use crate::text::{bad_json, read_text};

/// How many random bytes each case is made from.
const ENTROPY: usize = 16384;

pub fn run(args: &Args) -> Result<()> {
    args.format.refuse_foreign(&[("--engine", args.engine.is_some())])?;
    with_generator!(args.format, generate(args))
}

fn generate<G: Generator>(args: &Args) -> Result<()> {
    let mut config = G::preset(args);
    if let Some(path) = &args.config {
        config =
            overlaid(&config, &read_text(path)?).map_err(|error| usage(error.message()).context(path.display()))?;
    }
    G::adjust(&mut config, args)?;
    let Some(folder) = args.output.as_ref().filter(|_| !args.print_config) else {
        return print(serde_json::to_string_pretty(&config).map_err(usage)? + "\n");
    };
    if folder == Path::new("-") {
        return Err(usage("the cases are several files, so -o must name a folder"));
    }
    let rule = args.rule.as_deref().map(|name| breakable::<G>(name, &config)).transpose()?;
    fs::create_dir_all(folder).map_err(|error| Error::from(error).context(folder.display()))?;
    ordered(0..args.count, &mut (), |number, (), _| {
        let bytes = entropy(args.seed.rotate_left(32) ^ u64::from(number), ENTROPY);
        let (u, path) = (&mut Unstructured::new(&bytes), folder.join(number.to_string()));
        let files = if args.damage { G::damaged(&config, rule, u) } else { valid::<G>(&config, u)? };
        if files.0.is_empty() {
            return Err(usage(format_args!("case {number} has no place for a fault")));
        }
        files.remove_stale::<G>(&path);
        files.write(&path)
    })
}

fn valid<G: Generator>(config: &G::Config, u: &mut Unstructured<'_>) -> Result<Files> {
    let case = G::describe(config, u).map_err(usage)?;
    G::valid(&case.build()?)?.described::<G>(&case)
}

/// The config, with the switches that `text` sets.
fn overlaid<C: Serialize + DeserializeOwned>(config: &C, text: &str) -> Result<C> {
    let parse = |switches: &Map<String, Json>| C::deserialize(switches).map_err(|error| bad_json(&error));
    let given: Map<String, Json> = serde_json::from_str(text).map_err(usage)?;
    let mut switches = serde_json::to_value(config).and_then(serde_json::from_value::<Map<_, _>>).map_err(usage)?;
    for (name, value) in given {
        switches.insert(name.clone(), value);
        parse(&switches).map_err(|error| error.context(name))?;
    }
    parse(&switches)
}

/// The rule of that name, with or without its format's prefix, if a generated file can break it.
fn breakable<G: Generator>(name: &str, config: &G::Config) -> Result<Rule> {
    let bytes = entropy(0, ENTROPY);
    let can_break = |rule: &&Rule| !G::damaged(config, Some(**rule), &mut Unstructured::new(&bytes)).0.is_empty();
    let is_named = |rule: &&Rule| rule.name == name || rule.name.split_once('.').is_some_and(|(_, rest)| rest == name);
    G::RULES.iter().filter(is_named).find(can_break).copied().ok_or_else(|| {
        let names: Vec<_> = G::RULES.iter().filter(can_break).map(|rule| rule.name).collect();
        usage(format_args!(
            "expected a rule that these files can break, found {name:?}; there are {}",
            names.join(", ")
        ))
    })
}
