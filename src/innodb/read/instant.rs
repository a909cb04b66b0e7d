//! What instant `ALTER TABLE` did to the fields of the clustered index.

use super::plan::FieldPlan;
use super::roots::Tree;
use super::rows::contradiction;
use super::{Fallback, Plan, Role, Schema, Storage, Tablespace};
use crate::innodb::layout::{
    Boundaries, ColumnMap, ExternalRef, IndexView, Located, RecordFormat, Span, State, Style, Width, locate,
};
use crate::page::{decode, decode_with};
use crate::{Error, ErrorKind, Result, Source};

fn mismatch(expected: impl std::fmt::Display, found: impl std::fmt::Display) -> Error {
    contradiction(Error::expected(expected, found).with_kind(ErrorKind::Mismatch))
}

impl Plan {
    /// MySQL's older scheme: a record without a mark has only the first `core_columns` of the user's.
    pub(super) fn with_core_columns(mut self, core_columns: usize) -> Self {
        let original = self.fields.iter().zip(&self.format.fields).filter(|(_, format)| format.added_in == 0);
        let is_users =
            |field: &FieldPlan| field.column.storage == Storage::Stored || field.column.history.dropped_in.is_some();
        let added = original
            .filter(|(field, _)| is_users(field) && field.prefix.is_none())
            .count()
            .saturating_sub(core_columns);
        let core_fields = self.format.core_fields.saturating_sub(added);
        self.format = self.format.with_core_fields(core_fields);
        self
    }

    /// Puts the fields after the system ones in the order of the map, with room for the dropped ones.
    fn remap(&mut self, map: &ColumnMap, schema: &Schema) -> Result<()> {
        let first = self.format.key_fields + 2;
        let mut current: Vec<_> = self.fields.drain(first..).zip(self.format.fields.drain(first..)).collect();
        let stored = (0..schema.columns.len()).filter(|&column| schema.columns[column].storage != Storage::Virtual);
        let roles: Vec<Role> = stored.map(Role::Column).chain([Role::DocumentId]).collect();
        for entry in &map.fields {
            let (field, format) = match entry.dropped_format() {
                Some(format) => (FieldPlan::dropped(), format),
                None => {
                    let found = current
                        .iter()
                        .position(|(field, _)| roles.get(usize::from(entry.column())) == Some(&field.role));
                    current.swap_remove(
                        found.ok_or_else(|| mismatch("only the schema's columns", "another in the column map"))?,
                    )
                }
            };
            self.fields.push(field);
            self.format.fields.push(format);
        }
        match current.first() {
            Some((field, _)) => {
                Err(mismatch(format_args!("the column {} in the column map", field.column.name), "none"))
            }
            None => Ok(()),
        }
    }
}

impl<S: Source> Tablespace<S> {
    /// MariaDB's scheme: the root counts the core fields, and the first leaf record holds the others' defaults.
    pub(super) fn apply_metadata(&self, tree: Tree, mut plan: Plan, schema: &Schema) -> Result<Plan> {
        let (mut root, mut page, mut spans) = (Vec::new(), Vec::new(), Vec::new());
        self.read(tree.root, &mut root)?;
        let core_fields = usize::from(IndexView::new(&root)?.header.inserts.core_fields());
        let (boundaries, _): (Boundaries, _) = decode_with(&root, Boundaries::OFFSET, (tree.style,))?;
        let with_core = |format: RecordFormat| {
            let mut format = format.with_core_fields(core_fields);
            format.core_null_bytes = boundaries.core_null_bytes().unwrap_or(format.core_null_bytes);
            format
        };
        plan.format = with_core(plan.format);

        let leaf = self.descend(tree, &plan.format, |_, _| 0);
        let (leaf, view) = match leaf.and_then(|leaf| Ok((leaf, self.read_node(leaf, tree, Some(0), &mut page)?))) {
            // Rows that have all their fields can do without the defaults.
            Err(error) if error.kind() == ErrorKind::Damaged && !boundaries.has_column_map() => return Ok(plan),
            other => other?,
        };
        let first = view.chain().next().transpose()?.filter(|(_, header)| header.info().minimum());
        let (origin, header) =
            first.ok_or_else(|| Error::expected("the metadata record", "an ordinary one").on_page(leaf))?;
        let map_field = header.info().deleted().then_some(plan.format.key_fields + 2);
        if let Some(field) = map_field {
            let start = match tree.style {
                // Whatever has a variable width in its key is empty.
                Style::New => {
                    usize::from(origin)
                        + plan.format.fields[..field].iter().map(|field| fixed_size(field.width)).sum::<usize>()
                }
                Style::Old => {
                    locate(view.page, origin, header, view.shape(None), &mut spans)?;
                    spans.get(field).map_or(0, |span| span.range().start)
                }
            };
            let mut bytes = Vec::new();
            let reference: ExternalRef = decode(view.page, start)?;
            self.follow(reference, |_, piece| bytes.extend_from_slice(piece)).map_err(|error| error.on_page(leaf))?;
            plan.remap(&decode(&bytes, 0)?, schema)?;
            plan.format = with_core(plan.format);
        }

        let record: Located =
            locate(view.page, origin, header, view.shape(Some(&plan.format)), &mut spans).map_err(contradiction)?;
        let defaults = spans[record.spans].iter().enumerate().filter(|(index, _)| Some(*index) != map_field);
        for (field, (_, &span)) in plan.fields.iter_mut().zip(defaults) {
            field.column.history.fallback = self.fallback(view.page, span, field)?;
        }
        Ok(plan.showing_stored_columns(schema))
    }

    fn fallback(&self, page: &[u8], span: Span, field: &FieldPlan) -> Result<Fallback> {
        Ok(match span.state {
            State::Absent => {
                return Err(mismatch(format_args!("the column {} in the metadata record", field.column.name), "none"));
            }
            State::Null => Fallback::Null,
            State::Stored | State::External => Fallback::Value((*self.whole_value(page, span)?).into()),
        })
    }
}

fn fixed_size(width: Width) -> usize {
    if let Width::Fixed(size) = width { size.into() } else { 0 }
}
