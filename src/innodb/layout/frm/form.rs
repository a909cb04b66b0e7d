//! The columns. The names recall Unireg, the program for data-entry forms from which MySQL took the format.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::stream::stored_size;
use super::{Expressions, Names};
use crate::{Bytes, Padded};

/// The columns, with their names, labels, comments and expressions (`forminfo`).
#[doc(alias = "forminfo")]
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(stream = file, import { version: u8, server_version: u32 })]
pub struct Form {
    /// How many bytes the form has, with all its parts.
    pub length: u16,
    /// The same, or that rounded up.
    pub room: u16,
    /// Unused.
    pub unused: Padded<42>,
    /// How many bytes the table's comment has, or 255 if it stands after the row of defaults instead.
    pub comment_length: u8,
    /// The table's comment.
    pub comment: Padded<209>,
    /// How many screens there are.
    pub screen_count: u16,
    /// How many columns there are.
    #[br(temp)]
    #[bw(try_calc = fields.len().try_into())]
    field_count: u16,
    /// How many bytes the screens have.
    #[br(temp)]
    #[bw(try_calc = screens.len().try_into())]
    screens_length: u16,
    /// The sum of the columns' lengths, cut to 16 bits (`totlength`).
    #[doc(alias = "totlength")]
    pub total_length: u16,
    /// How many columns Unireg would not let stay empty (`no_empty`).
    #[doc(alias = "no_empty")]
    pub required_count: u16,
    /// How many bytes the row of defaults has, again.
    pub record_length: u16,
    /// How many bytes the names have (`n_length`).
    #[br(temp)]
    #[bw(try_calc = stored_size(names).try_into())]
    names_length: u16,
    /// How many lists of labels there are (`interval_count`).
    #[br(temp)]
    #[bw(try_calc = labels.len().try_into())]
    list_count: u16,
    /// How many labels there are, and one more for each list (`interval_parts`).
    #[doc(alias = "interval_parts")]
    pub label_count: u16,
    /// How many bytes the labels have (`int_length`).
    #[br(temp)]
    #[bw(try_calc = stored_size(labels).try_into())]
    labels_length: u16,
    /// Where the first automatic TIMESTAMP of the old kind is in the row of defaults (`time_stamp_pos`).
    #[doc(alias = "time_stamp_pos")]
    pub timestamp_offset: u16,
    /// The width of a screen: 80.
    pub screen_width: u16,
    /// Its height: 22.
    pub screen_height: u16,
    /// How many columns are nullable (`null_fields`).
    #[doc(alias = "null_fields")]
    pub nullable_count: u16,
    /// How many bytes the columns' comments have (`com_length`).
    #[br(temp)]
    #[bw(try_calc = comments.len().try_into())]
    comments_length: u16,
    /// How many bytes the expressions have (`vcol_screen_length`).
    #[br(temp)]
    #[bw(try_calc = stored_size(expressions).try_into())]
    expressions_length: u16,
    /// Unireg's data-entry screens, which MySQL still writes and nothing reads.
    #[br(count = screens_length)]
    pub screens: Bytes,
    /// The columns, in table order.
    #[br(count = field_count)]
    pub fields: Vec<Field>,
    /// Their names.
    #[br(assert(stored_size(&names) == usize::from(names_length), "expected {names_length} bytes"))]
    pub names: Names,
    /// The labels of ENUM and SET columns (`intervals`): in a column's character set, as hex if that is UCS-2, UTF-16 or UTF-32, or if the column's flags say so.
    #[doc(alias = "intervals")]
    #[br(count = list_count, assert(stored_size(&labels) == usize::from(labels_length), "expected {labels_length} bytes"))]
    pub labels: Vec<Names>,
    /// The columns' comments, one after another.
    #[br(count = comments_length)]
    pub comments: Bytes,
    /// The expressions of generated columns, and in MariaDB those of defaults and checks (`vcol_defs`).
    #[br(args { end: file.stream_position()? + u64::from(expressions_length), version, server_version })]
    #[br(assert(stored_size(&expressions) == usize::from(expressions_length), "expected {expressions_length} bytes"))]
    pub expressions: Expressions,
}

impl Form {
    pub(crate) const LONG_COMMENT: u8 = u8::MAX;
}

/// One column.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct Field {
    /// Its row, column and width on a screen.
    pub screen_place: Padded<3>,
    /// For a string its most bytes, for BIT its bits, and otherwise its width on display.
    pub length: u16,
    /// The low 16 bits of where it is in the row of defaults, from 1 (`recpos`).
    #[doc(alias = "recpos")]
    pub offset_low: u16,
    /// The high 8 bits of that.
    pub offset_high: u8,
    /// Its sign, scale and nullability (`pack_flag`).
    pub flags: FieldFlags,
    /// What the server does with it (`unireg_check`).
    pub behaviour: Behaviour,
    /// The high byte of its collation.
    pub collation_high: u8,
    /// Its list of labels, from 1, or 0 (`interval_nr`).
    #[doc(alias = "interval_nr")]
    pub label_list: u8,
    /// Its type.
    pub field_type: FieldType,
    /// The low byte of its collation. For a spatial type: 0 for GEOMETRY, 1 for POINT, and so on as in WKB.
    pub collation_low: u8,
    /// How many bytes its comment has.
    pub comment_length: u16,
}

