//! A column of a `.frm`, gathered from the several parts that describe it.

use crate::bytes::from_hex;
use crate::innodb::layout::frm::{
    Behaviour, ColumnFlags, ExpressionKind, Expressions, Field, FieldType, Frm, SegmentContent, SegmentKind,
};
use crate::innodb::schema::column::{Column, PeriodEdge, SHAPES, Storage};
use crate::innodb::schema::server_type::ServerType;
use crate::innodb::types::{Charset, Collation, ColumnType};
use crate::{Error, Result};

/// The values of [`ColumnFlags::invisibility`] for the columns that MariaDB adds itself.
const ADDED_PERIOD: u8 = 2;
const ADDED_HASH: u8 = 3;

pub(crate) struct FrmColumn<'a> {
    pub(crate) column: Column,
    pub(crate) field: &'a Field,
    pub(crate) flags: ColumnFlags,
    pub(crate) comment: &'a [u8],
    /// In the column's character set.
    pub(crate) labels: Vec<Vec<u8>>,
    pub(crate) generation: Option<&'a [u8]>,
}

impl<'a> FrmColumn<'a> {
    /// The columns in table order, less the hashes of MariaDB's long unique keys, which come last.
    pub(crate) fn all(frm: &'a Frm) -> Result<Vec<Self>> {
        let (fields, names) = (&frm.form.fields, &frm.form.names.names);
        let flags = match frm.segment(SegmentKind::COLUMN_FLAGS) {
            Some(SegmentContent::ColumnFlags(flags)) => flags.clone(),
            _ => vec![ColumnFlags::new(); fields.len()],
        };
        if names.len() != fields.len() || flags.len() != fields.len() {
            let found = format_args!("{} and {}", names.len(), flags.len());
            return Err(Error::expected(format_args!("the names and flags of {} columns", fields.len()), found));
        }
        let (mut columns, mut comments) = (Vec::new(), &*frm.form.comments);
        for (position, ((field, name), flags)) in fields.iter().zip(names).zip(flags).enumerate() {
            let column = Column::new(String::from_utf8_lossy(name), ColumnType::Geometry);
            let comment = comments.split_off(..field.comment_length.into());
            let comment = comment.ok_or_else(|| column.context(Error::damaged("its comment runs past the last")))?;
            let mut parsed = Self { column, field, flags, comment, labels: Vec::new(), generation: None };
            parsed.interpret(frm, position).map_err(|error| parsed.column.context(error))?;
            columns.push(parsed);
        }
        add_generations(frm, &mut columns)?;
        while columns.pop_if(|last| last.flags.invisibility() == ADDED_HASH).is_some() {}

        if let Some(SegmentContent::SystemPeriod(period)) = frm.segment(SegmentKind::SYSTEM_PERIOD) {
            for (position, edge) in [(period.start, PeriodEdge::Start), (period.end, PeriodEdge::End)] {
                let column = &mut nth(&mut columns, position, "the period")?.column;
                (column.generated, column.remarks.period) = (true, Some(edge));
            }
        }
        Ok(columns)
    }

    /// What the server does with the column, besides generating it.
    pub(crate) fn behaviour(&self) -> Behaviour {
        self.field.behaviour.without_generated()
    }

    /// The digits and the scale of a `FLOAT(M,D)` or `DOUBLE(M,D)`.
    pub(crate) fn fixed_digits(&self) -> Option<(u16, u8)> {
        const FLOATING: u8 = 31;
        let is_float = matches!(self.column.kind, ColumnType::Float | ColumnType::Double);
        (is_float && self.field.flags.scale() < FLOATING).then_some((self.field.length, self.field.flags.scale()))
    }

    fn generate(&mut self, expression: &'a [u8], is_stored: bool) {
        (self.generation, self.column.generated) = (Some(expression), true);
        self.column.storage = if is_stored { Storage::Stored } else { Storage::Virtual };
    }

    fn interpret(&mut self, frm: &Frm, position: usize) -> Result<()> {
        let (field, flags) = (self.field, self.field.flags);
        let storage = frm.extra.as_ref().and_then(|extra| extra.storage.as_ref()?.column(position));
        super::verify_column_format(storage.map_or(0, |storage| storage.format()))?;
        let plugin = match frm.segment(SegmentKind::TYPE_NAMES) {
            Some(SegmentContent::TypeNames(names)) => names.iter().find(|name| name.column() == position),
            _ => None,
        };
        let kind = match plugin.filter(|_| field.field_type != FieldType::GEOMETRY) {
            Some(plugin) => plugin_type(&plugin.name.text.to_string(), field, frm.header.server_version)?,
            None => self.built_in_type(frm)?,
        };
        let has_fraction = matches!(kind, ColumnType::Decimal { .. } | ColumnType::Float | ColumnType::Double);
        self.column.kind = match self.behaviour() {
            Behaviour::COMPRESSED => ColumnType::Compressed(kind.into()),
            _ => kind,
        };
        (self.column.nullable, self.column.auto_increment) =
            (flags.nullable(), self.behaviour() == Behaviour::NEXT_NUMBER);
        if let Some(collation) = self.column.collation {
            self.column.note_labels(collation.charset(), &self.labels);
        }
        self.column.remarks.unsigned = has_fraction && !flags.signed();
        self.column.remarks.integer_digits =
            self.fixed_digits().and_then(|(digits, scale)| digits.saturating_sub(scale.into()).try_into().ok());
        if self.flags.invisibility() == ADDED_PERIOD {
            self.column.storage = Storage::Hidden;
        }
        Ok(())
    }

