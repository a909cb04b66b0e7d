//! The statement from a `.frm`.

use super::TableDefinition;
use super::clause::{joined, labelled_type, storage_choices, utf8, word};
use super::column::{ColumnDefinition, MariaDbAttributes, MySqlAttributes};
use super::key::{KeyDefinition, key_part};
use crate::innodb::layout::NullFlags;
use crate::innodb::layout::frm::{
    ApplicationPeriod, Behaviour, EngineOption, Expression, ExpressionKind, Expressions, Frm, KeyAlgorithm, Period,
    SegmentContent, SegmentKind, TableChoices,
};
use crate::innodb::schema::frm::{FrmColumn, collation_in};
use crate::innodb::schema::{Schema, Storage, quoted};
use crate::innodb::types::{Collation, ColumnType};
use crate::{Error, Result};

pub(crate) const NO_FOREIGN_KEYS: &str =
    "any foreign keys are missing: they are not in a .frm, but in the data directory's ibdata1";

impl TableDefinition {
    /// The statement in a `.frm`, which holds neither the table's `name` nor its foreign keys.
    pub fn from_frm(frm: &Frm, name: impl Into<String>) -> Result<Self> {
        let source = Source { frm, schema: Schema::from_frm(frm, name)?, columns: FrmColumn::all(frm)? };
        let mut table = Self::of(&source.schema);
        for (position, stated) in
            source.columns.iter().enumerate().filter(|(_, stated)| stated.column.storage != Storage::Hidden)
        {
            let definition = source.column(position, &mut table).map_err(|error| stated.column.context(error))?;
            table.definitions.push(definition);
        }
        table.definitions.extend(source.periods()?);
        table.definitions.extend((0..frm.keys.keys.len()).map(|position| source.key(position)));
        let of_period = source.application_period().map(|period| &period.constraint);
        for check in source.expressions(ExpressionKind::TABLE_CHECK).filter(|check| Some(&check.name) != of_period) {
            let condition = table.sql(&check.text)?;
            table.definitions.push(format!("CONSTRAINT {} CHECK ({condition})", identifier(&check.name.text)));
        }
        source.add_options(&mut table)?;
        // A partitioned table cannot have any.
        table.notes.extend(table.partitioning.is_none().then(|| NO_FOREIGN_KEYS.to_owned()));
        Ok(table)
    }
}

fn identifier(name: &[u8]) -> String {
    quoted(&String::from_utf8_lossy(name))
}

/// MariaDB keeps the start of `PARTITION BY SYSTEM_TIME INTERVAL` as Unix time, but takes only a date.
fn with_start_as_date(clause: &str) -> Option<String> {
    let (head, rest) =
        clause.split_once(" STARTS ").filter(|_| clause.starts_with("PARTITION BY SYSTEM_TIME INTERVAL"))?;
    let (digits, tail) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    let start = match digits.parse::<u32>().ok()? {
        // As a TIMESTAMP this would be the zero date.
        0 => "1970-01-01 00:00:00".to_owned(),
        seconds => ColumnType::Timestamp(0).decode(&seconds.to_be_bytes()).ok()?.to_string(),
    };
    Some(format!("{head} STARTS TIMESTAMP'{start}'{tail}"))
}

struct Source<'a> {
    frm: &'a Frm,
    schema: Schema,
    columns: Vec<FrmColumn<'a>>,
}

