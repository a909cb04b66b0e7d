//! The column that a server makes of a definition.

use super::attributes::Attributes;
use super::clause::{numbers, setting};
use crate::bytes::{from_hex, trim_end};
use crate::innodb::schema::Server;
use crate::innodb::schema::column::{Column, Remarks, Storage};
use crate::innodb::types::{BlobSize, Charset, Collation, ColumnType};
use crate::sql::Token;
use crate::{Error, Result};

/// What the rest of a statement says about its columns.
pub(super) struct Defaults<'a> {
    charset: Option<&'a str>,
    collation: Option<&'a str>,
    /// Whether it has the form in which a server prints one, and so leaves nothing implied.
    is_printed: bool,
}

impl<'a> Defaults<'a> {
    pub(super) fn new(options: &'a [Token], is_printed: bool) -> Self {
        let stated = |words: &[&str]| setting(options, words).filter(|name| !name.eq_ignore_ascii_case("default"));
        let charset = [&["character", "set"][..], &["char", "set"], &["charset"]].into_iter().find_map(stated);
        let collation = stated(&["collate"]);
        Self { charset: charset.or(collation.and_then(charset_of)), collation, is_printed }
    }
}

/// A collation's name starts with its character set's, though MariaDB lets some leave that out.
fn charset_of(collation: &str) -> Option<&str> {
    let first = collation.split('_').next();
    first.filter(|name| !["uca1400", "default"].iter().any(|other| name.eq_ignore_ascii_case(other)))
}

impl Attributes<'_> {
    /// `None` for a virtual column of an unknown type: nothing of it is stored, so its type can only matter to an index.
    pub(super) fn column(&self, table: &Defaults<'_>, server: Server) -> Result<Option<Column>> {
        let mut column = Column::new(self.name, ColumnType::Geometry);
        (column.generated, column.auto_increment) = (self.generated || self.period.is_some(), self.auto_increment);
        if self.generated && !self.stored {
            column.storage = Storage::Virtual;
        }
        match self.add_type(&mut column, table, server) {
            Err(_) if column.storage == Storage::Virtual => return Ok(None),
            added => added.map_err(|error| column.context(error))?,
        }
        column.nullable = self.is_nullable(table, server);
        Ok(Some(column))
    }

    fn is_nullable(&self, table: &Defaults<'_>, server: Server) -> bool {
        // These run without `explicit_defaults_for_timestamp`. MariaDB prints neither NULL nor NOT NULL on a generated column.
        let has_implicit_timestamps = match server {
            Server::MySql5 => !(self.generated && table.is_printed),
            Server::OldMariaDb => !self.generated,
            _ => false,
        };
        // A server prints a nullable AUTO_INCREMENT column with neither NULL nor NOT NULL.
        let may_be_printed = table.is_printed && self.nullable.is_none();
        let is_implied = self.period.is_some() || self.implied_not_null && !may_be_printed;
        let by_default = !(self.type_name == "timestamp" && has_implicit_timestamps) || self.defaults_to_null;
        !is_implied && self.nullable.unwrap_or(by_default)
    }

    fn add_type(&self, column: &mut Column, table: &Defaults<'_>, server: Server) -> Result<()> {
        let stated = self.charset.or(self.collation.and_then(charset_of)).or(table.charset);
        let charset = || stated.map_or(Ok(Charset::LATIN1), str::parse);
        if let name @ ("enum" | "set") = self.type_name.as_str() {
            // Where no character set is named, text is kept as it is.
            let is_text = |label: &Vec<Token>| label.iter().any(|token| matches!(token, Token::Text(_)));
            let kept_in =
                if stated.is_none() && self.arguments.iter().all(is_text) { Charset::UTF8MB4 } else { charset()? };
            let stored = self.arguments.iter().map(|item| label(item, kept_in)).collect::<Result<Vec<_>>>()?;
            let labels = stored.iter().map(|label| kept_in.decode_label(label)).collect::<Result<_>>()?;
            column.kind = if name == "enum" { ColumnType::Enum(labels) } else { ColumnType::Set(labels) };
            column.collation = self.collation_in(charset()?, table, server);
            column.note_labels(kept_in, &stored);
            return Ok(());
        }
        let kind = self.plain_type(charset, server)?;
        if self.comments.contains(&"old") {
            return Err(Error::unsupported(format_args!("{kind} in the old format of MySQL 4 is not supported")));
        }
        let is_float = matches!(kind, ColumnType::Float | ColumnType::Double);
        column.collation = kind.charset().and_then(|charset| self.collation_in(charset, table, server));
        column.remarks = Remarks {
            unsigned: self.unsigned && (is_float || matches!(kind, ColumnType::Decimal { .. })),
            integer_digits: match numbers(self.arguments)?[..] {
                [digits, scale] if is_float => digits.saturating_sub(scale).try_into().ok(),
                _ => None,
            },
            charset_assumed: stated.is_none() && kind.charset() == Some(Charset::LATIN1),
            uuid_assumed: kind == ColumnType::Uuid,
            shape: Remarks::shape_named(&self.type_name).unwrap_or(0),
            period: self.period,
            ..Remarks::default()
        };
        column.kind = if self.compressed { ColumnType::Compressed(kind.into()) } else { kind };
        Ok(())
    }

    /// A column that names a character set has that set's default collation, and not the table's.
    fn collation_in(&self, charset: Charset, table: &Defaults<'_>, server: Server) -> Option<Collation> {
        let name = match () {
            () if charset.is_binary() => "binary",
            () if self.binary_collation => "bin",
            () => self.collation.or(table.collation.filter(|_| self.charset.is_none()))?,
        };
        let found = name.parse().or_else(|_| format!("{charset}_{name}").parse::<Collation>());
        let found = found.ok().filter(|found| found.charset() == charset)?;
        let is_renamed = name.to_ascii_lowercase().contains("_mysql561");
        Some(if server.is_mariadb() && !is_renamed { found.namesake_in_mariadb() } else { found })
    }

    /// Any type but ENUM and SET, without `COMPRESSED`.
    fn plain_type(&self, charset: impl Fn() -> Result<Charset>, server: Server) -> Result<ColumnType> {
        let (name, numbers) = (self.type_name.as_str(), numbers(self.arguments)?);
        let too_large = |_| Error::usage(format_args!("no server has a {name} of that size"));
        let small =
            |index: usize, usual: u32| u8::try_from(numbers.get(index).copied().unwrap_or(usual)).map_err(too_large);
        let length =
            || u16::try_from(*numbers.first().ok_or_else(|| Error::usage("expected a length"))?).map_err(too_large);
        let integer = |bytes| ColumnType::Integer { bytes, unsigned: self.unsigned || name == "serial" };
        let has_comment = |text: &str| self.comments.iter().any(|comment| comment.contains(text));
        let old = has_comment("mariadb-5.3") || has_comment("5.5 binary format");
        let charset =
            || if name.ends_with("binary") || name.ends_with("blob") { Ok(Charset::BINARY) } else { charset() };
        Ok(match name {
            "tinyint" | "bool" | "boolean" | "int1" => integer(1),
            "smallint" | "int2" => integer(2),
            "mediumint" | "middleint" | "int3" => integer(3),
            "int" | "integer" | "int4" => integer(4),
            "bigint" | "serial" | "int8" => integer(8),
            "decimal" | "dec" | "numeric" | "fixed" => match (small(0, 0)?, small(1, 0)?) {
                (0, 0) => ColumnType::Decimal { precision: 10, scale: 0 },
                (precision, scale) => ColumnType::Decimal { precision, scale },
            },
            "float" | "float4" if matches!(numbers[..], [25..=u32::MAX]) => ColumnType::Double,
            "float" | "float4" => ColumnType::Float,
            "double" | "real" | "float8" => ColumnType::Double,
            "bit" => ColumnType::Bit(small(0, 1)?.max(1)),
            "year" | "sql_tsi_year" => ColumnType::Year,
            "date" => ColumnType::Date,
            "time" if old => ColumnType::OldTime(small(0, 0)?),
            "datetime" if old => ColumnType::OldDateTime(small(0, 0)?),
            "timestamp" if old => ColumnType::OldTimestamp(small(0, 0)?),
            "time" => ColumnType::Time(small(0, 0)?),
            "datetime" => ColumnType::DateTime(small(0, 0)?),
            "timestamp" => ColumnType::Timestamp(small(0, 0)?),
            "varchar" | "varcharacter" | "nvarchar" | "varbinary" => ColumnType::VarChar(length()?, charset()?),
            "char" | "character" | "nchar" | "binary" => ColumnType::Char(small(0, 1)?, charset()?),
            _ if let Some(prefix) = name.strip_suffix("text").or(name.strip_suffix("blob"))
                && let Some(named) = BlobSize::ALL.into_iter().find(|size| size.prefix() == prefix) =>
            {
                let takes_zero = matches!(server, Server::MySql8 | Server::MySql9);
                let (charset, wanted) = (charset()?, numbers.first().filter(|&&length| length > 0 || takes_zero));
                let holds = |size: &BlobSize| {
                    wanted.is_some_and(|&length| size.max_bytes() >= length.saturating_mul(charset.max_bytes()))
                };
                ColumnType::Text(BlobSize::ALL.into_iter().find(holds).unwrap_or(named), charset)
            }
            _ if Remarks::shape_named(name).is_some() => ColumnType::Geometry,
            "vector" => ColumnType::Vector(length().unwrap_or(2048)),
            "json" => ColumnType::Json,
            "uuid" if has_comment("mariadb-10.7") => ColumnType::OldUuid,
            "uuid" => ColumnType::Uuid,
            "inet4" => ColumnType::Inet4,
            "inet6" => ColumnType::Inet6,
            _ => return Err(Error::unsupported(format_args!("the type {name} is not supported"))),
        })
    }
}

