//! MySQL's binary JSON. Unlike the rest of InnoDB it is little-endian.

use std::io::Read;

use binrw::helpers::until;
use binrw::{BinResult, binrw};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::Bytes;
use crate::describe::size;
use crate::innodb::layout::frm::FieldType;

/// The value of one of MySQL's JSON columns. A NOT NULL column that was given no value stores nothing at all.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::binrw::BinRead;
/// use pagespec::innodb::layout::{JsonDocument, JsonType, JsonValue};
///
/// // [7, "ab"]
/// let document = JsonDocument::read(&mut Cursor::new(b"\x02\x02\0\x0d\0\x05\x07\0\x0c\x0a\0\x02ab"))?;
/// let JsonValue::Array(array) = document.value else { panic!("not an array") };
/// let entries: Vec<_> = array.values.iter().map(|entry| (entry.kind, entry.value.get())).collect();
/// assert_eq!(entries, [(JsonType::INT16, 7), (JsonType::STRING, 10)]);
/// # Ok::<(), pagespec::binrw::Error>(())
/// ```
#[doc(alias = "json_binary")]
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct JsonDocument {
    /// The type of its value.
    #[br(temp)]
    #[bw(calc = value.kind())]
    kind: JsonType,
    /// The value.
    #[br(args(kind))]
    pub value: JsonValue,
}

codes! {
    /// The type of a value in binary JSON (`JSONB_TYPE_*`).
    pub struct JsonType(u8) {
        /// An object of under 64 KiB, with words of two bytes.
        SMALL_OBJECT = 0,
        /// An object with words of four bytes.
        LARGE_OBJECT = 1,
        /// An array of under 64 KiB, with words of two bytes.
        SMALL_ARRAY = 2,
        /// An array with words of four bytes.
        LARGE_ARRAY = 3,
        /// `null`, `true` or `false`.
        LITERAL = 4,
        /// A signed integer of two bytes.
        INT16 = 5,
        /// An unsigned integer of two bytes.
        UINT16 = 6,
        /// A signed integer of four bytes.
        INT32 = 7,
        /// An unsigned integer of four bytes.
        UINT32 = 8,
        /// A signed integer of eight bytes.
        INT64 = 9,
        /// An unsigned integer of eight bytes.
        UINT64 = 10,
        /// A double.
        DOUBLE = 11,
        /// Text in utf8mb4.
        STRING = 12,
        /// A value of an SQL type that JSON lacks.
        OPAQUE = 15,
    }
}

impl JsonType {
    /// Whether it is an object, small or large.
    pub fn is_object(self) -> bool {
        matches!(self, Self::SMALL_OBJECT | Self::LARGE_OBJECT)
    }

    /// Whether it is an array, small or large.
    pub fn is_array(self) -> bool {
        matches!(self, Self::SMALL_ARRAY | Self::LARGE_ARRAY)
    }

    /// Whether it is an object or array with words of four bytes.
    pub fn is_large(self) -> bool {
        matches!(self, Self::LARGE_OBJECT | Self::LARGE_ARRAY)
    }

    /// Whether such a value stands in its entry, where an offset would: it does if it fits the word.
    pub fn is_inline(self, in_large: bool) -> bool {
        matches!((self, in_large), (Self::LITERAL | Self::INT16 | Self::UINT16, _) | (Self::INT32 | Self::UINT32, true))
    }
}

codes! {
    /// A literal in binary JSON (`JSONB_*_LITERAL`).
    pub struct JsonLiteral(u8) {
        /// `null`.
        NULL = 0,
        /// `true`.
        TRUE = 1,
        /// `false`.
        FALSE = 2,
    }
}

