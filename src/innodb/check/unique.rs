//! A unique secondary index has no key twice. Its order does not show that, since each entry ends in its row's key.

use super::Checker;
use super::rules::KEY_ORDER;
use crate::Source;
use crate::innodb::layout::{FileHeader, IndexView, Locations, RecordHeader, Span, locate};
use crate::innodb::table::Plan;

impl<S: Source> Checker<'_, S> {
    /// Compares each live entry of a leaf with the next, which for the last is on the next leaf.
    pub(super) fn unique_keys(&mut self, file: &FileHeader, view: &IndexView<'_>, plan: &Plan, found: &Locations) {
        if plan.unique_fields == 0 || view.header.level > 0 {
            return;
        }
        let mut next_page = Vec::new();
        let has_next = file.next.is_some_and(|next| self.space.read(next, &mut next_page).is_ok());
        let beyond = has_next.then(|| first_entry(&next_page, view, plan)).flatten();

        let live = || found.records.iter().filter(|record| is_live(record.header));
        let later = live().skip(1).map(|record| (view.page, found.spans_of(record)));
        for (record, (page, spans)) in live().zip(later.chain(beyond.as_deref().map(|spans| (&next_page[..], spans)))) {
            let key = || Plan::key(view.page, found.spans_of(record)).take(plan.unique_fields);
            if plan.compare(key(), Plan::key(page, spans)).is_some_and(|order| order.is_eq())
                && key().all(|field| field.is_some())
            {
                let expected = format_args!("a key that the unique index {} has once", plan.name);
                self.add(KEY_ORDER, record.origin.into(), expected, "the same in the next entry");
            }
        }
    }
}

fn is_live(header: RecordHeader) -> bool {
    !header.info().deleted() && !header.info().minimum()
}

/// The fields of the first live entry, if `page` is a leaf of the same index as `before`.
fn first_entry(page: &[u8], before: &IndexView<'_>, plan: &Plan) -> Option<Vec<Span>> {
    let (view, mut spans) = (IndexView::new(page).ok()?, Vec::new());
    (view.header.level == 0 && view.header.index_id == before.header.index_id).then_some(())?;
    let (origin, header) = view.chain().flatten().find(|&(_, header)| is_live(header))?;
    locate(page, origin, header, view.shape(Some(&plan.format)), &mut spans).ok()?;
    Some(spans)
}
