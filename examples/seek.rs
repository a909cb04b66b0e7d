//! Lists the records of a compact index's tag from a key on.
//!
//! `cargo run --example seek -- formats/cdx/samples/options.cdx DAY 2001-06-01`

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, tag, key] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: seek INDEX.cdx TAG KEY".into());
    };
    let index = pagespec::cdx::Index::open(path)?;
    for row in index.tag(tag)?.seek(key.as_str())?.take(10) {
        let row = row?;
        println!("record {}: {}", row.record(), row.value()?.unwrap_or_else(|| row.key().into()));
    }
    Ok(())
}
