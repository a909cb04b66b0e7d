//! Writes whole files.

mod entries;
mod header;
mod image;
mod tree;

use std::collections::BTreeSet;
use std::io::Write;

pub(super) use tree::Shape;

use super::layout::{Expressions, Geometry, Header, IndexHeader, RecordNumber};
use super::read::{Codec, Index, Pad, Tag, TagDefinition, deciding_letters};
use crate::{Error, Result, Source, Value};
use entries::Entries;
pub(super) use image::Image;
use tree::TreeWriter;

/// How to lay a file out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// A power of two from 512, the default, to 8192. Only Harbour reads pages of more than 512 bytes.
    pub page_size: usize,
    /// Makes pointers page numbers, as larger pages do, so that the file may exceed 4 GiB. Only Harbour reads them.
    pub page_numbers: bool,
    /// Writes the older, non-compact `.idx`, which has one nameless tag and pages of 512 bytes.
    pub non_compact: bool,
    /// Gives the file Harbour's mark even if nothing in it needs that. Datetime keys are then rounded as Harbour does,
    /// and not as FoxPro does.
    pub harbour_mark: bool,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self { page_size: Geometry::STANDARD.page_size, page_numbers: false, non_compact: false, harbour_mark: false }
    }
}

/// Makes an index from entries in any order. It holds them all in memory until [`finish`](Self::finish).
///
/// One tag with an empty name makes a single index; any other list of tags makes a compound one. A unique tag keeps
/// the lowest record of each key, as engines do. In a candidate tag a repeated key is an error.
///
/// ```
/// use pagespec::cdx::layout::RecordNumber;
/// use pagespec::cdx::{BuildOptions, Builder, Index, TagDefinition};
///
/// let tags = [TagDefinition::new("NAME", "UPPER(name)", 20)];
/// let mut builder = Builder::new(Vec::new(), tags, &BuildOptions::default())?;
/// builder.push("NAME", RecordNumber(1), "SPOT")?;
/// builder.push("NAME", RecordNumber(2), "ROVER")?;
///
/// let index = Index::new(builder.finish()?)?;
/// assert_eq!(index.tag("NAME")?.rows().next().unwrap()?.key(), b"ROVER");
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<W> {
    writer: W,
    geometry: Geometry,
    harbour_mark: bool,
    tags: Vec<Pending>,
    /// The tag that took the last entry, and most likely takes the next.
    latest: usize,
    pub(super) shape: Shape,
    /// The entries come in the order of a table's records, which says nothing of the keys' order.
    pub(super) in_record_order: bool,
    /// The warnings of whoever made the entries.
    pub(super) doubts: Vec<String>,
}

#[derive(Debug)]
struct Pending {
    definition: TagDefinition,
    stored_name: Vec<u8>,
    entries: Entries,
}

impl<W: Write> Builder<W> {
    /// Starts a file with these tags, which engines number in this order.
    pub fn new(writer: W, tags: impl IntoIterator<Item = TagDefinition>, options: &BuildOptions) -> Result<Self> {
        let geometry =
            Geometry { compact: !options.non_compact, ..Geometry::new(options.page_size, options.page_numbers)? };
        let tags = Vec::from_iter(tags);
        let harbour_mark = options.harbour_mark
            || geometry.page_numbers
            || tags.iter().any(|tag| tag.partial || tag.custom || tag.harbour_times);
        let pending = |definition: TagDefinition| {
            let (codec, stored_name) = header::validate(&definition, geometry).map_err(in_tag(&definition.name))?;
            Ok(Pending { definition, stored_name, entries: Entries::new(Codec { harbour: harbour_mark, ..codec }) })
        };
        let tags = tags.into_iter().map(pending).collect::<Result<Vec<_>>>()?;
        let mut names: Vec<_> = tags.iter().map(|tag| tag.stored_name.to_ascii_uppercase()).collect();
        names.sort_unstable();
        if let Some([name, _]) = names.array_windows().find(|[first, second]| first == second || first.is_empty()) {
            return Err(Error::usage(match &name[..] {
                [] => "only the one tag of a single index has no name".to_owned(),
                name => format!("two tags are named {:?}", String::from_utf8_lossy(name)),
            }));
        }
        if !geometry.compact && (harbour_mark || tags.is_empty()) {
            return Err(Error::usage(
                "a non-compact index has one tag, pages of 512 bytes, and none of Harbour's options",
            ));
        }
        let builder = Self {
            writer,
            geometry,
            harbour_mark,
            tags,
            latest: 0,
            shape: Shape::default(),
            in_record_order: false,
            doubts: Vec::new(),
        };
        let is_foxpros = |tag: &&Pending| tag.definition.nullable || tag.definition.candidate;
        if let Some(tag) = builder.tags.iter().find(is_foxpros).filter(|_| harbour_mark) {
            let reason = "a file with Harbour's mark, times, page numbers, partial or custom tags has no nullable or candidate ones";
            return Err(in_tag(&tag.definition.name)(Error::usage(reason)));
        }
        Ok(builder)
    }

