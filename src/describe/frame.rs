//! What binrw's directives put around a field, a struct or a variant.

use binrw::Endian;

use super::{ByteOrder, sum};

pub(super) const MAGIC_DOC: &str = "A constant that marks the structure.";

/// The bytes that directives add to a value's own. The derive builds one with a call for each directive.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// In bytes, like the next three. `None` is an amount that the declaration does not show.
    pub(super) before: Option<usize>,
    pub(super) after: Option<usize>,
    pub(super) magic: usize,
    pub(super) magic_order: ByteOrder,
    pub(super) repr: Option<usize>,
    presence: Presence,
    /// The byte order that the directives set.
    pub order: ByteOrder,
}

#[derive(Clone, Copy, Debug)]
enum Presence {
    Always,
    Sometimes,
    Never,
}

/// A literal that binrw takes as a `magic`.
pub trait Magic {
    /// In bytes.
    const SIZE: usize;
    /// None for a string of bytes.
    const ORDER: ByteOrder;
}

impl<const N: usize> Magic for &[u8; N] {
    const SIZE: usize = N;
    const ORDER: ByteOrder = ByteOrder::None;
}

macro_rules! magic_numbers {
    ($($type:ty),*) => {$(
        impl Magic for $type {
            const SIZE: usize = size_of::<$type>();
            const ORDER: ByteOrder = ByteOrder::of_number(8 * Self::SIZE);
        }
    )*};
}

magic_numbers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, f32, f64);

#[allow(missing_docs, reason = "each of the builders is named after its directive")]
impl Frame {
    pub const BARE: Self = Self {
        before: Some(0),
        after: Some(0),
        magic: 0,
        magic_order: ByteOrder::None,
        repr: None,
        presence: Presence::Always,
        order: ByteOrder::Inherited,
    };

    pub const fn before(self, bytes: Option<usize>) -> Self {
        Self { before: sum(&[self.before, bytes]), ..self }
    }

    pub const fn after(self, bytes: Option<usize>) -> Self {
        Self { after: sum(&[self.after, bytes]), ..self }
    }

    pub const fn magic<T: Magic>(self, _: &T) -> Self {
        Self { magic: T::SIZE, magic_order: T::ORDER, ..self }
    }

    pub const fn repr(self, bytes: usize) -> Self {
        Self { repr: Some(bytes), ..self }
    }

    pub const fn endian(self, endian: Endian) -> Self {
        Self { order: ByteOrder::Declared(endian), ..self }
    }

    pub const fn optional(self) -> Self {
        Self { presence: Presence::Sometimes, ..self }
    }

    pub const fn ignored(self) -> Self {
        Self { presence: Presence::Never, ..self }
    }

    /// Any other directive. Some move the stream by an amount that only the data tells.
    pub const fn other(self, directive: &str) -> Self {
        match directive.as_bytes() {
            b"pad_before" | b"align_before" | b"seek_before" => self.before(None),
            b"pad_after" | b"align_after" | b"pad_size_to" | b"restore_position" => self.after(None),
            b"is_big" | b"is_little" => Self { order: ByteOrder::None, ..self },
            _ => self,
        }
    }

    /// The width in bits of a field whose type has `bits`.
    pub(super) const fn inside(self, bits: Option<usize>) -> Option<usize> {
        match self.presence {
            Presence::Always => bits,
            Presence::Sometimes => None,
            Presence::Never => Some(0),
        }
    }

    /// The same, with all that surrounds it.
    pub const fn around(self, bits: Option<usize>) -> Option<usize> {
        match sum(&[self.before, Some(self.magic), self.after]) {
            Some(bytes) => sum(&[Some(8 * bytes), self.inside(bits)]),
            None => None,
        }
    }

    /// The width of an enum that is stored as a number.
    pub const fn repr_bits(self) -> Option<usize> {
        if let Some(bytes) = self.repr { self.around(Some(8 * bytes)) } else { None }
    }
}
