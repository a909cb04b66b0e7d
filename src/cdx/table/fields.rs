//! What a table's header says: its fields, found by name, and its code page.

use super::CodePage;
use crate::cdx::layout::{DbfField, DbfFieldType, DbfHeader, FieldView};
use crate::describe::size;
use crate::page::decode;
use crate::{Error, ErrorKind, Result, Source};

#[derive(Clone, Debug)]
pub(in crate::cdx) struct Table {
    pub(in crate::cdx) header: DbfHeader,
    pub(in crate::cdx) code_page: CodePage,
    /// The name of its file without the extension, if that is known. It is the alias that engines give it by default.
    pub(in crate::cdx) name: Option<String>,
    views: Vec<FieldView>,
    /// The name of each field in the database container, if that has been read.
    long_names: Vec<Vec<u8>>,
}

/// A field of a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field<'a> {
    pub(super) descriptor: &'a DbfField,
    pub(super) view: FieldView,
}

impl Table {
    /// A descriptor holds this many bytes of a name.
    const NAME_LENGTH: usize = 10;

    pub(in crate::cdx) fn read(source: &impl Source) -> Result<Self> {
        let mut bytes = vec![0; u16::MAX.into()];
        let present = source.size()?.min(u16::MAX.into()) as usize;
        source.read_exact_at(0, &mut bytes[..present])?;
        if matches!(bytes[0], 0x04 | 0x8c) && bytes[32..64].contains(&0) && bytes[64..68] == [0; 4] {
            return Err(Error::unsupported("a table of dBASE 7 is not supported"));
        }
        let not_a_table = |_| Error::new(ErrorKind::UnknownFormat, "not a .dbf table: its list of fields has no end");
        let header = with_odd_terminator(&bytes).map_or_else(|| decode(&bytes, 0), Ok).map_err(not_a_table)?;
        Ok(Self {
            code_page: CodePage::of_mark(header.code_page_mark),
            views: header.views(),
            name: None,
            long_names: Vec::new(),
            header,
        })
    }

    /// Whether `alias` is the one that an engine makes of the table's name.
    pub(super) fn is_called(&self, alias: &str) -> bool {
        self.name.as_ref().is_some_and(|name| name.replace([' ', '-'], "_").to_uppercase() == alias.to_uppercase())
    }

    /// The fields that `name` can mean, in any letter case.
    ///
    /// A long name is known only to the database container. Without that, several fields may be meant.
    pub(super) fn fields_named(&self, name: &str) -> Vec<Field<'_>> {
        let Ok(name) = self.code_page.encoding().encode(name) else { return Vec::new() };
        if let Some((field, _)) = self.fields().zip(&self.long_names).find(|(_, long)| self.is_same(long, &name)) {
            return vec![field];
        }
        // A free table has no long names, so there a name of ten bytes is nobody else's.
        let may_be_cut = name.len() > Self::NAME_LENGTH || self.container().is_some();
        let is_meant = |short| if may_be_cut { self.may_stand_for(short, &name) } else { self.is_same(short, &name) };
        self.fields().filter(|field| is_meant(field.descriptor.name())).collect()
    }

    /// A descriptor keeps the first ten bytes of a name. If an earlier field has those, it ends in a number instead.
    fn may_stand_for(&self, short: &[u8], long: &[u8]) -> bool {
        let cut = &long[..long.len().min(Self::NAME_LENGTH)];
        if self.is_same(short, cut) || short.len() != Self::NAME_LENGTH || cut.len() != Self::NAME_LENGTH {
            return self.is_same(short, cut);
        }
        let stem = short.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
        let mut earlier = self.fields().map(|field| field.descriptor.name()).take_while(|&name| name != short);
        let is_numbered = long.len() > Self::NAME_LENGTH || !long.last().is_some_and(u8::is_ascii_digit);
        is_numbered && self.is_same(&short[..stem], &cut[..stem]) && earlier.any(|name| self.is_same(name, cut))
    }

    fn is_same(&self, first: &[u8], second: &[u8]) -> bool {
        match first.is_ascii() {
            true => first.eq_ignore_ascii_case(second),
            false => self.code_page.decode(first).to_uppercase() == self.code_page.decode(second).to_uppercase(),
        }
    }

    /// The path of the database container that the table belongs to, as Windows writes it: usually from the table's folder.
    pub(super) fn container(&self) -> Option<String> {
        let path = self.header.backlink.split(|&byte| byte == 0).next().filter(|_| self.header.is_visual_foxpros())?;
        (!path.is_empty()).then(|| self.code_page.decode(path))
    }

    /// Takes the long names from among the lists of fields of a container's tables, if just one fits the descriptors.
    ///
    /// It tells whether one did.
    pub(super) fn name_fields(&mut self, lists: Vec<Vec<Vec<u8>>>) -> bool {
        let fits = |names: &Vec<Vec<u8>>| {
            names.len() == self.views.len()
                && self.fields().zip(names).all(|(field, long)| self.may_stand_for(field.descriptor.name(), long))
        };
        let mut fitting: Vec<_> = lists.into_iter().filter(fits).collect();
        fitting.dedup();
        self.long_names = fitting.pop().filter(|_| fitting.is_empty()).unwrap_or_default();
        !self.long_names.is_empty()
    }

    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.header.fields.iter().zip(&self.views).map(|(descriptor, &view)| Field { descriptor, view })
    }
}

/// The header, if a control byte other than 0x0D ends its fields. They must then make up a record exactly.
fn with_odd_terminator(bytes: &[u8]) -> Option<DbfHeader> {
    let mut starts = (DbfHeader::FIELDS_START..bytes.len()).step_by(size::<DbfField>());
    let end = starts.find(|&start| bytes[start] < b' ').filter(|&end| end > DbfHeader::FIELDS_START)?;
    let mut mended = (bytes[end] != DbfHeader::TERMINATOR).then(|| bytes.to_vec())?;
    mended[end] = DbfHeader::TERMINATOR;
    decode(&mended, 0).ok().filter(|header: &DbfHeader| header.used_length() == usize::from(header.record_length))
}

impl Field<'_> {
    /// Whether a key of just this field can be `length` bytes long, not counting the extra byte of a nullable one.
    pub(super) fn suits(self, length: usize) -> bool {
        use DbfFieldType as Type;
        match self.descriptor.field_type {
            Type::CHARACTER | Type::VARCHAR | Type::VARBINARY | Type::LOGICAL | Type::INTEGER => {
                length == self.view.width
            }
            Type::NUMERIC | Type::FLOAT | Type::DOUBLE | Type::CURRENCY | Type::DATE | Type::DATETIME => {
                length == size_of::<f64>()
            }
            _ => false,
        }
    }
}
