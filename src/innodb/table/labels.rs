//! Adds what a schema knows to the labels of a page.

use std::collections::HashMap;

use super::plan::Role;
use super::tablespace::Tablespace;
use crate::innodb::layout::{IndexView, RollPointer, State, locate};
use crate::page::decode;
use crate::{Describe, Explanation, Value};

const LONGEST_VALUE: usize = 60;

/// Gives each field of an index page its column's name and type, and its decoded value.
pub(crate) fn label_columns<S>(tablespace: &Tablespace<S>, Explanation { bytes, labels, .. }: &mut Explanation) {
    let Ok(view) = IndexView::new(bytes) else { return };
    let Some(plan) = tablespace.plan_of(view.header.index_id) else { return };
    let mut fields: HashMap<usize, _> = labels
        .iter_mut()
        .filter(|label| label.structure == Some("Field"))
        .map(|label| (label.range.start, label))
        .collect();
    let mut spans = Vec::new();
    for (origin, header) in view.chain().chain(view.free_list()).flatten() {
        spans.clear();
        let is_metadata = header.info().minimum() && view.header.level == 0;
        if is_metadata || locate(view.page, origin, header, view.shape(Some(&plan.format)), &mut spans).is_err() {
            continue;
        }
        for (span, field) in spans.iter().zip(&plan.fields).filter(|(span, _)| !span.split(view.page).0.is_empty()) {
            let Some(label) = fields.get_mut(&span.range().start) else { continue };
            let (name, kind, stored) = (&field.column.name, &field.column.kind, &view.page[span.range()]);
            label.meaning = match field.role {
                Role::Column(_) if field.prefix.is_some() => format!("The start of column `{name}`, {kind}."),
                Role::Column(_) => format!("Column `{name}`, {}.", shortened(&kind.to_string())),
                Role::RollPointer => RollPointer::structure().doc.into_owned(),
                Role::Dropped => "A column that was dropped.".to_owned(),
                Role::RowId | Role::Transaction | Role::DocumentId | Role::Hash => {
                    format!("The system's field `{name}`.")
                }
            }
            .into();
            match (span.state, field.role, kind.decode(stored)) {
                (State::Null, ..) => label.value = "NULL".to_owned(),
                (State::Stored, Role::RollPointer, _) => {
                    let explained = decode(stored, 0).and_then(|pointer: RollPointer| pointer.explain());
                    label.bits = explained
                        .into_iter()
                        .flat_map(|explained| explained.labels)
                        .flat_map(|label| label.bits)
                        .collect();
                    label.value.clear();
                }
                (State::Stored, _, Ok(Value::Text(text))) => label.value = format!("{:?}", shortened(&text)),
                (State::Stored, _, Ok(value)) => label.value = shortened(&value.to_string()),
                _ => {}
            }
        }
    }
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(LONGEST_VALUE).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
