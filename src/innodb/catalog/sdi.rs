//! MySQL 8's serialized dictionary information: zlib-compressed JSON in a B-tree of its own.

use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use crate::innodb::layout::{SDI_FORMAT, SdiHeader};
use crate::innodb::schema::{Document, Schema, TableDefinition};
use crate::innodb::space::{OffPageReader, Space};
use crate::page::decode;
use crate::{Error, Result, Source};

/// A table of 1,017 columns in 8,192 partitions stays below this.
const MAX_INFLATED: usize = 64 << 20;
const TABLE_OBJECT: u32 = 1;

/// The file's only table, or of several the one that `table` names.
pub(crate) fn sdi_document(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<Document>> {
    Document::choose(sdi_documents(space)?, table)
}

pub(crate) fn sdi_schema(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<Schema>> {
    sdi_document(space, table)?.map(Document::into_schema).transpose()
}

pub(crate) fn sdi_definition(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<TableDefinition>> {
    sdi_document(space, table)?.map(TableDefinition::from_document).transpose()
}

/// Every table that the file's dictionary has.
pub(crate) fn sdi_documents(space: &Space<impl Source>) -> Result<Vec<Document>> {
    documents(space).map_err(|error| error.context("SDI"))
}

fn documents(space: &Space<impl Source>) -> Result<Vec<Document>> {
    let Some(tree) = space.sdi_tree()? else { return Ok(Vec::new()) };
    let (mut tables, mut budget) = (Vec::new(), MAX_INFLATED);
    space.for_each_record(tree, &SDI_FORMAT, |page, origin, spans| {
        let header: SdiHeader = decode(page, origin.into())?;
        let (TABLE_OBJECT, Some(&stream)) = (header.object_type, spans.last()) else { return Ok(()) };
        let stream = OffPageReader::new(space).whole_value(page, stream);
        let parsed = stream.and_then(|stream| inflate(&header, &stream, &mut budget));
        parsed.map(|table| tables.push(table)).map_err(|error| error.at_byte(origin.into()))
    })?;
    Ok(tables)
}

fn inflate(header: &SdiHeader, stream: &[u8], budget: &mut usize) -> Result<Document> {
    let length = header.inflated_length as usize;
    let too_long =
        || Error::expected(format_args!("at most {MAX_INFLATED} bytes of JSON in all"), format_args!("{length} more"));
    *budget = budget.checked_sub(length).ok_or_else(too_long)?;
    let json = decompress_to_vec_zlib_with_limit(stream, length).map_err(Error::damaged)?;
    // Comments and defaults may hold bytes that are not UTF-8.
    Document::parse(&String::from_utf8_lossy(&json))
}
