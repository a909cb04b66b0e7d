//! Labels the fields of the dictionary's own records.

use super::DictionaryRecord;
use crate::innodb::layout::{DictionaryTable, IndexView, Locations};
use crate::innodb::space::Space;
use crate::{Describe, Explanation, Source};

/// On a leaf of SYS_TABLES, SYS_COLUMNS, SYS_INDEXES or SYS_FIELDS, gives each field what its declaration says.
pub(crate) fn label_system_records(space: &Space<impl Source>, Explanation { bytes, labels, .. }: &mut Explanation) {
    let Ok(view) = IndexView::new(bytes) else { return };
    let is_leaf = space.has_system_tables() && view.header.level == 0;
    let table = DictionaryTable::ALL.into_iter().find(|&table| is_leaf && table as u64 == view.header.index_id);
    let mut found = Locations::default();
    let Some(table) = table.filter(|table| view.locate_live(Some(&table.record_format()), &mut found).is_ok()) else {
        return;
    };
    for record in &found.records {
        let origin = usize::from(record.origin);
        let declared =
            DictionaryRecord::at(table, view.page, origin, found.spans_of(record)).and_then(
                |declared| match declared {
                    DictionaryRecord::Table(declared) => declared.explain(),
                    DictionaryRecord::Column(declared) => declared.explain(),
                    DictionaryRecord::Index(declared) => declared.explain(),
                    DictionaryRecord::Field(declared) => declared.explain(),
                },
            );
        for field in declared.into_iter().flat_map(|declared| declared.labels) {
            let position = labels.binary_search_by_key(&(origin + field.range.start), |label| label.range.start);
            if let Some(label) = position
                .ok()
                .map(|position| &mut labels[position])
                .filter(|label| label.range.len() == field.range.len())
            {
                (label.value, label.meaning, label.bits) = (field.value, field.meaning, field.bits);
            }
        }
    }
}
