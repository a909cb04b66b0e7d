//! MySQL 8's serialized dictionary information (SDI): each table's definition, in its own tablespace.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::describe::size;
use crate::innodb::layout::field::{RollPointer, TransactionId};
use crate::innodb::layout::frame::encode;
use crate::innodb::layout::record::{FieldFormat, RecordFormat};
use crate::innodb::layout::space::Geometry;
use crate::{Bytes, Describe, PageNumber, Result};

/// Where MySQL 8 keeps the table's definition. It stands on page 0, after the descriptors and the encryption key.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SdiRoot {
    /// The format's version, 1.
    pub version: u32,
    /// The root of the SDI's B-tree.
    pub root: PageNumber,
}

impl SdiRoot {
    pub(crate) fn offset(geometry: Geometry) -> usize {
        const ENCRYPTION_INFO_SIZE: usize = 115;
        geometry.descriptors_end() + ENCRYPTION_INFO_SIZE
    }
}

/// The fixed fields of an SDI record. A zlib stream of JSON follows, on the page or off it.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SdiHeader {
    /// 1 for a table, 2 for a tablespace.
    pub object_type: u32,
    /// The object's id in the data dictionary.
    pub object_id: u64,
    /// The transaction that wrote the record.
    pub transaction: TransactionId,
    /// Its undo record.
    pub roll_pointer: RollPointer,
    /// The length of the JSON.
    pub inflated_length: u32,
    /// The length of the zlib stream.
    pub deflated_length: u32,
}

impl SdiHeader {
    /// The format of the records in the SDI's B-tree.
    pub fn record_format() -> RecordFormat {
        let fixed = Self::widths().map(|width| FieldFormat::fixed(width as u16));
        RecordFormat::new(fixed.chain([FieldFormat::blob()])).with_key_fields(2)
    }

    /// The bytes of each of its fields, for a record.
    pub(crate) fn to_fields(self) -> Result<Vec<Bytes>> {
        let mut bytes = [0; size::<Self>()];
        encode(&mut bytes, 0, &self)?;
        let mut rest = &bytes[..];
        Ok(Self::widths().filter_map(|width| rest.split_off(..width)).map(Bytes::from).collect())
    }

    fn widths() -> impl Iterator<Item = usize> {
        Self::structure().fields.into_iter().filter_map(|field| Some(field.bytes?.len()))
    }
}