    /// Adds an entry by the value of its key. A tag of unknown type takes the type of its first value.
    pub fn push<'v>(&mut self, tag: &str, record: RecordNumber, key: impl Into<Value<'v>>) -> Result<()> {
        self.entries(tag)?.push_value(record, &key.into()).map_err(in_tag(tag))
    }

    /// Adds an entry by the bytes of its key, as [`Row::key`](super::Row::key) gives them.
    ///
    /// A shorter key is padded. One of the full length is stored whole, even if it ends in padding, as some engines do.
    pub fn push_key(&mut self, tag: &str, record: RecordNumber, key: &[u8]) -> Result<()> {
        self.entries(tag)?.push_key(record, key, false).map_err(in_tag(tag))
    }

    /// Adds an entry to the tag at that position in the list, by its padded key.
    pub(super) fn push_padded(&mut self, tag: usize, record: RecordNumber, key: &[u8]) -> Result<()> {
        self.tags[tag].entries.push_key(record, key, true)
    }

    /// The [`deciding_letters`] of the tag at that position.
    pub(super) fn deciding_letters(&mut self, tag: usize) -> BTreeSet<u8> {
        let entries = &mut self.tags[tag].entries;
        if (0..entries.len()).all(|index| entries.padded(index).is_ascii()) {
            return BTreeSet::new();
        }
        let emptied = Entries::new(entries.codec);
        *entries = std::mem::replace(entries, emptied).sorted();
        deciding_letters((0..entries.len()).map(|index| entries.padded(index)))
    }

    /// Like [`push_key`](Self::push_key), but it is an error unless `key` is that of `value`.
    ///
    /// NULL is accepted for any key whose value cannot be read, as in a tag of unknown type.
    pub fn push_checked<'v>(
        &mut self,
        tag: &str,
        record: RecordNumber,
        key: &[u8],
        value: impl Into<Value<'v>>,
    ) -> Result<()> {
        self.entries(tag)?.codec.verify(key, &value.into()).map_err(in_tag(tag))?;
        self.push_key(tag, record, key)
    }

    fn entries(&mut self, name: &str) -> Result<&mut Entries> {
        let is_named = |tag: &Pending| tag.definition.name.eq_ignore_ascii_case(name);
        if !self.tags.get(self.latest).is_some_and(is_named) {
            let unknown = || Error::value(format_args!("the schema has no tag {name:?}"));
            self.latest = self.tags.iter().position(is_named).ok_or_else(unknown)?;
        }
        Ok(&mut self.tags[self.latest].entries)
    }

    /// Reasons why an engine may not accept the file: keys that are too long or were cut, or a national order that may be lost.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.doubts.clone();
        for Pending { definition: TagDefinition { name, key_length, national_order, .. }, entries, .. } in &self.tags {
            if let Some(longest) = self.geometry.longest_key_for_engines().filter(|longest| key_length > longest) {
                warnings
                    .push(format!("tag {name:?}: engines refuse keys of over {longest} bytes in pages of this size"));
            }
            if !national_order && !self.in_record_order && entries.are_in_national_order() {
                warnings.push(format!(
                    "tag {name:?}: the entries seem to be in a national order, but are sorted by their bytes; \
                     to keep their order, set national_order in the schema"
                ));
            }
        }
        warnings
    }

    /// Sorts the entries, writes the file, and gives the writer back.
    pub fn finish(mut self) -> Result<W> {
        let is_marked = self.harbour_mark;
        let is_compound = self.tags.first().is_none_or(|tag| !tag.stored_name.is_empty());
        let mut image = Image::new(self.geometry);
        let header_pages = self.geometry.header_pages();
        // Some readers expect the directory's root just after the first header.
        let directory = if is_compound { Some((image.allocate(header_pages)?, image.allocate(1)?)) } else { None };
        let mut listing = Entries::new(Codec::bytes(Header::TAG_NAME_LENGTH, Some(Pad::Space)));

        for Pending { definition, stored_name, entries } in self.tags {
            let (page, root) = (image.allocate(header_pages)?, image.allocate(1)?);
            let writer = TreeWriter { image: &mut image, shape: self.shape, root };
            writer.write_tag(&definition, entries).map_err(in_tag(&definition.name))?;
            if !self.geometry.compact {
                let end = image.allocate(0)?;
                let [root, end] = [root, end].map(|page| self.geometry.pointer(page));
                image.put(page, &header::non_compact(&definition, root, end)?)?;
                continue;
            }
            let header = header::of_tag(&definition, self.geometry.pointer(root), is_compound);
            let header = if is_marked && !is_compound { header::marked(header, self.geometry) } else { header };
            image.put(page, &IndexHeader::new(header, header::expressions(&definition)?))?;
            if is_compound {
                listing.push_value(RecordNumber(self.geometry.pointer(page).0), &stored_name.into())?;
            }
        }
        if let Some((page, root)) = directory {
            TreeWriter { image: &mut image, shape: self.shape, root }.write(&listing.sorted())?;
            let header = header::of_directory(self.geometry.pointer(root));
            let header = if is_marked { header::marked(header, self.geometry) } else { header };
            image.put(page, &IndexHeader::new(header, Expressions::default()))?;
        }
        self.writer.write_all(&image.bytes)?;
        self.writer.flush()?;
        Ok(self.writer)
    }
}

impl<S: Source> Index<S> {
    /// What a [`Builder`] needs to make this file again: its tags in the order of their numbers, and its layout.
    ///
    /// Only the headers and the tag directory need be sound.
    pub fn schema(&self) -> Result<(Vec<TagDefinition>, BuildOptions)> {
        let mut tags = self.tags().collect::<Result<Vec<_>>>()?;
        tags.sort_by_key(Tag::header_page);
        let definition =
            |tag: &Tag<'_, _>| TagDefinition { national_order: tag.has_national_order(), ..tag.definition().clone() };
        let Geometry { page_size, page_numbers, compact } = self.file.geometry;
        let options = BuildOptions {
            page_size,
            page_numbers,
            non_compact: !compact,
            harbour_mark: self.file.header.is_harbours(),
        };
        Ok((tags.iter().map(definition).collect(), options))
    }
}

fn in_tag(name: &str) -> impl Fn(Error) -> Error {
    move |error| error.context(format_args!("tag {name:?}"))
}
