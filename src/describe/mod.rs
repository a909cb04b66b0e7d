//! What a declaration says about itself: its field table, and a label for each byte that it writes.

mod explanation;
mod frame;
mod labeler;
mod markdown;
mod stored;
mod table;

use std::io::Cursor;

use binrw::meta::{EndianKind, WriteEndian};
use binrw::{BinWrite, Endian, NullString};

pub use explanation::{BitLabel, Explanation, Label};
pub use frame::Frame;
pub use labeler::Labeler;
pub use stored::{ByteOrder, StoredType};
pub use table::{FieldInfo, Structure};

use crate::{Bytes, Error, ErrorKind, Padded, Result};

/// A structure's field table, and a label for each byte that it writes.
///
/// Every declared structure has it. [`derive_describe`](crate::derive_describe) gives it to one of your own.
///
/// ```
/// # #[cfg(feature = "innodb")] {
/// use pagespec::Describe;
/// use pagespec::binrw::Endian;
/// use pagespec::innodb::layout::FileHeader;
///
/// let table = FileHeader::structure();
/// let lsn = table.field("lsn").unwrap();
/// assert_eq!((lsn.bytes.clone(), lsn.type_name, lsn.endian), (Some(16..24), "u64", Some(Endian::Big)));
/// # }
/// ```
pub trait Describe {
    /// The width on disk, if every value has the same.
    const BITS: Option<usize>;

    #[doc(hidden)]
    const BYTE_ORDER: ByteOrder = ByteOrder::None;

    /// The field table: names, meanings, types, byte orders, offsets and widths.
    fn structure() -> Structure;

    #[doc(hidden)]
    fn label(&self, labeler: &mut Labeler<'_>);

    /// A shortcut for hot paths, past binrw's byte-by-byte reading of arrays. Only bitfields have one.
    #[doc(hidden)]
    fn from_prefix(_bytes: &[u8]) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Writes the value, and labels each of its bytes.
    fn explain(&self) -> Result<Explanation>
    where
        Self: Sized + WriteEndian + for<'a> BinWrite<Args<'a> = ()>,
    {
        self.explain_args(())
    }

    /// Like [`explain`](Self::explain), for a structure whose writer takes arguments.
    fn explain_args(&self, args: Self::Args<'_>) -> Result<Explanation>
    where
        Self: Sized + WriteEndian + BinWrite,
    {
        let (mut written, mut labels) = (Cursor::new(Vec::new()), Vec::new());
        self.write_options(&mut written, own_endian(Self::ENDIAN), args)
            .map_err(|error| Error::from_binrw(ErrorKind::Value, &error))?;
        let bytes = written.into_inner();
        let mut labeler = Labeler::new(&bytes, &mut labels, 0, String::new());
        self.label(&mut labeler);
        match labeler.position() {
            end if end == bytes.len() => Ok(Explanation::new(bytes, labels)),
            end => Err(Error::unsupported(format_args!(
                "it wrote {} bytes, and the types of its fields account for {end}",
                bytes.len()
            ))
            .in_structure(Self::structure().name)),
        }
    }
}

/// The size in bytes of a structure of constant width. Any other fails to compile.
pub(crate) const fn size<T: Describe>() -> usize {
    const { T::BITS.expect("the structure has a constant width") / 8 }
}

/// Where a field of `T` starts, for findings and errors: it builds the field table.
#[cold]
pub(crate) fn offset_of<T: Describe>(field: &str) -> usize {
    let start = T::structure().field(field).and_then(|field| Some(field.bytes.as_ref()?.start));
    debug_assert!(start.is_some(), "{field} has no constant offset");
    start.unwrap_or(0)
}

/// The sum of some widths, if all are known.
pub const fn sum(widths: &[Option<usize>]) -> Option<usize> {
    match widths {
        [] => Some(0),
        [Some(first), rest @ ..] if let Some(rest) = sum(rest) => Some(*first + rest),
        _ => None,
    }
}

/// The byte order that a type declares, or else `Little`, which binrw's own `read` and `write` pass.
pub(crate) const fn own_endian(kind: EndianKind) -> Endian {
    if let EndianKind::Endian(endian) = kind { endian } else { Endian::Little }
}

/// Turns bytes on disk into least-significant-first order, or back.
pub(crate) fn in_order<const N: usize>(mut bytes: [u8; N], endian: Endian) -> [u8; N] {
    if endian == Endian::Big {
        bytes.reverse();
    }
    bytes
}

macro_rules! describe_numbers {
    ($($type:ty),*) => {$(
        impl Describe for $type {
            const BITS: Option<usize> = Some(8 * size_of::<$type>());
            const BYTE_ORDER: ByteOrder = ByteOrder::of_number(8 * size_of::<$type>());

            fn structure() -> Structure {
                Structure::scalar(stringify!($type), "", <Self as Describe>::BITS)
            }

            fn label(&self, labeler: &mut Labeler<'_>) {
                labeler.leaf(size_of::<$type>(), format_args!("{self:?}"));
            }
        }
    )*};
}

describe_numbers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, f32, f64);

impl Describe for Bytes {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        Structure::scalar("Bytes", "", Self::BITS)
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.run(self.len(), self);
    }
}

impl Describe for NullString {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        Structure::scalar("NullString", "", Self::BITS)
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.run(self.len() + 1, self);
    }
}

impl<const N: usize> Describe for Padded<N> {
    const BITS: Option<usize> = Some(8 * N);

    fn structure() -> Structure {
        Structure::scalar("Padded", "", Self::BITS)
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.run(N, self.trimmed());
    }
}

/// A field in which one stored value means "none".
impl<T: Describe> Describe for Option<T> {
    const BITS: Option<usize> = T::BITS;
    const BYTE_ORDER: ByteOrder = T::BYTE_ORDER;

    fn structure() -> Structure {
        T::structure()
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        match self {
            Some(value) => value.label(labeler),
            None => labeler.leaf(T::BITS.unwrap_or(0) / 8, "none"),
        }
    }
}

impl<T: Describe> Describe for Vec<T> {
    const BITS: Option<usize> = None;
    const BYTE_ORDER: ByteOrder = T::BYTE_ORDER;

    fn structure() -> Structure {
        T::structure()
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.elements(self);
    }
}

impl<T: Describe, const N: usize> Describe for [T; N] {
    const BITS: Option<usize> = if let Some(bits) = T::BITS { Some(N * bits) } else { None };
    const BYTE_ORDER: ByteOrder = T::BYTE_ORDER;

    fn structure() -> Structure {
        T::structure()
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.elements(self);
    }
}
