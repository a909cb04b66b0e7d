#![doc = include_str!("../../../../formats/innodb/frm/README.md")]
#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

mod expression;
mod extra;
mod form;
mod header;
mod keys;
mod page;
mod segment;
mod stream;
mod text;

use binrw::binrw;
use macro_rules_attribute::apply;

pub use expression::{
    Expression, ExpressionKind, ExpressionList, ExpressionListBinReadArgs, Expressions, ExpressionsBinReadArgs,
    Generation,
};
pub use extra::{ColumnStorage, Extra, ExtraBinReadArgs, Partitioning, StorageSection};
pub use form::{Behaviour, Field, FieldFlags, FieldType, Form, FormBinReadArgs};
pub use header::{CreateOptions, EngineCode, Header, RowType, TableChoices};
pub use keys::{Key, KeyAlgorithm, KeyCountStart, KeyCounts, KeyFlags, KeyPart, KeyPartField, KeyPartFlags, Keys};
pub use page::FrmPage;
pub use segment::{
    ApplicationPeriod, ColumnFlags, EngineOption, OptionLength, OptionValue, Period, Segment, SegmentContent,
    SegmentContentBinReadArgs, SegmentKind, SegmentLength, SpatialOptions, TypeName,
};
pub use text::{Names, ShortText, Text, ZeroEnded};

#[cfg(feature = "arbitrary")]
pub(crate) use self::stream::stored_size;
use self::stream::{bytes_until, items_until, pad_until, peek};
use crate::Bytes;
use crate::describe::{offset_of, size};

/// A whole `.frm` file. It must be read and written at the start of its stream, since it holds offsets.
///
/// ```
/// use pagespec::binrw::BinRead;
/// use pagespec::innodb::layout::frm::{FieldType, Frm};
///
/// let frm = Frm::read(&mut std::fs::File::open("formats/innodb/frm/samples/mysql.frm")?)?;
/// assert_eq!(frm.header.server_version, 50720);
/// assert_eq!((&*frm.form.names.names[0], frm.form.fields[0].field_type), (&b"id"[..], FieldType::LONG));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(stream = file)]
pub struct Frm {
    /// The table's options, and where the other parts are.
    pub header: Header,
    /// What MariaDB 10 and later have added (`extra2`).
    #[doc(alias = "extra2")]
    #[br(if(peek(file, size::<Header>() as u64)? != b'/'), parse_with = items_until, args(header.segments_end()))]
    pub segments: Option<Vec<Segment>>,
    /// In other servers' files, the name of the one form: `//` and a zero.
    #[br(parse_with = bytes_until, args(header.segments_end()))]
    #[bw(write_with = pad_until, args(header.segments_end()))]
    pub form_name: Bytes,
    /// Where `form` starts.
    pub form_offset: u32,
    /// Padding.
    #[br(parse_with = bytes_until, args(header.keys_offset.into()))]
    #[bw(write_with = pad_until, args(header.keys_offset.into()))]
    pub before_keys: Bytes,
    /// The keys and indexes.
    pub keys: Keys,
    /// The rest of the room for keys.
    #[br(parse_with = bytes_until, args(header.defaults_offset()))]
    #[bw(write_with = pad_until, args(header.defaults_offset()))]
    pub after_keys: Bytes,
    /// A row of the columns' constant defaults, in the server's own row format (`default_values`).
    #[doc(alias = "default_values")]
    #[br(parse_with = bytes_until, args(header.extra_offset()))]
    #[bw(write_with = pad_until, args(header.extra_offset()))]
    pub defaults: Bytes,
    /// The engine's name, the partitions, and options that are text. MySQL 4.1 has none.
    #[br(if(header.extra_length > 0), args {
        end: header.extra_offset() + u64::from(header.extra_length),
        server_version: header.server_version,
        parser_count: keys.keys.iter().filter(|key| key.flags.uses_parser()).count(),
        has_long_comment: peek(file, u64::from(form_offset) + offset_of::<Form>("comment_length") as u64)?
            == Form::LONG_COMMENT,
    })]
    pub extra: Option<Extra>,
    /// Padding.
    #[br(parse_with = bytes_until, args(form_offset.into()))]
    #[bw(write_with = pad_until, args((*form_offset).into()))]
    pub before_form: Bytes,
    /// The columns.
    #[br(args { version: header.version, server_version: header.server_version })]
    pub form: Form,
}

impl Header {
    fn segments_end(&self) -> u64 {
        size::<Self>() as u64 + u64::from(self.segments_length)
    }

    pub(crate) fn defaults_offset(&self) -> u64 {
        let room = if self.short_keys_room == u16::MAX { self.keys_room } else { self.short_keys_room.into() };
        u64::from(self.keys_offset) + u64::from(room)
    }

    fn extra_offset(&self) -> u64 {
        self.defaults_offset() + u64::from(self.record_length)
    }
}

impl Frm {
    /// Whether MariaDB 10 or later wrote it. The header's version does not tell: `CHECK TABLE` raises that in an older file.
    pub fn is_by_mariadb_10(&self) -> bool {
        self.segments.is_some()
    }

    /// The content of MariaDB's segment of that kind.
    pub fn segment(&self, kind: SegmentKind) -> Option<&SegmentContent> {
        self.segments.iter().flatten().find(|segment| segment.kind == kind).map(|segment| &segment.content)
    }

    /// Whether MariaDB's key at `index` is `IGNORED`.
    pub(crate) fn is_key_ignored(&self, index: usize) -> bool {
        matches!(self.segment(SegmentKind::KEY_FLAGS), Some(SegmentContent::Bytes(flags)) if flags.get(index) == Some(&1))
    }

    /// The name of the table's storage engine, or of its partitions' engine.
    pub fn engine(&self) -> String {
        let named = self.extra.as_ref().and_then(|extra| extra.engine.as_ref()).map(|name| &name.text);
        let (named, code) = match self.segment(SegmentKind::PARTITION_ENGINE) {
            Some(SegmentContent::Bytes(name)) => (Some(name), self.header.partition_engine),
            _ if self.header.engine == EngineCode::PARTITION => (None, self.header.partition_engine),
            _ => (named, self.header.engine),
        };
        match (named, code.name()) {
            (Some(name), _) => name.to_string(),
            (None, Some(name)) => name.to_owned(),
            (None, None) => format!("engine {}", code.0),
        }
    }

    /// The table's comment, wherever it stands.
    pub fn comment(&self) -> &[u8] {
        let long = self.extra.as_ref().and_then(|extra| extra.comment.as_ref()).map(|comment| &*comment.text);
        long.or(self.form.comment.0.get(..self.form.comment_length.into())).unwrap_or_default()
    }
}
