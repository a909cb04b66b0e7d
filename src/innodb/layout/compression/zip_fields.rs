//! What a compressed index page says of its index's fields.

use binrw::binrw;
use binrw::helpers::until_eof;
use macro_rules_attribute::apply;

use super::zip_number::ZipNumber;
use crate::describe::size;
use crate::innodb::layout::field::SystemFields;
use crate::innodb::layout::record::{FieldFormat, NodePointer, NullFlags, Width};
use crate::{Error, Result};

/// The first block of a page's stream: enough about the index to inflate the page with no schema
/// (`page_zip_fields_encode`).
#[doc(alias = "page_zip_fields_encode")]
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct ZipFields {
    /// A code for each field, and one more number.
    ///
    /// A code is twice the field's width, plus 1 if it is NOT NULL. In a code of one byte, a width of 0 means up to 255
    /// bytes, and 63 means more. Adjacent NOT NULL fields of fixed width count as one. On a leaf the last number is the
    /// position of the field that starts with `DB_TRX_ID`, or 0 in a secondary index. Above the leaves it is the number
    /// of nullable fields in the whole index.
    #[br(parse_with = until_eof)]
    pub numbers: Vec<ZipNumber>,
}

impl ZipFields {
    /// What the numbers say about the records of a page at `level`.
    pub fn format(&self, level: u16) -> Result<ZipFormat> {
        let Some((last, codes)) = self.numbers.split_last() else {
            return Err(Error::expected("the index's fields at the start of the stream", "an empty block"));
        };
        let field = |&code: &ZipNumber| {
            let width = match (code, code.above_flag()) {
                (ZipNumber::Short(_), 0) => Width::Variable(u8::MAX.into()),
                (ZipNumber::Short(_), 63) => Width::Blob,
                (_, width) => Width::Fixed(width),
            };
            FieldFormat::new(width, !code.flag())
        };
        let (fields, last): (Vec<_>, _) = (codes.iter().map(field).collect(), usize::from(last.get()));
        let nullable_here = fields.iter().filter(|field| field.nullable).count();
        let holds_system_fields = |field: &FieldFormat| {
            !field.nullable
                && matches!(field.width, Width::Fixed(width) if usize::from(width) >= size::<SystemFields>())
        };
        let (columns, nullable) = match (level, last) {
            (0, 0) => (ZipColumns::None, nullable_here),
            (0, _) if fields.get(last).is_some_and(holds_system_fields) => (ZipColumns::System(last), nullable_here),
            (0, _) => return Err(Error::expected("the position of DB_TRX_ID among the index's fields", last)),
            _ if last >= nullable_here => (ZipColumns::Child, last),
            _ => return Err(Error::expected(format_args!("at least {nullable_here} nullable fields"), last)),
        };
        Ok(ZipFormat { fields, null_bytes: nullable.div_ceil(NullFlags::PER_BYTE), columns })
    }
}

/// The records of one compressed index page, as its [`ZipFields`] describe them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZipFormat {
    /// Their fields, without a node pointer's child page.
    pub fields: Vec<FieldFormat>,
    /// The size of their null bitmaps.
    pub null_bytes: usize,
    /// What the trailer holds of each.
    pub columns: ZipColumns,
}

/// What a compressed page keeps uncompressed of each record, so that it can be changed in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ZipColumns {
    /// Nothing, on a leaf of a secondary index.
    None,
    /// On a clustered leaf, the [`SystemFields`], which start the field at this position.
    System(usize),
    /// Above the leaves, the child page.
    Child,
}

impl ZipColumns {
    pub(super) fn size(self) -> usize {
        match self {
            Self::None => 0,
            Self::System(_) => size::<SystemFields>(),
            Self::Child => size::<NodePointer>(),
        }
    }
}
