//! A column's type as the server records it, in a `.frm` and in MySQL 8's dictionary alike.

use crate::innodb::layout::frm::FieldType;
use crate::innodb::types::{BlobSize, Charset, ColumnType};
use crate::{Error, Result};

/// The widths on display of the temporal types, without a fraction.
pub(crate) const TIME_WIDTH: u32 = "-838:59:59".len() as u32;
pub(crate) const DATETIME_WIDTH: u32 = "2016-03-23 13:52:23".len() as u32;

pub(super) struct ServerType {
    pub(super) code: FieldType,
    /// The width on display, in bytes. Every size comes from it, because a dropped column keeps no other.
    pub(super) width: u32,
    pub(super) scale: u32,
    pub(super) unsigned: bool,
}

impl ServerType {
    /// `None` for a type that this crate does not read. Only text asks for `charset`, and only ENUM and SET for `labels`.
    pub(super) fn column_type(
        &self,
        charset: impl Fn() -> Result<Charset>,
        labels: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Option<ColumnType>> {
        let Self { code, width, scale, unsigned } = *self;
        let small = |number: u32| u8::try_from(number).map_err(|_| Error::expected("a size under 256", number));
        let fraction = |whole: u32| small(width.saturating_sub(whole + 1));
        let integer = |bytes| ColumnType::Integer { bytes, unsigned };
        let characters = || charset().map(|charset| width / charset.max_bytes());
        Ok(Some(match code {
            FieldType::TINY => integer(1),
            FieldType::SHORT => integer(2),
            FieldType::INT24 => integer(3),
            FieldType::LONG => integer(4),
            FieldType::LONGLONG => integer(8),
            FieldType::FLOAT => ColumnType::Float,
            FieldType::DOUBLE => ColumnType::Double,
            FieldType::NEWDECIMAL => {
                let point_and_sign = u32::from(scale > 0) + u32::from(!unsigned);
                ColumnType::Decimal { precision: small(width.saturating_sub(point_and_sign))?, scale: small(scale)? }
            }
            FieldType::BIT => ColumnType::Bit(small(width)?),
            FieldType::YEAR => ColumnType::Year,
            FieldType::NEWDATE => ColumnType::Date,
            FieldType::TIME => ColumnType::OldTime(fraction(TIME_WIDTH)?),
            FieldType::DATETIME => ColumnType::OldDateTime(fraction(DATETIME_WIDTH)?),
            FieldType::TIMESTAMP => ColumnType::OldTimestamp(fraction(DATETIME_WIDTH)?),
            FieldType::TIME2 => ColumnType::Time(fraction(TIME_WIDTH)?),
            FieldType::DATETIME2 => ColumnType::DateTime(fraction(DATETIME_WIDTH)?),
            FieldType::TIMESTAMP2 => ColumnType::Timestamp(fraction(DATETIME_WIDTH)?),
            FieldType::STRING => ColumnType::Char(small(characters()?)?, charset()?),
            FieldType::VARCHAR => ColumnType::VarChar(characters()?.try_into().map_err(Error::damaged)?, charset()?),
            FieldType::TINY_BLOB => ColumnType::Text(BlobSize::Tiny, charset()?),
            FieldType::BLOB => ColumnType::Text(BlobSize::Normal, charset()?),
            FieldType::MEDIUM_BLOB => ColumnType::Text(BlobSize::Medium, charset()?),
            FieldType::LONG_BLOB => ColumnType::Text(BlobSize::Long, charset()?),
            FieldType::ENUM => ColumnType::Enum(labels()?),
            FieldType::SET => ColumnType::Set(labels()?),
            FieldType::GEOMETRY => ColumnType::Geometry,
            FieldType::JSON => ColumnType::Json,
            _ => return Ok(None),
        }))
    }
}