impl Source<'_> {
    fn column(&self, position: usize, table: &mut TableDefinition) -> Result<String> {
        let stated = &self.columns[position];
        let (column, behaviour) = (&stated.column, stated.behaviour());
        let collation = column
            .collation
            .filter(|collation| Some(*collation) != collation_in(self.frm, self.frm.header.collation()).ok());
        let digits = match column.kind {
            ColumnType::DateTime(digits @ 1..) | ColumnType::OldDateTime(digits @ 1..) => format!("({digits})"),
            ColumnType::Timestamp(digits @ 1..) | ColumnType::OldTimestamp(digits @ 1..) => format!("({digits})"),
            _ => String::new(),
        };
        let mut expression = |kind| {
            let found = self.expressions(kind).find(|expression| usize::from(expression.column) == position);
            found.map(|expression| table.sql(&expression.text)).transpose()
        };
        let (computed, check) = (expression(ExpressionKind::DEFAULT)?, expression(ExpressionKind::COLUMN_CHECK)?);
        let default = match behaviour {
            _ if column.generated || column.auto_increment => None,
            Behaviour::DEFAULT_NOW | Behaviour::DEFAULT_AND_UPDATE_NOW => Some(format!("CURRENT_TIMESTAMP{digits}")),
            _ if let Some(computed) = computed => Some(format!("({computed})")),
            _ if stated.field.flags.no_default() => {
                table.needs.timestamp_without_default |=
                    matches!(column.kind, ColumnType::Timestamp(_) | ColumnType::OldTimestamp(_));
                None
            }
            _ if column.nullable && self.defaults_to_null(position) => Some("NULL".to_owned()),
            _ => table.constant_default(
                &column.kind,
                self.frm.defaults.get(stated.field.record_offset()..).unwrap_or_default(),
            )?,
        };
        let updates = [Behaviour::UPDATE_NOW, Behaviour::DEFAULT_AND_UPDATE_NOW].contains(&behaviour);
        let storage = self.frm.extra.as_ref().and_then(|extra| extra.storage.as_ref()?.column(position));
        if matches!(
            column.kind,
            ColumnType::OldTime(_) | ColumnType::OldDateTime(_) | ColumnType::OldTimestamp(_) | ColumnType::OldUuid
        ) {
            table.leave_out(&format!("the old format of {}", quoted(&column.name)), "a server creates today's");
        }
        let definition = ColumnDefinition {
            expression: stated.generation.map(|expression| table.sql(expression)).transpose()?,
            // MariaDB lets a generated column say neither.
            says_null: !(column.generated && self.frm.is_by_mariadb_10()),
            default,
            on_update: updates.then(|| format!("CURRENT_TIMESTAMP{digits}")),
            comment: stated.comment,
            mysql: MySqlAttributes {
                storage: storage.and_then(|choices| storage_choices(choices.storage(), choices.format())),
                ..MySqlAttributes::default()
            },
            mariadb: MariaDbAttributes {
                invisible: stated.flags.invisibility() != 0,
                unversioned: stated.flags.unversioned(),
                engine_options: self.engine_options(1 + position),
                check,
            },
            ..ColumnDefinition::new(column, self.type_of(position))
        };
        Ok(definition.collated(collation.map(|collation| self.collation_name(collation))).to_string())
    }

    fn type_of(&self, position: usize) -> String {
        let stated = &self.columns[position];
        let (kind, field) = (&stated.column.kind, stated.field);
        // The sign comes after the display width.
        let plain = match *kind {
            ColumnType::Integer { bytes, .. } => ColumnType::Integer { bytes, unsigned: false }.to_string(),
            _ => kind.without_charset(),
        };
        let number = match kind {
            ColumnType::Integer { .. } => format!("{plain}({})", field.length),
            _ if let Some((digits, scale)) = stated.fixed_digits() => format!("{plain}({digits},{scale})"),
            ColumnType::Decimal { .. } | ColumnType::Float | ColumnType::Double => plain,
            ColumnType::Year => return format!("year({})", field.length),
            ColumnType::Geometry => {
                let srid = self.srid(position).filter(|&srid| srid != 0).map(|srid| format!("REF_SYSTEM_ID={srid}"));
                return joined([Some(stated.column.shape().to_owned()), srid]);
            }
            _ => {
                return stated
                    .column
                    .collation
                    .and_then(|of| labelled_type(kind, of.charset(), &stated.labels))
                    .unwrap_or(plain);
            }
        };
        joined([Some(number), word(!field.flags.signed(), "unsigned"), word(field.flags.zero_fill(), "zerofill")])
    }

    fn srid(&self, position: usize) -> Option<u32> {
        let SegmentContent::Spatial(options) = self.frm.segment(SegmentKind::SPATIAL)? else { return None };
        let earlier = self.columns[..position].iter().filter(|stated| stated.column.kind == ColumnType::Geometry);
        options.get(earlier.count()).map(|options| options.srid)
    }

    /// The row of defaults starts with a bit for each nullable column. MySQL puts those of virtual columns last.
    fn defaults_to_null(&self, position: usize) -> bool {
        let header = &self.frm.header;
        let is_in_place =
            |stated: &&FrmColumn<'_>| self.frm.is_by_mariadb_10() || stated.column.storage != Storage::Virtual;
        let earlier =
            self.columns[..position].iter().filter(is_in_place).filter(|stated| stated.column.nullable).count();
        let bit = earlier + usize::from(!header.options.pack_record());
        self.frm.defaults.get(bit / NullFlags::PER_BYTE).is_none_or(|&byte| NullFlags(byte).get(bit))
    }

    fn collation_name(&self, collation: Collation) -> String {
        if self.frm.is_by_mariadb_10() { collation.name_in_mariadb() } else { collation.to_string() }
    }

    fn expressions(&self, kind: ExpressionKind) -> impl Iterator<Item = &Expression> {
        let all = if let Expressions::MariaDb(list) = &self.frm.form.expressions { &list.expressions[..] } else { &[] };
        all.iter().filter(move |expression| expression.kind == kind)
    }

    /// The list at that position: the table's, each column's, and then each key's.
    fn engine_options(&self, position: usize) -> Option<String> {
        let SegmentContent::EngineOptions(all) = self.frm.segment(SegmentKind::ENGINE_OPTIONS)? else { return None };
        let option = |option: &EngineOption| {
            let value = option.value.as_ref()?;
            let is_bare =
                !value.length.quoted() && !value.text.is_empty() && value.text.iter().all(u8::is_ascii_alphanumeric);
            let value = if is_bare { String::from_utf8_lossy(&value.text).into_owned() } else { utf8(&value.text) };
            Some(format!("{}={value}", identifier(&option.name.text)))
        };
        let list = all.split(|option| option.value.is_none()).nth(position).filter(|list| !list.is_empty())?;
        Some(joined(list.iter().map(option)))
    }

    fn application_period(&self) -> Option<&ApplicationPeriod> {
        let SegmentContent::ApplicationPeriod(period) = self.frm.segment(SegmentKind::APPLICATION_PERIOD)? else {
            return None;
        };
        Some(period)
    }

    fn periods(&self) -> Result<Vec<String>> {
        let column = |position: u16| {
            let count = self.columns.len();
            let found = self.schema.columns.get(usize::from(position));
            found.ok_or_else(|| Error::expected(format_args!("one of {count} columns for the period"), position))
        };
        let definition = |name: String, Period { start, end }| {
            Ok(format!("PERIOD FOR {name} ({}, {})", quoted(&column(start)?.name), quoted(&column(end)?.name)))
        };
        let system = match self.frm.segment(SegmentKind::SYSTEM_PERIOD) {
            Some(&SegmentContent::SystemPeriod(period)) if column(period.end)?.storage != Storage::Hidden => {
                Some(definition("SYSTEM_TIME".to_owned(), period))
            }
            _ => None,
        };
        let named = self.application_period().map(|period| definition(identifier(&period.name.text), period.columns));
        named.into_iter().chain(system).collect()
    }

    fn key(&self, position: usize) -> String {
        let (frm, index) = (self.frm, &self.schema.indexes[position]);
        let (key, earlier) = (&frm.keys.keys[position], &frm.keys.keys[..position]);
        let period = self.application_period().filter(|_| {
            matches!(frm.segment(SegmentKind::WITHOUT_OVERLAPS), Some(SegmentContent::WithoutOverlaps(positions))
                if positions.iter().skip(1).any(|&key| usize::from(key) == position))
        });
        let parts = index.parts[..index.parts.len().saturating_sub(if period.is_some() { 2 } else { 0 })].iter();
        let parts = parts.map(|&part| (&self.schema.columns[part.column], part));
        let parts =
            parts.filter(|(column, _)| column.storage != Storage::Hidden).map(|(column, part)| key_part(column, part));
        let parts: Vec<_> =
            parts.chain(period.map(|period| identifier(&period.name.text) + " WITHOUT OVERLAPS")).collect();

        let comment = frm.keys.comments.get(earlier.iter().filter(|key| key.flags.uses_comment()).count());
        let parser = frm
            .extra
            .iter()
            .flat_map(|extra| &extra.parsers)
            .nth(earlier.iter().filter(|key| key.flags.uses_parser()).count());
        let is_ignored = frm.is_key_ignored(position);
        let has_block_size = key.flags.uses_block_size() && key.block_size != frm.header.key_block_size;
        let definition = KeyDefinition {
            is_vector: key.algorithm == KeyAlgorithm::VECTOR,
            algorithm: match key.algorithm {
                KeyAlgorithm::BTREE => Some("BTREE"),
                KeyAlgorithm::HASH | KeyAlgorithm::LONG_HASH => Some("HASH"),
                _ => None,
            },
            block_size: has_block_size.then_some(key.block_size.into()),
            comment: comment.filter(|_| key.flags.uses_comment()).map_or(&[], |comment| &comment.text),
            parser: parser
                .filter(|_| key.flags.uses_parser())
                .map(|name| String::from_utf8_lossy(&name.text).into_owned()),
            unused: is_ignored.then_some("IGNORED"),
            engine_options: self.engine_options(1 + frm.form.fields.len() + position),
            ..KeyDefinition::new(index, parts)
        };
        definition.to_string()
    }

    fn add_options(&self, table: &mut TableDefinition) -> Result<()> {
        let (header, switches) = (&self.frm.header, self.frm.header.options);
        let collation = collation_in(self.frm, header.collation())?;
        table.charset_options(collation, &self.collation_name(collation));
        table.coded_options(header.row_type.0, header.stats_auto_recalc);
        table.number_option("KEY_BLOCK_SIZE", header.key_block_size);
        table.number_option("MIN_ROWS", header.min_rows);
        table.number_option("MAX_ROWS", header.max_rows);
        table.number_option("AVG_ROW_LENGTH", header.average_row_length);
        table.number_option("STATS_SAMPLE_PAGES", header.stats_sample_pages);
        table.number_option("CHECKSUM", switches.checksum());
        table.number_option("DELAY_KEY_WRITE", switches.delay_key_write());
        table.number_option("SEQUENCE", header.table_choices().sequence() == TableChoices::YES);
        let choice = |code: u8| (code != 0).then_some(code == TableChoices::YES);
        table.switch_option("PAGE_CHECKSUM", choice(header.table_choices().page_checksum()));
        table.switch_option("TRANSACTIONAL", choice(header.table_choices().transactional()));
        let either = |on: bool, off: bool| (on || off).then_some(on);
        table.switch_option("PACK_KEYS", either(switches.pack_keys(), switches.no_pack_keys()));
        table.switch_option("STATS_PERSISTENT", either(switches.stats_persistent(), switches.no_stats_persistent()));
        table.text_option("COMMENT", self.frm.comment());
        if let Some(extra) = &self.frm.extra {
            let tablespace =
                extra.storage.as_ref().map(|storage| &storage.tablespace.text).filter(|name| !name.is_empty());
            table.options.extend(tablespace.map(|name| format!("TABLESPACE {}", identifier(name))));
            const STORAGE: u32 = 0b111;
            table
                .options
                .extend(extra.storage.as_ref().and_then(|section| storage_choices((section.flags & STORAGE) as u8, 0)));
            table.text_option("CONNECTION", &extra.connection.text);
            extra.compression.iter().for_each(|method| table.text_option("COMPRESSION", &method.text));
            extra.encryption.iter().for_each(|choice| table.text_option("ENCRYPTION", &choice.text));
            if let Some(partitioning) =
                extra.partitioning.as_ref().filter(|partitioning| !partitioning.clause.is_empty())
            {
                let clause = table.sql(partitioning.clause.trim_ascii())?;
                let dated = with_start_as_date(&clause);
                table.needs.timestamp |= dated.is_some();
                table.partitioning = dated.or(Some(clause));
            }
        }
        table.options.extend(self.engine_options(0));
        table.options.extend(word(self.schema.is_versioned(), "WITH SYSTEM VERSIONING"));
        Ok(())
    }
}
