//! Changes one structure of a page that is otherwise kept as bytes.

use binrw::BinWrite;
use binrw::meta::WriteEndian;

use crate::Result;
use crate::page::decode;

pub(super) fn edit<T>(page: &mut [u8], offset: usize, change: impl FnOnce(&mut T))
where
    T: crate::page::Declared,
{
    if let Ok(mut value) = decode(page, offset) {
        change(&mut value);
        // It was read from these very bytes, so it fits them.
        let _ = encode(page, offset, &value);
    }
}

/// Writes one structure into a page that is otherwise kept as bytes.
pub(crate) fn encode<T>(page: &mut [u8], offset: usize, value: &T) -> Result<()>
where
    T: WriteEndian + for<'a> BinWrite<Args<'a> = ()>,
{
    Ok(value.write(&mut std::io::Cursor::new(page.get_mut(offset..).unwrap_or_default()))?)
}
