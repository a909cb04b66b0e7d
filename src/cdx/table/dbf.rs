//! An open table.

use std::collections::BTreeMap;
use std::fs::{DirEntry, File};
use std::path::{Path, PathBuf};

use super::questions::{Answers, Engine};
use super::{CodePage, Datum, Dialect, Expression, Record, Table};
use crate::cdx::layout::{DbfHeader, DbfRecord, RecordNumber};
use crate::source::{cut_short, open};
use crate::{Error, ErrorKind, Result, Source, Value, file_beside};

/// An open `.dbf` table, or a `.dbc`, which is one. It is only read, and memos are not read at all.
///
/// ```
/// let table = pagespec::cdx::Dbf::open("formats/cdx/samples/lowbytes.dbf")?;
/// let first = table.evaluate("UPPER(TRIM(code)) + STR(RECNO(), 2)")?.next().unwrap()?;
/// assert_eq!(first.as_str(), Some("AB 1"));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Dbf<S = File> {
    source: S,
    pub(in crate::cdx) table: Table,
}

impl Dbf {
    /// Opens a file. If its database container is found, that gives the fields their long names.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let table = Self::new(open(path.as_ref())?).map_err(|error| error.context(path.as_ref().display()))?;
        Ok(table.with_container_beside(path))
    }
}

impl<S: Source> Dbf<S> {
    /// Reads the header of `source`. A table that lacks some of the records that it counts is an error.
    pub fn new(source: S) -> Result<Self> {
        let table = Table::read(&source)?;
        let (header, size) = (&table.header, source.size()?);
        // The SIx driver marks encryption in the file type.
        if header.encrypted == 1 || matches!(header.version, 0x06 | 0x86 | 0xe6 | 0xf6) {
            return Err(Error::unsupported("an encrypted table is not supported"));
        }
        if header.used_length() > header.record_length.into() {
            let (needed, stated) = (header.used_length(), header.record_length);
            let message = format_args!("not a .dbf table: its fields need {needed} bytes of a record of {stated}");
            return Err(Error::new(ErrorKind::UnknownFormat, message));
        }
        let dbf = Self { source, table };
        match dbf.offset_of(dbf.record_count()) {
            end if end > size => Err(cut_short(end, size)),
            _ => Ok(dbf),
        }
    }

    /// Takes the long names of the fields from the database container (`.dbc`) that the table belongs to.
    ///
    /// They are needed only where several start with the same ten letters.
    pub fn with_container(mut self, container: &Dbf<impl Source>) -> Result<Self> {
        self.table.name_fields(container.listed_fields()?);
        Ok(self)
    }

    /// Tells where the table lies. That gives it its name, which is its alias in expressions.
    ///
    /// It also does as [`with_container`](Self::with_container), if the one that the header names can be read: where
    /// the header says, from `path`'s folder, or else in that folder.
    #[must_use]
    pub fn with_container_beside(mut self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        self.table.name = path.file_stem().map(|name| name.to_string_lossy().into());
        let backlink = self.table.container().unwrap_or_default();
        let steps: Vec<_> = backlink.split(['\\', '/', ':']).collect();
        let found = [&steps[..], &steps[steps.len() - 1..]].map(|steps| follow(path, steps));
        for container in found.into_iter().flatten().filter(|path| path.is_file()) {
            let lists = open(&container).and_then(Dbf::new).and_then(|container| container.listed_fields());
            if lists.is_ok_and(|lists| self.table.name_fields(lists)) {
                break;
            }
        }
        self
    }

