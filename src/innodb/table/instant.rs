//! What instant `ALTER TABLE` did to the fields of the clustered index.

use super::plan::{FieldPlan, Plan, Role};
use crate::innodb::layout::{
    Boundaries, ColumnMap, ExternalRef, FileHeader, IndexHeader, IndexView, Located, PageType, RecordFormat,
    RecordHeader, Span, State, Style, Width, locate,
};
use crate::innodb::schema::{Fallback, MAX_COLUMNS, Schema, Storage};
use crate::innodb::space::{OffPageReader, Space, Tree, contradiction};
use crate::page::{decode, decode_with};
use crate::{Error, ErrorKind, PageNumber, PageOffset, Result, Source};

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

/// What records had before the first instant change.
#[derive(Clone, Copy)]
struct Core {
    fields: usize,
    null_bytes: Option<usize>,
}

impl Core {
    fn of(self, format: RecordFormat) -> RecordFormat {
        let mut format = format.with_core_fields(self.fields);
        format.core_null_bytes = self.null_bytes.unwrap_or(format.core_null_bytes);
        format
    }
}

fn metadata_record(view: &IndexView<'_>) -> Result<(PageOffset, RecordHeader)> {
    let first = view.chain().next().transpose()?.filter(|(_, header)| header.info().minimum());
    first.ok_or_else(|| Error::expected("the metadata record", "an ordinary one"))
}

/// Reads what MariaDB keeps of instant changes in a clustered index.
pub(super) struct MetadataReader<'s, S> {
    pub(super) space: &'s Space<S>,
    pub(super) tree: Tree,
}

impl<S: Source> MetadataReader<'_, S> {
    /// MariaDB's scheme: the root counts the core fields, and the first leaf record holds the others' defaults.
    pub(super) fn apply_to(&self, mut plan: Plan, schema: &Schema) -> Result<Plan> {
        let tree = self.tree;
        let (mut root, mut page) = (Vec::new(), Vec::new());
        if self.space.read_node(tree.root, tree, None, &mut root).is_err() {
            return Ok(self.metadata_without_root(&plan, schema).unwrap_or(plan));
        }
        if tree.page_type != PageType::SDI_BLOB_OR_INSTANT_ROOT {
            return Ok(plan);
        }
        let (boundaries, _): (Boundaries, _) = decode_with(&root, Boundaries::OFFSET, (tree.style,))?;
        let fields = IndexView::new(&root)?.header.inserts.core_fields().into();
        let core = Core { fields, null_bytes: boundaries.core_null_bytes() };
        plan.format = core.of(plan.format);

        let leaf = self.space.descend(tree, &plan.format, |_, _| 0).or_else(|error| self.first_leaf().ok_or(error));
        match leaf.and_then(|leaf| Ok((leaf, self.space.read_node(leaf, tree, Some(0), &mut page)?))) {
            // Rows that have all their fields can do without the defaults.
            Err(error) if error.kind() == ErrorKind::Damaged && !boundaries.has_column_map() => Ok(plan),
            Err(error) => Err(error),
            // A server that was killed within its first instant change leaves the root's type, but no metadata record.
            Ok((_, view))
                if fields == plan.fields.len() && !boundaries.has_column_map() && metadata_record(&view).is_err() =>
            {
                Ok(plan)
            }
            Ok((leaf, view)) => self.apply_metadata(&view, core, plan, schema).map_err(|error| error.on_page(leaf)),
        }
    }

    /// The metadata record has every field, so the fewest core fields that make it whole are the lost root's count.
    fn metadata_without_root(&self, plan: &Plan, schema: &Schema) -> Option<Plan> {
        let mut page = Vec::new();
        let view = self.space.read_node(self.first_leaf()?, self.tree, Some(0), &mut page).ok()?;
        let (origin, header) = metadata_record(&view).ok()?;
        let most = self
            .column_map(&view, origin, header, plan)
            .ok()?
            .map_or(plan.fields.len(), |map| plan.format.key_fields + 2 + map.fields.len());
        (plan.format.key_fields + 2..=most.min(MAX_COLUMNS))
            .find_map(|fields| self.apply_metadata(&view, Core { fields, null_bytes: None }, plan.clone(), schema).ok())
    }

    /// The leaf that has no left neighbour, if the pages above it are damaged.
    fn first_leaf(&self) -> Option<PageNumber> {
        let is_first = |file: &FileHeader, index: &IndexHeader| {
            (index.index_id, index.level, file.previous) == (self.tree.index_id, 0, None)
        };
        self.space.index_pages_in_use().find(|(file, index)| is_first(file, index)).map(|(file, _)| file.page_number)
    }

    fn apply_metadata(&self, view: &IndexView<'_>, core: Core, mut plan: Plan, schema: &Schema) -> Result<Plan> {
        let ((origin, header), mut spans) = (metadata_record(view)?, Vec::new());
        let map = self.column_map(view, origin, header, &plan)?;
        let map_field = map.is_some().then_some(plan.format.key_fields + 2);
        map.map_or(Ok(()), |map| plan.remap(&map, schema))?;
        plan.format = core.of(plan.format);

        let record: Located =
            locate(view.page, origin, header, view.shape(Some(&plan.format)), &mut spans).map_err(contradiction)?;
        let defaults = spans[record.spans].iter().enumerate().filter(|(index, _)| Some(*index) != map_field);
        for (field, (_, &span)) in plan.fields.iter_mut().zip(defaults) {
            field.column.history.fallback = self.fallback(view.page, span, field)?;
        }
        Ok(plan.showing_stored_columns(schema))
    }

    /// The map that the metadata record refers to, once columns were dropped or moved.
    fn column_map(
        &self,
        view: &IndexView<'_>,
        origin: PageOffset,
        header: RecordHeader,
        plan: &Plan,
    ) -> Result<Option<ColumnMap>> {
        if !header.info().deleted() {
            return Ok(None);
        }
        let (field, mut spans, mut bytes) = (plan.format.key_fields + 2, Vec::new(), Vec::new());
        let start = match view.style {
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
        let reference: ExternalRef = decode(view.page, start)?;
        OffPageReader::new(self.space).follow(reference, |_, piece| bytes.extend_from_slice(piece))?;
        decode(&bytes, 0).map(Some)
    }

    fn fallback(&self, page: &[u8], span: Span, field: &FieldPlan) -> Result<Fallback> {
        Ok(match span.state {
            State::Absent => {
                return Err(mismatch(format_args!("the column {} in the metadata record", field.column.name), "none"));
            }
            State::Null => Fallback::Null,
            State::Stored | State::External => {
                Fallback::Value((*OffPageReader::new(self.space).whole_value(page, span)?).into())
            }
        })
    }
}

fn fixed_size(width: Width) -> usize {
    if let Width::Fixed(size) = width { size.into() } else { 0 }
}
