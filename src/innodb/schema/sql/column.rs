//! The definition of a column.

use super::clause::{arguments, has, numbers, setting, without_comments};
use crate::bytes::from_hex;
use crate::innodb::schema::Schema;
use crate::innodb::schema::column::{Column, PeriodEdge, Remarks, Storage};
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};
use crate::sql::Token;
use crate::{Error, Result};

impl Schema {
    pub(super) fn add_column(&mut self, definition: &[Token], options: &[Token]) -> Result<()> {
        let (name, rest) = match without_comments(definition) {
            [name, rest @ ..] if let Some(name) = name.name() => (name, rest),
            _ => return Err(Error::usage(format_args!("expected a name for column {}", self.columns.len() + 1))),
        };
        let mut column = Column::new(name, ColumnType::Geometry);
        let is_period = has(rest, &["as", "row"]);
        column.generated = has(rest, &["as"]);
        if column.generated && !is_period && !has(rest, &["stored"]) && !has(rest, &["persistent"]) {
            column.storage = Storage::Virtual;
        }
        let charset = charset_name(rest).or_else(|| charset_name(options));
        column.kind = match stored_type(rest, charset.unwrap_or("latin1")) {
            // Nothing of it is stored, so its type can only matter to an index.
            Err(_) if column.storage == Storage::Virtual => return Ok(()),
            kind => kind.map_err(|error| column.context(error))?,
        };
        column.collation = collation(&column.kind, charset.unwrap_or("latin1"), rest, options);
        column.auto_increment = has(rest, &["auto_increment"]) || has(rest, &["serial"]);
        // AUTO_INCREMENT implies NOT NULL, but a server that prints a statement would have said so.
        let is_printed = matches!(without_comments(definition), [Token::Name(_), ..]) && has(options, &["engine"]);
        column.nullable = !has(rest, &["not", "null"])
            && !is_period
            && (!column.auto_increment || is_printed && !has(rest, &["serial"]));
        column.remarks = remarks(&column.kind, rest, charset);
        column.remarks.period = match () {
            () if has(rest, &["as", "row", "start"]) => Some(PeriodEdge::Start),
            () => is_period.then_some(PeriodEdge::End),
        };
        self.columns.push(column);
        Ok(())
    }
}

fn remarks(kind: &ColumnType, tokens: &[Token], charset: Option<&str>) -> Remarks {
    let is_float = matches!(kind, ColumnType::Float | ColumnType::Double);
    let has_fraction = is_float || matches!(kind, ColumnType::Decimal { .. });
    Remarks {
        unsigned: has_fraction && (has(tokens, &["unsigned"]) || has(tokens, &["zerofill"])),
        integer_digits: match numbers(tokens).as_deref() {
            Ok(&[digits, scale]) if is_float => digits.saturating_sub(scale).try_into().ok(),
            _ => None,
        },
        charset_assumed: charset.is_none() && kind.charset() == Some(Charset::LATIN1),
        uuid_assumed: *kind == ColumnType::Uuid,
        shape: tokens
            .first()
            .and_then(Token::name)
            .and_then(|name| Remarks::shape_named(&name.to_lowercase()))
            .unwrap_or(0),
        ..Remarks::default()
    }
}

/// A column that names a character set has that set's default collation, and not the table's.
fn collation(kind: &ColumnType, charset: &str, attributes: &[Token], options: &[Token]) -> Option<Collation> {
    let has_labels = matches!(kind, ColumnType::Enum(_) | ColumnType::Set(_));
    let charset = kind.charset().or_else(|| charset.parse().ok().filter(|_| has_labels))?;
    let name = match setting(attributes, &["collate"]) {
        _ if charset.is_binary() => "binary",
        Some(name) => name,
        None if has(attributes, &["binary"]) => "bin",
        None if charset_name(attributes).is_some() => return None,
        None => setting(options, &["collate"])?,
    };
    // MariaDB lets a name leave out its character set.
    let found = name.parse().or_else(|_| format!("{charset}_{name}").parse::<Collation>());
    found.ok().filter(|found| found.charset() == charset)
}

/// A collation's name starts with its character set's.
fn charset_name(tokens: &[Token]) -> Option<&str> {
    let named = setting(tokens, &["character", "set"]).or_else(|| setting(tokens, &["charset"]));
    named.or_else(|| setting(tokens, &["collate"])?.split('_').next().filter(|name| *name != "uca1400"))
}

fn labels(tokens: &[Token], charset: &str) -> Result<Vec<String>> {
    let label = |item: &Vec<Token>| match item.iter().rfind(|token| !matches!(token, Token::Comment(_))) {
        Some(Token::Text(text)) if charset.eq_ignore_ascii_case("binary") => Ok(text.clone()),
        Some(Token::Text(text)) => Ok(text.trim_end_matches(' ').to_owned()),
        Some(Token::Hex(digits)) if let Some(bytes) = from_hex(digits) => {
            Ok(charset.parse::<Charset>()?.decode(&bytes)?.into_owned())
        }
        _ => Err(Error::usage("expected quoted labels in the parentheses")),
    };
    arguments(tokens).iter().map(label).collect()
}

fn has_comment(tokens: &[Token], text: &str) -> bool {
    tokens.iter().any(|token| matches!(token, Token::Comment(comment) if comment.contains(text)))
}