/// A value in binary JSON, whose type stands before it or in its entry. To read it, pass `(kind,)`.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(return_unexpected_error, import(kind: JsonType))]
#[non_exhaustive]
pub enum JsonValue {
    /// An object.
    #[br(pre_assert(kind.is_object()))]
    Object(#[br(args(kind))] JsonContainer),
    /// An array.
    #[br(pre_assert(kind.is_array()))]
    Array(#[br(args(kind))] JsonContainer),
    /// `null`, `true` or `false`.
    #[br(pre_assert(kind == JsonType::LITERAL))]
    Literal(JsonLiteral),
    /// A signed integer of two bytes.
    #[br(pre_assert(kind == JsonType::INT16))]
    Int16(i16),
    /// An unsigned integer of two bytes.
    #[br(pre_assert(kind == JsonType::UINT16))]
    Uint16(u16),
    /// A signed integer of four bytes.
    #[br(pre_assert(kind == JsonType::INT32))]
    Int32(i32),
    /// An unsigned integer of four bytes.
    #[br(pre_assert(kind == JsonType::UINT32))]
    Uint32(u32),
    /// A signed integer of eight bytes.
    #[br(pre_assert(kind == JsonType::INT64))]
    Int64(i64),
    /// An unsigned integer of eight bytes.
    #[br(pre_assert(kind == JsonType::UINT64))]
    Uint64(u64),
    /// The bits of a double, as IEEE 754 has them.
    #[br(pre_assert(kind == JsonType::DOUBLE))]
    Double(u64),
    /// Text in utf8mb4.
    #[br(pre_assert(kind == JsonType::STRING))]
    String(JsonString),
    /// A value of an SQL type that JSON lacks.
    #[br(pre_assert(kind == JsonType::OPAQUE))]
    Opaque(JsonOpaque),
}

impl JsonValue {
    /// The type that announces it.
    pub fn kind(&self) -> JsonType {
        match self {
            Self::Object(JsonContainer { count: JsonWord::Small(_), .. }) => JsonType::SMALL_OBJECT,
            Self::Object(_) => JsonType::LARGE_OBJECT,
            Self::Array(JsonContainer { count: JsonWord::Small(_), .. }) => JsonType::SMALL_ARRAY,
            Self::Array(_) => JsonType::LARGE_ARRAY,
            Self::Literal(_) => JsonType::LITERAL,
            Self::Int16(_) => JsonType::INT16,
            Self::Uint16(_) => JsonType::UINT16,
            Self::Int32(_) => JsonType::INT32,
            Self::Uint32(_) => JsonType::UINT32,
            Self::Int64(_) => JsonType::INT64,
            Self::Uint64(_) => JsonType::UINT64,
            Self::Double(_) => JsonType::DOUBLE,
            Self::String(_) => JsonType::STRING,
            Self::Opaque(_) => JsonType::OPAQUE,
        }
    }
}

/// An object or array. Its offsets count from its own start, and are written as they stand. To read it, pass `(kind,)`.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import(kind: JsonType))]
pub struct JsonContainer {
    /// How many values it has.
    #[br(args(kind.is_large()))]
    #[bw(assert(count.get() == values.len(), "expected {} values, as counted", count.get()))]
    pub count: JsonWord,
    /// How many bytes it has, from its count on.
    #[br(args(kind.is_large()), assert(size.get() >= Self::data_start(kind, count.get()), "expected room for the entries"))]
    pub size: JsonWord,
    /// In an object, an entry for each key. Shorter keys come first, and those of one length go by their bytes.
    #[br(count = if kind.is_object() { count.get() } else { 0 }, args { inner: (kind.is_large(),) })]
    pub keys: Vec<JsonKeyEntry>,
    /// An entry for each value.
    #[br(count = count.get(), args { inner: (kind.is_large(),) })]
    pub values: Vec<JsonValueEntry>,
    /// The keys and values that the entries point at. A partial update leaves unused bytes among them.
    #[br(parse_with = long_bytes, args(size.get() - Self::data_start(kind, count.get())))]
    pub data: Bytes,
}

/// Where the parts of a container of some `kind` lie.
impl JsonContainer {
    pub(crate) fn key_entry(kind: JsonType, index: usize) -> usize {
        let word = JsonWord::size(kind.is_large());
        let each = if kind.is_object() { word + size::<u16>() } else { 0 };
        index.saturating_mul(each).saturating_add(2 * word)
    }

    pub(crate) fn value_entry(kind: JsonType, count: usize, index: usize) -> usize {
        let each = size::<JsonType>() + JsonWord::size(kind.is_large());
        Self::key_entry(kind, count).saturating_add(index.saturating_mul(each))
    }

    pub(crate) fn data_start(kind: JsonType, count: usize) -> usize {
        Self::value_entry(kind, count, count)
    }
}

/// A count, size or offset in a [`JsonContainer`]. To read it, pass `(is_large,)`.
#[apply(fixed)]
#[binrw]
#[brw(little)]
#[br(return_unexpected_error, import(is_large: bool))]
pub enum JsonWord {
    /// In a small object or array.
    #[br(pre_assert(!is_large))]
    Small(u16),
    /// In a large object or array.
    #[br(pre_assert(is_large))]
    Large(u32),
}

impl JsonWord {
    /// Its value.
    pub fn get(self) -> usize {
        match self {
            Self::Small(word) => word.into(),
            Self::Large(word) => word as usize,
        }
    }

    pub(crate) fn size(is_large: bool) -> usize {
        if is_large { size::<u32>() } else { size::<u16>() }
    }
}

/// Where one key of an object is. To read it, pass `(is_large,)`.
#[apply(fixed)]
#[binrw]
#[brw(little)]
#[br(import(is_large: bool))]
pub struct JsonKeyEntry {
    /// Where the key's text starts.
    #[br(args(is_large))]
    pub offset: JsonWord,
    /// How many bytes it has.
    pub length: u16,
}

/// One value of an object or array. To read it, pass `(is_large,)`.
#[apply(fixed)]
#[binrw]
#[brw(little)]
#[br(import(is_large: bool))]
pub struct JsonValueEntry {
    /// The value's type.
    pub kind: JsonType,
    /// The value itself if its type fits a word, and else where it starts.
    #[br(args(is_large))]
    pub value: JsonWord,
}

/// Text or other bytes in binary JSON, after their length.
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct JsonString {
    /// How many bytes follow, in up to five parts, the lowest first.
    #[br(parse_with = until(|part: &JsonLengthPart| !part.more()))]
    #[br(assert(length.len() <= JsonLengthPart::MOST, "expected a length of up to five bytes"))]
    #[bw(assert(JsonLengthPart::sum(length.iter().copied()) == bytes.len(), "expected as many bytes as the length says"))]
    pub length: Vec<JsonLengthPart>,
    /// The bytes.
    #[br(parse_with = long_bytes, args(JsonLengthPart::sum(length.iter().copied())))]
    pub bytes: Bytes,
}

impl From<&[u8]> for JsonString {
    fn from(bytes: &[u8]) -> Self {
        let rests = std::iter::successors(Some(bytes.len()), |rest| Some(rest / RADIX).filter(|&rest| rest > 0));
        let part = |rest| JsonLengthPart::new().with_bits((rest % RADIX) as u8).with_more(rest >= RADIX);
        Self { length: rests.map(part).collect(), bytes: bytes.into() }
    }
}

/// One byte of the length of a [`JsonString`].
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct JsonLengthPart {
    /// Seven bits of the length.
    pub bits: B7,
    /// Another part follows, with higher bits.
    pub more: bool,
}

const RADIX: usize = 1 << <B7 as Specifier>::BITS;

impl JsonLengthPart {
    pub(crate) const MOST: usize = 5;

    pub(crate) fn sum(parts: impl DoubleEndedIterator<Item = Self>) -> usize {
        parts.rfold(0, |sum: usize, part| sum.saturating_mul(RADIX).saturating_add(part.bits().into()))
    }
}

/// A value of an SQL type that JSON lacks, such as a DECIMAL, a date or bytes.
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct JsonOpaque {
    /// The server's code for the type, as in a `.frm`.
    pub field_type: FieldType,
    /// For a DECIMAL its precision, its scale and its stored digits. For a date or time, eight bytes.
    pub content: JsonString,
}

/// A document can be larger than any page. This allocates only for the bytes that are there.
#[binrw::parser(reader)]
fn long_bytes(count: usize) -> BinResult<Bytes> {
    let mut bytes = Vec::new();
    if reader.take(count as u64).read_to_end(&mut bytes)? < count {
        return Err(std::io::Error::from(std::io::ErrorKind::UnexpectedEof).into());
    }
    Ok(bytes.into())
}
