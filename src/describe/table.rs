//! Field tables.

use std::borrow::Cow;
use std::ops::Range;

use binrw::Endian;

use super::frame::{Frame, MAGIC_DOC};
use super::{ByteOrder, StoredType};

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
    /// For a newtype or a code, the value that it wraps.
    pub wrapped: Option<FieldInfo>,
    /// Whether the fields are alternatives, which all start at 0.
    pub(super) is_choice: bool,
}

/// One row of a field table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// The field's name in the declaration.
    pub name: &'static str,
    /// The first paragraph of its doc comment.
    pub doc: Cow<'static, str>,
    /// Its Rust type, as the declaration writes it. It is empty for a magic, a code and a variant without a value.
    pub type_name: &'static str,
    /// Its byte order; in a bitfield, that of the whole.
    ///
    /// A single byte and a run of bytes have none. Nor has a number in a declaration that leaves the order to its holder.
    pub endian: Option<Endian>,
    /// Its distance in bytes from the structure's start, if that is constant.
    pub offset: Option<usize>,
    /// Its width, if that is constant.
    pub bits: Option<usize>,
    /// The bytes that it touches, if both are constant.
    pub bytes: Option<Range<usize>>,
    /// In a bitfield, the position of its lowest bit, counted from the least significant bit of the whole.
    pub shift: Option<usize>,
    /// In a table of codes, the number that is stored.
    pub value: Option<u64>,
}

/// A field as it is declared: its name, doc comment and type.
type Declared = (&'static str, &'static str, StoredType);

impl FieldInfo {
    fn new((name, doc, stored): Declared, offset: Option<usize>) -> Self {
        Self {
            name,
            doc: first_paragraph(doc),
            type_name: stored.name,
            endian: stored.order.endian().filter(|_| stored.bits != Some(8)),
            offset,
            bits: stored.bits,
            bytes: offset.zip(stored.bits).map(|(start, bits)| start..start + bits / 8),
            shift: None,
            value: None,
        }
    }
}

impl Structure {
    #[doc(hidden)]
    pub fn scalar(name: &'static str, doc: &'static str, bits: Option<usize>) -> Self {
        Self { name, doc: first_paragraph(doc), bits, fields: Vec::new(), wrapped: None, is_choice: false }
    }

    /// A newtype. `stored` has the name of the type inside it, and its own width and byte order.
    #[doc(hidden)]
    pub fn newtype(name: &'static str, doc: &'static str, stored: StoredType) -> Self {
        Self { wrapped: Some(FieldInfo::new((name, doc, stored), Some(0))), ..Self::scalar(name, doc, stored.bits) }
    }

    /// Fields that follow each other.
    pub(crate) fn sequence(
        name: &'static str,
        doc: &'static str,
        declared: impl IntoIterator<Item = Declared>,
    ) -> Self {
        let mut table = Self::scalar(name, doc, Some(0));
        declared.into_iter().for_each(|field| table.append(field));
        table
    }

    /// Like `sequence`, with the padding and magic that binrw's directives add.
    #[doc(hidden)]
    pub fn framed(name: &'static str, doc: &'static str, outer: Frame, declared: &[(Declared, Frame)]) -> Self {
        let mut table = Self::scalar(name, doc, Some(0));
        table.append_magic(outer, outer);
        for &((name, doc, stored), frame) in declared {
            table.pad(frame.before);
            table.append_magic(frame, outer);
            let order = stored.order.within(frame.order).within(outer.order);
            table.append((name, doc, StoredType { bits: frame.inside(stored.bits), order, ..stored }));
            table.pad(frame.after);
        }
        table
    }

    fn append_magic(&mut self, frame: Frame, outer: Frame) {
        if frame.magic > 0 {
            let order = frame.magic_order.within(frame.order).within(outer.order);
            self.append(("magic", MAGIC_DOC, StoredType { order, ..StoredType::bytes("", frame.magic) }));
        }
    }

    fn pad(&mut self, bytes: Option<usize>) {
        self.bits = super::sum(&[self.bits, bytes.map(|bytes| 8 * bytes)]);
    }

    fn append(&mut self, declared: Declared) {
        let field = self.fields.push_mut(FieldInfo::new(declared, self.bits.map(|start| start / 8)));
        self.bits = super::sum(&[self.bits, field.bits]);
    }

    /// The variants of an enum.
    #[doc(hidden)]
    pub fn choice(name: &'static str, doc: &'static str, outer: Frame, declared: &[(Declared, Frame)]) -> Self {
        let variant = |&((name, doc, stored), frame): &(Declared, Frame)| {
            let bits = outer.repr_bits().or(outer.around(frame.around(stored.bits)));
            let order = stored.order.within(frame.order).within(outer.order);
            FieldInfo::new((name, doc, StoredType { bits, order, ..stored }), Some(0))
        };
        Self { fields: declared.iter().map(variant).collect(), is_choice: true, ..Self::scalar(name, doc, None) }
    }

    /// A number with named values, each as its name, doc comment and number.
    pub(crate) fn code(
        name: &'static str,
        doc: &'static str,
        stored: StoredType,
        codes: &[(&'static str, &'static str, u64)],
    ) -> Self {
        let code = |&(name, doc, value): &(_, _, u64)| FieldInfo {
            value: Some(value),
            ..FieldInfo::new((name, doc, StoredType { name: "", ..stored }), Some(0))
        };
        let fields = codes.iter().map(code).collect();
        Self { fields, is_choice: true, bits: None, ..Self::newtype(name, doc, stored) }
    }

    /// A bitfield, from its least significant field.
    pub(crate) fn packed(name: &'static str, doc: &'static str, endian: Endian, declared: &[Declared]) -> Self {
        let width = |(_, _, stored): &Declared| stored.bits.unwrap_or(0);
        let total: usize = declared.iter().map(width).sum();
        let order = ByteOrder::of_number(total).within(ByteOrder::Declared(endian));
        let (mut table, mut shift, size) = (Self::scalar(name, doc, Some(total)), 0, total.div_ceil(8));
        for field in declared {
            let (low, high) = (shift / 8, (shift + width(field)).div_ceil(8));
            let bytes = if endian == Endian::Big { size - high..size - low } else { low..high };
            let row = FieldInfo::new(*field, Some(bytes.start));
            table.fields.push(FieldInfo { endian: order.endian(), bytes: Some(bytes), shift: Some(shift), ..row });
            shift += width(field);
        }
        table
    }

    /// The field of that name.
    pub fn field(&self, name: &str) -> Option<&FieldInfo> {
        self.fields.iter().find(|field| field.name == name)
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
    if has_links { without_links(&summary).into() } else { summary.into() }
}

/// Turns both forms of rustdoc's links, with and without a target in parentheses, into their code.
fn without_links(text: &str) -> String {
    let mut pieces = text.split("`](");
    let first = pieces.next().unwrap_or_default().to_owned();
    let joined = pieces.fold(first, |text, piece| text + "`" + piece.split_once(')').map_or(piece, |(_, rest)| rest));
    joined.replace("[`", "`").replace("`]", "`")
}
