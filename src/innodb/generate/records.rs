//! Single records and pages, which need only a record format and so can have every instant form.

use arbitrary::{Result, Unstructured};

use super::description::Scheme;
use super::draw::{LENGTH_EDGES, NEWEST_VERSION, filler};
use super::{Config, refused};
use crate::fuzz::{edgy, one_in};
use crate::innodb::layout::{
    Body, ChecksumKind, Content, FieldFormat, FileHeader, IndexPage, InstantMark, Page, PageType, Record, RecordFormat,
    RecordShape, RowVersion, SpaceFlags, Style, Width,
};
use crate::{Bytes, PageNumber, PageOffset};

/// A valid record, alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValidRecord {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// Where its origin lies in them.
    pub origin: PageOffset,
    /// The fields of its index.
    pub format: RecordFormat,
    /// What the bytes hold.
    pub record: Record,
}

impl ValidRecord {
    /// Draws a record from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Self::in_style(u.arbitrary()?, config, u)
    }

    pub(super) fn in_style(style: Style, config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let index = IndexSource { style, ..IndexSource::new(config, u)? };
        let record = index.record(0, u)?;
        let origin = PageOffset(record.extra_size() as u16);
        Ok(Self { bytes: record.to_bytes().map_err(refused)?, origin, format: index.format, record })
    }

    /// What [`Record::parse`] must be told.
    pub fn shape(&self) -> RecordShape<'_> {
        let shape = RecordShape::leaf(self.record.header.style(), &self.format);
        RecordShape { node_pointer: self.record.node_pointer.is_some(), ..shape }
    }
}

/// A valid, sealed index page, alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValidPage {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// The flags of its tablespace.
    pub flags: SpaceFlags,
    /// The fields of its index.
    pub format: RecordFormat,
    /// Its body.
    pub index: IndexPage,
}

impl ValidPage {
    /// Draws a page from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let (options, source) = (config.options(u)?, IndexSource::new(config, u)?);
        let (mut heap, mut size) = (Vec::new(), 0);
        for number in 0..edgy(u, source.node_pointers.into()..=config.max_rows.clamp(1, 4000), &[1, 4, 8])? {
            let record = source.record(number as u32, u)?;
            size += record.extra_size() + record.data_size();
            if size > IndexPage::capacity(source.style, options.page_size, number + 1) {
                break;
            }
            heap.push((record, number == 0 || !config.deletions || !one_in(u, 5)?));
        }
        let mut index = IndexPage::with_garbage(source.style, heap.into_iter()).map_err(refused)?;
        index.header.level = source.node_pointers.into();
        let header = FileHeader { page_type: PageType::INDEX, ..u.arbitrary()? };
        let bytes = Page::new(options.page_size, options.checksum, header, Body::Index(index.clone()))
            .to_sealed_bytes()
            .map_err(refused)?;
        let flags = SpaceFlags::plain(options.page_size, options.checksum == ChecksumKind::FullCrc32, true);
        Ok(Self { bytes, flags, format: source.format, index })
    }
}

/// An index whose first field counts upward.
struct IndexSource {
    style: Style,
    format: RecordFormat,
    scheme: Scheme,
    node_pointers: bool,
    off_page: bool,
    deletions: bool,
}

impl IndexSource {
    fn new(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let config = config.narrowed();
        let schemes = [
            (Scheme::Plain, true),
            (Scheme::MariaDb, config.mariadb_instant),
            (Scheme::FieldCounts, config.mysql_instant),
            (Scheme::RowVersions, config.mysql_instant),
        ];
        let scheme =
            *u.choose(&schemes.into_iter().filter_map(|(scheme, on)| on.then_some(scheme)).collect::<Vec<_>>())?;
        let mut fields = vec![FieldFormat::fixed(size_of::<u32>() as u16)];
        for _ in 0..edgy(u, 0..=config.max_columns.min(10), &[8, 9])? {
            let width = *u.choose(&[
                Width::Fixed(1),
                Width::Fixed(8),
                Width::Variable(20),
                Width::Variable(255),
                Width::Variable(256),
                Width::Blob,
            ])?;
            fields.push(FieldFormat::new(width, !one_in(u, 4)?));
        }
        let (key_fields, core_fields) = (u.int_in_range(1..=fields.len().min(2))?, fields.len());
        // Counts take two bytes from 128 fields on.
        for _ in 0..if scheme == Scheme::Plain { 0 } else { *u.choose(&[1, 3, 140])? } {
            fields.push(FieldFormat::fixed(1).or_null());
        }
        if scheme == Scheme::RowVersions {
            for (index, field) in fields.iter_mut().enumerate().skip(key_fields) {
                let added_in = if index < core_fields { 0 } else { 1 + u8::from(index > core_fields) };
                *field = field.in_versions(added_in, (index == core_fields || one_in(u, 4)?).then_some(NEWEST_VERSION));
            }
        }
        let format = RecordFormat::new(fields).with_key_fields(key_fields).with_core_fields(core_fields);
        Ok(Self {
            style: u.arbitrary()?,
            format,
            scheme,
            node_pointers: one_in(u, 4)?,
            off_page: config.off_page,
            deletions: config.deletions,
        })
    }

    fn record(&self, number: u32, u: &mut Unstructured<'_>) -> Result<Record> {
        let (core, all) = (self.format.core_fields, self.format.fields.len());
        let mark = match self.scheme {
            _ if self.node_pointers || one_in(u, 4)? => None,
            Scheme::Plain => None,
            Scheme::MariaDb => {
                Some(InstantMark::added_fields(edgy(u, 1..=all - core, &[128, 129])? as u16).map_err(refused)?)
            }
            Scheme::FieldCounts => {
                Some(InstantMark::field_count(edgy(u, core..=all, &[127, 128])? as u16).map_err(refused)?)
            }
            Scheme::RowVersions => Some(InstantMark::RowVersion(RowVersion(u.int_in_range(0..=NEWEST_VERSION)?))),
        };
        let child = self.node_pointers.then(|| u.arbitrary::<PageNumber>()).transpose()?;
        let mut contents = vec![Content { data: Some(number.to_be_bytes().into()), external: None }];
        for (index, field) in self.format.stored(mark, self.node_pointers).map_err(refused)?.enumerate().skip(1) {
            contents.push(self.content(field, index >= self.format.key_fields, u)?);
        }
        let mut record =
            Record::compose(self.style, &self.format, mark, child, contents.into_iter()).map_err(refused)?;
        record
            .header
            .set_info(record.header.info().with_deleted(self.deletions && !self.node_pointers && one_in(u, 4)?));
        Ok(record)
    }

    fn content(&self, field: &FieldFormat, may_move: bool, u: &mut Unstructured<'_>) -> Result<Content> {
        if field.nullable && one_in(u, 4)? {
            return Ok(Content::default());
        }
        let external =
            (self.off_page && may_move && field.width.is_long() && one_in(u, 4)?).then(|| u.arbitrary()).transpose()?;
        let length = match field.width {
            _ if external.is_some() => 0,
            Width::Fixed(size) => size.into(),
            Width::Variable(most) => edgy(u, 0..=most as usize, LENGTH_EDGES)?,
            Width::Blob => edgy(u, 0..=300, LENGTH_EDGES)?,
        };
        Ok(Content { data: Some(Bytes::from(filler(length, u)?)), external })
    }
}
