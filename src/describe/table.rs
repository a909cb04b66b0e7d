//! Field tables.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use binrw::Endian;

use super::frame::{Frame, MAGIC_DOC};

/// The field table of a declaration. It displays as a Markdown table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// The name of the Rust type.
    pub name: &'static str,
    /// The first paragraph of its doc comment.
    pub doc: Cow<'static, str>,
    /// Its width, if every value has the same.
    pub bits: Option<usize>,
    /// Its fields in the order of declaration; for an enum or a code, its forms.
    pub fields: Vec<FieldInfo>,
    /// Whether the fields are alternatives, which all start at 0.
    is_choice: bool,
}

/// One row of a field table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// The field's name in the declaration.
    pub name: &'static str,
    /// The first paragraph of its doc comment.
    pub doc: Cow<'static, str>,
    /// Its distance in bytes from the structure's start, if that is constant.
    pub offset: Option<usize>,
    /// Its width, if that is constant.
    pub bits: Option<usize>,
    /// The bytes that it touches, if both are constant.
    pub bytes: Option<Range<usize>>,
    /// In a bitfield, the place of its lowest bit, counted from the least significant bit of the whole.
    pub shift: Option<usize>,
    /// In a table of codes, the number that is stored.
    pub value: Option<u64>,
}

type Declared<Width> = (&'static str, &'static str, Width);

impl Structure {
    #[doc(hidden)]
    pub fn scalar(name: &'static str, doc: &'static str, bits: Option<usize>) -> Self {
        Self { name, doc: first_paragraph(doc), bits, fields: Vec::new(), is_choice: false }
    }

    pub(crate) fn sequence(name: &'static str, doc: &'static str, declared: &[Declared<Option<usize>>]) -> Self {
        let mut table = Self::scalar(name, doc, Some(0));
        declared.iter().for_each(|&field| table.append(field));
        table
    }

    /// Like `sequence`, with the padding and magic that binrw's directives add.
    #[doc(hidden)]
    pub fn framed(
        name: &'static str,
        doc: &'static str,
        own: Frame,
        declared: &[(Declared<Option<usize>>, Frame)],
    ) -> Self {
        let magic = |frame: Frame| (frame.magic > 0).then_some(("magic", MAGIC_DOC, Some(8 * frame.magic)));
        let mut table = Self::sequence(name, doc, magic(own).as_slice());
        for &((name, doc, bits), frame) in declared {
            table.pad(frame.before);
            magic(frame).into_iter().for_each(|magic| table.append(magic));
            table.append((name, doc, frame.inside(bits)));
            table.pad(frame.after);
        }
        table
    }

    fn pad(&mut self, bytes: Option<usize>) {
        self.bits = super::sum(&[self.bits, bytes.map(|bytes| 8 * bytes)]);
    }

    fn append(&mut self, (name, doc, bits): Declared<Option<usize>>) {
        let offset = self.bits.map(|start| start / 8);
        self.bits = super::sum(&[self.bits, bits]);
        let bytes = offset.zip(self.bits).map(|(start, end)| start..end / 8);
        self.fields.push(FieldInfo { name, doc: first_paragraph(doc), offset, bits, bytes, shift: None, value: None });
    }

    #[doc(hidden)]
    pub fn choice(name: &'static str, doc: &'static str, declared: &[Declared<Option<usize>>]) -> Self {
        let form = |&(name, doc, bits): &Declared<Option<usize>>| FieldInfo {
            name,
            doc: first_paragraph(doc),
            offset: Some(0),
            bits,
            bytes: bits.map(|bits| 0..bits / 8),
            shift: None,
            value: None,
        };
        Self { fields: declared.iter().map(form).collect(), is_choice: true, ..Self::scalar(name, doc, None) }
    }

    pub(crate) fn with_values(mut self, values: &[u64]) -> Self {
        self.fields.iter_mut().zip(values).for_each(|(field, &value)| field.value = Some(value));
        self
    }

    pub(crate) fn packed(name: &'static str, doc: &'static str, endian: Endian, declared: &[Declared<usize>]) -> Self {
        let total: usize = declared.iter().map(|&(_, _, bits)| bits).sum();
        let (mut table, mut shift) = (Self::scalar(name, doc, Some(total)), 0);
        for &(name, doc, bits) in declared {
            let (low, high) = (shift / 8, (shift + bits).div_ceil(8));
            let bytes = if endian == Endian::Big { total / 8 - high..total / 8 - low } else { low..high };
            let (doc, offset) = (first_paragraph(doc), Some(bytes.start));
            table.fields.push(FieldInfo {
                name,
                doc,
                offset,
                bits: Some(bits),
                bytes: Some(bytes),
                shift: Some(shift),
                value: None,
            });
            shift += bits;
        }
        table
    }

    /// The field of that name.
    pub fn field(&self, name: &str) -> Option<&FieldInfo> {
        self.fields.iter().find(|field| field.name == name)
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_code = self.is_choice && self.fields.iter().all(|field| field.name.contains(" = "));
        let columns: &[_] = match (is_code, self.is_choice) {
            (true, _) => &["Value"],
            (_, true) => &["Width"],
            _ => &["Offset", "Width"],
        };
        writeln!(
            f,
            "| {} | `{}` | Meaning |\n|---|---|{}",
            columns.join(" | "),
            self.name,
            "---|".repeat(columns.len())
        )?;
        for field in &self.fields {
            let (name, lead) = match field.name.split_once(" = ").filter(|_| is_code) {
                Some((name, value)) => (name, value.to_owned()),
                None if self.is_choice => (field.name, field.width()),
                None => (
                    field.name,
                    format!("{} | {}", field.offset.map_or("…".into(), |at| at.to_string()), field.width()),
                ),
            };
            writeln!(f, "| {lead} | `{name}` | {} |", field.doc.replace('|', "\\|"))?;
        }
        Ok(())
    }
}

impl FieldInfo {
    fn width(&self) -> String {
        match (self.bits, self.shift) {
            (Some(1), Some(shift)) => format!("bit {shift}"),
            (Some(bits), Some(shift)) => format!("bits {shift}–{}", shift + bits - 1),
            (Some(bits), None) => (bits / 8).to_string(),
            (None, _) => "varies".to_owned(),
        }
    }
}

/// The summary of a doc comment on one line, with its links as plain code.
pub(crate) fn first_paragraph(doc: &'static str) -> Cow<'static, str> {
    let trimmed = doc.trim_ascii();
    let has_links = trimmed.contains('[');
    if !has_links && !trimmed.contains('\n') {
        return trimmed.into();
    }
    let lines: Vec<&str> = doc.lines().map(str::trim_ascii).take_while(|line| !line.is_empty()).collect();
    let summary = lines.join(" ");
    if has_links { summary.replace("[`", "`").replace("`]", "`").into() } else { summary.into() }
}
