//! What `generate` and `shrink` need from a format, and the files of a case.

use std::io::Write;
use std::path::Path;

use pagespec::arbitrary::{self, Unstructured};
use pagespec::{Case, Damage, Result, Rule, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::format_name::FormatName;
use crate::message::usage;
use crate::output::write_file;
use crate::request::generate::Args;

pub const ROWS: &str = "rows.jsonl";
pub const DAMAGE: &str = "damage.json";
pub const DESCRIPTION: &str = "case.json";

pub trait Generator {
    type Config: Serialize + DeserializeOwned + Sync;
    type Description: Case + Serialize + DeserializeOwned;

    const NAME: FormatName;
    const RULES: &[Rule];
    /// The extensions that a case's data files can have.
    const DATA: &[&str];
    /// Those of the other files that it can have, besides the rows, fault and description of each data file.
    const COMPANIONS: &[&str];

    /// The switches that `--config` starts from.
    fn preset(args: &Args) -> Self::Config;

    /// Applies the options that come after `--config`, and refuses what the generator would only pass over.
    fn adjust(config: &mut Self::Config, args: &Args) -> Result<()>;

    fn describe(config: &Self::Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self::Description>;

    fn valid(valid: &<Self::Description as Case>::Valid) -> Result<Files>;

    /// It gives no files if it cannot break the rule.
    fn damaged(config: &Self::Config, rule: Option<Rule>, u: &mut Unstructured<'_>) -> Files;
}

/// The content of `N.EXT.case.json`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Described<D> {
    pub format: FormatName,
    pub case: D,
}

/// The files of one case: each one's name after `N.`, and its bytes.
#[derive(Default, Hash)]
pub struct Files(pub Vec<(String, Vec<u8>)>);

impl Files {
    pub fn get(&self, suffix: &str) -> Option<&[u8]> {
        self.0.iter().find(|(known, _)| known == suffix).map(|(_, bytes)| &bytes[..])
    }

    pub fn add(&mut self, suffix: &str, bytes: impl Into<Vec<u8>>) {
        self.0.push((suffix.to_owned(), bytes.into()));
    }

    pub fn add_valid(&mut self, extension: &str, bytes: &[u8], rows: Vec<u8>) {
        self.add(&format!("{extension}.{ROWS}"), rows);
        self.add(extension, bytes);
    }

    pub fn add_damaged(&mut self, extension: &str, bytes: Vec<u8>, damage: Damage, sound: &[u8]) {
        let is_changed = |&at: &usize| bytes.get(at) != sound.get(at);
        let changed: Vec<usize> = (0..bytes.len().max(sound.len())).filter(is_changed).collect();
        let changes = changed.chunk_by(|before, after| before + 1 == *after).map(|run| {
            let hex = |file: &[u8]| {
                Value::Binary(file[run[0].min(file.len())..(run[0] + run.len()).min(file.len())].into()).to_string()
            };
            json!({ "offset": run[0], "sound": hex(sound), "damaged": hex(&bytes) })
        });
        let changes: Vec<_> = changes.collect();
        let label =
            json!({ "rule": damage.rule.name, "page": damage.page, "sound_size": sound.len(), "changes": changes });
        self.add(&format!("{extension}.{DAMAGE}"), format!("{label}\n"));
        self.add(extension, bytes);
    }

    /// The same, with the description beside each data file.
    pub fn described<G: Generator>(mut self, case: &G::Description) -> Result<Self> {
        let text = serde_json::to_string(&Described { format: G::NAME, case }).map_err(usage)? + "\n";
        for extension in G::DATA {
            if self.get(extension).is_some() {
                self.0.insert(0, (format!("{extension}.{DESCRIPTION}"), text.clone().into()));
            }
        }
        Ok(self)
    }

    /// Writes them under the name of `path`, each with its own extension.
    pub fn write(&self, path: &Path) -> Result<()> {
        self.0
            .iter()
            .try_for_each(|(suffix, bytes)| write_file(&path.with_extension(suffix), |file| Ok(file.write_all(bytes)?)))
    }

    /// Removes what an earlier case of this name had and this one lacks, since it no longer holds.
    ///
    /// Only a case has rows or a fault beside it, so the files of a real table stay.
    pub fn remove_stale<G: Generator>(&self, path: &Path) {
        let notes = |kinds: &'static [&str]| {
            G::DATA.iter().flat_map(move |data| kinds.iter().map(move |kind| format!("{data}.{kind}")))
        };
        if notes(&[ROWS, DAMAGE]).any(|suffix| path.with_extension(suffix).exists()) {
            let others = G::DATA.iter().chain(G::COMPANIONS).map(|&suffix| suffix.to_owned());
            for suffix in notes(&[ROWS, DAMAGE, DESCRIPTION]).chain(others).filter(|suffix| self.get(suffix).is_none())
            {
                let _ = std::fs::remove_file(path.with_extension(suffix));
            }
        }
    }
}