/// The type, with what the server prints in comments about how it is stored.
fn stored_type(tokens: &[Token], charset: &str) -> Result<ColumnType> {
    let kind = column_type(tokens, charset)?;
    if tokens.iter().any(|token| matches!(token, Token::Comment(comment) if comment.trim() == "old")) {
        return Err(Error::unsupported(format_args!("{kind} in the old format of MySQL 4 is not supported")));
    }
    if has(tokens, &["column_format", "compressed"]) || has_comment(tokens, "COLUMN_FORMAT COMPRESSED") {
        return Err(Error::unsupported("Percona's COLUMN_FORMAT COMPRESSED is not supported"));
    }
    let is_versioned_comment = |token: &Token| matches!(token, Token::Comment(comment) if comment.starts_with(['M', '!']) && comment.contains("COMPRESSED"));
    let is_compressed = has(tokens, &["compressed"]) || tokens.iter().any(is_versioned_comment);
    Ok(if is_compressed { ColumnType::Compressed(kind.into()) } else { kind })
}

fn column_type(tokens: &[Token], charset: &str) -> Result<ColumnType> {
    let name =
        tokens.first().and_then(Token::name).ok_or_else(|| Error::usage("expected a type"))?.to_ascii_lowercase();
    match name.as_str() {
        "enum" => return labels(tokens, charset).map(ColumnType::Enum),
        "set" => return labels(tokens, charset).map(ColumnType::Set),
        _ => {}
    }

    let numbers = numbers(tokens)?;
    let too_large = |_| Error::usage(format_args!("no server has a {name} of that size"));
    let small =
        |index: usize, usual: u32| u8::try_from(numbers.get(index).copied().unwrap_or(usual)).map_err(too_large);
    let length =
        || u16::try_from(*numbers.first().ok_or_else(|| Error::usage("expected a length"))?).map_err(too_large);
    let integer = |bytes| ColumnType::Integer {
        bytes,
        unsigned: ["unsigned", "zerofill", "serial"].iter().any(|word| has(tokens, &[word])),
    };
    let old = has_comment(tokens, "mariadb-5.3") || has_comment(tokens, "5.5 binary format");
    let charset = || match name.as_str() {
        name if name.ends_with("binary") || name.ends_with("blob") => Ok(Charset::BINARY),
        "nchar" | "nvarchar" | "national" => "utf8mb3".parse(),
        _ => charset.parse::<Charset>(),
    };
    Ok(match name.as_str() {
        "tinyint" | "bool" | "boolean" | "int1" => integer(1),
        "smallint" | "int2" => integer(2),
        "mediumint" | "middleint" | "int3" => integer(3),
        "int" | "integer" | "int4" => integer(4),
        "bigint" | "serial" | "int8" => integer(8),
        "decimal" | "dec" | "numeric" | "fixed" => {
            ColumnType::Decimal { precision: small(0, 10)?, scale: small(1, 0)? }
        }
        "float" if matches!(numbers[..], [25..=u32::MAX]) => ColumnType::Double,
        "float" | "float4" => ColumnType::Float,
        "double" | "real" | "float8" => ColumnType::Double,
        "bit" => ColumnType::Bit(small(0, 1)?),
        "year" => ColumnType::Year,
        "date" => ColumnType::Date,
        "time" if old => ColumnType::OldTime(small(0, 0)?),
        "datetime" if old => ColumnType::OldDateTime(small(0, 0)?),
        "timestamp" if old => ColumnType::OldTimestamp(small(0, 0)?),
        "time" => ColumnType::Time(small(0, 0)?),
        "datetime" => ColumnType::DateTime(small(0, 0)?),
        "timestamp" => ColumnType::Timestamp(small(0, 0)?),
        _ if has(tokens, &["varying"]) || has(tokens, &["varchar"]) => ColumnType::VarChar(length()?, charset()?),
        "nvarchar" | "varbinary" => ColumnType::VarChar(length()?, charset()?),
        "char" | "character" | "nchar" | "national" | "binary" => ColumnType::Char(small(0, 1)?, charset()?),
        _ if let Some(prefix) = name.strip_suffix("text").or(name.strip_suffix("blob"))
            && let Some(named) = BlobSize::ALL.into_iter().find(|size| size.prefix() == prefix) =>
        {
            let (charset, wanted) = (charset()?, numbers.first().filter(|&&length| length > 0));
            let holds = |size: &BlobSize| {
                wanted.is_some_and(|&length| size.max_bytes() >= length.saturating_mul(charset.max_bytes()))
            };
            ColumnType::Text(BlobSize::ALL.into_iter().find(holds).unwrap_or(named), charset)
        }
        _ if Remarks::shape_named(&name).is_some() => ColumnType::Geometry,
        "vector" => ColumnType::Vector(length().unwrap_or(2048)),
        "json" => ColumnType::Json,
        "uuid" if has_comment(tokens, "mariadb-10.7") => ColumnType::OldUuid,
        "uuid" => ColumnType::Uuid,
        "inet4" => ColumnType::Inet4,
        "inet6" => ColumnType::Inet6,
        _ => return Err(Error::unsupported(format_args!("the type {name} is not supported"))),
    })
}