/// The bytes that a server keeps for a label. Text loses its trailing spaces, and a character that the set lacks becomes `?`.
fn label(item: &[Token], charset: Charset) -> Result<Vec<u8>> {
    let bytes = match item.iter().rfind(|token| !matches!(token, Token::Comment(_))) {
        Some(Token::Text(text)) if charset.is_binary() => Some(text.as_bytes().to_vec()),
        Some(Token::Text(text)) => {
            let is_lacking = |character: char| charset.encode(character.encode_utf8(&mut [0; 4])).is_err();
            return Ok(charset.encode(&text.trim_end_matches(' ').replace(is_lacking, "?"))?.into_owned());
        }
        Some(Token::Hex(digits)) => from_hex(&format!("{}{digits}", "0".repeat(digits.len() % 2))),
        Some(Token::Word(bits)) if let Some(bits) = bits.strip_prefix("0b") => {
            let byte = |bits: &[u8]| u8::from_str_radix(str::from_utf8(bits).ok()?, 2).ok();
            bits.as_bytes().rchunks(u8::BITS as usize).rev().map(byte).collect()
        }
        _ => None,
    };
    let bytes = bytes.ok_or_else(|| Error::usage("expected quoted labels in the parentheses"))?;
    Ok(match charset.min_bytes() as usize {
        _ if charset.is_binary() => bytes,
        1 => trim_end(&bytes, b' ').to_vec(),
        unit => [vec![0; bytes.len().next_multiple_of(unit) - bytes.len()], bytes].concat(),
    })
}
