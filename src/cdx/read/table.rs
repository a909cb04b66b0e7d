//! The little that an index needs of its table: the types of the fields, and the code page.

use std::io::Cursor;

use binrw::{BinRead, binread};

use super::KeyType;
use crate::encoding::Encoding;
use crate::{Error, ErrorKind, Result, Source};

/// The header of a `.dbf`.
#[binread]
#[br(little)]
#[derive(Debug)]
pub(super) struct Table {
    #[br(pad_before = 29, pad_after = 2)]
    language_driver: u8,
    #[br(parse_with = field_list)]
    fields: Vec<Field>,
}

#[binread]
#[br(little)]
#[derive(Debug)]
struct Field {
    name: [u8; 11],
    kind: u8,
    #[br(pad_before = 4, pad_after = 15)]
    length: u8,
}

#[binrw::parser(reader)]
fn field_list() -> binrw::BinResult<Vec<Field>> {
    const END: u8 = b'\r';
    let mut fields = Vec::new();
    while u8::read(reader)? != END {
        reader.seek_relative(-1)?;
        fields.push(Field::read(reader)?);
    }
    Ok(fields)
}

/// The language drivers of FoxPro and dBASE, by the code page that they stand for.
const CODE_PAGES: &[(u16, &[u8])] = &[
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (737, &[0x6a, 0x86]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6b, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1c, 0x6c]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7c]),
    (620, &[0x69]),
    (895, &[0x68]),
    (932, &[0x13, 0x7b]),
    (936, &[0x4d, 0x7a]),
    (949, &[0x4e, 0x79]),
    (950, &[0x4f, 0x78]),
    (1250, &[0xc8]),
    (1251, &[0xc9]),
    (1253, &[0xcb]),
    (1254, &[0xca]),
    (1255, &[0x7d]),
    (1256, &[0x7e]),
    (1257, &[0xcc]),
    (10000, &[0x04]),
    (10006, &[0x98]),
    (10007, &[0x96]),
    (10029, &[0x97]),
];

impl Table {
    const NAME_LENGTH: usize = 10;

    pub(super) fn read(source: &impl Source) -> Result<Self> {
        let mut bytes = vec![0; source.size()?.min(u16::MAX.into()) as usize];
        source.read_exact_at(0, &mut bytes)?;
        let table = <Self as BinRead>::read(&mut Cursor::new(bytes));
        table.map_err(|_| Error::new(ErrorKind::UnknownFormat, "not a .dbf table: its list of fields has no end"))
    }

    /// The table's code page. Windows-1252 stands in where none is known, since every byte is text in it.
    pub(super) fn encoding(table: Option<&Self>) -> Encoding {
        let driver = table.map_or(0, |table| table.language_driver);
        Encoding(CODE_PAGES.iter().find(|(_, drivers)| drivers.contains(&driver)).map_or(1252, |&(page, _)| page))
    }

    /// The types that keys of `length` bytes can have, if the expression is just the name of a field.
    ///
    /// A long name is known only to the database container. The table keeps its first ten letters, and numbers those
    /// that clash, so several fields may be meant.
    pub(super) fn key_types(&self, expression: &str, length: usize, by_harbour: bool) -> Vec<KeyType> {
        let is_name = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_');
        let expression = expression.trim().to_ascii_uppercase();
        let (alias, name) = expression.split_once("->").or(expression.split_once('.')).unwrap_or(("_", &expression));
        if !is_name(alias) || !is_name(name) {
            return Vec::new();
        }
        let is_long = name.len() > Self::NAME_LENGTH;
        let may_be_meant = |field: &&Field| {
            let short = field.name.split(|&byte| byte == 0).next().unwrap_or_default().to_ascii_uppercase();
            let stem = &short[..short.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1)];
            if is_long {
                short.len() == Self::NAME_LENGTH && name.as_bytes().starts_with(stem)
            } else {
                short == name.as_bytes()
            }
        };
        let key_type = |field: &Field| match field.kind {
            b'C' | b'V' if !is_long || usize::from(field.length) == length => Some(KeyType::Text),
            b'L' => Some(KeyType::Logical),
            b'D' => Some(KeyType::Date),
            b'T' | b'@' | b'=' => Some(KeyType::DateTime),
            b'Y' if !by_harbour => Some(KeyType::Currency),
            b'I' | b'+' if is_long || KeyType::Integer.fits(length) => Some(KeyType::Integer),
            b'N' | b'F' | b'B' | b'Y' | b'I' | b'+' | b'^' => Some(KeyType::Numeric),
            _ => None,
        };
        self.fields.iter().filter(may_be_meant).filter_map(key_type).filter(|kind| kind.fits(length)).collect()
    }
}
