//! Every declaration, with a composed value in which every field matters, and its table in the specification.
//!
//! A format's file here lists its declarations. `completeness` compares those lists with the source.

mod cdx;
mod completeness;
mod composer;
mod davisbase;
mod frm;
mod innodb;
mod recipe;
mod specification;

use pagespec::{Rule, Structure};

use self::composer::Pins;
use self::recipe::Declaration;
use crate::folder::Folder;

/// The declarations of one specification.
pub struct Catalogue {
    /// Its folder in `formats/`, and in `snapshots/declarations/`.
    format: &'static str,
    declarations: Vec<Box<dyn Declaration>>,
    /// What must hold of a structure wherever it is nested.
    pins: Pins,
    rules: Vec<Rule>,
}

impl Catalogue {
    const ALL: [fn() -> Self; 4] = [innodb::catalogue, frm::catalogue, cdx::catalogue, davisbase::catalogue];

    fn tables(&self) -> Vec<Structure> {
        self.declarations.iter().map(|declaration| declaration.table()).collect()
    }
}

#[test]
fn each_declaration_writes_a_composed_value_and_reads_it_back() {
    let mut folders = Vec::new();
    for catalogue in Catalogue::ALL.map(|catalogue| catalogue()) {
        let folder = folders.push_mut(Folder::new(&format!("declarations/{}", catalogue.format)));
        let tables = catalogue.tables();
        for declaration in &catalogue.declarations {
            let origin = format!("{}, composed so that every field matters", declaration.name());
            folder.snapshot(declaration.name(), &origin, || Ok(declaration.snapshot(&tables, &catalogue.pins)));
        }
    }
}
