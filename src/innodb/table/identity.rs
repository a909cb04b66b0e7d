//! Tells which records have the same key. In a collation, other bytes may be the same key.

use smallvec::SmallVec;

use super::plan::Plan;
use crate::innodb::layout::{Located, Locations};
use crate::innodb::types::Order;

/// Equal for two records just if the server takes their keys for equal. Text in an unknown collation goes by its bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KeyIdentity(SmallVec<[u8; 16]>);

/// Each field starts with one of these.
const NULL: u8 = 0;
const BYTES: u8 = 1;
const SORT_KEY: u8 = 2;

impl KeyIdentity {
    /// `None` for the minimum record, whose key means nothing.
    pub(crate) fn of(page: &[u8], found: &Locations, record: &Located, plan: &Plan) -> Option<Self> {
        if record.header.info().minimum() {
            return None;
        }
        let mut identity = SmallVec::new();
        let fields = plan.fields.iter().zip(Plan::key(page, found.spans_of(record)));
        for (field, stored) in fields.take(plan.format.key_fields) {
            let mut sort_key = Vec::new();
            match (stored, &field.order) {
                (None, _) => identity.push(NULL),
                (Some(stored), Ok(order @ Order::Text(_))) if order.push_key(stored, &mut sort_key).is_ok() => {
                    identity.push(SORT_KEY);
                    identity.extend_from_slice(&sort_key);
                }
                (Some(stored), _) => {
                    identity.push(BYTES);
                    identity.extend_from_slice(&(stored.len() as u16).to_be_bytes());
                    identity.extend_from_slice(stored);
                }
            }
        }
        Some(Self(identity))
    }
}