    fn built_in_type(&mut self, frm: &Frm) -> Result<ColumnType> {
        let (field, code) = (self.field, self.field.field_type);
        let unknown = || Error::expected("a column type", format_args!("{code:?}"));
        match code {
            FieldType::GEOMETRY if usize::from(field.collation_low) >= SHAPES.len() => return Err(unknown()),
            FieldType::GEOMETRY => self.column.remarks.shape = field.collation_low,
            FieldType::JSON if frm.header.server_version < 50700 || frm.is_by_mariadb_10() => {
                return Err(Error::unsupported("a generated column of MariaDB before 10.2 is not supported"));
            }
            FieldType::DECIMAL | FieldType::DATE | FieldType::VAR_STRING => {
                return Err(Error::unsupported(format_args!("the type {code:?} of MySQL 4 is not supported")));
            }
            _ => {}
        }
        // The length of a compressed VARCHAR counts the byte that says how it is compressed.
        let has_header = code == FieldType::VARCHAR && self.behaviour() == Behaviour::COMPRESSED;
        let width = field.length.saturating_sub(has_header.into()).into();
        let stated = ServerType { code, width, scale: field.flags.scale().into(), unsigned: !field.flags.signed() };
        let collation = || super::collation_in(frm, field.collation());
        let charset = || collation().map(Collation::charset);
        let kind = stated.column_type(charset, || self.label_texts(frm, charset()?))?.ok_or_else(unknown)?;
        if kind.charset().is_some() || matches!(kind, ColumnType::Enum(_) | ColumnType::Set(_)) {
            self.column.collation = Some(collation()?);
        }
        Ok(kind)
    }

    /// Also keeps their bytes.
    fn label_texts(&mut self, frm: &Frm, charset: Charset) -> Result<Vec<String>> {
        let (lists, number) = (&frm.form.labels, self.field.label_list);
        let list = usize::from(number).checked_sub(1).and_then(|position| lists.get(position));
        let list =
            list.ok_or_else(|| Error::expected(format_args!("one of {} lists of labels", lists.len()), number))?;
        for label in &list.names {
            let bytes = match charset.min_bytes() > 1 || self.field.flags.has_hex_labels() {
                false => Some(label.to_vec()),
                true => str::from_utf8(label).ok().and_then(from_hex),
            };
            self.labels.push(bytes.ok_or_else(|| Error::expected("a label in hex", label))?);
        }
        self.labels.iter().map(|label| charset.decode_label(label)).collect()
    }
}

fn nth<'c, 'a>(columns: &'c mut [FrmColumn<'a>], position: u16, what: &str) -> Result<&'c mut FrmColumn<'a>> {
    let count = columns.len();
    columns
        .get_mut(usize::from(position))
        .ok_or_else(|| Error::expected(format_args!("one of {count} columns for {what}"), position))
}

fn add_generations<'a>(frm: &'a Frm, columns: &mut [FrmColumn<'a>]) -> Result<()> {
    let mut generations = [].iter();
    match &frm.form.expressions {
        Expressions::MariaDb(list) => {
            for expression in list
                .expressions
                .iter()
                .filter(|expression| [ExpressionKind::VIRTUAL, ExpressionKind::STORED].contains(&expression.kind))
            {
                nth(columns, expression.column, "an expression")?
                    .generate(&expression.text, expression.kind == ExpressionKind::STORED);
            }
        }
        Expressions::MySql(list) => generations = list.iter(),
        Expressions::Bytes(bytes) if bytes.is_empty() => {}
        Expressions::Bytes(_) => return Err(Error::damaged("the expressions cannot be parsed")),
    }
    for column in columns.iter_mut().filter(|column| column.field.behaviour != column.behaviour()) {
        let found =
            generations.next().ok_or_else(|| column.column.context(Error::damaged("its expression is missing")))?;
        column.generate(&found.text, found.stored != 0);
    }
    Ok(())
}

fn plugin_type(name: &str, field: &Field, server_version: u32) -> Result<ColumnType> {
    Ok(match name {
        // Each series changed in a release of its own, and tells the two types apart by nothing but this version.
        "uuid" => match server_version {
            100908..101000 | 101006..101100 | 101105..110000 | 110003..110100 | 110102.. => ColumnType::Uuid,
            _ => ColumnType::OldUuid,
        },
        "inet4" => ColumnType::Inet4,
        "inet6" => ColumnType::Inet6,
        "vector" => ColumnType::Vector(field.length / size_of::<f32>() as u16),
        _ => return Err(Error::unsupported(format_args!("the type {name} is not supported"))),
    })
}
