//! The rows for `build`, whose form is told by their content.

use pagespec::{Result, Value};

use super::chunk::{CHUNK_SIZE, Chunks};
use super::delimited::{Column, Options, delimited};
use super::objects::objects;
use super::{Source, json_lines};
use crate::lines::Cells;
use crate::message::note;

pub struct RowInput {
    pub source: Source,
    pub options: Options,
}

impl RowInput {
    /// The rows as JSON Lines.
    ///
    /// A row of CSV has its cells put in the order of `columns`, with `None` for a column that the file lacks, and
    /// `format` writes them as the format's line.
    pub fn chunks(
        self,
        columns: Vec<Column>,
        format: impl FnMut(&[Option<Value<'_>>], &mut Cells<'_>) + Send + 'static,
    ) -> Result<Chunks> {
        let path = self.source.path.clone();
        let (mut chunks, mut has_rows) = (self.chunks_if_any(columns, format)?, false);
        Ok(Chunks::new(move || {
            let chunk = chunks.next().transpose()?;
            match &chunk {
                Some(chunk) => has_rows = has_rows || chunk.lines().next().is_some(),
                None if !has_rows => note(Some(&path), "there are no rows, so the file is built empty"),
                None => {}
            }
            Ok(chunk)
        }))
    }

    pub(super) fn chunks_if_any(
        self,
        columns: Vec<Column>,
        format: impl FnMut(&[Option<Value<'_>>], &mut Cells<'_>) + Send + 'static,
    ) -> Result<Chunks> {
        let (Self { mut source, options }, mut head) = (self, Vec::new());
        let has_ended = source.read_more(CHUNK_SIZE, &mut head)?;
        source.unread(head.clone());
        Ok(match Form::of(&head, has_ended) {
            Form::Lines => json_lines(source),
            Form::Objects => objects(source),
            Form::Delimited => delimited(source, &head, columns, options, format)?,
        })
    }
}

enum Form {
    Lines,
    Objects,
    Delimited,
}

impl Form {
    fn of(head: &[u8], is_whole: bool) -> Self {
        let text = head.trim_ascii_start();
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let end = text.iter().position(|&byte| byte == b'\n').or(is_whole.then_some(text.len()));
        let first_line = end.map(|end| text[..end].trim_ascii_end()).unwrap_or_default();
        match text {
            [] | [0x1a] => Self::Lines,
            [b'{', ..] if first_line.ends_with(b"}") && !first_line.contains(&b'\r') => Self::Lines,
            [b'{', ..] => Self::Objects,
            [b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [] | [b'{' | b'[' | b']', ..]) => Self::Objects,
            _ => Self::Delimited,
        }
    }
}
