//! An index and its table as they were drawn, before they have any bytes.

use super::habits::{self, Habits};
use super::table::{self, Record};
use super::tags::Tag;
use super::{ExpectedTag, Valid};
use crate::cdx::build::{Image, Shape};
use crate::cdx::layout::{Geometry, RecordNumber};
use crate::cdx::{BuildOptions, Builder};
use crate::fuzz::{Typed, cuts, edited, shorter, without};
use crate::{Case, Error, Result, Value};

/// All that was drawn for a [`Valid`] file. As a [`Case`], it builds the file, and shrinks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Description {
    pub(super) page_size: usize,
    pub(super) page_numbers: bool,
    pub(super) non_compact: bool,
    /// Datetimes are rounded as Harbour does.
    pub(super) harbour: bool,
    pub(super) shape: Shape,
    pub(super) habits: Habits,
    pub(super) has_table: bool,
    /// How many deleted records, which no tag lists, come first. The last record sets the width of the entries.
    pub(super) skipped: u32,
    pub(super) tags: Vec<Tag>,
    pub(super) records: Vec<Record>,
}

impl Description {
    pub(super) fn geometry(&self) -> Result<Geometry> {
        Ok(Geometry { compact: !self.non_compact, ..Geometry::new(self.page_size, self.page_numbers)? })
    }

    fn verify(&self) -> Result<()> {
        let Shape { most_in_leaf, most_children, least_entry_size, .. } = self.shape;
        Err(Error::usage(match () {
            () if self.tags.is_empty() => "expected a tag",
            () if self.records.iter().any(|record| record.values.len() != self.tags.len()) => {
                "expected a value for each tag"
            }
            () if most_in_leaf == 0 || most_children < 2 || !(1..=8).contains(&least_entry_size) => {
                "no tree has this shape"
            }
            () if self.records.len() > (u32::MAX - self.skipped) as usize => "the record numbers outgrow 32 bits",
            () if self.skipped > 0 && self.tags.iter().any(|tag| tag.bitmap || self.has_table && !tag.filtered) => {
                "only a filtered tag can skip the records of a table"
            }
            () => return Ok(()),
        }))
    }

    pub(super) fn expected(&self, position: usize) -> Result<ExpectedTag> {
        let tag = &self.tags[position];
        // A non-compact leaf has no trail counts.
        let tag = Tag { untrimmed: tag.untrimmed || self.non_compact, ..tag.clone() };
        let records = self.records.iter().enumerate().map(|(before, Record { deleted, values })| {
            (RecordNumber(self.skipped + before as u32 + 1), *deleted, &values[position].0)
        });
        tag.expected(tag.definition(position, self.harbour || self.geometry()?.page_numbers), records)
    }

    fn fewer_tags(&self) -> impl Iterator<Item = Self> {
        cuts(self.tags.len()).skip(1).map(|cut| {
            edited(self, |case| {
                case.tags.drain(cut.clone());
                for record in case.records.iter_mut().filter(|record| record.values.len() >= cut.end) {
                    record.values.drain(cut.clone());
                }
            })
        })
    }

    fn plainer(&self) -> impl Iterator<Item = Self> {
        let steps: [fn(&mut Self); 13] = [
            |case| case.page_size = Geometry::STANDARD.page_size,
            |case| case.page_numbers = false,
            |case| case.harbour = false,
            |case| case.skipped = 0,
            |case| case.shape = Shape { most_in_leaf: usize::MAX, most_children: usize::MAX, ..case.shape },
            |case| case.shape.least_entry_size = Shape::default().least_entry_size,
            |case| case.shape.shares_pad = false,
            |case| case.habits.scatter = None,
            |case| case.habits.batch_flag = false,
            |case| case.habits.stale_byte = None,
            |case| case.habits.free_pages = 0,
            |case| case.habits.ends_list_with_ones = false,
            |case| case.records.iter_mut().for_each(|record| record.deleted = false),
        ];
        let of_tags = (0..self.tags.len()).flat_map(move |position| {
            let switched = Tag::SWITCHES
                .into_iter()
                .map(move |switch| edited(self, |case| *switch(&mut case.tags[position]) = false));
            switched.chain([edited(self, |case| {
                let texts = self.records.iter().filter_map(|record| record.values.get(position)?.0.as_str());
                let longest = texts.map(|text| text.chars().count()).fold(1, usize::max);
                case.tags[position].width = longest.min(case.tags[position].width.into()) as u16;
            })])
        });
        steps.into_iter().map(|step| edited(self, step)).chain(of_tags).filter(move |case| case != self)
    }

    fn shorter_values(&self) -> impl Iterator<Item = Self> {
        self.records.iter().enumerate().flat_map(move |(row, Record { values, .. })| {
            values.iter().zip(&self.tags).enumerate().flat_map(move |(position, (Typed(value), tag))| {
                let null = (tag.takes_null() && !value.is_null()).then_some(Value::Null);
                let values = null.into_iter().chain(shorter(value));
                values.map(move |value| edited(self, |case| case.records[row].values[position] = Typed(value)))
            })
        })
    }
}

impl Case for Description {
    type Valid = Valid;

    fn build(&self) -> Result<Valid> {
        self.verify()?;
        let &Self { page_size, page_numbers, non_compact, .. } = self;
        let options = BuildOptions { page_size, page_numbers, non_compact, ..BuildOptions::default() };
        let mut tags = (0..self.tags.len()).map(|position| self.expected(position)).collect::<Result<Vec<_>>>()?;
        let mut builder = Builder::new(Vec::new(), tags.iter().map(|tag| tag.definition.clone()), &options)?;
        builder.shape = self.shape;
        for ExpectedTag { definition, entries } in &tags {
            entries.iter().try_for_each(|entry| builder.push_key(&definition.name, entry.record, &entry.key))?;
        }
        let mut image = Image { geometry: self.geometry()?, bytes: builder.finish()? };
        habits::add(&mut image, self.habits)?;
        tags.sort_by(|first, second| first.definition.name.cmp(&second.definition.name));
        let table = self.has_table.then(|| table::write(&self.tags, self.skipped, &self.records)).transpose()?;
        Ok(Valid { bytes: image.bytes, tags, table })
    }

    fn smaller(&self) -> impl Iterator<Item = Self> {
        (self.fewer_tags())
            .chain(without(self, self.records.len(), |case| &mut case.records))
            .chain(self.plainer())
            .chain(self.shorter_values())
    }
}
