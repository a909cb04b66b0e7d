//! The view of `NewRecord`. What its format says of each field is worked out once, for all records with the same mark.

use super::error::mismatch;
use super::field::REFERENCE;
use super::format::{RecordFormat, Width};
use super::header::NewHeader;
use super::instant_mark::InstantMark;
use super::length::{LongLength, has_second_byte};
use super::null_bitmap::NullFlags;
use super::outward::from_mirrored;
use super::span::{Span, State, Taken};
use crate::Result;

/// How to step over each field of a record.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    made_for: MadeFor,
    null_bytes: usize,
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum MadeFor {
    #[default]
    Nothing,
    /// Records with no mark and no column map, as nearly all are.
    Usual,
    Other {
        mark: Option<InstantMark>,
        has_column_map: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct Step {
    /// Where its null flag is, counted from the start of the bitmap.
    null_byte: u32,
    /// That flag alone, or none if it cannot be NULL.
    flag: NullFlags,
    size: Size,
}

#[derive(Clone, Copy, Debug)]
enum Size {
    /// It has a field's usual state, or is absent, or is the column map's reference.
    Known(u16, State),
    Stored {
        most: u16,
        may_be_long: bool,
    },
}

impl Step {
    fn known(size: u16, state: State) -> Self {
        Self { null_byte: 0, flag: NullFlags::default(), size: Size::Known(size, state) }
    }
}

impl Steps {
    /// Call it before the format or the level changes.
    pub(crate) fn forget(&mut self) {
        self.made_for = MadeFor::Nothing;
    }

    /// Whether the header alone shows that they fit its record. If not, call `prepare`.
    pub(super) fn suit(&self, header: NewHeader) -> bool {
        matches!(self.made_for, MadeFor::Usual) && !header.has_instant_mark() && !header.info().minimum()
    }

    pub(super) fn prepare(
        &mut self,
        format: &RecordFormat,
        header: NewHeader,
        mark: Option<InstantMark>,
        node_pointer: bool,
    ) -> Result<()> {
        let wanted = match (mark, format.column_map(header.info(), node_pointer).is_some()) {
            (None, false) => MadeFor::Usual,
            (mark, has_column_map) => MadeFor::Other { mark, has_column_map },
        };
        if self.made_for != wanted {
            self.forget();
            self.make(format, header, mark, node_pointer)?;
            self.made_for = wanted;
        }
        Ok(())
    }

    fn make(
        &mut self,
        format: &RecordFormat,
        header: NewHeader,
        mark: Option<InstantMark>,
        node_pointer: bool,
    ) -> Result<()> {
        let stored = format.stored_in(header, mark, node_pointer)?;
        let count = if node_pointer { format.key_fields } else { usize::MAX };
        let mut flags = 0;
        self.null_bytes = stored.null_bytes;
        self.steps.clear();
        for (index, field) in format.fields.iter().enumerate().take(count) {
            let step = self.steps.push_mut(Step::known(0, State::Absent));
            if !stored.selection.has(index, field) {
                continue;
            }
            step.size = match field.width {
                Width::Fixed(size) => Size::Known(size, State::Stored),
                Width::Variable(most) => {
                    Size::Stored { most: most.try_into().unwrap_or(u16::MAX), may_be_long: field.width.is_long() }
                }
                Width::Blob => Size::Stored { most: u16::MAX, may_be_long: true },
            };
            if field.nullable {
                let byte = stored.null_bytes.checked_sub(1 + flags / NullFlags::PER_BYTE);
                step.null_byte =
                    byte.ok_or_else(|| mismatch("the null bitmap is too short for the nullable fields"))? as u32;
                step.flag.set(flags, true);
                flags += 1;
            }
        }
        if let Some(position) = stored.column_map {
            self.steps.insert(position.min(self.steps.len()), Step::known(REFERENCE as u16, State::External));
        }
        Ok(())
    }

    /// Appends the spans of the record at `origin`, whose null bitmap ends `extra`. `None` if it does not fit them.
    #[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
    pub(super) fn take(&self, extra: &[u8], origin: usize, spans: &mut Vec<Span>) -> Option<Taken> {
        let (lengths, bitmap) = extra.split_at(extra.len().checked_sub(self.null_bytes)?);
        let (mut lengths, mut end) = (lengths.iter().rev(), origin as u32);
        let mut has_external = false;
        for step in &self.steps {
            let (size, state) = match step.size {
                _ if step.flag.0 != 0 && bitmap.get(step.null_byte as usize)? & step.flag.0 != 0 => (0, State::Null),
                Size::Known(size, state) => (size, state),
                Size::Stored { most, may_be_long } => {
                    let (size, state) = length(&mut lengths, most, may_be_long)?;
                    has_external |= state == State::External;
                    (size, state)
                }
            };
            spans.push(Span { start: end, size, state });
            end += u32::from(size);
        }
        Some(Taken { start: lengths.len(), end: end as usize, has_external })
    }
}

fn length<'a>(bytes: &mut impl Iterator<Item = &'a u8>, most: u16, may_be_long: bool) -> Option<(u16, State)> {
    let nearest = *bytes.next()?;
    let mut size = nearest.into();
    if may_be_long && has_second_byte(nearest) {
        let long: LongLength = from_mirrored([nearest, *bytes.next()?]);
        size = long.length();
        if long.external() {
            return (usize::from(size) >= REFERENCE).then_some((size, State::External));
        }
    }
    (size <= most).then_some((size, State::Stored))
}
