//! The ways in which a `.frm` delimits text. Names and comments are UTF-8.

use std::io::{Read, Seek, SeekFrom, Write};

use binrw::meta::{EndianKind, ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite, Endian, binrw};
use macro_rules_attribute::apply;

use super::stream::bytes_before;
use crate::describe::Labeler;
use crate::{Bytes, Describe, Structure};

/// Text with a length of two bytes.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Text {
    /// How many bytes the text has.
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u16,
    /// The text.
    #[br(count = length)]
    pub text: Bytes,
}

/// Text with a length of one byte.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ShortText {
    /// How many bytes the name has.
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u8,
    /// The name.
    #[br(count = length)]
    pub text: Bytes,
}

/// Text that ends with a zero.
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct ZeroEnded {
    /// The name, which holds no zero.
    #[br(parse_with = bytes_before, args(0))]
    #[bw(assert(!text.contains(&0), "holds a zero"))]
    pub text: Bytes,
    /// Zero.
    #[br(temp)]
    #[bw(calc = 0)]
    _end: u8,
}

/// The names of the columns or of the keys, or the labels of an ENUM or SET (`TYPELIB`).
#[doc(alias = "TYPELIB")]
#[apply(model)]
pub struct Names {
    /// A byte that no name holds: `0xff` wherever possible.
    pub separator: u8,
    /// Each name, and the separator after it.
    pub names: Vec<Bytes>,
}

impl ReadEndian for Names {
    const ENDIAN: EndianKind = EndianKind::None;
}

impl WriteEndian for Names {
    const ENDIAN: EndianKind = EndianKind::None;
}

// Written by hand because the file itself chooses the byte that ends each name.
impl BinRead for Names {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (): ()) -> BinResult<Self> {
        let (separator, mut names) = (u8::read(reader)?, Vec::new());
        while u8::read(reader)? != 0 {
            reader.seek(SeekFrom::Current(-1))?;
            names.push(bytes_before(reader, endian, (separator,))?);
            u8::read(reader)?;
        }
        Ok(Self { separator, names })
    }
}

impl BinWrite for Names {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        writer.write_all(&[self.separator])?;
        for name in &self.names {
            if name.contains(&self.separator) || name.first().unwrap_or(&self.separator) == &0 {
                let message = format!("the name {name:?} holds the separator, or starts with a zero");
                return Err(binrw::Error::AssertFail { pos: writer.stream_position()?, message });
            }
            writer.write_all(name)?;
            writer.write_all(&[self.separator])?;
        }
        Ok(writer.write_all(&[0])?)
    }
}

impl Names {
    const SEPARATOR: &str = "A byte that no name holds: `0xff` wherever possible.";
    const NAMES: &str = "Each name, and the separator after it.";
    const END: &str = "Zero, which ends the list.";
}

impl Describe for Names {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        let fields = [
            ("separator", Self::SEPARATOR, describe!(@stored u8)),
            ("names", Self::NAMES, describe!(@stored Vec<Bytes>)),
            ("end", Self::END, describe!(@stored u8)),
        ];
        Structure::sequence("Names", "A list of names or labels.", fields)
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.field("Names", "separator", Self::SEPARATOR, None, |labeler| self.separator.label(labeler));
        for (index, name) in self.names.iter().enumerate() {
            let path = format!("names[{index}]");
            labeler.field("Names", &path, Self::NAMES, None, |labeler| labeler.run(name.len() + 1, name));
        }
        labeler.field("Names", "end", Self::END, None, |labeler| 0u8.label(labeler));
    }
}
