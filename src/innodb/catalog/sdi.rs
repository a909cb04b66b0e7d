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
const TABLESPACE_OBJECT: u32 = 2;

/// The file's only table, or of several the one that `table` names.
pub(crate) fn sdi_document(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<Document>> {
    Document::choose(sdi_documents(space)?, table)
}

pub(crate) fn sdi_schema(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<Schema>> {
    sdi_document(space, table)?.map(Document::into_schema).transpose()
}

pub(crate) fn sdi_definition(space: &Space<impl Source>, table: Option<&str>) -> Result<Option<TableDefinition>> {
    let Some(document) = sdi_document(space, table)? else { return Ok(None) };
    let tablespace = objects(space, TABLESPACE_OBJECT, |json| serde_json::from_str(json).map_err(Error::damaged));
    let mut definition = TableDefinition::from_document(match tablespace.as_deref() {
        Ok([json, ..]) => document.in_tablespace(json),
        _ => document,
    })?;
    tablespace.err().iter().for_each(|error| definition.leave_out("any AUTOEXTEND_SIZE", &error.to_string()));
    Ok(Some(definition))
}

/// Every table that the file's dictionary has.
pub(crate) fn sdi_documents(space: &Space<impl Source>) -> Result<Vec<Document>> {
    objects(space, TABLE_OBJECT, Document::parse).map_err(|error| error.context("SDI"))
}

fn objects<T>(space: &Space<impl Source>, kind: u32, parse: fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let Some(tree) = space.sdi_tree()? else { return Ok(Vec::new()) };
    let (mut tables, mut budget) = (Vec::new(), MAX_INFLATED);
    space.for_each_record(tree, &SDI_FORMAT, |page, origin, spans| {
        let header: SdiHeader = decode(page, origin.into())?;
        let Some(&stream) = spans.last().filter(|_| header.object_type == kind) else { return Ok(()) };
        let stream = OffPageReader::new(space).whole_value(page, stream);
        let parsed = stream.and_then(|stream| parse(&inflate(&header, &stream, &mut budget)?));
        parsed.map(|table| tables.push(table)).map_err(|error| error.at_byte(origin.into()))
    })?;
    Ok(tables)
}

fn inflate(header: &SdiHeader, stream: &[u8], budget: &mut usize) -> Result<String> {
    let length = header.inflated_length as usize;
    let too_long =
        || Error::expected(format_args!("at most {MAX_INFLATED} bytes of JSON in all"), format_args!("{length} more"));
    *budget = budget.checked_sub(length).ok_or_else(too_long)?;
    let json = decompress_to_vec_zlib_with_limit(stream, length).map_err(Error::damaged)?;
    // Comments and defaults may hold bytes that are not UTF-8.
    Ok(String::from_utf8_lossy(&json).into_owned())
}