    /// For each table of this container, the long names of its fields.
    fn listed_fields(&self) -> Result<Vec<Vec<Vec<u8>>>> {
        let compile = |source| Expression::compile(source, &self.table, Dialect::default());
        let is_field = compile("!DELETED() AND TRIM(objecttype) == 'Field'")?;
        let (parent, name) = (compile("parentid")?, compile("TRIM(objectname)")?);
        let answers = self.foxpros_answers();
        let (mut records, mut buffer, mut tables) = (self.records(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
        while let Some(record) = records.next().transpose()? {
            if is_field.evaluate(record, &answers, &mut buffer)? == Datum::Logical(true)
                && let Datum::Number(parent) = parent.evaluate(record, &answers, &mut buffer)?
                && let Datum::Text(name) = name.evaluate(record, &answers, &mut buffer)?
            {
                tables.entry(parent.real().to_bits()).or_default().push(name.to_vec());
            }
        }
        Ok(tables.into_values().collect())
    }

    /// States the code page by its Windows number, whatever the table's mark says.
    pub fn with_code_page(mut self, code_page: u16) -> Result<Self> {
        self.table.code_page = CodePage::stated(code_page)?;
        Ok(self)
    }

    /// The header, with the field descriptors.
    pub fn header(&self) -> &DbfHeader {
        &self.table.header
    }

    /// The Windows number of the code page, if it is marked or has been stated.
    pub fn code_page(&self) -> Option<u16> {
        self.table.code_page.0
    }

    /// The number of records that the header states, deleted ones included.
    pub fn record_count(&self) -> u32 {
        self.header().record_count
    }

    /// How many whole records the file holds beyond those that the header counts. They are not read.
    pub fn uncounted_records(&self) -> Result<u64> {
        // One byte may be the end-of-file mark.
        let rest = self.source.size()?.saturating_sub(self.offset_of(self.record_count()));
        Ok(if rest > 1 { rest / u64::from(self.header().record_length) } else { 0 })
    }

    /// Reads one record.
    pub fn record(&self, number: RecordNumber) -> Result<DbfRecord> {
        if !(1..=self.record_count()).contains(&number.0) {
            return Err(Error::usage(format_args!(
                "there is no record {number}: the table has {}",
                self.record_count()
            )));
        }
        Record { number, bytes: &self.bytes_of(number)? }.declared(self.header())
    }

    /// The value of an xBase expression for each record, as FoxPro computes it.
    ///
    /// What cannot be evaluated with certainty is an error of kind [`ErrorKind::Unsupported`], for the whole expression
    /// or for one record.
    pub fn evaluate(&self, expression: &str) -> Result<impl Iterator<Item = Result<Value<'static>>> + use<'_, S>> {
        let expression = Expression::compile(expression, &self.table, Dialect::default())?;
        if let Some(alias) = expression.other_alias.as_ref().filter(|_| self.table.name.is_some()) {
            return Err(Error::unsupported(format_args!("the alias {alias} is not the name of the table")));
        }
        let (answers, mut records, mut text) = (self.foxpros_answers(), self.records(), Vec::new());
        Ok(std::iter::from_fn(move || {
            let value = |record: Record<'_>| {
                let datum = expression.evaluate(record, &answers, &mut text);
                answers.verify_none_open().map_err(|error| error.context(format_args!("record {}", record.number)))?;
                datum?.to_value(self.table.code_page)
            };
            records.next().map(|record| record.and_then(value))
        }))
    }

    fn foxpros_answers(&self) -> Answers {
        Answers::new(self.table.code_page, Engine::FoxPro)
    }

    /// The bytes of a record that the table has.
    pub(in crate::cdx) fn bytes_of(&self, number: RecordNumber) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.header().record_length.into()];
        self.source.read_exact_at(self.offset_of(number.0 - 1), &mut bytes)?;
        Ok(bytes)
    }

    pub(in crate::cdx) fn records(&self) -> Records<'_, S> {
        Records { dbf: self, done: 0, run: Vec::new(), position: 0 }
    }

    /// Where the record that follows `count` others starts.
    fn offset_of(&self, count: u32) -> u64 {
        self.header().length() as u64 + u64::from(count) * u64::from(self.header().record_length)
    }
}

/// The `.dbc` at the end of the steps from a table's folder. Each is a name in any letter case, or `..`.
fn follow(table: &Path, steps: &[&str]) -> Option<PathBuf> {
    let (name, folders) = steps.split_last().filter(|(name, _)| !name.is_empty())?;
    let mut folder = Path::new(".").join(table.parent()?);
    for step in folders {
        let is_meant = |entry: &DirEntry| entry.file_name().eq_ignore_ascii_case(step);
        let in_any_case = || Some(folder.read_dir().ok()?.flatten().find(is_meant)?.path());
        folder = Some(folder.join(step)).filter(|exact| exact.is_dir()).or_else(in_any_case)?;
    }
    file_beside(folder.join(name), "dbc")
}

/// Lends the records of a table one by one, and reads them in runs.
#[derive(Debug)]
pub(in crate::cdx) struct Records<'a, S> {
    dbf: &'a Dbf<S>,
    done: u32,
    run: Vec<u8>,
    position: usize,
}

impl<S: Source> Records<'_, S> {
    /// Larger than any record.
    const RUN_SIZE: usize = 1 << 16;

    pub(in crate::cdx) fn next(&mut self) -> Option<Result<Record<'_>>> {
        let (length, left) = (usize::from(self.dbf.header().record_length), self.dbf.record_count() - self.done);
        if left == 0 {
            return None;
        }
        if self.position == self.run.len() {
            self.run.resize((Self::RUN_SIZE / length).min(left as usize) * length, 0);
            self.position = 0;
            if let Err(error) = self.dbf.source.read_exact_at(self.dbf.offset_of(self.done), &mut self.run) {
                self.done += left;
                return Some(Err(error.into()));
            }
        }
        (self.done, self.position) = (self.done + 1, self.position + length);
        Some(Ok(Record { number: RecordNumber(self.done), bytes: &self.run[self.position - length..self.position] }))
    }
}
