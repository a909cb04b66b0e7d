//! What a field's type says of its bytes.

use binrw::Endian;

use super::Describe;

/// Where the byte order of a type comes from.
#[derive(Clone, Copy, Debug)]
pub enum ByteOrder {
    /// It has none to state: it is one byte or a run of bytes, or the data decides.
    None,
    /// From the field that holds it.
    Inherited,
    /// From its own declaration.
    Declared(Endian),
}

impl ByteOrder {
    /// That of a number of `bits`.
    pub(crate) const fn of_number(bits: usize) -> Self {
        if bits > 8 { Self::Inherited } else { Self::None }
    }

    /// The order within something whose own is `outer`. As in binrw, the innermost directive wins.
    pub const fn within(self, outer: Self) -> Self {
        if let Self::Inherited = self { outer } else { self }
    }

    pub(super) const fn endian(self) -> Option<Endian> {
        if let Self::Declared(endian) = self { Some(endian) } else { None }
    }
}

/// The type of a field, as its row in a table needs it.
#[derive(Clone, Copy, Debug)]
pub struct StoredType {
    /// As the declaration writes it.
    pub(super) name: &'static str,
    pub(super) bits: Option<usize>,
    pub(super) order: ByteOrder,
}

impl StoredType {
    /// What a variant without a value holds.
    pub const NOTHING: Self = Self::bytes("", 0);

    /// The type `T`, which the declaration calls `name`.
    pub const fn of<T: Describe>(name: &'static str) -> Self {
        Self { name, bits: T::BITS, order: T::BYTE_ORDER }
    }

    pub(super) const fn bytes(name: &'static str, count: usize) -> Self {
        Self { name, bits: Some(8 * count), order: ByteOrder::None }
    }

    /// A field of a bitfield.
    pub(crate) const fn bits(name: &'static str, bits: usize) -> Self {
        Self { name, bits: Some(bits), order: ByteOrder::Inherited }
    }
}
