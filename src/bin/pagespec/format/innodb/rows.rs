//! InnoDB's `rows`.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use pagespec::innodb::{Row, Table};
use pagespec::{AnyRow, Error, ErrorKind, PageNumber, PagedFile, Result, Source, Spelling, Value};

use super::{open, scan};
use crate::input::Input;
use crate::lines::Key;
use crate::message::usage;
use crate::request::rows::{Args, Output, Printer};
use crate::text::parse_json;

const TRY_SCAN: &str = "`--scan` needs no header or root";

pub fn rows(input: &Input<'_>, args: &Args, printer: &Printer<'_>) -> Result<()> {
    if args.scan {
        return print(input, args, printer, &scan::table(input, args)?);
    }
    let space = open::tablespace(input).map_err(advise_scan)?;
    let space = if args.ignore_checksums { space.ignoring_checksums() } else { space };
    space.verify_supported()?;
    let is_cut = space.verify_length().inspect_err(|error| input.lost(error)).is_err() && space.is_cut_short();
    if space.header().is_none() {
        input.lost(&advise_scan(
            Error::new(ErrorKind::Damaged, "the tablespace's header is damaged").on_page(PageNumber(0)),
        ));
    }
    let schema = match open::schema(input, &space) {
        // The cut has been reported, and it is the cause.
        Err(_) if is_cut && input.options.schema.is_none() => return Ok(()),
        schema => args.versions_of(schema.map_err(advise_scan)?)?,
    };
    print(input, args, printer, &open::table(input, space, schema).map_err(advise_scan)?)
}

fn advise_scan(error: Error) -> Error {
    match error.kind() {
        kind @ (ErrorKind::Damaged | ErrorKind::UnknownFormat) => Error::new(kind, format_args!("{error}; {TRY_SCAN}")),
        _ => error,
    }
}

fn print<S: Source + Send + Sync>(
    input: &Input<'_>,
    args: &Args,
    printer: &Printer<'_>,
    table: &Table<S>,
) -> Result<()> {
    let index = args.index.as_deref().map_or(Ok(table.clustered()), |name| table.index(name))?;
    let index = if args.deleted { index.deleted() } else { index };
    let parts: Box<dyn Iterator<Item = _> + Send> = match args.bounds(key)? {
        Some(bounds) => Box::new([index.range::<Vec<Value<'_>>>(bounds)?].into_iter()),
        None => Box::new(index.parts()?.into_iter().map(move |part| index.rows_in(&part))),
    };
    let remarks = Remarks {
        input,
        args,
        inexact: index.columns().map(|_| Once::new()).collect(),
        unmarked: AtomicUsize::new(0),
        has_rows: AtomicBool::new(false),
    };
    if args.output == Output::Sql {
        let inserts = table.inserts();
        printer.insert(parts, |row, batch| inserts.push(&remarks.on(row), batch))?;
    } else {
        let keys: Vec<Key> = index.columns().map(|column| Key::new(&column.name)).collect();
        printer.header(index.columns().map(|column| &column.name))?;
        printer.print(parts, |row, cells| cells.columns(&keys, &remarks.on(row)))?;
    }

    for page in table.tablespace().ignored_pages() {
        input.lost(
            &Error::new(ErrorKind::Damaged, "the checksum fails, so what came from it may be wrong").on_page(page),
        );
    }
    let is_empty = args.scan && !args.deleted && !remarks.has_rows.into_inner() && !index.rows().any(|row| row.is_ok());
    if is_empty && index.deleted().rows().any(|row| row.is_ok()) {
        input.note("the table is empty, but rows that it had are still there; `--deleted` gives them");
    }
    if let unmarked @ 1.. = remarks.unmarked.into_inner() {
        input.note(format_args!(
            "{unmarked} of these rows are left only as copies from before their deletion, and may lack later updates"
        ));
    }
    Ok(())
}

/// What has to be said of the rows that are printed.
struct Remarks<'a> {
    input: &'a Input<'a>,
    args: &'a Args,
    /// For each column, that it has text which is no Unicode.
    inexact: Vec<Once>,
    unmarked: AtomicUsize,
    has_rows: AtomicBool,
}

impl Remarks<'_> {
    fn on<'r>(&'r self, row: &'r Row<'r>) -> Printed<'r> {
        // Threads that only read the flag do not slow each other.
        if self.args.scan && !self.has_rows.load(Ordering::Relaxed) {
            self.has_rows.store(true, Ordering::Relaxed);
        }
        if self.args.deleted && !row.is_delete_marked() {
            self.unmarked.fetch_add(1, Ordering::Relaxed);
        }
        Printed { row, remarks: self }
    }

    /// With `--ignore-checksums` or `--deleted`, a lost value is named and stands as NULL. Otherwise it costs its row.
    #[cold]
    fn lost(&self, error: Error) -> Result<Value<'static>> {
        if !self.args.ignore_checksums && !self.args.deleted {
            return Err(error);
        }
        self.input.lost(&error.context("NULL stands for a value"));
        Ok(Value::Null)
    }
}

/// A row that gives a substitute for a value that is lost, or whose stored bytes have no exact text form.
struct Printed<'r> {
    row: &'r Row<'r>,
    remarks: &'r Remarks<'r>,
}

impl AnyRow for Printed<'_> {
    fn column_count(&self) -> usize {
        self.row.column_count()
    }

    fn column_name(&self, position: usize) -> Option<&str> {
        self.row.column_name(position)
    }

    fn value_at(&self, position: usize) -> Result<Value<'_>> {
        self.row.value(position).or_else(|error| {
            let Ok(value) = self.row.value_lossy(position) else { return self.remarks.lost(error) };
            let fate = "the server accepts such bytes; here and in later rows they become ? or a joined surrogate pair";
            self.remarks.inexact[position].call_once(|| self.remarks.input.note(format_args!("{error}: {fate}")));
            Ok(value)
        })
    }

    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn write_values(
        &self,
        format: &impl Spelling,
        out: &mut Vec<u8>,
        mut before: impl FnMut(usize, &mut Vec<u8>),
    ) -> Result<()> {
        let start = out.len();
        self.row.write_values(format, out, &mut before).or_else(|_| {
            out.truncate(start);
            (0..self.column_count()).try_for_each(|position| {
                before(position, out);
                self.write_value(position, format, out)
            })
        })
    }

    fn write_sql(&self, position: usize, out: &mut Vec<u8>) -> Result<()> {
        self.row.write_sql(position, out).or_else(|error| self.remarks.lost(error)?.write_sql(out))
    }
}

/// The values of `--from` or `--to`.
fn key(text: &str) -> Result<Vec<Value<'static>>> {
    if !text.starts_with('[') {
        return Ok(vec![text.to_owned().into()]);
    }
    let values: Vec<Value<'_>> = parse_json(text).map_err(usage)?;
    Ok(values.into_iter().map(Value::into_owned).collect())
}