impl Field {
    /// The number of its collation.
    pub fn collation(&self) -> u16 {
        u16::from_le_bytes([self.collation_low, self.collation_high])
    }

    /// Where it is in the row of defaults, from 0.
    pub fn record_offset(&self) -> usize {
        (usize::from(self.offset_high) << 16 | usize::from(self.offset_low)).saturating_sub(1)
    }
}

/// A column's sign, scale and nullability (`pack_flag`, `FIELDFLAG_*`).
#[doc(alias = "pack_flag")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct FieldFlags {
    /// A number is signed. A string has a binary collation.
    #[doc(alias("FIELDFLAG_DECIMAL", "FIELDFLAG_BINARY"))]
    pub signed: bool,
    /// It is a number.
    #[doc(alias = "FIELDFLAG_NUMBER")]
    pub number: bool,
    /// It is `ZEROFILL`.
    #[doc(alias = "FIELDFLAG_ZEROFILL")]
    pub zero_fill: bool,
    /// Its type as MySQL 3 had it; for a BLOB, ENUM or SET, the integer type of its length or value.
    #[doc(alias = "FIELDFLAG_PACK")]
    pub old_type: B4,
    /// Unused.
    pub unused: bool,
    /// A number's scale, or 31 or more if it floats. Otherwise a bit each for ENUM, SET, BLOB, geometry and BIT; MariaDB sets the last on an ENUM or SET whose labels are hex because one holds a zero.
    #[doc(alias = "f_decimals")]
    pub scale: B6,
    /// It has no default.
    #[doc(alias = "FIELDFLAG_NO_DEFAULT")]
    pub no_default: bool,
    /// It can be NULL.
    #[doc(alias = "FIELDFLAG_MAYBE_NULL")]
    pub nullable: bool,
}

impl FieldFlags {
    /// For an ENUM or SET (`FIELDFLAG_FRM_HEX_ENCODED_TYPELIB`).
    pub(crate) fn has_hex_labels(self) -> bool {
        const HEX_LABELS: u8 = 1 << 4;
        self.scale() & HEX_LABELS != 0
    }
}

codes! {
    /// What the server does with a column (`Field::utype`).
    #[doc(alias = "unireg_check")]
    pub struct Behaviour(u8) {
        /// Nothing.
        NONE = 0,
        /// `AUTO_INCREMENT`.
        NEXT_NUMBER = 15,
        /// Nothing: it is an ENUM.
        INTERVAL = 16,
        /// Nothing: it is a SET.
        BIT = 17,
        /// Nothing: it is a BLOB.
        BLOB = 20,
        /// `DEFAULT CURRENT_TIMESTAMP`.
        DEFAULT_NOW = 21,
        /// `ON UPDATE CURRENT_TIMESTAMP`.
        UPDATE_NOW = 22,
        /// Both of those.
        DEFAULT_AND_UPDATE_NOW = 23,
        /// MariaDB compresses its values.
        COMPRESSED = 24,
        /// MySQL 5.7 generates it. This is added to another value.
        GENERATED = 128,
    }
}

impl Behaviour {
    /// What the server does with the column, besides generating it.
    #[must_use]
    pub fn without_generated(self) -> Self {
        Self(self.0 & !Self::GENERATED.0)
    }
}

codes! {
    /// The type of a column (`enum_field_types`, `MYSQL_TYPE_*`).
    #[doc(alias = "enum_field_types")]
    pub struct FieldType(u8) {
        /// DECIMAL as text, before MySQL 5.0.3.
        DECIMAL = 0,
        /// TINYINT.
        TINY = 1,
        /// SMALLINT.
        SHORT = 2,
        /// INT.
        LONG = 3,
        /// FLOAT.
        FLOAT = 4,
        /// DOUBLE.
        DOUBLE = 5,
        /// TIMESTAMP of the old kind.
        TIMESTAMP = 7,
        /// BIGINT.
        LONGLONG = 8,
        /// MEDIUMINT.
        INT24 = 9,
        /// DATE in four bytes, before MySQL 3.22.
        DATE = 10,
        /// TIME of the old kind.
        TIME = 11,
        /// DATETIME of the old kind.
        DATETIME = 12,
        /// YEAR.
        YEAR = 13,
        /// DATE.
        NEWDATE = 14,
        /// VARCHAR and VARBINARY, and MariaDB's VECTOR.
        VARCHAR = 15,
        /// BIT.
        BIT = 16,
        /// TIMESTAMP.
        TIMESTAMP2 = 17,
        /// DATETIME.
        DATETIME2 = 18,
        /// TIME.
        TIME2 = 19,
        /// MySQL's JSON. In MariaDB before 10.2, any generated column.
        JSON = 245,
        /// DECIMAL.
        NEWDECIMAL = 246,
        /// ENUM.
        ENUM = 247,
        /// SET.
        SET = 248,
        /// TINYBLOB and TINYTEXT.
        TINY_BLOB = 249,
        /// MEDIUMBLOB and MEDIUMTEXT.
        MEDIUM_BLOB = 250,
        /// LONGBLOB and LONGTEXT.
        LONG_BLOB = 251,
        /// BLOB and TEXT.
        BLOB = 252,
        /// VARCHAR with its padding, before MySQL 5.0.3.
        VAR_STRING = 253,
        /// CHAR and BINARY, and MariaDB's UUID, INET4 and INET6.
        STRING = 254,
        /// Any spatial type.
        GEOMETRY = 255,
    }
}
