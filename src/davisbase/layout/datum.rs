//! Type codes, and the values that they describe.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::{Double, Float};
use crate::describe::size;
use crate::error::OtherForm;
use crate::{Bytes, Error, Result};

codes! {
    /// The serial type code of one value, which also gives its length. Code 7 is not assigned.
    #[doc(alias("serial type code", "serial type"))]
    pub struct TypeCode(u8) {
        /// No value, in a column of any type.
        NULL = 0x00,
        /// TINYINT, or BYTE.
        TINYINT = 0x01,
        /// SMALLINT, or SHORT.
        SMALLINT = 0x02,
        /// INT, or INTEGER.
        INT = 0x03,
        /// BIGINT, or LONG.
        BIGINT = 0x04,
        /// FLOAT.
        FLOAT = 0x05,
        /// DOUBLE, or REAL.
        DOUBLE = 0x06,
        /// YEAR.
        YEAR = 0x08,
        /// TIME.
        TIME = 0x09,
        /// DATETIME.
        DATETIME = 0x0a,
        /// DATE.
        DATE = 0x0b,
        /// Empty TEXT. Each higher code stands for one more byte.
        TEXT = 0x0c,
    } else Self::text_name
}

impl TypeCode {
    /// The longest text that every engine reads: some take the code as a signed byte.
    pub const MAX_PORTABLE_TEXT: usize = (i8::MAX as u8 - Self::TEXT.0) as usize;

    /// The code of a text of `length` bytes, if there is one.
    #[inline]
    pub fn text(length: usize) -> Option<Self> {
        Self::TEXT.0.checked_add(length.try_into().ok()?).map(Self)
    }

    /// The length of the text, if this is the code of one.
    #[inline]
    pub fn text_length(self) -> Option<usize> {
        self.0.checked_sub(Self::TEXT.0).map(usize::from)
    }

    fn text_name(self) -> Option<String> {
        self.text_length().map(|length| format!("TEXT of length {length}"))
    }

    #[cold]
    pub(crate) fn unassigned(self) -> Error {
        Error::expected("an assigned type code", self.0)
    }
}

/// One value as it is stored, with neither padding nor a terminator.
///
/// Read it with `read_args` and its [`TypeCode`]. A plain `read` passes the default code, NULL, and so reads no bytes.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import_raw(code: TypeCode), pre_assert(code.width().is_some(), code.unassigned()), return_unexpected_error)]
pub enum Datum {
    /// NULL, which takes no bytes.
    #[br(pre_assert(code == TypeCode::NULL, OtherForm))]
    Null,
    /// A TINYINT, in two's complement.
    #[br(pre_assert(code == TypeCode::TINYINT, OtherForm))]
    TinyInt(i8),
    /// A SMALLINT, in two's complement.
    #[br(pre_assert(code == TypeCode::SMALLINT, OtherForm))]
    SmallInt(i16),
    /// An INT, in two's complement.
    #[br(pre_assert(code == TypeCode::INT, OtherForm))]
    Int(i32),
    /// A BIGINT, in two's complement.
    #[br(pre_assert(code == TypeCode::BIGINT, OtherForm))]
    BigInt(i64),
    /// A FLOAT: IEEE 754, single precision.
    #[br(pre_assert(code == TypeCode::FLOAT, OtherForm))]
    Float(Float),
    /// A DOUBLE: IEEE 754, double precision.
    #[br(pre_assert(code == TypeCode::DOUBLE, OtherForm))]
    Double(Double),
    /// A YEAR, as its signed distance from 2000.
    #[br(pre_assert(code == TypeCode::YEAR, OtherForm))]
    Year(i8),
    /// A TIME, in milliseconds since midnight.
    #[br(pre_assert(code == TypeCode::TIME, OtherForm))]
    Time(i32),
    /// A DATETIME, in milliseconds since the start of 1970.
    #[br(pre_assert(code == TypeCode::DATETIME, OtherForm))]
    DateTime(i64),
    /// A DATE: a DATETIME at midnight.
    #[br(pre_assert(code == TypeCode::DATE, OtherForm))]
    Date(i64),
    /// A TEXT, in ASCII.
    #[br(pre_assert(code.text_length().is_some(), OtherForm))]
    Text(#[br(count = code.text_length().unwrap_or(0))] Bytes),
}

/// Pairs each code of fixed width with its form, for writing, measuring and reading in place.
macro_rules! fixed_forms {
    ($($code:ident => $form:ident($type:ty)),* $(,)?) => {
        impl TypeCode {
            /// How many bytes the value takes, unless the code is not assigned.
            #[inline]
            pub fn width(self) -> Option<usize> {
                match self {
                    Self::NULL => Some(0),
                    $(Self::$code => Some(size::<$type>()),)*
                    _ => self.text_length(),
                }
            }
        }

        impl Datum {
            /// The type code of this value. Text of more than 243 bytes has none.
            #[inline]
            pub fn type_code(&self) -> Result<TypeCode> {
                match self {
                    Self::Null => Ok(TypeCode::NULL),
                    $(Self::$form(_) => Ok(TypeCode::$code),)*
                    Self::Text(text) => TypeCode::text(text.len())
                        .ok_or_else(|| Error::value(format_args!("no type code stands for {} bytes of text", text.len()))),
                }
            }

            /// How many bytes it takes.
            #[inline]
            pub fn width(&self) -> usize {
                match self {
                    Self::Null => 0,
                    $(Self::$form(_) => size::<$type>(),)*
                    Self::Text(text) => text.len(),
                }
            }
        }
    };
}

fixed_forms! {
    TINYINT => TinyInt(i8),
    SMALLINT => SmallInt(i16),
    INT => Int(i32),
    BIGINT => BigInt(i64),
    FLOAT => Float(Float),
    DOUBLE => Double(Double),
    YEAR => Year(i8),
    TIME => Time(i32),
    DATETIME => DateTime(i64),
    DATE => Date(i64),
}
