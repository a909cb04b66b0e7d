//! Field tables.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use binrw::Endian;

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
}

type Declared<Width> = (&'static str, &'static str, Width);

impl Structure {
    pub(crate) fn scalar(name: &'static str, doc: &'static str, bits: Option<usize>) -> Self {
        Self { name, doc: first_paragraph(doc), bits, fields: Vec::new() }
    }

    pub(crate) fn sequence(name: &'static str, doc: &'static str, declared: &[Declared<Option<usize>>]) -> Self {
        let mut table = Self::scalar(name, doc, Some(0));
        for &(name, doc, bits) in declared {
            let offset = table.bits.map(|start| start / 8);
            table.bits = super::sum(&[table.bits, bits]);
            let bytes = offset.zip(table.bits).map(|(start, end)| start..end / 8);
            table.fields.push(FieldInfo { name, doc: first_paragraph(doc), offset, bits, bytes, shift: None });
        }
        table
    }

    pub(crate) fn choice(name: &'static str, doc: &'static str, declared: &[Declared<Option<usize>>]) -> Self {
        let form = |&(name, doc, bits): &Declared<Option<usize>>| FieldInfo {
            name,
            doc: first_paragraph(doc),
            offset: Some(0),
            bits,
            bytes: bits.map(|bits| 0..bits / 8),
            shift: None,
        };
        Self { fields: declared.iter().map(form).collect(), ..Self::scalar(name, doc, None) }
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
        writeln!(f, "| Offset | Width | `{}` | Meaning |\n|---|---|---|---|", self.name)?;
        for field in &self.fields {
            let offset = field.offset.map_or("…".to_owned(), |offset| offset.to_string());
            let width = match (field.bits, field.shift) {
                (Some(1), Some(shift)) => format!("bit {shift}"),
                (Some(bits), Some(shift)) => format!("bits {shift}–{}", shift + bits - 1),
                (Some(bits), None) => (bits / 8).to_string(),
                (None, _) => "varies".to_owned(),
            };
            writeln!(f, "| {offset} | {width} | `{}` | {} |", field.name, field.doc.replace('|', "\\|"))?;
        }
        Ok(())
    }
}

/// The summary of a doc comment on one line, with its links as plain code.
pub(crate) fn first_paragraph(doc: &'static str) -> Cow<'static, str> {
    if !doc.trim().contains(['\n', '[']) {
        return doc.trim().into();
    }
    let lines: Vec<&str> = doc.lines().map(str::trim).take_while(|line| !line.is_empty()).collect();
    lines.join(" ").replace("[`", "`").replace("`]", "`").into()
}
