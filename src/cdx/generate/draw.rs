//! Draws a description.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::habits::Habits;
use super::table::Record;
use super::tags::Tag;
use super::{Config, Description, Valid, unwritable, values};
use crate::Case;
use crate::cdx::KeyType;
use crate::cdx::build::Shape;
use crate::cdx::layout::{BitmapNode, Geometry};
use crate::fuzz::{Typed, edgy, one_in};

/// As many as a table has fields, besides that of its null flags.
const MOST_TAGS: usize = 254;
/// What the fields of one record may take together.
const RECORD_ROOM: usize = 65_000;

impl Valid {
    /// Makes a file. The same bytes give the same file, and no input makes it fail.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Description::generate(config, u)?.build().map_err(unwritable)
    }
}

impl Arbitrary<'_> for Valid {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Arbitrary<'_> for Description {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Description {
    /// Draws the file that [`Valid::generate`] makes from the same bytes.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let (geometry, dialect) = geometry(config, u)?;
        let (shape, habits) = (shape(config, u)?, Habits::draw(config, u)?);
        let is_single = !geometry.compact || config.single && one_in(u, 8)?;
        let (count, most) = match is_single {
            true => (1, config.max_entries),
            false if config.many_tags && config.max_tags > 1 && one_in(u, 32)? => {
                (u.int_in_range(30..=50)?, config.max_entries.min(2))
            }
            false => (u.int_in_range(1..=config.max_tags.clamp(1, MOST_TAGS))?, config.max_entries),
        };
        let longest = match geometry.longest_key_for_engines() {
            _ if !geometry.compact => 100,
            Some(longest) => longest.into(),
            None => geometry.longest_key().min(RECORD_ROOM / count),
        };
        let skips = one_in(u, if config.table { 6 } else { 3 })?;
        let drawer = TagDrawer { config, dialect, longest, is_compact: geometry.compact, skips };
        let tags =
            (0..count).map(|number| drawer.tag((!is_single).then_some(number), u)).collect::<Result<Vec<_>>>()?;

        let most = if one_in(u, 3)? { most } else { most.min(24) };
        let has_bitmap = tags.iter().any(|tag| tag.bitmap);
        let count = edgy(
            u,
            0..=if has_bitmap { most.min(BitmapNode::most_records(geometry.page_size)) } else { most },
            &[1, 2],
        )?;
        let last = if skips { last_record(config, &tags, count, u)? } else { count };
        let mut case = Self {
            page_size: geometry.page_size,
            page_numbers: geometry.page_numbers,
            non_compact: !geometry.compact,
            harbour: dialect == Dialect::Harbour,
            shape,
            habits,
            has_table: config.table,
            skipped: (last - count) as u32,
            records: records(config, &tags, count, u)?,
            tags,
        };
        for position in 0..case.tags.len() {
            if case.tags[position].candidate {
                let entries = case.expected(position).map_err(unwritable)?.entries;
                case.tags[position].candidate = entries.array_windows().all(|[first, second]| first.key != second.key);
            }
        }
        Ok(case)
    }
}

/// Whose options a file may use. The two engines give the same bits different meanings.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Plain,
    VisualFoxPro,
    Harbour,
}

fn geometry(config: &Config, u: &mut Unstructured<'_>) -> Result<(Geometry, Dialect)> {
    let drawn = u.choose(&config.page_sizes).ok().and_then(|&size| Geometry::new(size, false).ok());
    let geometry = drawn.unwrap_or(Geometry::STANDARD);
    if config.non_compact && !geometry.page_numbers && one_in(u, 7)? {
        return Ok((Geometry::NON_COMPACT, Dialect::Plain));
    }
    if !(config.harbour && one_in(u, 3)?) {
        let is_foxpros = config.visual_foxpro && !geometry.page_numbers;
        return Ok((geometry, if is_foxpros { Dialect::VisualFoxPro } else { Dialect::Plain }));
    }
    if geometry.page_numbers || one_in(u, 2)? {
        return Ok((geometry, Dialect::Harbour));
    }
    let page_size = geometry.page_size << u.int_in_range(0..=4)?;
    Ok((Geometry { page_size, page_numbers: true, ..geometry }, Dialect::Harbour))
}

