//! What `info` says about a tablespace as a whole.

use pagespec::innodb::layout::{Body, CompressionAlgorithm, SpaceFlags};
use pagespec::innodb::{Schema, SpaceKind, SystemTable, Tablespace};
use pagespec::{PagedFile, Result};
use serde_json::{Value as Json, json};

/// The kind of compression, if there is any. MySQL marks page compression only on the pages.
pub fn compression(space: &Tablespace) -> Option<String> {
    const FIRST_PAGES: u32 = 8;
    if space.flags().compressed_page_size().is_some() {
        return Some(format!("ROW_FORMAT=COMPRESSED, of pages of {} bytes", space.flags().page_size()));
    }
    let algorithm = match space.flags() {
        SpaceFlags::FullCrc32(flags) => Some(CompressionAlgorithm(flags.compression())),
        _ => space.pages(1..FIRST_PAGES).flatten().find_map(|(_, page)| match page.body {
            Body::MySqlCompressed(page) => Some(page.algorithm),
            Body::MariaDbCompressed(page) => Some(page.algorithm),
            _ => None,
        }),
    };
    Some(format!("of whole pages, with {}", algorithm?.name()?.to_lowercase()))
}

/// The tables that a shared tablespace's dictionary lists. That of `ibdata1` also has those in other files.
pub fn tables(space: &Tablespace) -> Result<Vec<Json>> {
    let listed = |table: &SystemTable| {
        let clustered = table.indexes.iter().map(|index| &index.record).find(|index| index.kind.clustered());
        json!({
            "name": table.name(),
            "space_id": table.record.space_id,
            "columns": table.columns.len(),
            "indexes": table.indexes.len(),
            "index_id": clustered.map(|index| index.id),
            "root": clustered.and_then(|index| index.root),
        })
    };
    match space.kind() {
        SpaceKind::System | SpaceKind::General if space.flags().has_sdi() => {
            Ok(Schema::names_in_sdi(space)?.into_iter().map(|name| json!({ "name": name })).collect())
        }
        _ => Ok(space.system_tables()?.iter().map(listed).collect()),
    }
}
