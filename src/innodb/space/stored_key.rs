//! A key that outlives its page.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::innodb::layout::{Located, Locations, RecordFormat, State};

/// Stands for the length of a NULL field.
const NULL: u16 = u16::MAX;

/// A record's key fields as they are stored, each after its length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoredKey(SmallVec<[u8; 16]>);

impl StoredKey {
    /// `None` for the minimum record, whose key means nothing.
    pub(crate) fn of(page: &[u8], found: &Locations, record: &Located, format: &RecordFormat) -> Option<Self> {
        if record.header.info().minimum() {
            return None;
        }
        let mut key = SmallVec::new();
        for span in found.spans_of(record).iter().take(format.key_fields) {
            let field = (span.state != State::Null).then(|| &page[span.range()]);
            key.extend_from_slice(&field.map_or(NULL, |bytes| bytes.len() as u16).to_be_bytes());
            key.extend_from_slice(field.unwrap_or_default());
        }
        Some(Self(key))
    }

    /// The keys of a page's records, in their order.
    pub(crate) fn all(page: &[u8], found: &Locations, format: &RecordFormat) -> impl DoubleEndedIterator<Item = Self> {
        found.records.iter().filter_map(|record| Self::of(page, found, record, format))
    }

    /// Each field's bytes, or `None` for NULL.
    pub(crate) fn fields(&self) -> impl Iterator<Item = Option<&[u8]>> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let length = u16::from_be_bytes(rest.split_off(..size_of::<u16>())?.try_into().ok()?);
            Some(if length == NULL { None } else { rest.split_off(..length.into()) })
        })
    }
}

/// What a walk knows of an index's keys.
pub(crate) trait KeyOrder {
    fn format(&self) -> &RecordFormat;

    /// `None` where the order is not known.
    fn order(&self, left: &StoredKey, right: &StoredKey) -> Option<Ordering>;

    /// Whether a page has a key before `lower`, or one that is not before `upper`.
    ///
    /// Keys that do not ascend by this order are stored in another, as when the server ignored `DESC`. They prove nothing.
    fn is_outside(&self, page: &[u8], found: &Locations, lower: Option<&StoredKey>, upper: Option<&StoredKey>) -> bool {
        let keys = || StoredKey::all(page, found, self.format());
        let order = |left: Option<&StoredKey>, right: Option<&StoredKey>| self.order(left?, right?);
        let is_outside = order(keys().next().as_ref(), lower).is_some_and(Ordering::is_lt)
            || order(keys().next_back().as_ref(), upper).is_some_and(Ordering::is_ge);
        is_outside
            && order(lower, upper) != Some(Ordering::Greater)
            && keys().is_sorted_by(|left, right| self.order(left, right) != Some(Ordering::Greater))
    }
}

/// Without the columns' types, no order is known.
impl KeyOrder for RecordFormat {
    fn format(&self) -> &RecordFormat {
        self
    }

    fn order(&self, _: &StoredKey, _: &StoredKey) -> Option<Ordering> {
        None
    }
}