fn shape(config: &Config, u: &mut Unstructured<'_>) -> Result<Shape> {
    let mut shape = Shape::default();
    // Nodes that are not filled make a deep tree of few entries.
    if one_in(u, 3)? {
        (shape.most_in_leaf, shape.most_children) = (edgy(u, 1..=16, &[2])?, edgy(u, 2..=6, &[])?);
    }
    if config.habits {
        (shape.least_entry_size, shape.shares_pad) = (edgy(u, 1..=8, &[1])? as u8, one_in(u, 2)?);
    }
    Ok(shape)
}

fn last_record(config: &Config, tags: &[Tag], count: usize, u: &mut Unstructured<'_>) -> Result<usize> {
    let record_length: usize = tags.iter().map(|tag| usize::from(tag.field_length())).sum();
    let highest = match config.table {
        true if one_in(u, 8)? && record_length <= 8 => 65_536,
        true => 256,
        false if config.habits => u32::MAX as usize,
        false => i32::MAX as usize,
    };
    edgy(u, count..=highest.max(count), &[255, 256, 65_535, 65_536])
}

fn records(config: &Config, tags: &[Tag], count: usize, u: &mut Unstructured<'_>) -> Result<Vec<Record>> {
    let mut records = Vec::<Record>::new();
    for _ in 0..count {
        let (deleted, mut values) = (one_in(u, 8)?, Vec::with_capacity(tags.len()));
        for (position, tag) in tags.iter().enumerate() {
            let previous = records.last().map(|record| &record.values[position].0);
            values.push(Typed(values::value(tag, previous, config, u)?));
        }
        records.push(Record { deleted, values });
    }
    Ok(records)
}

struct TagDrawer<'a> {
    config: &'a Config,
    dialect: Dialect,
    /// The longest key.
    longest: usize,
    is_compact: bool,
    /// The first records are in no tag.
    skips: bool,
}

impl TagDrawer<'_> {
    /// A tag of a compound file, whose name ends in `number`, or the tag of a single index.
    fn tag(&self, number: Option<usize>, u: &mut Unstructured<'_>) -> Result<Tag> {
        let (is_foxpros, is_harbours) = (self.dialect == Dialect::VisualFoxPro, self.dialect == Dialect::Harbour);
        let (stem, key_type) = (u.choose(&["T", "NAME", "BY_DATE", "ID_"])?, self.key_type(u)?);
        let bitmap = one_in(u, 2)? && is_foxpros && key_type == KeyType::Logical && !self.skips;
        let nullable = one_in(u, 4)? && is_foxpros && !bitmap;
        let collated = one_in(u, 4)? && is_foxpros && key_type == KeyType::Text;
        // Larger pages are there for longer keys.
        let is_long = one_in(u, 3)? || self.longest > u8::MAX.into();
        let longest = if is_long { (self.longest - usize::from(nullable)) >> u8::from(collated) } else { 24 };
        let width = edgy(u, 1..=longest, &[4, 8, 15, 16, 127, 128, 255, 256])? as u16;
        let unique = one_in(u, 5)? && !bitmap;
        Ok(Tag {
            name: number.map(|number| format!("{stem}{number}")).unwrap_or_default(),
            key_type,
            width: key_type.key_length().unwrap_or(width),
            filtered: one_in(u, 4)? && !bitmap || self.skips && self.config.table,
            unique,
            candidate: one_in(u, 4)? && is_foxpros && !bitmap && !unique,
            nullable,
            descending: one_in(u, 4)? && self.is_compact,
            bitmap,
            collated,
            partial: one_in(u, 4)? && is_harbours,
            custom: one_in(u, 4)? && is_harbours,
            untrimmed: one_in(u, 8)? && self.config.habits,
        })
    }

    /// Text as often as three others.
    fn key_type(&self, u: &mut Unstructured<'_>) -> Result<KeyType> {
        let mut types = self.config.key_types.clone();
        types.retain(|&key_type| key_type != KeyType::Currency || self.dialect == Dialect::VisualFoxPro);
        if types.is_empty() || types.contains(&KeyType::Text) {
            types.extend([KeyType::Text; 2]);
        }
        u.choose(&types).copied()
    }
}
