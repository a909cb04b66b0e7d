//! Writes declared structures into a page buffer.

use std::fmt::Display;
use std::io::Cursor;
use std::ops::Range;

use binrw::BinWrite;
use binrw::meta::WriteEndian;

use super::{Gap, MAX_PAGE_SIZE, Spans, own_endian};
use crate::bytes::set_length;
use crate::describe::Labeler;
use crate::{Describe, Error, ErrorKind, Explanation, Label, Result};

/// A page being written. It can be used for one page after another without allocating.
#[derive(Debug, Default)]
pub struct Canvas {
    bytes: Vec<u8>,
    spans: Spans,
    labels: Option<Vec<Label>>,
    /// The finished page, while a second pass checks that overlapping structures agree on it.
    finished: Option<Vec<u8>>,
}

impl Canvas {
    /// Far more than any page, since a `.frm` is painted whole. MariaDB keeps those under 1 MiB.
    pub(crate) const MAX_SIZE: usize = 2 << 20;

    /// Clears the canvas to `size` zeros and paints it.
    pub(crate) fn render(&mut self, size: usize, mut paint: impl FnMut(&mut Self) -> Result<()>) -> Result<&mut [u8]> {
        if size > Self::MAX_SIZE {
            return Err(Error::value(format_args!(
                "expected a page of {} bytes at most, found {size}",
                Self::MAX_SIZE
            )));
        }
        set_length(&mut self.bytes, size);
        self.bytes.fill(0);
        self.spans.0.clear();
        paint(self)?;
        if self.spans.merge() {
            paint(&mut Self { bytes: vec![0; size], finished: Some(self.bytes.clone()), ..Self::default() })?;
        }
        Ok(&mut self.bytes)
    }

    fn labelled(size: usize, paint: impl Fn(&mut Self) -> Result<()>) -> Result<(Self, Vec<Label>)> {
        let mut canvas = Self { labels: Some(Vec::new()), ..Self::default() };
        canvas.render(size, paint)?;
        let labels = canvas.labels.take().unwrap_or_default();
        Ok((canvas, labels))
    }

    pub(crate) fn explain(size: usize, paint: impl Fn(&mut Self) -> Result<()>) -> Result<Explanation> {
        Self::labelled(size, paint).map(|(canvas, labels)| Explanation::new(canvas.bytes, labels))
    }

    /// Explains less than a page: whatever `paint` puts down from offset 0 on.
    pub(crate) fn explain_part(paint: impl Fn(&mut Self) -> Result<()>) -> Result<Explanation> {
        let (mut canvas, labels) = Self::labelled(MAX_PAGE_SIZE, paint)?;
        canvas.bytes.truncate(canvas.spans.0.last().map_or(0, |span| span.end));
        Ok(Explanation::new(canvas.bytes, labels))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many bytes of the last page were declared structures.
    pub(crate) fn declared_bytes(&self) -> usize {
        self.spans.0.iter().map(Range::len).sum()
    }

    /// Gaps go first, so that a structure which has grown may take their room.
    pub(crate) fn gaps(&mut self, gaps: &[Gap]) -> Result<()> {
        for gap in gaps {
            let start = usize::from(gap.offset);
            let room = self.bytes.get_mut(start..start + gap.bytes.len());
            room.ok_or_else(|| past_the_end("a gap", start))?.copy_from_slice(&gap.bytes);
        }
        Ok(())
    }

    /// Writes a structure at `offset`, and tells where it ends. `path` is formatted only for labels and errors.
    pub(crate) fn put<T>(&mut self, offset: usize, path: impl Display, value: &T) -> Result<usize>
    where
        T: Describe + WriteEndian + for<'a> BinWrite<Args<'a> = ()>,
    {
        self.put_with(offset, path, value, (), |labeler| value.label(labeler))
    }

    /// Like `put`, for a value that takes arguments or whose labels depend on them.
    pub(crate) fn put_with<T: WriteEndian + BinWrite>(
        &mut self,
        offset: usize,
        path: impl Display,
        value: &T,
        args: T::Args<'_>,
        label: impl FnOnce(&mut Labeler<'_>),
    ) -> Result<usize> {
        let mut cursor = Cursor::new(self.bytes.get_mut(offset..).unwrap_or_default());
        if let Err(error) = value.write_options(&mut cursor, own_endian(T::ENDIAN), args) {
            return Err(unwritable(&error, &path.to_string()).at_byte(offset));
        }
        let end = offset + cursor.position() as usize;
        self.claim(offset..end, path, label)
    }

    /// Writes a structure that starts the page and includes its own free space. Those `unused` bytes count as a gap.
    pub(crate) fn put_whole<T>(&mut self, value: &T, unused: Range<usize>) -> Result<()>
    where
        T: Describe + WriteEndian + for<'a> BinWrite<Args<'a> = ()>,
    {
        let end = self.put(0, "", value)?;
        self.spans.0.clear();
        self.spans.add(0..unused.start);
        self.spans.add(unused.end..end);
        if let Some(labels) = &mut self.labels {
            labels.retain(|label| !unused.contains(&label.range.start));
        }
        Ok(())
    }

    /// Where something of `size` bytes starts if it is to end at `end`.
    pub(crate) fn before(end: usize, size: usize, path: impl Display) -> Result<usize> {
        end.checked_sub(size).ok_or_else(|| Error::value(format_args!("{path}: starts before the page")).at_byte(end))
    }

    fn claim(&mut self, span: Range<usize>, path: impl Display, label: impl FnOnce(&mut Labeler<'_>)) -> Result<usize> {
        if self.labels.is_some() || self.finished.is_some() {
            self.inspect(span.clone(), &path, label)?;
        }
        self.spans.add(span.clone());
        Ok(span.end)
    }

    #[cold]
    fn inspect(&mut self, span: Range<usize>, path: &dyn Display, label: impl FnOnce(&mut Labeler<'_>)) -> Result<()> {
        if self.finished.as_ref().is_some_and(|finished| finished.get(span.clone()) != self.bytes.get(span.clone())) {
            return Err(Error::value(format_args!("{path}: overlaps another structure")).at_byte(span.start));
        }
        if let Some(labels) = &mut self.labels {
            label(&mut Labeler::new(&self.bytes, labels, span.start, path.to_string()));
        }
        Ok(())
    }
}

#[cold]
fn unwritable(error: &binrw::Error, path: &str) -> Error {
    let error = Error::from_binrw(ErrorKind::Value, error);
    if path.is_empty() { error } else { error.context(path) }
}

#[cold]
fn past_the_end(path: impl Display, offset: usize) -> Error {
    Error::value(format_args!("{path}: runs past the end of the page")).at_byte(offset)
}
