//! Copies an InnoDB table's live and delete-marked rows into a fresh tablespace that MariaDB can import.
//!
//! `cargo run --features schema --example undelete -- formats/innodb/samples/deleted.ibd restored.ibd`

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;

use pagespec::PagedFile;
use pagespec::innodb::{BuildOptions, Builder, Table};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: undelete INPUT.ibd OUTPUT.ibd".into());
    };
    let table = Table::open(input)?;

    // The live rows come last, so that they win over a deleted one with the same key.
    let mut rows = BTreeMap::new();
    for row in table.clustered().deleted().rows().chain(table.rows()) {
        match row.and_then(|row| row.to_vec()) {
            Ok(values) => {
                drop(rows.insert(values[0].as_i64().ok_or("the first column must be an integer key")?, values))
            }
            Err(loss) => eprintln!("skipped: {loss}"),
        }
    }

    let mut options = BuildOptions::default();
    options.page_size = table.tablespace().page_size();
    let mut builder = Builder::new(File::create_new(output)?, table.schema(), &options)?;
    rows.values().try_for_each(|row| builder.push(row))?;
    builder.finish()?;
    println!("wrote {} rows of\n{}", rows.len(), table.schema());
    Ok(())
}
