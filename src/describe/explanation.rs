//! Bytes with their labels.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use binrw::Endian;

use crate::{Error, Result};

/// The field that some bytes belong to, with its value and meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Where the bytes lie in [`Explanation::bytes`].
    pub range: Range<usize>,
    /// The declaration that the field belongs to, or `None` for bytes outside every declared structure.
    pub structure: Option<&'static str>,
    /// The field's path in the page, such as `cells[2].rowid`.
    pub path: String,
    /// The decoded value. Text is quoted and escaped, and a long run is shortened.
    pub value: String,
    /// The field's doc comment.
    pub meaning: Cow<'static, str>,
    /// The fields packed into these bytes, from the least significant bit up.
    pub bits: Vec<BitLabel>,
    pub(crate) endian: Endian,
}

/// One field of a bitfield.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitLabel {
    /// Its bits, counted from the least significant bit of the whole.
    pub range: Range<usize>,
    /// The field's name.
    pub name: &'static str,
    /// The decoded value.
    pub value: String,
    /// The field's doc comment.
    pub meaning: Cow<'static, str>,
}

/// The bytes of a page or structure, each under exactly one label.
///
/// It displays as hex beside the decoded fields, which suits `insta::assert_snapshot!`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// What was written.
    pub bytes: Vec<u8>,
    /// The labels, in address order.
    pub labels: Vec<Label>,
    /// Why `only` left no label.
    miss: Option<String>,
}

impl Explanation {
    /// Where structures overlap, the first keeps the shared bytes. What nothing claims is labelled as a gap.
    pub(crate) fn new(bytes: Vec<u8>, mut claims: Vec<Label>) -> Self {
        claims.sort_by_key(|label| label.range.start);
        let (mut labels, mut next) = (Vec::new(), 0);
        for mut label in claims {
            label.range = label.range.start.max(next)..label.range.end.min(bytes.len());
            if !label.range.is_empty() {
                labels.extend(gap(&bytes, next..label.range.start));
                next = label.range.end;
                labels.push(label);
            }
        }
        labels.extend(gap(&bytes, next..bytes.len()));
        Self { bytes, labels, miss: None }
    }

    /// The label of the byte at `offset`.
    pub fn label_at(&self, offset: usize) -> Option<&Label> {
        self.labels.iter().find(|label| label.range.contains(&offset))
    }

    /// Keeps the labels whose path starts with `prefix`, such as `header` or `cells[0]`.
    ///
    /// If there are none, the result displays as an error that lists the paths, and never as an empty snapshot.
    #[must_use]
    pub fn only(mut self, prefix: &str) -> Self {
        if !self.labels.iter().any(|label| label.path.starts_with(prefix)) {
            let roots: BTreeSet<_> =
                self.labels.iter().filter_map(|label| label.path.split(['.', '[']).next()).collect();
            let roots = Vec::from_iter(roots).join(", ");
            self.miss.get_or_insert(format!("no path starts with {prefix:?}; the paths start with {roots}"));
        }
        self.labels.retain(|label| label.path.starts_with(prefix));
        self
    }

    /// Like [`only`](Self::only), but it is an error if no path starts with `prefix`.
    pub fn try_only(self, prefix: &str) -> Result<Self> {
        let kept = self.only(prefix);
        kept.miss.clone().map_or(Ok(kept), |miss| Err(Error::usage(miss)))
    }
}

fn gap(bytes: &[u8], range: Range<usize>) -> Option<Label> {
    let (path, meaning) = if bytes[range.clone()].iter().all(|&byte| byte == 0) {
        ("free", "Zeros outside every declared structure.")
    } else {
        ("opaque", "Bytes outside every declared structure: stale data, or content of unknown layout.")
    };
    (!range.is_empty()).then(|| Label {
        value: format!("{} bytes", range.len()),
        range,
        structure: None,
        path: path.to_owned(),
        meaning: meaning.into(),
        bits: Vec::new(),
        endian: Endian::Big,
    })
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PER_LINE: usize = 8;
        const HEX_WIDTH: usize = 3 * PER_LINE - 1;
        if let Some(miss) = &self.miss {
            return writeln!(f, "error: {miss}");
        }
        for label in &self.labels {
            let mut text = match (label.path.as_str(), label.value.as_str()) {
                (only, "") | ("", only) => only.to_owned(),
                (path, value) => format!("{path} = {value}"),
            };
            // A column's name comes from a file, and may be shown on a terminal.
            if text.contains(char::is_control) {
                text = text
                    .chars()
                    .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
                    .collect();
            }
            let lines: Vec<&[u8]> = self.bytes[label.range.clone()].chunks(PER_LINE).collect();
            for (index, line) in lines.iter().enumerate() {
                // As in a hex dump, a star stands for repeats of the line above.
                let repeats = |index: usize| index > 0 && lines[index - 1].starts_with(lines[index]);
                if !repeats(index) {
                    let hex = line.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
                    let offset = label.range.start + index * PER_LINE;
                    let line = format!("{offset:04x}  {hex:HEX_WIDTH$}  {}", std::mem::take(&mut text));
                    writeln!(f, "{}", line.trim_end())?;
                } else if !repeats(index - 1) {
                    writeln!(f, "      *")?;
                }
            }
            for bit in &label.bits {
                writeln!(f, "      {:HEX_WIDTH$}    .{} = {}", "", bit.name, bit.value)?;
            }
        }
        Ok(())
    }
}
