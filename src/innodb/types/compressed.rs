//! MariaDB's COMPRESSED columns.

use std::borrow::Cow;

use miniz_oxide::inflate::{decompress_to_vec_with_limit, decompress_to_vec_zlib_with_limit};

use super::integer::unsigned;
use crate::innodb::layout::ColumnCompression;
use crate::{Error, Result};

const NONE: u8 = 0;
const ZLIB: u8 = 8;

/// The bytes that the column would hold if it were not COMPRESSED, of which there are at most `limit`.
pub(super) fn expand(stored: &[u8], limit: u32) -> Result<Cow<'_, [u8]>> {
    let Some((&first, rest)) = stored.split_first() else { return Ok(stored.into()) };
    let header = ColumnCompression::from_disk([first]);
    match (header.method(), rest.split_at_checked(header.length_size().into())) {
        (NONE, _) => Ok(rest.into()),
        (ZLIB, Some((length, stream))) if unsigned(length) <= limit.into() => {
            inflate(stream, header.bare(), unsigned(length) as usize).map(Cow::Owned)
        }
        (ZLIB, _) => {
            Err(Error::expected(format_args!("a compressed value of at most {limit} bytes"), "another length"))
        }
        (method, _) => {
            Err(Error::expected("a value compressed by zlib or not at all", format_args!("method {method}")))
        }
    }
}

fn inflate(stream: &[u8], bare: bool, length: usize) -> Result<Vec<u8>> {
    let inflate = if bare { decompress_to_vec_with_limit } else { decompress_to_vec_zlib_with_limit };
    match inflate(stream, length).map_err(Error::damaged)? {
        plain if plain.len() == length => Ok(plain),
        plain => Err(Error::expected(format_args!("a stream of {length} bytes"), plain.len())),
    }
}

/// Marks the value from `start` on as not compressed, which is how the server stores a short one.
pub(super) fn mark_plain(start: usize, out: &mut Vec<u8>) {
    if out.len() > start {
        out.splice(start..start, ColumnCompression::new().with_method(NONE).to_disk());
    }
}
